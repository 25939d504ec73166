"""Tangent space and logistic regression, as in pyRiemann: the baseline that MOABB made usual."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import FLAT_VARIANCE, Covariance, Recipe, covariances, span_of
from leanbci.methods.aligned import AlignedDecoder, aligned
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import LinearClassifier, column_per_class
from leanbci.methods.linear.symmetric import (
    inverse_root,
    of_eigenvalues,
    riemannian_mean,
    tangent_vectors,
)
from leanbci.methods.thesis.bandpower import BROAD_BAND, USUAL_WINDOW
from leanbci.methods.thesis.csp import BLOCK
from leanbci.records import Band, Floats, Window

# An error in the mean shifts all tangent vectors alike, which the regression's bias takes up.
_TOLERANCE = 2e-4


@dataclass(frozen=True, kw_only=True)
class TangentDecoder(Decoder):
    reference: Floats  # (channels, channels): the Riemannian mean of the training trials
    n_samples: int  # in the window

    def vectors(self, features: Features) -> Floats:
        matrices = features.blocks[BLOCK].at(self.bands[0], self.window)[:, 0]
        return tangents(shrunk(matrices, self.n_samples), self.reference)

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        return tangents(shrunk(covariances(filtered[:, 0])[:, 0], self.n_samples), self.reference)


@dataclass(frozen=True)
class Riemann(Method):
    band: Band = BROAD_BAND
    window: Window = USUAL_WINDOW
    recentre: bool = False  # align each session, and a new one by its latest trials

    libraries: ClassVar[tuple[str, ...]] = ("sklearn.linear_model",)

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: Covariance((self.band,), (self.window,))}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        if not self.recentre:
            return self._fit(features)
        own = aligned(replace(features, blocks={BLOCK: features.blocks[BLOCK]}))
        return AlignedDecoder.around(self._fit(own), own)

    def _fit(self, features: Features) -> Decoder:
        from sklearn.linear_model import LogisticRegression

        classes, y = encode_labels(features.info.labels)
        span = span_of(self.window, 0, features.sfreq)
        n_samples = span.stop - span.start
        matrices = shrunk(features.blocks[BLOCK].at(self.band, self.window)[:, 0], n_samples)
        reference, logs = riemannian_mean(matrices, _TOLERANCE)
        regression = LogisticRegression(class_weight="balanced", max_iter=1000)
        regression.fit(tangent_vectors(logs), y)
        return TangentDecoder(
            classes=classes,
            channels=tuple(range(len(features.channels))),
            bands=(self.band,),
            window=self.window,
            classifier=LinearClassifier(*column_per_class(regression.coef_, regression.intercept_)),
            reference=reference,
            n_samples=n_samples,
        )


def tangents(matrices: Floats, reference: Floats) -> Floats:
    whitener = of_eigenvalues(reference, inverse_root)
    return tangent_vectors(of_eigenvalues(whitener @ matrices @ whitener, np.log))


def shrunk(matrices: Floats, n_samples: int) -> Floats:
    """scikit-learn's oracle approximating shrinkage, whose own function wants the signals."""
    size = matrices.shape[-1]
    level = np.trace(matrices, axis1=1, axis2=2)[:, None, None] / size + FLAT_VARIANCE
    squares = ((matrices / level) ** 2).mean(axis=(1, 2), keepdims=True)
    amount = (squares + 1) / np.maximum((n_samples + 1) * (squares - 1 / size), squares + 1)
    return (1 - amount) * matrices + amount * level * np.eye(size)
