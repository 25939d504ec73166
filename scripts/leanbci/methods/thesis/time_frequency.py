"""Two-class time-frequency selection by TFDF or by F score (Yang 2013, chapter 6)."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from leanbci.errors import InputError
from leanbci.features.extraction import Features
from leanbci.methods.base import Decoder, encode_labels
from leanbci.methods.criteria import f_score, tfdf
from leanbci.methods.folds import assign_folds, held_out_masks
from leanbci.methods.linear.lda import membership, nested_decisions
from leanbci.methods.thesis.grid import GridMethod, best_region, grid_evidence
from leanbci.methods.thesis.regions import BLOCK, region_vectors
from leanbci.recordings.channels import channel_indices
from leanbci.records import Bools, Floats, Ints

_FOLDS = _REPEATS = 10  # thesis 6.5.2


@dataclass(frozen=True)
class _TimeFrequency(GridMethod):
    # Rival sets of channels by name; the one with the best cross-validation is kept (6.5.2).
    candidates: dict[str, tuple[str, ...]] = field(default_factory=dict)

    default_channels: ClassVar[tuple[str, ...]] = ("C3", "C4")

    @abstractmethod
    def criterion(self, x: Floats, in_group: Bools) -> Floats:
        """(trials, bands, windows, channels) -> (bands, windows)."""

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        _, y = encode_labels(features.info.labels, two_only=True)
        if not self.candidates:
            return self._select(features, y, range(len(features.channels)))
        rivals = {
            name: self._select(features, y, channel_indices(channels, features.channels))
            for name, channels in self.candidates.items()
        }
        held_out = held_out_masks(assign_folds(y, _FOLDS, _REPEATS, seed))
        scores = {name: _accuracy(rivals[name].vectors(features), y, held_out) for name in rivals}
        best = max(scores, key=scores.__getitem__)
        return replace(
            rivals[best],
            choices=rivals[best].choices | {"candidate": best},
            evidence=rivals[best].evidence | {"candidate_accuracy": scores},
        )

    def _select(self, features: Features, y: Ints, channels: Sequence[int]) -> Decoder:
        block = features.blocks[BLOCK]
        criterion = self.criterion(block.values[:, :, :, 0].take(channels, axis=-1), y == 0)
        band, window = best_region(criterion, block)
        decoder = self.train(features, [(band, window)], channels)
        return replace(
            decoder,
            choices={"band": band, "window": window},
            evidence=decoder.evidence | grid_evidence(criterion, block),
        )


@dataclass(frozen=True)
class Tfdf(_TimeFrequency):
    """The region where the two channels differ most between the classes, in opposite directions."""

    def criterion(self, x: Floats, in_group: Bools) -> Floats:
        if x.shape[-1] != 2:
            cause = f"TFDF compares two channels, but got {x.shape[-1]}"
            raise InputError(cause, "Name one channel over each hemisphere, such as C3 and C4.")
        return tfdf(x, in_group)


@dataclass(frozen=True)
class FScore(_TimeFrequency):
    """The region with the largest F score of the channels' band powers (Eq. 6.15)."""

    def criterion(self, x: Floats, in_group: Bools) -> Floats:
        return f_score(x, in_group)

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
        return replace(decoder, evidence=decoder.evidence | evidence)


def _accuracy(x: Floats, y: Ints, held_out: Bools) -> float:
    """Of LDA over the folds (folds, trials)."""
    decisions = nested_decisions(x, membership(y, ~held_out), x, [x.shape[1]])[..., 0]
    return float(np.mean((decisions == y)[held_out]))
