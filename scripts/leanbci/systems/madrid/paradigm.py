"""Madrid's procedures (Martínez Pérez and Barrientos, 2.1, 2.2): three tasks, then a cursor."""

from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import ClassVar

import numpy as np

from leanbci.methods.model import Model
from leanbci.paradigms.base import (
    Paradigm,
    begin_part,
    length_in_words,
    play_runs,
)
from leanbci.paradigms.cued import left_and_right
from leanbci.paradigms.protocol import Duration
from leanbci.paradigms.scenes import Shape, cross, legends, result_sign, word
from leanbci.paradigms.stage import Stage, Steps
from leanbci.systems.madrid.method import FRAME

_RUN = 15
_STEPS_TO_GOAL, _GOAL = 8, 0.7
_TASKS = {
    "arithmetic": "subtract 7 from a large number, again and again",
    "imagery": "imagine moving your hands",
    "relax": "just relax, with your eyes open",
}


@dataclass
class MadridParadigm(Paradigm):
    """`trials` counts those without feedback; two thirds as many steer the cursor."""

    durations: ClassVar[dict[str, Duration]] = {
        "fixation": 1.5,
        "task": 7.0,
        "timeout": 7.0,  # of the cursor
        "outcome": 1.0,
        "rest": (1.5, 2.5),
    }
    titles: ClassVar[dict[str, str]] = {"tasks": "Training"}
    default_trials = 30  # ten of each
    default_classes = tuple(_TASKS)
    default_model = "none"
    needs_two_classes = True
    method = "madrid"

    def play(self, stage: Stage, model: Model | None, learns: bool) -> Steps[None]:
        count, is_counted = self.trials, model is not None
        if model is None:
            model = yield from self._offline(stage)
            count = max(2 * (self.trials // 3), 2)
        stage.use(model, cued=False)
        sides = left_and_right(model)
        goals = [sides[number % 2] for number in range(count)]  # odd trials on the left
        runs = [goals[first : first + 20] for first in range(0, count, 20)]
        yield from stage.tell(
            "Steer the cursor",
            "A square appears on the left and on the right by turns. Bring the cursor to it.",
            f"To go left, {self.task(sides[0])}. To go right, {self.task(sides[1])}.",
            length_in_words(count, self.seconds("timeout", "rest"), len(runs)),
        )
        begin_part(stage, "cursor", 2, is_counted)
        yield from play_runs(stage, runs, partial(self._cursor_trial, stage, sides), in_order=True)

    def task(self, label: str) -> str:
        is_ours = label in _TASKS and label not in self.protocol.tasks
        return _TASKS[label] if is_ours else super().task(label)

    def _offline(self, stage: Stage) -> Steps[Model]:
        runs = self.runs(stage, self.classes, self.trials, _RUN)
        yield from stage.tell(
            "Training",
            *(f"When it says '{name}', {self.task(name)}." for name in self.classes),
            f"Each lasts {self.seconds('task'):g} seconds, with no feedback.",
            *self.protocol.instructions,
            length_in_words(self.trials, self.seconds("fixation", "task", "rest"), len(runs)),
        )
        begin_part(stage, "tasks", len(self.classes))
        yield from play_runs(stage, runs, partial(self._task_trial, stage))
        return (yield from stage.work("Calibrating", partial(self._best_pair, stage)))

    def _best_pair(self, stage: Stage) -> Model:
        """The paper leaves the choice to the supervisor. Here the pair furthest apart steers."""

        def separation(pair: tuple[str, str]) -> tuple[float, Model]:
            model, trials = stage.host.train(self.method, self.parameters, pair)
            log_odds = model.scores(trials) @ [-1, 1]
            means = [log_odds[trials.info.labels == name].mean() for name in model.decoder.classes]
            return float(means[1] - means[0]), model

        return max(map(separation, combinations(self.classes, 2)), key=lambda each: each[0])[1]

    def _task_trial(self, stage: Stage, label: str) -> Steps[None]:
        stage.show(cross())
        yield from stage.wait(self.seconds("fixation"))
        cue = yield from stage.cue(label, word(label, tone="target", role="cue", means=label))
        yield from stage.wait(cue + self.seconds("task") - stage.now)
        yield from self.end_trial(stage)

    def _cursor_trial(self, stage: Stage, sides: tuple[str, str], goal: str) -> Steps[None]:
        """Each frame of a third of a second is classified, and moves the cursor one step."""
        direction, steps = (1 if goal == sides[1] else -1), 0

        def board() -> list[Shape]:
            square = Shape("box", direction * (_GOAL + 0.1), 0, 0.12, 0.12, "target", role="target")
            cursor = Shape("disc", _GOAL * steps / _STEPS_TO_GOAL, 0, 0.07, 0.07, role="cursor")
            return [square, cursor, *legends(*sides, y=-0.18)]

        cue = yield from stage.cue(f"target_{goal}", *board())
        due = cue + 0.5 + FRAME
        while abs(steps) < _STEPS_TO_GOAL and stage.now < cue + self.seconds("timeout"):
            yield from stage.step()
            for update in stage.updates:
                if update.time >= due and abs(steps) < _STEPS_TO_GOAL:
                    steps, due = steps + int(np.sign(stage.log_odds(update, *sides))), due + FRAME
                    stage.host.log("feedback", time=update.time, value=steps / _STEPS_TO_GOAL)
                    stage.show(*board())
        # When the time is up, the side that the cursor is on counts.
        predicted = sides[steps > 0] if steps else ""
        stage.score(goal, predicted)
        yield from self.end_trial(stage, result_sign(goal, predicted, "Time is up"))
