"""Padova's loop: posteriors of single frames, accumulated into a decision (Schiavon 2016, 4)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from leanbci.decoding.feedback import Evidence
from leanbci.decoding.open_loop import Course, live_course, steering_trials
from leanbci.evaluation.base import Outcome, Score, SignalProtocol
from leanbci.methods.classifiers import probabilities
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.recordings.trials import Trials

MEASURES = ("accuracy", "errors", "undecided", "seconds")


@dataclass(frozen=True)
class Accumulation(SignalProtocol):
    """For the model and each of its alternatives, under two rules and every smoothing factor."""

    smoothing: tuple[float, ...] = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.8, 0.9, 0.95)
    threshold: float = 0.99  # as published, starting from the first frame's posterior
    lower_threshold: float = Evidence.threshold  # the live default, starting from chance

    def __post_init__(self) -> None:
        require(len(self.smoothing) > 0, "smoothing", self.smoothing, "at least one factor")
        self._rules()

    def run(self, model: Model, trials: Trials, seed: int) -> Outcome:
        train, test = steering_trials(model, trials)
        own_name = model.decoder.choices.get("classifier", model.method)
        scores, curves = [], {}
        for name, decoder in (model.decoder.alternatives or {own_name: model.decoder}).items():
            rival = replace(model, decoder=decoder)
            seen, course = live_course(rival, train), live_course(rival, test)
            scores += [
                Score(f"{name}_frames_train", _frame_accuracy(seen), len(train), optimistic=True),
                Score(f"{name}_frames_test", _frame_accuracy(course), len(test)),
            ]
            rules = self._rules()
            curves[name] = np.array([[outcomes(rule, course) for rule in row] for row in rules])
            for row, values in zip(rules, curves[name], strict=True):
                for rule, measured in zip(row, values.tolist(), strict=True):
                    setting = f"{name}_{rule.start}_{rule.smoothing:g}"
                    pairs = zip(MEASURES, measured, strict=True)
                    scores += [Score(f"{setting}_{key}", value, len(test)) for key, value in pairs]
        details: dict[str, Any] = {
            "smoothing": self.smoothing,
            "thresholds": (self.threshold, self.lower_threshold),
            "curves": curves,  # by classifier: (thresholds, smoothing, MEASURES)
        }
        return Outcome(tuple(score for score in scores if np.isfinite(score.value)), details)

    def _rules(self) -> list[list[Evidence]]:
        return [
            [Evidence(factor, self.threshold, "first") for factor in self.smoothing],
            [Evidence(factor, self.lower_threshold, "chance") for factor in self.smoothing],
        ]


def outcomes(rule: Evidence, course: Course) -> tuple[float, float, float, float]:
    """The shares of all trials that are right, wrong and undecided; the mean time of a decision."""
    belief, decisions = None, np.full(len(course.truth), -1)
    seconds = np.full(len(course.truth), np.nan)
    by_time = probabilities(course.scores).swapaxes(0, 1)
    for time, posteriors in zip(course.times, by_time, strict=True):
        belief = rule.accumulate(belief, posteriors)
        now = (decisions < 0) & (belief.max(axis=1) > rule.threshold)
        decisions[now], seconds[now] = belief[now].argmax(axis=1), time
    decided, right = decisions >= 0, decisions == course.truth
    mean_time = float(seconds[decided].mean()) if decided.any() else np.nan
    wrong = decided & ~right
    return float(right.mean()), float(wrong.mean()), float((~decided).mean()), mean_time


def _frame_accuracy(course: Course) -> float:
    return float((course.scores.argmax(axis=-1) == course.truth[:, None]).mean())
