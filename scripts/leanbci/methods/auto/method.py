"""`auto`: every band, window and channel, weighted by its F score. See docs/decoders.md."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe, span_of
from leanbci.features.spectra import Spectra
from leanbci.methods.auto.recentring import Recentring
from leanbci.methods.auto.regions import Regions, averaging, levelled, scatter, typical_scales
from leanbci.methods.auto.ridge import sharpness, weighted_ridge
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import LinearClassifier
from leanbci.methods.folds import assign_folds
from leanbci.methods.linear.class_scatter import class_means
from leanbci.options import require
from leanbci.records import Band, Bools, Floats, Ints, Names, Window

BLOCK = "spectra"
_FRAME, _HOP = 0.5, 0.25  # s
_RESOLUTION = 1 / _FRAME  # Hz
_INNER_FOLDS = 3


@dataclass(frozen=True, kw_only=True)
class SpectralDecoder(Decoder):
    """Its vector is the log-powers and then the tangent vectors, each by band, then window."""

    recipe: Spectra  # with the frames that fitted the training epochs
    scales: Floats  # (frequencies, channels), for levelling
    regions: Regions
    rotations: Floats  # (bands, channels, sources)
    recentring: Recentring | None

    def vectors(self, features: Features) -> Floats:
        block = features.blocks[BLOCK]
        first = block.windows.index(self.recipe.windows[0])
        return self._vectors(block.values[:, 0, first : first + len(self.recipe.windows)])

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        spans = [span_of(frame, self.window[0], sfreq) for frame in self.recipe.windows]
        return self._vectors(self.recipe.summarise(filtered[:, 0], spans, sfreq))

    def scores(self, vectors: Floats, sessions: Names | None = None) -> Floats:
        scores = self.classifier.scores(vectors)
        if sessions is None or self.recentring is None:
            return scores
        return self.recentring(scores, sessions)

    def _vectors(self, spectra: Floats) -> Floats:
        tangents = self.regions.tangents(levelled(spectra, self.scales), self.rotations)
        return np.hstack([self.regions.log_powers(spectra), tangents])


@dataclass(frozen=True)
class Auto(Method):
    band: Band = (8.0, 36.0)
    window: Window = (0.5, 4.0)  # shortened to what the epochs hold
    recentre: bool = True

    def __post_init__(self) -> None:
        (low, high), (start, end) = self.band, self.window
        require(_RESOLUTION <= low < high <= 500, "band", self.band, "a rising band in 2-500 Hz")
        wanted = f"a window from {_FRAME:g} to 60 s long"
        require(_FRAME - 1e-9 <= end - start <= 60, "window", self.window, wanted)

    def recipes(self) -> dict[str, Recipe]:
        starts = np.arange(self.window[0], self.window[1] - _FRAME + 1e-9, _HOP).tolist()
        frames = tuple((round(start, 6), round(start + _FRAME, 6)) for start in starts)
        frequencies = np.arange(self.band[0], self.band[1] + 1e-9, _RESOLUTION)
        return {BLOCK: Spectra((), frames, tuple(frequencies.tolist()))}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        classes, y = encode_labels(features.info.labels)
        block, sessions = features.blocks[BLOCK], features.info.sessions
        assert isinstance(block.recipe, Spectra)
        training = _Training.of(block.values[:, 0], y, sessions, seed)
        held_out = training.held_out_scores()
        factor = sharpness(held_out, y)
        rotations, ridge, vectors = training.train(np.ones(_INNER_FOLDS, dtype=bool))
        decoder = SpectralDecoder(
            classes=classes,
            channels=tuple(range(len(features.channels))),
            bands=(),
            window=(block.windows[0][0], block.windows[-1][1]),
            classifier=LinearClassifier(factor * ridge.weights, factor * ridge.bias),
            recipe=replace(block.recipe, windows=block.windows),
            scales=training.scales,
            regions=training.regions,
            rotations=rotations,
            recentring=Recentring.fit(factor * held_out, y, sessions) if self.recentre else None,
        )
        means = class_means(vectors, y)
        return _explained(decoder, ((means - means.mean(axis=0)) * ridge.weights.T).sum(axis=0))


@dataclass(frozen=True)
class _Training:
    """What the inner folds share. They scale the probabilities, and choose nothing."""

    y: Ints
    sessions: Names
    folds: Ints
    scales: Floats
    level: Floats  # the levelled spectra
    scatters: Floats  # (folds, classes, frequencies, channels, channels)
    regions: Regions
    powers: Floats

    @classmethod
    def of(cls, spectra: Floats, y: Ints, sessions: Names, seed: int) -> Self:
        folds = assign_folds(y, _INNER_FOLDS, 1, seed)[0]
        level = levelled(spectra, scales := typical_scales(spectra))
        scatters = np.array(
            [
                [scatter(level[(folds == fold) & (y == label)]) for label in range(y.max() + 1)]
                for fold in range(_INNER_FOLDS)
            ]
        )
        regions = Regions.fit(scatters.sum(axis=(0, 1)) / len(y), spectra.shape[1])
        return cls(
            y, sessions, folds, scales, level, scatters, regions, regions.log_powers(spectra)
        )

    def train(self, folds: Bools) -> tuple[Floats, LinearClassifier, Floats]:
        """The rotations and the ridge from those folds, and the vectors of all trials."""
        rows = folds[self.folds]
        by_class = self.scatters[folds].sum(axis=0) / np.bincount(self.y[rows])[:, None, None, None]
        rotations = self.regions.rotations(by_class)
        families = self.powers, self.regions.tangents(self.level, rotations)
        ridge = weighted_ridge([x[rows] for x in families], self.y[rows], self.sessions[rows])
        return rotations, ridge, np.hstack(families)

    def held_out_scores(self) -> Floats:
        scores = np.empty((len(self.y), self.y.max() + 1))
        for fold in range(_INNER_FOLDS):
            _, ridge, vectors = self.train(np.arange(_INNER_FOLDS) != fold)
            scores[self.folds == fold] = ridge.scores(vectors[self.folds == fold])
        return scores


def _explained(decoder: SpectralDecoder, margins: Floats) -> SpectralDecoder:
    """`margins` (features,) is each feature's part in the distance between the classes' scores."""
    regions, recipe = decoder.regions, decoder.recipe
    shares = regions.by_channel(margins / (margins.sum() or 1), decoder.rotations)
    spread = _spreading(regions.bands).T @ shares.sum(axis=2) @ _spreading(regions.windows)
    low, high = (recipe.frequencies[index] for index in _around_peak(spread.sum(axis=1)))
    first, last = (recipe.windows[index] for index in _around_peak(spread.sum(axis=0)))
    choices = {
        "strongest_band": (low - _RESOLUTION / 2, high + _RESOLUTION / 2),
        "strongest_window": (first[0], last[1]),
        "recentre": decoder.recentring is not None,
    }
    evidence = {
        "region_shares": spread,  # (frequencies, frames)
        "channel_shares": shares.sum(axis=(0, 1)),
        "frequencies": np.array(recipe.frequencies),
        "times": np.mean(recipe.windows, axis=1),
    }
    return replace(decoder, choices=choices, evidence=evidence)


def _spreading(spans: Ints) -> Floats:
    """(runs, items): shares each run out among its items, with no ridge where runs overlap."""
    weights = averaging(spans) / averaging(spans).sum(axis=0)
    return weights / weights.sum(axis=1, keepdims=True)


def _around_peak(values: Floats) -> tuple[int, int]:
    """The first and last index of the stretch that stays above half the peak."""
    peak, low = int(values.argmax()), np.flatnonzero(values < values.max() / 2).tolist()
    before, after = [n for n in low if n < peak], [n for n in low if n > peak]
    return max(before, default=-1) + 1, min(after, default=len(values)) - 1
