"""A simulated person who follows the hybrid paradigm's screen with their eyes."""

import numpy as np

from leanbci.paradigms.base import Participant
from leanbci.paradigms.scenes import Scene
from leanbci.records import Floats
from leanbci.systems.hybrid.cues import BLINK, EYES_CLOSED, saccade_of
from leanbci.systems.hybrid.simulator import CHANNELS, SFREQ, Person, Session, channel_signals

_BLOCK = 30  # s of background that are made at a time
_COMMAND_ANGLE = 15.0
_PATIENCE = 3.0  # s after a look that brought no question, before looking again


class EyeParticipant(Participant):
    channels, sfreq = CHANNELS, SFREQ

    def __init__(self, seed: int, is_idle: bool = False) -> None:
        self._generator, self._is_idle = np.random.default_rng(seed), is_idle
        self._person = Person.draw(self._generator)
        self._planned: Floats = np.zeros((2, 0))  # the VEOG and HEOG still to come
        self._background: Floats = np.zeros((len(CHANNELS) + 1, 0))
        self._cue, self._wanted, self._since_look = "", "", 0.0

    def see(self, scene: Scene) -> None:
        cue = next((shape.means for shape in scene.with_role("cue")), "")
        self._wanted = _way_to_the_target(scene) if not cue else self._wanted
        if cue == self._cue or self._is_idle:
            return
        self._cue, self._since_look = cue, np.inf if not cue else 0.0
        if cue in (BLINK, f"{self._wanted}?"):
            self._plan(BLINK)
        elif saccade_of(cue.partition("+")[0]):
            self._plan(cue)

    def record(self, n_samples: int) -> Floats:
        self._since_look += n_samples / SFREQ
        if self._wanted and not self._cue and self._since_look > _PATIENCE and not self._is_idle:
            self._since_look = 0.0
            self._plan(f"{self._wanted}_{_COMMAND_ANGLE:g}")
        while self._background.shape[1] < n_samples:
            self._background = np.hstack([self._background, self._fresh_background()])
        background, self._background = np.split(self._background, [n_samples], axis=1)
        eyes = np.zeros((2, n_samples))
        now, self._planned = np.split(self._planned, [n_samples], axis=1)
        eyes[:, : now.shape[1]] = now
        return channel_signals(self._person, eyes, self._cue == EYES_CLOSED, background)

    def _plan(self, cue: str) -> None:
        """The simulator's movements begin after a human delay of their own."""
        session, (label, _, then) = Session(self._person, self._generator), cue.partition("+")
        if saccade := saccade_of(label):
            session.saccade(
                saccade.direction, saccade.angle or _COMMAND_ANGLE, confirmed=bool(then)
            )
        else:
            session.blink()
        movement = session.sources()[:2]
        kept = self._planned[:, : movement.shape[1]]
        movement[:, : kept.shape[1]] += kept
        self._planned = movement

    def _fresh_background(self) -> Floats:
        return Session(self._person, self._generator).background(round(_BLOCK * SFREQ), steady=True)


def _way_to_the_target(scene: Scene) -> str:
    targets, cursors = scene.with_role("target"), scene.with_role("cursor")
    if not (targets and cursors):
        return ""
    across, up = targets[0].x - cursors[0].x, targets[0].y - cursors[0].y
    if abs(across) > abs(up):
        return "right" if across > 0 else "left"
    return "up" if up > 0 else "down"
