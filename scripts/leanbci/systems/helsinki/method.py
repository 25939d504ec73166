"""Helsinki (Jylänki 2006): short pieces of narrow bands, and a classifier that keeps learning."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self, TypeAlias

import numpy as np

from leanbci.errors import InputError
from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import LinearClassifier
from leanbci.methods.live import LearningDecoder
from leanbci.methods.model import Model
from leanbci.methods.untrained import Setup, as_recorded, untrained_model
from leanbci.options import require
from leanbci.recordings.channels import find_channel
from leanbci.records import Band, Bools, Floats, Ints, Window
from leanbci.systems.helsinki.classifier import fisher_logistic
from leanbci.systems.helsinki.envelopes import SLOW, Envelopes, piece_means

BLOCK = "envelopes"
BANDS: tuple[Band, ...] = ((0.5, SLOW), *((float(low), low + 2.0) for low in range(4, 29)))
_GRID, _PIECE_STEPS = 0.05, (1, 2)  # pieces of 50 and 100 ms, every 50 ms
_FIRST_PIECES = [(step / 10, (step + 1) / 10) for step in range(2, 9)]  # section 2.2.2
_FEWEST = 10  # trials of each class before the first feedback; section 2.3
Region: TypeAlias = tuple[int, int]  # the index of a band, and of a piece


@dataclass(frozen=True, kw_only=True)
class HelsinkiDecoder(LearningDecoder):
    """Its vector runs over regions, then channels."""

    regions: tuple[Region, ...]
    pieces: tuple[Window, ...]
    stored: Floats  # (trials, features): the latest of each class, oldest first
    stored_labels: Ints
    buffer: int
    retained: float
    components: int
    fewest: int = 0  # trials of each class that it waits for, where it began with none

    @property
    def has_learnt(self) -> bool:
        return bool(np.bincount(self.stored_labels, minlength=2).min() >= self.fewest)

    def vectors(self, features: Features) -> Floats:
        return _vectors(features, self.regions)

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        bands = [BANDS[band] for band, _ in self.regions]
        pieces = [self.pieces[piece] for _, piece in self.regions]
        means, own = piece_means(filtered[:, 0], bands, pieces, sfreq), np.arange(len(bands))
        return means[:, own, own].reshape(len(means), -1)

    def after(self, vector: Floats, label: str) -> Self:
        x = np.vstack([self.stored, vector])
        y = np.append(self.stored_labels, self.classes.index(label))
        kept = _latest(y, self.buffer)
        grown = replace(self, stored=x[kept], stored_labels=y[kept])
        if not grown.has_learnt:
            return grown
        classifier = fisher_logistic(x[kept], y[kept], self.retained, self.components)
        return replace(grown, classifier=classifier)


@dataclass(frozen=True)
class Helsinki(Method):
    window: Window = (1.0, 2.0)  # the thesis's second around a movement; imagery starts later
    regions: int = 8  # pairs of a band and a piece; each is taken from every channel
    buffer: int = 200  # trials of each class
    retained: float = 0.1  # whitened dimensions for each trial of the smaller class
    components: int = 1  # for each class

    default_channels: ClassVar[tuple[str, ...]] = ("C3", "C4", "CP1", "CP2", "FC1", "FC2")
    selects: ClassVar[bool] = True

    def __post_init__(self) -> None:
        length = self.window[1] - self.window[0]
        require(1 - 1e-9 <= length <= 10, "window", self.window, "one of 1 to 10 s")
        require(1 <= self.regions <= 100, "regions", self.regions, "1 to 100")
        require(self.buffer >= 3, "buffer", self.buffer, "3 or more")
        require(0 < self.retained <= 1, "retained", self.retained, "above 0 and at most 1")
        require(self.components >= 0, "components", self.components, "0 or more")

    def pieces(self) -> tuple[Window, ...]:
        count = int((self.window[1] - self.window[0]) / _GRID + 1e-9)
        return tuple(
            (round(first * _GRID, 6), round((first + steps) * _GRID, 6))
            for steps in _PIECE_STEPS
            for first in range(count - steps + 1)
        )

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: Envelopes((), (self.window,), BANDS, self.pieces())}

    def first_regions(self) -> list[Region]:
        """What everyone starts with: the slow band in seven adjacent pieces of 100 ms."""
        return [(0, self.pieces().index(piece)) for piece in _FIRST_PIECES]

    def select(self, features: Features) -> tuple[list[Region], Floats]:
        """The best regions that do not overlap, and their ranking statistic (bands, pieces)."""
        _, y = encode_labels(features.info.labels, two_only=True)
        values = features.blocks[BLOCK].values[:, 0, 0]
        best = np.stack([ks_statistic(values[:, at], y == 0) for at in range(len(BANDS))]).max(-1)
        # Both edges of a band are Fourier bins, so bands that touch share one.
        shares_band, shares_time = _overlaps(BANDS, -1e-9), _overlaps(self.pieces(), 1e-9)
        open_regions = best.copy()
        regions: list[Region] = []
        while len(regions) < self.regions and open_regions.max() >= 0:
            band, piece = map(int, np.unravel_index(open_regions.argmax(), best.shape))
            regions.append((band, piece))
            open_regions[np.ix_(shares_band[band], shares_time[piece])] = -1
        return regions, best

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        regions, statistic = self.select(features)
        evidence = {"ks": statistic, "ks_bands": np.array(BANDS)}
        return replace(self.train(features, regions), evidence=evidence)

    def refit(self, decoder: Decoder, features: Features, seed: int = 0) -> Decoder:
        assert isinstance(decoder, HelsinkiDecoder)
        return self.train(features, decoder.regions)

    def train(self, features: Features, regions: Sequence[Region]) -> HelsinkiDecoder:
        classes, y = encode_labels(features.info.labels, two_only=True)
        kept, pieces = _latest(y, self.buffer), self.pieces()
        x, y = _vectors(features, regions)[kept], y[kept]
        chosen = tuple(
            (BANDS[band], tuple(round(self.window[0] + edge, 6) for edge in pieces[piece]))
            for band, piece in regions
        )
        classifier = fisher_logistic(x, y, self.retained, self.components)
        blank = _blank_decoder(self, classes, len(features.channels), regions)
        return replace(
            blank, classifier=classifier, stored=x, stored_labels=y, choices={"pieces": chosen}
        )


def untrained_helsinki(setup: Setup) -> Model:
    """As the thesis's experiments began: its first features, and ten trials a class to wait."""
    if not setup.learns or len(setup.classes) != 2:
        cause = "the built-in model helsinki knows nothing until it is told two classes' trials"
        raise InputError(cause, "Give two classes and --retrain NEW.h5, or use starter.")
    method = Helsinki(setup.window or Helsinki.window)
    found = (find_channel(name, setup.channels) for name in method.default_channels)
    names = [setup.channels[index] for index in found if index is not None]
    cap, regions = as_recorded(names if len(names) > 1 else setup.channels), method.first_regions()
    blank = _blank_decoder(method, setup.classes, len(cap.channels), regions)
    return untrained_model("helsinki", replace(blank, fewest=_FEWEST), cap, setup.sfreq)


