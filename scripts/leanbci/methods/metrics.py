"""Accuracy, kappa and the paired t-test (thesis 2.5.2), which some methods select by."""

import numpy as np
from numpy.typing import ArrayLike

from leanbci.records import Floats, Ints


def accuracy(truth: Ints, decisions: Ints) -> Floats:
    """Eq. 2.1 over the last axis: (trials,) and (..., trials) -> (...)."""
    return (decisions == truth).mean(axis=-1)


def kappa(truth: Ints, decisions: Ints) -> Floats:
    """Eqs. 2.2-2.3 over the last axis; NaN where the trials are all of one class."""
    chance = sum((truth == label).mean() * (decisions == label).mean(-1) for label in set(truth))
    return (accuracy(truth, decisions) - chance) / (1 - chance if len(set(truth)) > 1 else np.nan)


def paired_t_test(first: ArrayLike, second: ArrayLike) -> float:
    """The two-sided p-value; NaN for fewer than two pairs, and 1 if no pair differs."""
    from scipy.special import stdtr

    differences = np.asarray(first, dtype=float) - np.asarray(second, dtype=float)
    if len(differences) < 2:
        return float("nan")
    if (spread := differences.std(ddof=1)) == 0:
        return float(differences[0] == 0)
    t = differences.mean() / (spread / np.sqrt(len(differences)))
    return float(2 * stdtr(len(differences) - 1, -abs(t)))
