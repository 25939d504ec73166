"""Padova (Schiavon 2016): a few channel-frequency pairs, ranked by canonical variates."""

from dataclasses import dataclass, replace
from math import ceil, floor
from typing import ClassVar, get_args

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe, safe_log
from leanbci.features.sliding_spectra import SlidingSpectra
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import Classifier, train_classifier
from leanbci.methods.frames import BLOCK, FrameAverage, FrameDecoder, as_samples, stored_frames
from leanbci.methods.linear.class_scatter import scatter_ratios
from leanbci.options import require
from leanbci.records import Band, Floats, Ints, Window
from leanbci.systems.padova.classifiers import (
    FrameClassifierName,
    Neighbours,
    prototypes,
    quadratic,
)

FRAME, STEP = 0.5, 0.0625  # s; section 4


@dataclass(frozen=True)
class Padova(Method):
    band: Band = (4.0, 48.0)  # every 2 Hz in it is a candidate
    window: Window = (0.5, 4.0)
    n_features: int = 4
    classifier: FrameClassifierName = "lda"
    neighbours: int = 25  # of knn
    prototypes: int = 4  # of gau, for each class
    compare: bool = False  # also train the other three classifiers, for the tables

    selects: ClassVar[bool] = True

    def __post_init__(self) -> None:
        fits = 0 < self.band[0] <= self.band[1] <= 500 and self.frequencies()
        require(bool(fits), "band", self.band, "a band up to 500 Hz that holds an even frequency")
        length = self.window[1] - self.window[0]
        require(FRAME <= length <= 60, "window", self.window, f"one of {FRAME:g} to 60 s")
        for name in ("n_features", "neighbours", "prototypes"):
            require(1 <= getattr(self, name) <= 200, name, getattr(self, name), "1 to 200")

    def frequencies(self) -> list[float]:
        low, high = ceil(self.band[0] * FRAME), floor(self.band[1] * FRAME)
        return [number / FRAME for number in range(low, high + 1)]

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: self._recipe()}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        classes, y = encode_labels(features.info.labels)
        frames = safe_log(stored_frames(features, "hamming") ** 2)
        x, frame_y = as_samples(frames, y)
        power = discriminant_power(x, frame_y)
        best = np.argsort(-power, kind="stable")[: self.n_features]
        rows, columns = np.unravel_index(best, frames.shape[2:])
        channels, own = np.unique(columns, return_inverse=True)
        chosen = tuple(
            (features.channels[column], self.frequencies()[row], float(power[index]))
            for row, column, index in zip(rows, columns, best, strict=True)
        )
        decoder = FrameDecoder(
            classes=classes,
            channels=tuple(channels.tolist()),
            bands=(),
            window=self.window,
            classifier=self._train(self.classifier, x[:, best], frame_y, seed),
            live_length=FRAME,
            live_step=STEP,
            recipe=self._recipe(),
            taper="hamming",
            picks=np.stack([rows, own], axis=1),
            log_power=True,
            choices={"features": chosen, "classifier": self.classifier},
        )
        compared = get_args(FrameClassifierName) if self.compare else ()
        rivals: dict[str, Decoder] = {
            name: replace(decoder, classifier=self._train(name, x[:, best], frame_y, seed))
            for name in compared
        }
        evidence = {
            "discriminant_power": power.reshape(frames.shape[2:]),
            "frequencies": np.array(self.frequencies()),
        }
        return replace(decoder, evidence=evidence, alternatives=rivals)

    def refit(self, decoder: Decoder, features: Features, seed: int = 0) -> Decoder:
        assert isinstance(decoder, FrameDecoder)
        _, y = encode_labels(features.info.labels)
        frames = decoder.vectors(features).reshape(len(y), -1, len(decoder.picks))
        x, frame_y = as_samples(frames, y)
        return replace(decoder, classifier=self._train(self.classifier, x, frame_y, seed))

    def _recipe(self) -> SlidingSpectra:
        ranges = tuple((each, each) for each in self.frequencies())
        return SlidingSpectra((), (self.window,), FRAME, STEP, ranges, ("hamming",))

    def _train(self, name: FrameClassifierName, x: Floats, y: Ints, seed: int) -> FrameAverage:
        per_frame: Classifier
        if name == "lda":
            per_frame = train_classifier("lda", x, y)
        elif name == "qda":
            per_frame = quadratic(x, y)
        elif name == "knn":
            per_frame = Neighbours(x, y, min(self.neighbours, len(x)))
        else:
            per_frame = prototypes(x, y, self.prototypes, seed)
        return FrameAverage(per_frame, x.shape[1])


def discriminant_power(x: Floats, y: Ints) -> Floats:
    """(samples, features) -> (features,), in per cent.

    A feature's squared within-class correlations with the canonical variates, weighted by their
    eigenvalues and summed. That sum equals its own scatter ratio, so no matrix need be inverted.
    """
    ratios = scatter_ratios(x, y)
    return 100 * ratios / (ratios.sum() or 1)
