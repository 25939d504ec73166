"""How long must one calibrate? Accuracy against the number of training trials, from none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leanbci.evaluation.base import FeatureProtocol, Outcome, Score, class_indices
from leanbci.evaluation.splits import Split
from leanbci.features.extraction import Features
from leanbci.methods.base import FEWEST_TRIALS, Decoder, Method
from leanbci.methods.metrics import accuracy
from leanbci.options import require


@dataclass(frozen=True)
class LearningCurve(FeatureProtocol):
    """The first training trials in time order train, and always the same held-out trials test.

    A number of trials gets no point if there are fewer, or if they hold too few of a class.
    """

    trials: tuple[int, ...] = (0, 10, 20, 40, 80, 160, 320)  # and all that there are

    def __post_init__(self) -> None:
        require(min(self.trials, default=0) >= 0, "trials", self.trials, "numbers from 0 up")

    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        train, test = split.train_rows(features.info), split.test_rows(features.info)
        # As in `transfer`, a decoder that adapts also sees the trials that are not scored.
        seen, points = np.flatnonzero(split.held_out(features.info)), {}
        for count in sorted({*(each for each in self.trials if each < len(train)), len(train)}):
            if decoder := _trained(method, features, train[:count].tolist(), seed):
                truth = class_indices(features.info.labels[test], decoder.classes)
                decided = decoder.decide(features.take(seen).unlabelled())
                points[count] = float(accuracy(truth, decided[np.searchsorted(seen, test)]))
        scores = [Score(f"accuracy_{n}", points[n], len(test)) for n in points if n in self.trials]
        if len(train) in points:
            scores.append(Score("accuracy_all", points[len(train)], len(test)))
        counts, accuracies = np.array([*points], dtype=int), np.array([*points.values()])
        return Outcome(tuple(scores), {"trials": counts, "accuracy": accuracies})


def shared_points(outcomes: Sequence[Outcome]) -> dict[int, float]:
    """The mean accuracy at each number of trials for which all of these subjects have one."""
    curves = [
        dict(zip(each.details["trials"].tolist(), each.details["accuracy"], strict=True))
        for each in outcomes
    ]
    counts = sorted(set.intersection(*map(set, curves)))
    return {count: float(np.mean([curve[count] for curve in curves])) for count in counts}


def _trained(method: Method, features: Features, rows: list[int], seed: int) -> Decoder | None:
    labels = features.info.labels[rows]
    if not rows:
        return method.untrained(features)
    if min(np.sum(labels == name) for name in features.info.class_names()) < FEWEST_TRIALS:
        return None
    return method.fit(features.take(np.array(rows)), seed)
