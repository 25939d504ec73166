"""One person's accuracy, with its interval and whether it beats chance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from leanbci.evaluation.statistics import accuracy_interval, chance_threshold, independent_trials
from leanbci.methods.metrics import kappa
from leanbci.records import Ints

NOT_SCORED = -1  # in place of a decision, for a trial of a class that the model left out


@dataclass(frozen=True)
class Agreement:
    """Decisions beside the truth, as indices of `classes`."""

    classes: tuple[str, ...]
    truth: Ints  # (trials,)
    decisions: Ints  # (repeats, trials)
    cross_validated: bool = False
    most_independent: int | None = None  # trials, where the design allows fewer than there are
    least_guess: float = 0.0  # the accuracy that can be had without decoding anything

    def summary(self) -> dict[str, Any]:
        scored = self.decisions != NOT_SCORED
        truth = np.broadcast_to(self.truth, scored.shape)
        hits = (self.decisions == truth).sum(axis=0)
        is_scored = scored.any(axis=0)
        mean = float((hits[is_scored] / scored.sum(axis=0)[is_scored]).mean())
        guess = float(np.bincount(truth[scored]).max() / scored.sum())  # always the commonest class
        if not scored.all():
            guess = max(guess, 0.5)  # each fold's model chose between two classes
        independent = independent_trials(round(scored.sum(axis=1).mean()), self.cross_validated)
        independent = min(independent, self.most_independent or independent)
        threshold = chance_threshold(independent, max(guess, self.least_guess))
        confusion = np.zeros((len(self.classes),) * 2)
        np.add.at(confusion, (truth[scored], self.decisions[scored]), 1)
        kappas = [kappa(*each) for each in _scored_pairs(self.truth, self.decisions)]
        return {
            "accuracy": mean,
            "interval": accuracy_interval(mean, independent),
            "kappa": float(np.mean(kappas)),
            "chance": guess,
            "chance_threshold": threshold,
            "beats_chance": mean > threshold + 1e-12,
            "confusion": (confusion / len(self.decisions)).tolist(),  # true by decided, in trials
        }


def _scored_pairs(truth: Ints, decisions: Ints) -> list[tuple[Ints, Ints]]:
    """For each repeat, the truth and the decisions of its scored trials."""
    return [(truth[row != NOT_SCORED], row[row != NOT_SCORED]) for row in decisions]
