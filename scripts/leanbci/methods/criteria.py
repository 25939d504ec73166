"""How well a group of log-variance features separates two sets of trials."""

import numpy as np

from leanbci.records import Bools, Floats

_NO_SPREAD = 1e-9  # a flat channel scores zero, and not the ratio of two rounding errors


def f_score(x: Floats, in_group: Bools, axis: int = -1) -> Floats:
    """Eq. 5.5: squared distance of the means over the traces of the covariances.

    x: (trials, ...), with the features that are judged together along `axis`. Returns the shape
    of one trial without that axis.
    """
    return joint_f_score(f_score_terms(x, in_group), axis if axis < 0 else axis - x.ndim)


def f_score_terms(x: Floats, in_group: Bools) -> Floats:
    """(trials, ...) -> (2, ...): each feature's part of the numerator, and of the denominator."""
    groups = np.stack([in_group, ~in_group]).astype(float)
    counts = groups.sum(axis=1, keepdims=True)
    flat = x.reshape(len(x), -1)
    means = groups @ flat / counts
    variances = (groups @ flat**2 - counts * means**2) / (counts - 1)
    return np.stack([(means[0] - means[1]) ** 2, variances.sum(axis=0)]).reshape(2, *x.shape[1:])


def joint_f_score(terms: Floats, axis: int = -1) -> Floats:
    """From `f_score_terms`, of the features along `axis` together."""
    distance, spread = np.einsum("...i->...", np.moveaxis(terms, axis, -1))  # `sum` is slower
    return distance / np.maximum(spread, _NO_SPREAD)


def tfdf(x: Floats, in_group: Bools) -> Floats:
    """Eq. 6.10 from log-variances (trials, ..., 2 channels) -> (...)."""
    return joint_tfdf(tfdf_terms(x, in_group))


def tfdf_terms(x: Floats, in_group: Bools) -> Floats:
    """Eqs. 6.8-6.9, (trials, ...) -> (...): how the groups' median powers differ."""
    return _log_median(x[in_group]) - _log_median(x[~in_group])


def joint_tfdf(terms: Floats) -> Floats:
    """From the `tfdf_terms` (..., 2 channels)."""
    first, second = terms[..., 0], terms[..., 1]
    return np.abs(first - second) - np.abs(first + second)


def _log_median(logs: Floats) -> Floats:
    """Eq. 6.7 over the first axis: the logarithm of the median variance."""
    ordered = np.moveaxis(logs, 0, -1).copy()
    ordered.sort()
    below, above = ordered[..., (len(logs) - 1) // 2], ordered[..., len(logs) // 2]
    return np.logaddexp(below, above) - np.log(2)
