"""Madrid's procedures (Martínez Pérez and Barrientos, 2.1, 2.2): three tasks, then a cursor."""

from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from leanbci.methods.model import Model
from leanbci.paradigms.base import (
    Paradigm,
    balanced_runs,
    begin_part,
    play_runs,
)
from leanbci.paradigms.cued import left_and_right
from leanbci.paradigms.scenes import Shape, cross, legends, result_sign, task_in_words, word
from leanbci.paradigms.stage import Stage, Steps
from leanbci.systems.madrid.method import FRAME

_TRIAL, _READY, _OUTCOME, _REST = 7.0, 1.5, 1.0, (1.5, 2.5)  # s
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
        yield from stage.tell(
            "Steer the cursor",
            "A square appears on the left and on the right by turns. Bring the cursor to it.",
            f"To go left, {_in_words(sides[0])}. To go right, {_in_words(sides[1])}.",
        )
        begin_part(stage, "cursor", 2, is_counted)
        goals = [sides[number % 2] for number in range(count)]  # odd trials on the left
        runs = [goals[first : first + 20] for first in range(0, count, 20)]
        yield from play_runs(stage, runs, partial(_cursor_trial, stage, sides), in_order=True)

    def _offline(self, stage: Stage) -> Steps[Model]:
        tasks = (f"When it says '{name}', {_in_words(name)}." for name in self.classes)
        yield from stage.tell("Three tasks", *tasks, "Each lasts seven seconds, with no feedback.")
        begin_part(stage, "tasks", len(self.classes))
        runs = balanced_runs(stage, self.classes, self.trials, _RUN)
        yield from play_runs(stage, runs, partial(_task_trial, stage))
        return (yield from stage.work("Calibrating", partial(self._best_pair, stage)))

    def _best_pair(self, stage: Stage) -> Model:
        """The paper leaves the choice to the supervisor. Here the pair furthest apart steers."""

        def separation(pair: tuple[str, str]) -> tuple[float, Model]:
            model, trials = stage.host.train(self.method, self.parameters, pair)
            log_odds = model.scores(trials) @ [-1, 1]
            means = [log_odds[trials.info.labels == name].mean() for name in model.decoder.classes]
            return float(means[1] - means[0]), model

        return max(map(separation, combinations(self.classes, 2)), key=lambda each: each[0])[1]


def _in_words(name: str) -> str:
    return _TASKS.get(name) or task_in_words(name)


def _task_trial(stage: Stage, label: str) -> Steps[None]:
    stage.show(cross())
    yield from stage.wait(_READY)
    cue = yield from stage.cue(label, word(label, tone="target", role="cue", means=label))
    yield from stage.wait(cue + _TRIAL - stage.now)
    stage.conclude("shown")
    stage.show()
    yield from stage.wait(*_REST)


def _cursor_trial(stage: Stage, sides: tuple[str, str], goal: str) -> Steps[None]:
    """Each frame of a third of a second is classified, and moves the cursor one step."""
    direction, steps = (1 if goal == sides[1] else -1), 0

    def board() -> list[Shape]:
        square = Shape("box", direction * (_GOAL + 0.1), 0, 0.12, 0.12, "target", role="target")
        cursor = Shape("disc", _GOAL * steps / _STEPS_TO_GOAL, 0, 0.07, 0.07, role="cursor")
        return [square, cursor, *legends(*sides, y=-0.18)]

    cue = yield from stage.cue(f"target_{goal}", *board())
    due = cue + 0.5 + FRAME
    while abs(steps) < _STEPS_TO_GOAL and stage.now < cue + _TRIAL:
        yield from stage.step()
        for update in stage.updates:
            if update.time >= due and abs(steps) < _STEPS_TO_GOAL:
                steps, due = steps + int(np.sign(stage.log_odds(update, *sides))), due + FRAME
                stage.host.log("feedback", time=update.time, value=steps / _STEPS_TO_GOAL)
                stage.show(*board())
    # When the time is up, the side that the cursor is on counts.
    predicted = sides[steps > 0] if steps else ""
    stage.score(goal, predicted)
    stage.show(result_sign(goal, predicted, "Time is up"))
    yield from stage.wait(_OUTCOME)
    stage.show()
    yield from stage.wait(*_REST)
