"""Who stands in for a person: a simulated one, or a recording that plays a trial of each cue."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from leanbci.paradigms.base import Participant
from leanbci.paradigms.scenes import Scene
from leanbci.recordings.events import cued_class
from leanbci.recordings.trials import Trials
from leanbci.records import Floats
from leanbci.simulation import head
from leanbci.simulation.signals import Sitting
from leanbci.simulation.subject import AREAS, AREAS_OF_CLASS, Run, Subject

CAP = (
    *("Fz", "FC3", "FC1", "FCz", "FC2", "FC4", "C5", "C3", "C1", "Cz", "C2", "C4", "C6"),
    *("CP3", "CP1", "CPz", "CP2", "CP4", "Pz", "Oz"),
)
_REACTION, _RAMP = 0.3, 0.15  # s until the screen is answered, and for the answer to grow
_BLOCK = 20  # s of background that are made at a time
_TRYING_HARDER = 1.1  # the effort while the cursor is on the wrong side
_AREAS = AREAS_OF_CLASS | {"imagery": AREAS_OF_CLASS["fists"], "arithmetic": (0, 2)}
_READINESS = -14.0  # µV
_READY_AT, _READY_FOR = 0.45, 0.15  # s from the reaction to its peak, and its width
_BEFORE_IMAGERY = 0.5  # s after a cue in which a real trial is still rest


def intention(scene: Scene, before: str, corrects: bool = True) -> tuple[str, float]:
    """The task that a scene calls for, "" being rest, and the effort. `before` is the last task."""
    if cues := scene.with_role("cue"):
        return cues[0].means, 1.0
    targets, cursors = scene.with_role("target"), scene.with_role("cursor")
    if not (targets and cursors):
        return before if scene.with_role("go_on") else "", 1.0
    target, cursor = targets[0], cursors[0]
    way = target.x - cursor.x if corrects else target.x
    if target.x == 0 and abs(way) < target.width / 6:
        return "", 1.0
    way = target.x or way
    task = max(scene.with_role("legend"), key=lambda legend: legend.x * way).means
    return task, _TRYING_HARDER if cursor.x * target.x < 0 else 1.0


class VirtualParticipant(Participant):
    """The simulator's first subject, who is a good one. An idle one looks on and does nothing."""

    def __init__(
        self,
        seed: int = 0,
        is_idle: bool = False,
        cap: Sequence[str] = CAP,
        sfreq: float = 250.0,
        person: int | None = None,
    ) -> None:
        """The `person` has the same head in every recording; by default the `seed` draws one."""
        self.channels, self.sfreq, self._is_idle = tuple(cap), sfreq, is_idle
        generator = np.random.default_rng(seed)
        cap_on = head.Cap.on_mastoid(cap, head.directions(cap))
        subject = Subject.draw(0, generator if person is None else np.random.default_rng(person))
        self._sitting = Sitting(subject, cap_on, sfreq, generator)
        self._seen: deque[tuple[float, Scene]] = deque()  # with the time of the reaction
        self._time, self._task, self._effort = 0.0, "", 0.0
        self._trigger: float | None = None  # when a shrinking trigger was last noticed
        self._has_trigger = False
        self._engagement: Floats = np.zeros(len(AREAS))
        self._rest: Floats = np.empty((len(cap), 0))
        self._carriers: Floats = np.empty((2, len(AREAS), 0))

    def see(self, scene: Scene) -> None:
        if not self._is_idle:
            self._seen.append((self._time + _REACTION, scene))

    def record(self, n_samples: int) -> Floats:
        while self._seen and self._seen[0][0] <= self._time:
            self._react(self._seen.popleft()[1])
        if self._rest.shape[1] < n_samples:
            rest, carriers = self._sitting.ingredients(Run(n_samples + round(_BLOCK * self.sfreq)))
            self._rest, self._carriers = rest, carriers
        rest, self._rest = np.split(self._rest, [n_samples], axis=-1)
        carriers, self._carriers = np.split(self._carriers, [n_samples], axis=-1)
        elapsed = np.arange(1, n_samples + 1) / self.sfreq
        aim = np.zeros(len(AREAS))
        aim[list(_AREAS.get(cued_class(self._task) or self._task, ()))] = self._effort
        engagement = aim[:, None] + np.outer(self._engagement - aim, np.exp(-elapsed / _RAMP))
        slow = np.outer(aim, self._readiness(self._time + elapsed))
        self._time, self._engagement = self._time + n_samples / self.sfreq, engagement[:, -1]
        return rest + self._sitting.from_motor_areas(carriers, engagement, slow)

    def _react(self, scene: Scene) -> None:
        self._task, self._effort = intention(scene, self._task)
        has_trigger = bool(scene.with_role("trigger"))
        if has_trigger and not self._has_trigger:
            self._trigger = self._time
        self._has_trigger = has_trigger

    def _readiness(self, times: Floats) -> Floats:
        """The slow negative wave before a movement that is timed to a trigger."""
        if self._trigger is None:
            return np.zeros(len(times))
        return _READINESS * np.exp(-(((times - self._trigger - _READY_AT) / _READY_FOR) ** 2) / 2)


class RecordedParticipant(Participant):
    """Plays a real trial of whichever class is cued, in the recording's order, and rest between.

    Rest is what the trials hold before the imagery. The person in it cannot correct anything.
    """

    def __init__(self, trials: Trials, seed: int = 0) -> None:
        self.channels, self.sfreq = trials.channels, trials.sfreq
        self._trials, self._generator = trials, np.random.default_rng(seed)
        self._cue = max(round(-trials.tmin * trials.sfreq), 0)
        self._begins = self._cue + round(_BEFORE_IMAGERY * trials.sfreq)
        self._played = dict.fromkeys(trials.info.class_names(), 0)
        self._task = ""
        self._queued: Floats = np.empty((len(trials.channels), 0))
        self._last: Floats = np.zeros(len(trials.channels))

    @property
    def repeats(self) -> int:
        """How many trials have been played a second time."""
        counts = {name: int(np.sum(self._trials.info.labels == name)) for name in self._played}
        return sum(max(self._played[name] - counts[name], 0) for name in counts)

    def see(self, scene: Scene) -> None:
        task = intention(scene, self._task, corrects=False)[0]
        if task != self._task:
            self._task, self._queued = task, self._queued[:, :0]
            if task:
                self._queue(self._next_trial()[:, self._cue :])

    def record(self, n_samples: int) -> Floats:
        while self._queued.shape[1] < n_samples:
            self._queue(self._next_trial()[:, self._begins :] if self._task else self._some_rest())
        data, self._queued = np.split(self._queued, [n_samples], axis=1)
        self._last = data[:, -1]
        return data

    def _next_trial(self) -> Floats:
        rows = np.flatnonzero(self._trials.info.labels == self._task)
        self._played[self._task] += 1
        return self._trials.data[rows[(self._played[self._task] - 1) % len(rows)]]

    def _some_rest(self) -> Floats:
        trial = self._trials.data[self._generator.integers(len(self._trials))]
        return trial[:, : self._cue if self._cue > self.sfreq / 2 else self._begins]

    def _queue(self, piece: Floats) -> None:
        """It goes on from the last sample, and leans back to its own level in about 0.1 s."""
        last = self._queued[:, -1] if self._queued.size else self._last
        centred = piece - piece.mean(axis=1, keepdims=True, dtype=float)
        fading = np.exp(-np.arange(piece.shape[1]) / (0.1 * self.sfreq))
        self._queued = np.hstack([self._queued, centred + np.outer(last - centred[:, 0], fading)])
