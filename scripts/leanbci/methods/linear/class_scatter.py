"""Scatter between and within classes, and what the papers derive from it."""

import numpy as np

from leanbci.methods.linear.lda import membership
from leanbci.records import Floats, Ints

_SMALLEST_EIGENVALUE = 1e-4  # Martínez Pérez and Barrientos, section 3.2
_RANK_TOLERANCE = 1e-10  # of the largest variance
_NO_SPREAD = 1e-12  # of a feature's mean square: a flat one scores zero


def class_means(x: Floats, y: Ints) -> Floats:
    """(samples, features) -> (classes, features)."""
    members = membership(y)
    return members @ x / members.sum(axis=1, keepdims=True)


def deviations(x: Floats, y: Ints) -> tuple[Floats, Floats]:
    """Rows whose outer products sum to the scatter between the classes, and to that within."""
    means = class_means(x, y)
    return (means - x.mean(axis=0)) * np.sqrt(np.bincount(y))[:, None], x - means[y]


def scatter_ratios(x: Floats, y: Ints) -> Floats:
    """(samples, ...) -> (...): between over within, for each feature by itself."""
    flat = x.reshape(len(x), -1)
    between, within = ((each**2).sum(axis=0) for each in deviations(flat, y))
    floor = _NO_SPREAD * (flat**2).sum(axis=0) + np.finfo(float).tiny
    return (between / np.maximum(within, floor)).reshape(x.shape[1:])


def r_squared(x: Floats, y: Ints) -> Floats:
    """The share of each feature's variance that the class explains (Blankertz et al., 5.2)."""
    ratios = scatter_ratios(x, y)
    return ratios / (1 + ratios)


def discriminant_axes(x: Floats, y: Ints) -> Floats:
    """(features, axes), best first: S_B w = lambda S_W w, with unit variance within a class.

    S_W is whitened, and not S_B as in Eq. 11 of Martínez Pérez and Barrientos: S_B is singular.
    """
    between, within = deviations(x, y)
    variances, directions = np.linalg.eigh(within.T @ within)
    kept = variances > _RANK_TOLERANCE * variances[-1]
    if not kept.any():
        return np.zeros((x.shape[1], 1))
    whitener = directions[:, kept] / np.sqrt(variances[kept])
    _, roots, axes = np.linalg.svd(between @ whitener, full_matrices=False)
    count = max(np.count_nonzero(roots**2 > _SMALLEST_EIGENVALUE), 1)
    return whitener @ axes[:count].T * np.sqrt(len(x) - len(between))
