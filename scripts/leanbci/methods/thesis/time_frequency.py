"""Two-class time-frequency selection by TFDF or by F score (Yang 2013, chapter 6)."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from leanbci.errors import InputError
from leanbci.features.extraction import Features
from leanbci.methods.base import Decoder, encode_labels
from leanbci.methods.criteria import f_score_terms, joint_f_score, joint_tfdf, tfdf_terms
from leanbci.methods.folds import assign_folds, held_out_masks
from leanbci.methods.linear.lda import fold_decisions, membership
from leanbci.methods.thesis.grid import GridMethod, best_region, grid_evidence
from leanbci.methods.thesis.regions import BLOCK, LAPLACIAN_FIRST, region_vectors
from leanbci.recordings.channels import channel_indices
from leanbci.records import Bools, Floats, Ints

_FOLDS = _REPEATS = 10  # thesis 6.5.2


@dataclass(frozen=True)
class _TimeFrequency(GridMethod):
    # Rival sets of channels by name; the one with the best cross-validation is kept (6.5.2).
    candidates: dict[str, tuple[str, ...]] = field(default_factory=dict)

    default_channels: ClassVar[tuple[str, ...]] = ("C3", "C4")

    @abstractmethod
    def _terms(self, x: Floats, in_group: Bools) -> Floats:
        """What each channel brings to the criterion, with the channels last. Rivals share them."""

    @abstractmethod
    def _joint(self, terms: Floats) -> Floats: ...

    def criterion(self, x: Floats, in_group: Bools) -> Floats:
        """(trials, bands, windows, channels) -> (bands, windows)."""
        return self._joint(self._terms(x, in_group))

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        _, y = encode_labels(features.info.labels, two_only=True)
        block = features.blocks[BLOCK]
        x = block.values[:, :, :, 0]
        if not self.candidates:
            return self._select(features, self.criterion(x, y == 0), range(x.shape[-1]))
        rivals = {
            name: list(channel_indices(channels, features.channels))
            for name, channels in self.candidates.items()
        }
        criteria = self._criteria(x, y == 0, rivals)
        vectors = {
            name: region_vectors(features, [best_region(criteria[name], block)], channels)
            for name, channels in rivals.items()
        }
        scores = _accuracies(vectors, y, seed)
        best = max(scores, key=scores.__getitem__)
        decoder = self._select(features, criteria[best], rivals[best])
        return decoder.explained({"candidate": best}, {"candidate_accuracy": scores})

    def _criteria(
        self, x: Floats, in_group: Bools, rivals: dict[str, list[int]]
    ) -> dict[str, Floats]:
        if type(self).criterion is not _TimeFrequency.criterion:  # a subclass has its own
            return {name: self.criterion(x[..., each], in_group) for name, each in rivals.items()}
        terms = self._terms(x, in_group)
        return {name: self._joint(terms[..., each]) for name, each in rivals.items()}

    def _select(self, features: Features, criterion: Floats, channels: Sequence[int]) -> Decoder:
        block = features.blocks[BLOCK]
        band, window = best_region(criterion, block)
        decoder = self.train(features, [(band, window)], channels)
        return decoder.explained({"band": band, "window": window}, grid_evidence(criterion, block))


@dataclass(frozen=True)
class Tfdf(_TimeFrequency):
    """The region where the two channels differ most between the classes, in opposite directions."""

    def local_derivations(self) -> tuple[str, ...]:
        return LAPLACIAN_FIRST

    def _terms(self, x: Floats, in_group: Bools) -> Floats:
        return tfdf_terms(x, in_group)

    def _joint(self, terms: Floats) -> Floats:
        if terms.shape[-1] != 2:
            cause = f"TFDF compares two channels, but got {terms.shape[-1]}"
            raise InputError(cause, "Name one channel over each hemisphere, such as C3 and C4.")
        return joint_tfdf(terms)


@dataclass(frozen=True)
class FScore(_TimeFrequency):
    """The region with the largest F score of the channels' band powers (Eq. 6.15)."""

    def _terms(self, x: Floats, in_group: Bools) -> Floats:
        return f_score_terms(x, in_group)

    def _joint(self, terms: Floats) -> Floats:
        return joint_f_score(terms)

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        """Also keeps what the F score's numerator alone would choose (Figs. 6.3 B and 6.4 D)."""
        decoder, block = super().fit(features, seed), features.blocks[BLOCK]
        y = decoder.evidence["labels"]
        contrast = (y == 0) / np.sum(y == 0) - (y == 1) / np.sum(y == 1)
        between_means = np.tensordot(contrast, block.values[:, :, :, 0], axes=1)
        distance = np.linalg.norm(between_means[..., list(decoder.channels)], axis=-1)
        region = best_region(distance, block)
        evidence = {
            "distance": distance,
            "distance_region": region,
            "distance_vectors": region_vectors(features, [region], decoder.channels),
        }
        return decoder.explained({}, evidence)


def _accuracies(vectors: dict[str, Floats], y: Ints, seed: int) -> dict[str, float]:
    """Of LDA on each of (trials, features), over the same folds."""
    held_out = held_out_masks(assign_folds(y, _FOLDS, _REPEATS, seed))
    members = membership(y, ~held_out)
    hits = {name: fold_decisions(x, members) == y for name, x in vectors.items()}
    return {name: float(each[held_out].mean()) for name, each in hits.items()}
