"""Tangent space and an SVM on time-delayed covariances: the best classical pipeline of MOABB.

Each channel is joined by delayed copies of itself, so that the covariance also holds the spectrum.
The number of copies, their delay and the SVM's C are chosen by cross-validation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import ClassVar

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import InChannels, Recipe, covariances, span_of
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.baselines.riemann import shrunk, tangents
from leanbci.methods.classifiers import LinearClassifier, column_per_class
from leanbci.methods.folds import assign_folds
from leanbci.methods.linear.symmetric import inverse_root, of_eigenvalues, tangent_vectors
from leanbci.methods.thesis.bandpower import BROAD_BAND, USUAL_WINDOW
from leanbci.options import require
from leanbci.records import Band, Floats, Ints, Window

BLOCK = "delayed_covariance"
_LARGEST = 128  # rows of a matrix; a dense cap gets fewer copies
_PENALTIES = (0.5, 1.0, 1.5)
_FOLDS = 3


@dataclass(frozen=True)
class DelayedCovariance(Recipe):
    delays: tuple[float, ...]  # s between two copies
    copies: int

    channel_axes: ClassVar[int] = 2
    in_channels: ClassVar[InChannels] = "quadratic"

    def copies_of(self, n_channels: int) -> int:
        return max(min(self.copies, _LARGEST // n_channels), 1)

    def summarise(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> Floats:
        """-> (trials, spans, delays, copies, copies, channels, channels) in µV²."""
        copies = self.copies_of(signals.shape[1])
        by_span = [
            [delayed_covariances(signals[..., span], copies, round(d * sfreq)) for d in self.delays]
            for span in spans
        ]
        return np.moveaxis(np.array(by_span), 2, 0)


def delayed_covariances(signals: Floats, copies: int, lag: int) -> Floats:
    """(trials, channels, samples) -> (trials, copies, copies, channels, channels)."""
    lag, (n_trials, n_channels, n_samples) = max(lag, 1), signals.shape
    length = n_samples - (copies - 1) * lag
    stacked = np.hstack([signals[..., at * lag : at * lag + length] for at in range(copies)])
    return covariances(stacked).reshape(n_trials, copies, n_channels, copies, -1).swapaxes(2, 3)


@dataclass(frozen=True, kw_only=True)
class DelayedDecoder(Decoder):
    recipe: DelayedCovariance
    delay: int  # its index in the recipe
    copies: int
    reference: Floats  # the Riemannian mean of the training trials
    n_samples: int  # in the window

    def vectors(self, features: Features) -> Floats:
        return self._vectors(features.blocks[BLOCK].at(self.bands[0], self.window), self.delay)

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        signals, lag = filtered[:, 0], max(round(self.recipe.delays[self.delay] * sfreq), 1)
        unused = self.recipe.copies_of(signals.shape[1]) - self.copies
        blocks = delayed_covariances(signals[..., : -unused * lag or None], self.copies, lag)
        return self._vectors(blocks[:, None], 0)

    def _vectors(self, blocks: Floats, delay: int) -> Floats:
        matrices = self._whitener @ _matrices(blocks, delay, self.copies, self.n_samples)
        return tangent_vectors(of_eigenvalues(matrices @ self._whitener, np.log))

    @cached_property
    def _whitener(self) -> Floats:
        """`tangents` would find it anew for every live update."""
        return of_eigenvalues(self.reference, inverse_root)


@dataclass(frozen=True)
class Delayed(Method):
    band: Band = BROAD_BAND
    window: Window = USUAL_WINDOW
    copies: tuple[int, ...] = (2, 4, 8)  # the candidates, as are the delays in s
    delays: tuple[float, ...] = (0.008, 0.02)

    libraries: ClassVar[tuple[str, ...]] = ("pyriemann", "sklearn.svm")

    def __post_init__(self) -> None:
        require(min(self.copies, default=0) >= 1, "copies", self.copies, "numbers from 1 up")
        require(min(self.delays, default=0) > 0, "delays", self.delays, "positive seconds")
        reach = 2 * max(self.copies) * max(self.delays)
        wanted = f"one of over {reach:g} s, twice what the copies span"
        require(self.window[1] - self.window[0] > reach, "window", self.window, wanted)

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: self._recipe()}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        from pyriemann.geometry.mean import mean_riemann

        classes, y = encode_labels(features.info.labels)
        blocks = features.blocks[BLOCK].at(self.band, self.window)
        span = span_of(self.window, 0, features.sfreq)
        n_samples, folds = span.stop - span.start, assign_folds(y, _FOLDS, 1, seed)[0]
        counts = sorted({min(count, blocks.shape[2]) for count in self.copies})
        rivals = []
        for count, delay in product(counts, range(len(self.delays))):
            matrices = _matrices(blocks, delay, count, n_samples)
            reference = mean_riemann(matrices, tol=1e-3)
            x = tangents(matrices, reference)
            rivals += [
                (_accuracy(x, y, folds, c), count, delay, reference, x, c) for c in _PENALTIES
            ]
        _, count, delay, reference, x, penalty = max(rivals, key=lambda rival: rival[0])
        return DelayedDecoder(
            classes=classes,
            channels=tuple(range(len(features.channels))),
            bands=(self.band,),
            window=self.window,
            classifier=_svm(x, y, penalty),
            choices={"copies": count, "delay": self.delays[delay]},
            recipe=self._recipe(),
            delay=delay,
            copies=count,
            reference=reference,
            n_samples=n_samples,
        )

    def _recipe(self) -> DelayedCovariance:
        return DelayedCovariance((self.band,), (self.window,), self.delays, max(self.copies))


def _matrices(blocks: Floats, delay: int, copies: int, n_samples: int) -> Floats:
    chosen = blocks[:, delay, :copies, :copies].swapaxes(2, 3)
    return shrunk(chosen.reshape(len(blocks), copies * blocks.shape[-1], -1), n_samples)


def _accuracy(x: Floats, y: Ints, folds: Ints, penalty: float) -> float:
    hits = 0
    for fold in range(_FOLDS):
        svm = _svm(x[folds != fold], y[folds != fold], penalty)
        hits += int(np.sum(svm.scores(x[folds == fold]).argmax(axis=1) == y[folds == fold]))
    return hits / len(y)


def _svm(x: Floats, y: Ints, penalty: float) -> LinearClassifier:
    """Linear, each class against the rest. It is solved on the trials' products, which are few."""
    from sklearn.svm import SVC

    products, weights, intercepts = x @ x.T, [], []
    for label in range(1, 2) if y.max() == 1 else range(y.max() + 1):
        svm = SVC(C=penalty, kernel="precomputed", class_weight="balanced")
        svm.fit(products, y == label)
        weights.append(svm.dual_coef_[0] @ x[svm.support_])
        intercepts.append(svm.intercept_[0])
    return LinearClassifier(*column_per_class(np.array(weights), np.array(intercepts)))
