"""One person's accuracy, with its interval and whether it beats chance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from leanbci.evaluation.statistics import accuracy_interval, chance_threshold, independent_trials
from leanbci.methods.metrics import accuracy, kappa
from leanbci.records import Ints


@dataclass(frozen=True)
class Agreement:
    """Decisions beside the truth, as indices of `classes`."""

    classes: tuple[str, ...]
    truth: Ints  # (trials,)
    decisions: Ints  # (repeats, trials)
    cross_validated: bool = False

    def summary(self) -> dict[str, Any]:
        n_trials = len(self.truth)
        mean = float(accuracy(self.truth, self.decisions).mean())
        guess = float(np.bincount(self.truth).max() / n_trials)  # always the commonest class
        independent = independent_trials(n_trials, self.cross_validated)
        threshold = chance_threshold(independent, guess)
        confusion = np.zeros((len(self.classes),) * 2)
        np.add.at(confusion, (self.truth, self.decisions), 1)
        return {
            "accuracy": mean,
            "interval": accuracy_interval(mean, independent),
            "kappa": float(kappa(self.truth, self.decisions).mean()),
            "chance": guess,
            "chance_threshold": threshold,
            "beats_chance": mean > threshold,
            "confusion": (confusion / len(self.decisions)).tolist(),  # true by decided, in trials
        }
