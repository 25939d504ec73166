"""Paradigms in which every trial is cued, with feedback from the start or after a calibration."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from math import ceil
from typing import ClassVar

from leanbci.methods.base import FEWEST_TRIALS
from leanbci.methods.live import steering_names
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.paradigms.base import Paradigm, begin_part, length_in_words, play_runs
from leanbci.paradigms.scenes import Shape, cross, cue_for
from leanbci.paradigms.stage import Stage, Steps
from leanbci.recordings.events import cued_class

_ROUNDING = 0.1  # s
HOW_TO_IMAGINE = (
    "Imagine how the movement feels, such as squeezing a ball again and again, and keep it up. "
    "Do not move, and keep your eyes on the middle of the screen."
)


@dataclass
class CuedParadigm(Paradigm, ABC):
    run_length: ClassVar[int] = 20
    feedback_in_words: ClassVar[str]

    @abstractmethod
    def trial_without_feedback(self, stage: Stage, label: str) -> Steps[None]: ...

    @abstractmethod
    def trial_with_feedback(self, stage: Stage, label: str) -> Steps[None]: ...

    def check(self, channels: object, has_model: bool) -> None:
        if not has_model:
            self._require_trials(2 * FEWEST_TRIALS * len(self.classes))

    def check_model(self, model: Model) -> None:
        super().check_model(model)
        if "task" in self.protocol.durations:
            task, end = self.seconds("task"), model.decoder.window[1]
            wanted = f"{end:g} s or more, up to which this model looks; or use another --model"
            require(end <= task + _ROUNDING, "durations.task", task, wanted)

    def play(self, stage: Stage, model: Model | None, learns: bool) -> Steps[None]:
        count = self.trials
        if model is None:
            first = ceil(count / (2 * len(self.classes))) * len(self.classes)
            model = yield from self._calibrate(stage, first)
            count -= first
        stage.use(model, learns=learns)
        classes = steering_names(model.decoder)
        runs = self.runs(stage, classes, count, self.run_length)
        lines = *self._cues_in_words(classes), self.feedback_in_words, self._length(runs)
        yield from stage.tell("With feedback", *lines, shapes=self._examples())
        begin_part(stage, "feedback", len(classes))
        yield from play_runs(stage, runs, partial(self.trial_with_feedback, stage))

    def _calibrate(self, stage: Stage, count: int) -> Steps[Model]:
        runs = self.runs(stage, self.classes, count, self.run_length)
        no_feedback = "There is no feedback yet: the decoder learns from these."
        lines = *self._cues_in_words(self.classes), no_feedback, self._length(runs)
        yield from stage.tell("Calibration", *lines, shapes=self._examples())
        begin_part(stage, "calibration", len(self.classes))
        yield from play_runs(stage, runs, partial(self.trial_without_feedback, stage))
        train = partial(stage.host.train, self.method, self.parameters, self.classes)
        return (yield from stage.work("Calibrating", train))[0]

    def fixation_and_cue(self, stage: Stage, label: str, decoded: bool) -> Steps[float]:
        """Returns the time of the cue."""
        stage.show(cross())
        yield from stage.wait(self.seconds("fixation"))
        cue = yield from stage.cue(label, cue_for(label), decoded=decoded)
        yield from stage.wait(cue + self.cue_seconds() - stage.now)
        return cue

    def cue_seconds(self) -> float:
        return min(self.seconds("cue"), self.seconds("task"))

    def _length(self, runs: list[list[str]]) -> str:
        seconds = self.seconds("fixation", "task", "outcome", "rest")
        return length_in_words(sum(map(len, runs)), seconds, len(runs))

    def _cues_in_words(self, classes: tuple[str, ...]) -> tuple[str, ...]:
        directions = {"left": "left", "right": "right", "feet": "down", "tongue": "up"}
        said = []
        for name in classes:
            direction = directions.get(cued_class(name) or "")
            cue = f"an arrow points {direction}" if direction else f"it says '{name}'"
            said.append(f"When {cue}, {self.task(name)}.")
        return " ".join(said), *(self.protocol.instructions or [HOW_TO_IMAGINE])

    def _examples(self) -> tuple[Shape, ...]:
        ordered = sorted(self.classes, key=side_of)
        places = (0.3 * (index - (len(ordered) - 1) / 2) for index in range(len(ordered)))
        shapes = (cue_for(name)._replace(role="", means="") for name in ordered)
        return tuple(shape._replace(x=x, y=-0.33) for shape, x in zip(shapes, places, strict=True))


def side_of(label: str) -> int:
    """Where a class belongs on the screen: -1 for the left hand, 1 for the right, or else 0."""
    return {"left": -1, "right": 1}.get(cued_class(label) or "", 0)


def left_and_right(model: Model) -> tuple[str, str]:
    """A model's two steering classes, each on its natural side."""
    left, right = sorted(steering_names(model.decoder), key=side_of)
    return left, right
