"""How surely the class changes each of many measures, beyond what other things explain."""

from typing import NamedTuple

import numpy as np

from leanbci.evaluation.statistics import blocks_of
from leanbci.methods.linear.lda import membership
from leanbci.records import Bools, Floats, Ints

_FARTHEST = 5.0  # median absolute deviations; a wild trial counts as one this far out
UNEVEN = 0.002  # the p-value below which the classes are not spread evenly over time
_TREND_DEGREE = 3


class Peak(NamedTuple):
    """The largest of several effects."""

    t: float
    p: float  # with Bonferroni's correction for having looked at all of them
    at: tuple[int, ...]


class Effects(NamedTuple):
    t: Floats  # Student's t without its sign; for more than two classes, the root of F
    freedom: tuple[int, int]

    def peak(self, among: Bools | None = None) -> Peak:
        """`among` masks the last axis."""
        from scipy.special import fdtrc

        looked_at = np.broadcast_to(True if among is None else among, self.t.shape)
        at = np.unravel_index(np.where(looked_at, self.t, -1).argmax(), self.t.shape)
        p = fdtrc(*self.freedom, self.t[at] ** 2) * looked_at.sum()
        return Peak(float(self.t[at]), min(float(p), 1.0), tuple(map(int, at)))


def class_effects(x: Floats, y: Ints, explained: Floats | None = None) -> Effects:
    """An analysis of covariance of each measure in (trials, ...).

    `explained` is (trials, covariates): whatever those predict of a measure is not the class's.
    """
    flat = without_outliers(x).reshape(len(x), -1)
    constant = np.ones((len(x), 1))
    known = constant if explained is None else np.column_stack([constant, explained])
    before, rank = _residual_squares(flat, known)
    after, full_rank = _residual_squares(flat, np.column_stack([known, membership(y).T]))
    freedom = max(full_rank - rank, 1), max(len(x) - full_rank, 1)
    floor = 1e-12 * (flat**2).sum(axis=0) + np.finfo(float).tiny  # a constant has no effect
    ratio = np.maximum(before - after, 0) / freedom[0] / (np.maximum(after, floor) / freedom[1])
    return Effects(np.sqrt(ratio).reshape(x.shape[1:]), freedom)


def signed_t(x: Floats, in_group: Bools, explained: Floats | None = None) -> Floats:
    """Student's t of (trials, ...), positive where the group's mean is the larger."""
    tame = without_outliers(x)
    sign = np.sign(tame[in_group].mean(axis=0) - tame[~in_group].mean(axis=0))
    return sign * class_effects(x, in_group.astype(int), explained).t


def without_outliers(x: Floats) -> Floats:
    centre = np.median(x, axis=0)
    reach = _FARTHEST * np.median(np.abs(x - centre), axis=0)
    return np.clip(x, centre - reach, centre + reach)


def slow_trends(n_trials: int) -> Floats:
    """(trials, 3): a slope and two bends, which together follow a slow drift."""
    return np.polynomial.legendre.legvander(np.linspace(-1, 1, n_trials), _TREND_DEGREE)[:, 1:]


def clock_accuracy(y: Ints) -> tuple[float, float]:
    """The share of trials whose class a slow trend gets right, and the p-value of that trend."""
    from scipy.special import fdtrc

    members = membership(y).T
    design = np.column_stack([np.ones(len(y)), slow_trends(len(y))])
    fitted = design @ np.linalg.lstsq(design, members)[0]
    gained, left = fitted.var(axis=0), (members - fitted).var(axis=0)
    freedom = _TREND_DEGREE, len(y) - design.shape[1]
    p = fdtrc(*freedom, (gained / left).max() * freedom[1] / freedom[0])
    tests = members.shape[1] if members.shape[1] > 2 else 1
    return float(np.mean(fitted.argmax(axis=1) == y)), min(float(p) * tests, 1.0)


def chance_allowing_for_drift(y: Ints, cross_validated: bool = False) -> tuple[int | None, float]:
    """The most trials that can count as independent, and the accuracy that drift could give."""
    y = np.unique(y, return_inverse=True)[1]
    if not y.any() or len(y) <= _TREND_DEGREE + 1:
        return None, 0.0
    blocks, (accuracy, p) = blocks_of(y), clock_accuracy(y)
    if cross_validated and blocks.any() and min(len(set(blocks[y == it])) for it in set(y)) < 2:
        return int(blocks[-1]), 1.0  # a class's only block both trains and tests
    return int(blocks[-1]) or None, accuracy if p < UNEVEN else 0.0


def _residual_squares(x: Floats, design: Floats) -> tuple[Floats, int]:
    basis, sizes, _ = np.linalg.svd(design, full_matrices=False)
    basis = basis[:, sizes > 1e-9 * sizes[0]]
    return ((x - basis @ (basis.T @ x)) ** 2).sum(axis=0), basis.shape[1]