def _blank_decoder(
    method: Helsinki, classes: tuple[str, ...], n_channels: int, regions: Sequence[Region]
) -> HelsinkiDecoder:
    """One that has seen no trial."""
    size = len(regions) * n_channels
    return HelsinkiDecoder(
        classes=classes,
        channels=tuple(range(n_channels)),
        bands=(),
        window=method.window,
        classifier=LinearClassifier(np.zeros((size, 2)), np.zeros(2)),
        regions=tuple(regions),
        pieces=method.pieces(),
        stored=np.empty((0, size)),
        stored_labels=np.empty(0, dtype=int),
        buffer=method.buffer,
        retained=method.retained,
        components=method.components,
    )


def ks_statistic(x: Floats, in_group: Bools) -> Floats:
    """Eq. 2.17: (trials, ...) -> (...)."""
    order = np.argsort(x, axis=0)
    size, rest = int(in_group.sum()), int((~in_group).sum())
    gaps = np.cumsum(np.where(in_group, rest, -size)[order], axis=0)  # whole numbers: exact ties
    is_step = np.diff(np.take_along_axis(x, order, axis=0), axis=0) > 0
    return np.abs(gaps[:-1] * is_step).max(axis=0) / (size * rest)


def _vectors(features: Features, regions: Sequence[Region]) -> Floats:
    bands, pieces = np.array(regions).T
    return features.blocks[BLOCK].values[:, 0, 0][:, bands, pieces].reshape(len(features), -1)


def _latest(y: Ints, most: int) -> Ints:
    return np.sort(np.concatenate([np.flatnonzero(y == label)[-most:] for label in (0, 1)]))


def _overlaps(intervals: Sequence[tuple[float, float]], by: float) -> Bools:
    starts, ends = np.array(intervals).T
    return np.minimum(ends[:, None], ends) - np.maximum(starts[:, None], starts) > by
