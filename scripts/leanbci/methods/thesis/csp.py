"""CSP with a fixed number of filter pairs, one-versus-rest for more than two classes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leanbci.features.extraction import Features, filter_bank
from leanbci.features.recipes import Covariance, Recipe, log_variances
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import ClassifierName, train_classifier
from leanbci.methods.linear.lda import membership
from leanbci.methods.linear.spatial_filters import (
    class_covariances,
    csp_of_means,
    discriminability,
    filtered_log_variances,
    first_pairs,
    signal_subspace,
)
from leanbci.methods.thesis.bandpower import BROAD_BAND, ORDERS, USUAL_WINDOW, FeatureName
from leanbci.options import require
from leanbci.records import Band, Floats, Window

BLOCK = "covariance"


@dataclass(frozen=True, kw_only=True)
class CspDecoder(Decoder):
    """Its vector runs over orders of derivative, then filters."""

    filters: Floats  # (filters, channels), by pair, then class, then first and last
    orders: int

    def vectors(self, features: Features) -> Floats:
        return _vectors(features.blocks[BLOCK].at(self.bands[0], self.window), self.filters)

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        sources = self.filters @ filtered[:, 0]
        whole = slice(0, sources.shape[-1])
        return log_variances(sources, [whole], self.orders).reshape(len(sources), -1)

    def measure_spans(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> list[Floats]:
        """Both filters are linear, so the spatial one can come first, and once for all spans."""
        if type(self).measure is not CspDecoder.measure:  # a subclass has its own
            return super().measure_spans(signals, spans, sfreq)
        without_offset = np.subtract(signals, signals[..., :1], dtype=float)
        (sources,) = filter_bank(self.filters @ without_offset, self.bands, sfreq)
        logs = log_variances(sources, spans, self.orders)
        return [each.reshape(len(sources), -1) for each in logs.swapaxes(0, 1)]


@dataclass(frozen=True)
class Csp(Method):
    band: Band = BROAD_BAND
    window: Window = USUAL_WINDOW
    pairs: int = 3  # fewer if the channels have no rank for as many
    features: FeatureName = "bandpower"
    classifier: ClassifierName = "lda"

    def __post_init__(self) -> None:
        require(self.pairs >= 1, "pairs", self.pairs, "1 or more")

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: Covariance((self.band,), (self.window,), ORDERS[self.features])}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        classes, y = encode_labels(features.info.labels)
        covariances = features.blocks[BLOCK].at(self.band, self.window)
        means = class_covariances(covariances[:, 0], membership(y))
        basis = signal_subspace(np.average(means, 0, np.bincount(y), keepdims=True))
        eigenvalues, all_filters = csp_of_means(basis.T @ means @ basis)
        pairs = min(self.pairs, basis.shape[1] // 2)
        filters = first_pairs(all_filters, pairs) @ basis.T
        patterns = filters @ means.sum(axis=0)  # the filters' inverse, as they whiten that sum
        return CspDecoder(
            classes=classes,
            channels=tuple(range(len(features.channels))),
            bands=(self.band,),
            window=self.window,
            classifier=train_classifier(self.classifier, _vectors(covariances, filters), y),
            filters=filters,
            orders=ORDERS[self.features],
            choices={"pairs": pairs},
            evidence={"fd": discriminability(eigenvalues), "patterns": patterns},
        )


def _vectors(covariances: Floats, filters: Floats) -> Floats:
    """(trials, orders, channels, channels) -> (trials, orders * filters)."""
    by_order = covariances.swapaxes(0, 1)
    return np.hstack([filtered_log_variances(matrices, filters) for matrices in by_order])
