"""Fisher's LDA with equal priors (Eq. 2.20), for one training set or a stack of folds.

For more than two classes it is the thesis's, BioSig's: each class against the pooled others, on
the total covariance. With two classes that is Fisher's direction, cut midway between the means.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leanbci.records import Bools, Floats, Ints

_RIDGE = 1e-10  # of the mean variance: only there to keep collinear features solvable


class _Moments(NamedTuple):
    centre: Floats  # (..., 1, features): the mean of the class means
    total: Floats  # (..., features, features): the covariance about it, classes weighing the same
    contrasts: Floats  # (..., features, classes): each class's mean against the others'


def membership(y: Ints, train: Bools | None = None) -> Floats:
    """(..., classes, trials): 1 where a trial is of that class and in the mask `train`."""
    of_class = y == np.arange(y.max() + 1)[:, None]
    return (of_class if train is None else of_class & train[..., None, :]).astype(float)


def lda(x: Floats, y: Ints) -> tuple[Floats, Floats]:
    """(trials, features) -> weights (features, classes) and bias (classes,)."""
    centre, total, contrasts = _moments(x, membership(y))
    weights = np.linalg.solve(total, contrasts)
    # From total to within-class covariance, so that two classes' scores are their log-posteriors.
    n_classes = contrasts.shape[1]
    explained = (weights * contrasts).sum() / (n_classes * (n_classes - 1))
    weights /= max(1 - explained, 1e-6)
    return weights, -centre[0] @ weights


def fold_decisions(x: Floats, members: Floats) -> Ints:
    """(trials, features) and (folds, classes, trials) -> each fold's decisions, (folds, trials)."""
    centre, total, contrasts = _moments(x, members)
    weights = np.linalg.solve(total, contrasts).swapaxes(1, 2)
    scores = weights @ x.T - weights @ centre.swapaxes(1, 2)
    if members.shape[1] == 2:  # `argmax` is slow along a short axis
        return (scores[:, 1] > scores[:, 0]).astype(int)
    return scores.argmax(axis=1)


def nested_decisions(x: Floats, members: Floats, judged: Floats, sizes: Sequence[int]) -> Ints:
    """Decisions of the LDAs on the first `sizes[0]`, `sizes[1]`, ... features, all at once.

    The Cholesky factor of a leading submatrix is the leading part of the whole factor, so one
    factorisation serves every size.

    x: (..., trials, features); members: (..., classes, trials); judged: (..., rows, features).
    Returns (..., rows, sizes).
    """
    centre, total, contrasts = _moments(x, members)
    n_classes, n_features = members.shape[-2], x.shape[-1]
    both = np.concatenate([contrasts, (judged - centre).swapaxes(-1, -2)], axis=-1)
    white = forward_substitute(np.linalg.cholesky(total), both)
    included = np.arange(n_features)[:, None] < np.asarray(sizes)  # (features, sizes)
    weights = white[..., None, :n_classes] * included[..., None]
    scores = white[..., n_classes:].swapaxes(-1, -2) @ weights.reshape(*white.shape[:-1], -1)
    return scores.reshape(*scores.shape[:-1], len(sizes), n_classes).argmax(axis=-1)


def forward_substitute(lower: Floats, right: Floats) -> Floats:
    """Solve a stack of lower triangular systems, which NumPy would factorise again."""
    solved = np.empty(np.broadcast_shapes((*lower.shape[:-1], 1), right.shape))
    for row in range(lower.shape[-1]):
        known = lower[..., row, None, :row] @ solved[..., :row, :]
        solved[..., row, :] = (right[..., row, :] - known[..., 0, :]) / lower[..., row, row, None]
    return solved


def _moments(x: Floats, members: Floats) -> _Moments:
    counts = members.sum(axis=-1, keepdims=True)
    n_classes, n_features = members.shape[-2], x.shape[-1]
    sums = members @ x
    means = sums / counts
    others = (sums.sum(axis=-2, keepdims=True) - sums) / (counts.sum(-2, keepdims=True) - counts)
    centre = means.mean(axis=-2, keepdims=True)
    total = _covariance(x, centre, (members / counts).mean(axis=-2))
    mean_variance = np.trace(total, axis1=-2, axis2=-1)[..., None, None] / n_features
    total += (_RIDGE * mean_variance + np.finfo(float).tiny) * np.eye(n_features)
    return _Moments(centre, total, (means - others).swapaxes(-1, -2) * (1 - 1 / n_classes))


def _covariance(x: Floats, centre: Floats, shares: Floats) -> Floats:
    """About `centre`, the mean of the trials when they are weighed by `shares` (..., trials)."""
    if x.ndim == 2 and shares.size > x.size:  # many folds of few features: they share the products
        offset = x.mean(axis=0)
        x, centre = x - offset, centre - offset
        moments = np.tensordot(shares, x[:, :, None] * x[:, None], 1)
        return moments - centre.swapaxes(-1, -2) * centre
    weighted = x - centre
    weighted *= np.sqrt(shares)[..., None]
    return weighted.swapaxes(-1, -2) @ weighted
