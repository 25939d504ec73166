"""A claim that one analysis beats another, or is no worse, and the verdict on it."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np

from leanbci.evaluation.statistics import student_interval
from leanbci.options import require
from leanbci.records import Floats

Verdict: TypeAlias = Literal["holds", "fails", "undecided"]
Metric: TypeAlias = Literal["kappa", "accuracy"]
UnbiasedProtocol: TypeAlias = Literal["transfer", "nested_cv", "random_splits", "cross_subject"]
# The metrics of each, in the order in which a claim that names none takes them.
UNBIASED: dict[UnbiasedProtocol, tuple[Metric, ...]] = {
    "transfer": ("kappa", "accuracy"),
    "nested_cv": ("kappa", "accuracy"),
    "random_splits": ("accuracy",),
    "cross_subject": ("kappa", "accuracy"),
}
MOST_SUBJECTS_NEEDED = 10_000
_POWER = 0.8
_T = TypeVar("_T")


@dataclass(frozen=True)
class Claim:
    """An entry of a study's `claims`."""

    says: str
    compare: tuple[str, str]  # the analysis that is said to be better, or no worse; then its rival
    margin: float | None = None  # the loss that still counts as no worse; None: said to be better
    metric: Metric | None = None
    protocol: UnbiasedProtocol | None = None
    thesis: bool = False  # the thesis's claim of this name, so its printed figures are shown

    def __post_init__(self) -> None:
        first, second = self.compare
        require(first != second, "compare", list(self.compare), "two different analyses")
        is_share = self.margin is None or 0 < self.margin < 1
        require(is_share, "margin", self.margin, "a loss above 0 and below 1, such as 0.05")

    @property
    def threshold(self) -> float:
        """What the first analysis's score less the second's is said to exceed."""
        return -self.margin if self.margin else 0.0

    def protocol_among(self, shared: set[str]) -> UnbiasedProtocol | None:
        """The one to judge by, of the protocols that both analyses run."""
        wanted = (self.protocol,) if self.protocol else tuple(UNBIASED)
        fitting = (name for name in wanted if self.metric in (None, *UNBIASED[name]))
        return next((name for name in fitting if name in shared), None)


def for_claims(by_protocol: Mapping[str, _T]) -> dict[str, _T]:
    """`shared_montage` cross-validates on the folds of `nested_cv`, and so can stand in for it."""
    shared = {"nested_cv": by_protocol["shared_montage"]} if "shared_montage" in by_protocol else {}
    return {**shared, **by_protocol}


class PairedDifference(NamedTuple):
    """The mean over subjects with its 95 % interval. What too few subjects cannot give is NaN."""

    subjects: int
    mean: float
    low: float
    high: float
    verdict: Verdict
    subjects_needed: float = np.nan  # in all, for a verdict; infinite beyond MOST_SUBJECTS_NEEDED


def judge(differences: Floats, threshold: float, resolution: float) -> PairedDifference:
    """Whether the mean of `differences` (subjects,) lies above `threshold`, by Student's interval.

    `resolution` is what one trial changes in a score. A few subjects can agree more closely than
    that by luck, and would get an interval of almost no width. So their spread is taken to be at
    least what it is when one subject differs from the others by one trial.
    """
    count = len(differences)
    if count < 2:
        mean = float(differences[0]) if count else np.nan
        return PairedDifference(count, mean, np.nan, np.nan, "undecided")
    mean = float(differences.mean())
    spread = max(float(differences.std(ddof=1)), resolution / count**0.5)
    low, high = student_interval(mean, spread, count)
    if low > threshold or high < threshold:
        return PairedDifference(count, mean, low, high, "holds" if low > threshold else "fails")
    needed = subjects_needed(abs(mean - threshold), spread)
    return PairedDifference(count, mean, low, high, "undecided", needed)


def subjects_needed(distance: float, spread: float) -> float:
    """With how many the interval leaves out a threshold at `distance` from the mean 4 times in 5.

    `spread` is the standard deviation of the subjects' differences.
    """
    from scipy.special import stdtrit

    def is_enough(count: int) -> bool:
        quantiles = stdtrit(count - 1, 0.975) + stdtrit(count - 1, _POWER)
        return quantiles * spread / count**0.5 <= distance

    count = bisect_left(range(MOST_SUBJECTS_NEEDED + 1), True, lo=2, key=is_enough)
    return count if count <= MOST_SUBJECTS_NEEDED else np.inf
