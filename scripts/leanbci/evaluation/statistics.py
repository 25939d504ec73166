"""Intervals, thresholds and tests. SciPy is imported on use, to keep short jobs short."""

import numpy as np
from numpy.typing import ArrayLike

from leanbci.records import Floats, Ints

_Z_95 = 1.959963984540054


def independent_trials(n_trials: int, cross_validated: bool) -> int:
    """Folds share training trials, which up to doubles the variance that a binomial would have."""
    return max(n_trials // 2, 1) if cross_validated else n_trials


def accuracy_interval(accuracy: float, n_trials: int) -> tuple[float, float]:
    """Wilson's 95 % interval, for `n_trials` independent trials."""
    shrink = 1 + _Z_95**2 / n_trials
    centre = (accuracy + _Z_95**2 / (2 * n_trials)) / shrink
    variance = accuracy * (1 - accuracy) / n_trials + _Z_95**2 / (4 * n_trials**2)
    half = _Z_95 * variance**0.5 / shrink
    return max(centre - half, 0.0), min(centre + half, 1.0)


def chance_threshold(n_trials: int, guess: float) -> float:
    """The accuracy that guessing exceeds at most 5 % of the time; `guess` is its hit rate."""
    from scipy.special import bdtr

    hits = np.searchsorted(bdtr(np.arange(n_trials + 1), n_trials, guess), 0.95)
    return int(hits) / n_trials


def mean_interval(values: ArrayLike) -> tuple[float, float]:
    """Student's 95 % interval of the mean; NaN for fewer than two values."""
    sample = np.asarray(values, dtype=float)
    if len(sample) < 2:
        return float("nan"), float("nan")
    return student_interval(sample.mean(), sample.std(ddof=1), len(sample))


def student_interval(mean: float, spread: float, count: int) -> tuple[float, float]:
    """The same from the mean and the standard deviation of `count` values."""
    from scipy.special import stdtrit

    half = stdtrit(count - 1, 0.975) * spread / np.sqrt(count)
    return float(mean - half), float(mean + half)


def holm(p_values: ArrayLike) -> Floats:
    """Holm's correction for multiple comparisons. A NaN is no test, and stays NaN."""
    raw = np.asarray(p_values, dtype=float)
    order = np.argsort(raw)[: np.isfinite(raw).sum()]
    corrected = np.full(len(raw), np.nan)
    corrected[order] = np.maximum.accumulate(raw[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


def mardia(x: Floats) -> tuple[float, float]:
    """The p-values of Mardia's (1970) tests of skewness and of kurtosis, on (trials, features)."""
    from scipy.special import chdtrc, ndtr

    n, d = x.shape
    centred = x - x.mean(axis=0)
    products = centred @ np.linalg.pinv(centred.T @ centred / n) @ centred.T
    skewness, kurtosis = (products * products**2).mean(), (np.diag(products) ** 2).mean()
    z = (kurtosis - d * (d + 2)) / np.sqrt(8 * d * (d + 2) / n)
    return float(chdtrc(d * (d + 1) * (d + 2) / 6, n * skewness / 6)), float(2 * ndtr(-abs(z)))


def labels_in_blocks(y: Ints) -> bool:
    """Whether the class changes from trial to trial far less often than in a random order."""
    shares = np.bincount(y) / len(y)
    rate = 1 - (shares**2).sum()
    expected, spread = (len(y) - 1) * rate, np.sqrt((len(y) - 1) * rate * (1 - rate))
    return bool(np.count_nonzero(np.diff(y)) < min(0.6 * expected, expected - 2.5 * spread))


def blocks_of(y: Ints) -> Ints:
    """(trials,): the number of each trial's block, from 1; all 0 where the classes are mixed."""
    return np.cumsum(np.diff(y, prepend=-1) != 0) * labels_in_blocks(y)


def units_of(*groupings: Ints) -> Ints:
    """(trials,): numbers from 0, shared by trials that any of `groupings` ties; 0 ties nothing."""
    units = np.arange(len(groupings[0]))
    for groups in groupings:
        for name in np.unique(groups[groups > 0]):
            tied = np.isin(units, units[groups == name])
            units[tied] = units[tied].min()
    return np.unique(units, return_inverse=True)[1]
