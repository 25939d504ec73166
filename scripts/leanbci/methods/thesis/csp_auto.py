"""CSP that chooses its own number of filter pairs, m_opt (Yang 2013, chapter 4)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import ClassifierName
from leanbci.methods.folds import assign_folds, check_folds, held_out_masks
from leanbci.methods.linear.lda import membership, nested_decisions
from leanbci.methods.linear.spatial_filters import (
    csp,
    discriminability,
    filtered_log_variances,
    first_pairs,
    signal_subspace,
)
from leanbci.methods.metrics import kappa, paired_t_test
from leanbci.methods.thesis.bandpower import BROAD_BAND, USUAL_WINDOW
from leanbci.methods.thesis.csp import BLOCK, Csp
from leanbci.options import require
from leanbci.records import Band, Bools, Floats, Ints, Window

_SIGNIFICANCE = 0.05
_VALUES_AT_ONCE = 2**18  # folds are batched to about this many numbers, which fit in the cache


@dataclass(frozen=True)
class CspAuto(Method):
    band: Band = BROAD_BAND
    window: Window = USUAL_WINDOW
    fd_threshold: float = 0.1
    tolerance: float = 0.015  # delta: the gain in kappa that a larger m must bring
    folds: int = 10
    repeats: int = 100
    full_curve: bool = False  # also score the pairs beyond M, as Table 4.1 needs
    classifier: ClassifierName = "lda"

    selects: ClassVar[bool] = True

    def __post_init__(self) -> None:
        check_folds(self.folds, self.repeats)
        require(self.repeats >= 2, "repeats", self.repeats, "2 or more, for the t-test")

    def recipes(self) -> dict[str, Recipe]:
        return self._fixed(1).recipes()

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        _, y = encode_labels(features.info.labels)
        covariances = features.blocks[BLOCK].at(self.band, self.window)[:, 0]
        basis = signal_subspace(covariances)
        covariances = basis.T @ covariances @ basis
        fd = discriminability(csp(covariances, membership(y))[0])
        most = max(int((fd >= self.fd_threshold).sum(axis=1).max()), 1)  # M, thesis 4.2.1
        assigned = assign_folds(y, self.folds, self.repeats, seed)
        kappas = kappa_by_pairs(covariances, y, assigned, fd.shape[1] if self.full_curve else most)
        decoder = self._fixed(optimal_pairs(kappas[:most], self.tolerance)).fit(features)
        evidence = {"kappa": kappas, "fd_threshold": self.fd_threshold}
        return decoder.explained({"max_pairs": most}, evidence)

    def refit(self, decoder: Decoder, features: Features, seed: int = 0) -> Decoder:
        return self._fixed(decoder.choices["pairs"]).fit(features)

    def _fixed(self, pairs: int) -> Csp:
        return Csp(self.band, self.window, pairs, classifier=self.classifier)


def optimal_pairs(kappas: Floats, tolerance: float) -> int:
    """Algorithm A on (M, repeats): the smallest m that no larger m beats."""
    best = 0
    for rival in range(1, len(kappas)):
        gain = kappas[rival].mean() - kappas[best].mean()
        if gain > tolerance and paired_t_test(kappas[best], kappas[rival]) < _SIGNIFICANCE:
            best = rival
    return best + 1


def kappa_by_pairs(covariances: Floats, y: Ints, assigned: Ints, most: int) -> Floats:
    """(most, repeats): cross-validated kappa for m = 1 .. most, CSP and LDA refitted in each fold.

    covariances: (trials, rank, rank); assigned: (repeats, trials), from `assign_folds`.
    """
    held_out = held_out_masks(assigned)
    repeat = np.arange(len(held_out)) * len(assigned) // len(held_out)
    n_filters = 2 * most * (y.max() + 1 if y.max() > 1 else 1)
    step = max(1, _VALUES_AT_ONCE // (n_filters * max(len(y), covariances[0].size // 2)))
    decisions = np.empty((*assigned.shape, most), dtype=int)
    for first in range(0, len(held_out), step):
        masks = held_out[first : first + step]
        fold, trial = np.nonzero(masks)
        decisions[repeat[first + fold], trial] = _held_out_decisions(covariances, y, masks, most)
    return kappa(y, decisions.transpose(2, 0, 1))


def _held_out_decisions(covariances: Floats, y: Ints, masks: Bools, most: int) -> Ints:
    """(held-out trials, most), fold by fold."""
    members = membership(y, ~masks)
    x = filtered_log_variances(covariances, first_pairs(csp(covariances, members)[1], most))
    # Folds differ in size by one trial, so pad with training trials and drop them afterwards.
    rows = np.argsort(~masks, axis=1, kind="stable")[:, : masks.sum(axis=1).max()]
    folds = np.arange(len(masks))[:, None]
    per_pair = x.shape[-1] // most
    sizes = range(per_pair, x.shape[-1] + 1, per_pair)
    return nested_decisions(x, members, x[folds, rows], sizes)[masks[folds, rows]]
