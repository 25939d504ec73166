"""The hybrid interface with a person (thesis 3.5, 3.3): learning, testing, and steering by eye."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, cycle, islice
from typing import Any, NamedTuple

import numpy as np

from leanbci.errors import InputError
from leanbci.methods.model import Model
from leanbci.paradigms.base import (
    Paradigm,
    Participant,
    begin_part,
    length_in_words,
    play_runs,
)
from leanbci.paradigms.scenes import Shape, cross, result_sign, word
from leanbci.paradigms.stage import Stage, Steps
from leanbci.recordings.channels import channel_indices, find_channel
from leanbci.records import Ints
from leanbci.systems.hybrid.alpha_switch import AlphaSwitch
from leanbci.systems.hybrid.cues import (
    BLINK,
    DIRECTIONS,
    EYES_CLOSED,
    EYES_OPEN,
    Saccade,
    cue_label,
    saccade_of,
)
from leanbci.systems.hybrid.eye_movements import eog_derivation
from leanbci.systems.hybrid.interface import HybridModel, Interface, Message
from leanbci.systems.hybrid.learning import Learner
from leanbci.systems.hybrid.participant import EyeParticipant
from leanbci.systems.hybrid.saccades import Saccades
from leanbci.systems.hybrid.simulator import ANGLES, PATH
from leanbci.words import as_sentence

_RESTS = {EYES_CLOSED: 120.0, EYES_OPEN: 60.0}  # s; section 3.5.1
_REPEATS, _BLINKS = 2, 5
_MOVEMENT, _READY, _TEST_STEP, _LONGEST_STEP, _WAKING = 2.5, 1.5, 5.0, 15.0, 20.0  # s
_EEG, _COMMAND_ANGLE = "Oz", 15.0
_VECTORS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}
_CELL = 0.09  # of the grid that the object moves on
_SACCADES = [Saccade(name, angle).label for name in DIRECTIONS for angle in ANGLES]
_DISTANCES = ", ".join(f"{50 * np.tan(np.radians(angle)):.0f}" for angle in ANGLES)


class _Lesson(NamedTuple):
    cues: Sequence[str]
    instructions: str
    failure: str  # what a test has shown, if this detector is at fault


# In the order in which a command needs them, by the interface's message that shows each to work.
_LESSONS = {
    "wake": _Lesson(
        tuple(_RESTS),
        "Rest for two minutes with your eyes closed, and for one with them open. A voice or a tone "
        "says when.",
        f"the alpha switch did not wake up with your eyes open. Check the electrode {_EEG}",
    ),
    "saccade": _Lesson(
        np.repeat(_SACCADES, _REPEATS).tolist(),
        "Look quickly at a mark and back to the centre, each time you are told to. Sit 50 cm from "
        f"a wall, with marks {_DISTANCES} cm from the centre in all four directions: those are the "
        "angles. The screen only shows which mark is meant.",
        "the saccade detector did not see your glances. Check the electrodes around the eyes",
    ),
    "command": _Lesson(
        [BLINK] * _BLINKS,
        "Blink once, firmly, each time you are told to.",
        "the blink detector did not see the blink after your glances. Blink more firmly",
    ),
}


@dataclass
class HybridParadigm(Paradigm):
    """`trials` counts the steps that the object is steered."""

    default_trials = 12
    default_classes = DIRECTIONS
    default_model = "none"
    decodes_imagery = False

    def check(self, channels: Sequence[str], has_model: bool) -> None:
        if has_model:
            raise InputError("the hybrid paradigm learns its own model", "Leave out --model.")
        if find_channel(_EEG, channels) is None:
            raise InputError(f"the alpha switch needs the channel {_EEG}", "Name it with --labels.")
        eog_derivation(channels)

    def participant(self, seed: int, is_idle: bool) -> Participant:
        return EyeParticipant(seed, is_idle)

    def play(self, stage: Stage, model: Model | None, learns: bool) -> Steps[None]:
        again: dict[str, float] = {}  # a detector -> when it was last learnt anew, in s
        lesson = tuple(_LESSONS)
        for number in count(1):
            ending = f" {number}" if number > 1 else ""
            yield from _learning(stage, lesson, f"learning{ending}", self.protocol.instructions)
            try:
                learn = partial(_learn, stage, again)
                learnt, summary = yield from stage.work("Learning your eyes", learn)
            except InputError as error:
                if self.edition == 1 or not (yield from _offer_all_again(stage, error)):
                    raise
                again, lesson = dict.fromkeys(_LESSONS, stage.now), tuple(_LESSONS)
                continue
            stage.host.keep(learnt, summary=summary)
            listener = _Listener(stage, learnt)
            yield from _test(stage, listener, f"testing{ending}")
            failed = listener.failed_detector() if self.edition > 1 else None
            if failed is None or not (yield from _offer_again(stage, failed)):
                break
            again[failed], lesson = stage.now, (failed,)
        yield from stage.tell(
            "Steer the ball",
            "Bring the ball to the square: look quickly at the dot on that side and back.",
            "You will be asked whether that was meant. Blink within three seconds to say yes, or "
            "keep your eyes open to say no. Closing your eyes puts the interface to sleep.",
            length_in_words(self.trials, _TEST_STEP + _READY),
        )
        begin_part(stage, "steering", len(DIRECTIONS))
        route = list(islice(cycle((*PATH, "left", "up")), self.trials))  # it closes into a loop
        yield from play_runs(stage, [route], listener.steering_step, in_order=True)


def _learning(stage: Stage, lessons: Sequence[str], part: str, more: Sequence[str]) -> Steps[None]:
    labels = [label for name in lessons for label in _LESSONS[name].cues]
    seconds = np.mean([_RESTS.get(label, _READY + _MOVEMENT) for label in labels])
    yield from stage.tell(
        "The learning session",
        *(_LESSONS[name].instructions for name in lessons),
        *more,
        length_in_words(len(labels), float(seconds)),
    )
    begin_part(stage, part, 1, is_counted=False)
    yield from play_runs(stage, [labels], partial(_learning_trial, stage), in_order=True)


def _test(stage: Stage, listener: "_Listener", part: str) -> Steps[None]:
    yield from stage.tell(
        "The test",
        "When you hear a direction, look quickly at that dot and back to the cross.",
        "Then blink once, firmly.",
        length_in_words(len(PATH), _TEST_STEP + _READY),
    )
    begin_part(stage, part, len(DIRECTIONS), is_counted=False)
    yield from play_runs(stage, [PATH], listener.test_step, in_order=True)


def _offer_again(stage: Stage, failed: str) -> Steps[bool]:
    why = _LESSONS[failed].failure
    stage.host.log("note", text=f"a test gave no command: {why}")
    lines = as_sentence(why), "Until that works, the ball will not move."
    return (yield from stage.offer_again("The test gave no command", *lines))


def _offer_all_again(stage: Stage, error: InputError) -> Steps[bool]:
    lines = as_sentence(error.cause), "Check the electrodes before you try again."
    return (yield from stage.offer_again("Nothing could be learnt", *lines, otherwise="gives up"))


def _learning_trial(stage: Stage, label: str) -> Steps[None]:
    saccade = saccade_of(label)
    words = {EYES_CLOSED: "Close your eyes", EYES_OPEN: "Open your eyes", BLINK: "Blink"}.get(label)
    shapes = [cross(), word(words or "", y=0.15, tone="target", role="cue", means=label)]
    if saccade and saccade.angle:
        words = f"{saccade.direction}, {saccade.angle:.0f}"
        beside = 0.1 if saccade.direction == "down" else -0.1  # readable without looking away
        cue_word = word(f"{words}°", y=beside, height=0.05, role="cue", means=label)
        shapes = [cross(), *_marks(saccade), cue_word]
    if label not in _RESTS:
        stage.show(cross())
        yield from stage.wait(_READY)
    stage.sound(words or "")
    cue = yield from stage.cue(label, *shapes)
    yield from stage.wait(cue + _RESTS.get(label, _MOVEMENT) - stage.now)
    stage.conclude("shown")


def _marks(saccade: Saccade) -> list[Shape]:
    right, up = _VECTORS[saccade.direction]
    marks = []
    for number, angle in enumerate(ANGLES, 1):
        mark = Shape("disc", 0.1 * number * right, 0.1 * number * up, 0.02, 0.02, "dim")
        is_meant = angle == saccade.angle
        marks.append(mark._replace(width=0.06, height=0.06, tone="target") if is_meant else mark)
    return marks


def _learn(stage: Stage, again: Mapping[str, float]) -> tuple[HybridModel, dict[str, Any]]:
    """A detector that was taught `again` learns only from its cues since then."""
    recording, learner = stage.host.recording(), Learner(AlphaSwitch(), Saccades(), _EEG, ())
    since = {
        cue: time * recording.sfreq for name, time in again.items() for cue in _LESSONS[name].cues
    }
    cues = tuple(
        it for it in recording.events if cue_label(it.name) and it.sample >= since.get(it.name, 0)
    )
    learner.add(replace(recording, events=cues), _RESTS)
    model, summary = learner.finish()
    return replace(model, origin=stage.host.origin), summary | {"notes": learner.notes}


class _Listener:
    """The interface on the live signal, and the ball that it moves."""

    def __init__(self, stage: Stage, model: HybridModel) -> None:
        self._stage, self._model = stage, model
        self._rows = channel_indices(model.electrodes, stage.host.channels)
        self._interface: Interface | None = None
        self._heard_until, self._is_awake = -1.0, False
        self._ball = np.array([0, 1])
        self._worked = Counter[str]()  # in how many steps of the test, by the keys of `_LESSONS`

    def failed_detector(self) -> str | None:
        """After a test with no command, the first that failed in most of its steps."""
        if self._worked["command"]:
            return None
        return next(name for name in _LESSONS if self._worked[name] < len(PATH) / 2)

    def test_step(self, direction: str) -> Steps[None]:
        stage, label = self._stage, Saccade(direction, _COMMAND_ANGLE).label
        yield from self._wake()
        stage.sound(f"{direction}, and blink")
        cue = word(f"{direction}, then blink", y=0.15, role="cue", means=f"{label}+{BLINK}")
        began = yield from stage.cue(f"test_{label}", cross(), *_dots(direction), cue)
        heard: list[Message] = []
        while stage.now < began + _TEST_STEP:
            heard += yield from self._listen()
        self._worked.update(
            {each.event for each in heard} | ({"wake"} if self._is_awake else set())
        )
        commands = [each.direction for each in heard if each.event == "command"]
        yield from self._conclude(direction, commands[0] if commands else "")

    def steering_step(self, direction: str) -> Steps[None]:
        stage, goal = self._stage, self._ball + _VECTORS[direction]
        yield from self._wake()
        began = yield from stage.cue(f"steer_{direction}", *self._board(goal))
        command = ""
        while not command and stage.now < began + _LONGEST_STEP:
            for message in (yield from self._listen()):
                command = message.direction if message.event == "command" else command
                question = []
                if message.event == "saccade":
                    stage.sound(f"{message.direction}?")
                    asked = f"{message.direction.capitalize()}? Blink for yes"
                    question = [word(asked, y=-0.36, role="cue", means=f"{message.direction}?")]
                stage.show(*self._board(goal), *question)
        self._ball = np.clip(self._ball + _VECTORS.get(command, (0, 0)), -3, 3)
        x, y = (_CELL * self._ball).tolist()
        yield from self._conclude(direction, command, Shape("disc", x, y, 0.06, 0.06))

    def _conclude(self, wanted: str, command: str, *shapes: Shape) -> Steps[None]:
        stage = self._stage
        stage.score(wanted, command)
        stage.show(*shapes, result_sign(wanted, command, "No command", y=0.36))
        end = stage.now + _READY
        while stage.now < end:
            yield from self._listen()

    def _wake(self) -> Steps[None]:
        end = self._stage.now + _WAKING
        yield from self._listen()
        while not self._is_awake and self._stage.now < end:
            self._stage.show(cross(), word("Asleep: keep your eyes open", y=0.2, tone="dim"))
            yield from self._listen()

    def _listen(self) -> Steps[list[Message]]:
        """One step's messages. After any signal that it has not heard, it starts afresh."""
        yield from self._stage.step()
        messages = []
        for chunk in self._stage.chunks:
            if self._interface is None or chunk.start > self._heard_until + 0.5:
                self._interface = Interface(self._model, self._model.electrodes, chunk.sfreq)
                self._is_awake = False
            if np.isfinite(data := chunk.data[self._rows]).all():
                messages += self._interface.push(data)
                self._heard_until = chunk.end
        for message in messages:
            self._is_awake = {"wake": True, "sleep": False}.get(message.event, self._is_awake)
            said = f"{message.event} {message.direction}".strip()
            self._stage.host.log("feedback", time=self._stage.now, value=said)
        return messages

    def _board(self, goal: Ints) -> list[Shape]:
        (ball_x, ball_y), (goal_x, goal_y) = (_CELL * self._ball).tolist(), (_CELL * goal).tolist()
        square = Shape("frame", goal_x, goal_y, 0.08, 0.08, "target", role="target")
        asleep = [] if self._is_awake else [word("Asleep", y=0.36, tone="dim")]
        return [*_dots(), square, Shape("disc", ball_x, ball_y, 0.06, 0.06, role="cursor"), *asleep]


def _dots(cued: str = "") -> list[Shape]:
    """Where to look. On a 17-inch screen at the usual distance, the side edges are at 15°."""
    return [
        Shape("disc", 0.9 * right, 0.55 * up, 0.05, 0.05, "target" if name == cued else "dim")
        for name, (right, up) in _VECTORS.items()
    ]
