"""The decoder of every method that ends in log-variances of some bands, windows and channels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import log_variances, span_of
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import ClassifierName, train_classifier
from leanbci.records import Band, Floats, Window

Region: TypeAlias = tuple[Band, Window]
BLOCK = "log_variance"
# Orders of `Method.local_derivations`; docs/calibration.md has the accuracies that decided them.
BIPOLAR_FIRST = ("bipolar", "large_laplacian", "car")
LAPLACIAN_FIRST = ("small_laplacian", "large_laplacian", "bipolar", "car")


@dataclass(frozen=True, kw_only=True)
class RegionDecoder(Decoder):
    """Its vector runs over regions, then orders of derivative, then channels."""

    regions: tuple[Region, ...]
    orders: int

    def vectors(self, features: Features) -> Floats:
        return region_vectors(features, self.regions, self.channels)

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        parts = []
        for band, window in self.regions:
            span = span_of(window, self.window[0], sfreq)
            parts.append(log_variances(filtered[:, self.bands.index(band)], [span], self.orders))
        return np.concatenate(parts, axis=1).reshape(len(filtered), -1)


@dataclass(frozen=True)
class RegionMethod(Method):
    """A method that chooses regions and channels, and classifies their log-variances."""

    classifier: ClassifierName = "lda"

    def refit(self, decoder: Decoder, features: Features, seed: int = 0) -> Decoder:
        _, y = encode_labels(features.info.labels)
        classifier = train_classifier(self.classifier, decoder.vectors(features), y)
        return replace(decoder, classifier=classifier)

    def for_refit(self, decoder: Decoder, features: Features) -> Features:
        if type(decoder) is not RegionDecoder or type(self).refit is not RegionMethod.refit:
            return features  # a subclass may read anything
        block = features.blocks[BLOCK].pick_windows([window for _, window in decoder.regions])
        return replace(features, blocks=features.blocks | {BLOCK: block})

    def train(
        self, features: Features, regions: Sequence[Region], channels: Sequence[int]
    ) -> RegionDecoder:
        classes, y = encode_labels(features.info.labels)
        vectors = region_vectors(features, regions, channels)
        bands, windows = zip(*regions, strict=True)
        return RegionDecoder(
            classes=classes,
            channels=tuple(map(int, channels)),
            bands=tuple(dict.fromkeys(bands)),
            window=(min(start for start, _ in windows), max(end for _, end in windows)),
            classifier=train_classifier(self.classifier, vectors, y),
            regions=tuple(regions),
            orders=features.blocks[BLOCK].values.shape[3],
            evidence={"vectors": vectors, "labels": y},
        )


def region_vectors(
    features: Features, regions: Sequence[Region], channels: Sequence[int]
) -> Floats:
    parts = [features.blocks[BLOCK].at(*region)[..., list(channels)] for region in regions]
    return np.stack(parts, axis=1).reshape(len(features), -1)
