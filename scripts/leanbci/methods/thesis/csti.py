"""Channel selection by the F score of time domain parameters (Yang 2013, chapter 5)."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from math import ceil
from typing import ClassVar

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import TDP_ORDERS, LogVariance, Recipe
from leanbci.methods.base import Decoder, encode_labels
from leanbci.methods.criteria import f_score
from leanbci.methods.linear.lda import membership, nested_decisions
from leanbci.methods.thesis.bandpower import BROAD_BAND
from leanbci.methods.thesis.regions import BLOCK, LAPLACIAN_FIRST, RegionMethod
from leanbci.options import require
from leanbci.records import Band, Floats, Ints, Window

SEGMENTS: tuple[Window, ...] = ((0.0, 2.0), (0.5, 2.5), (1.0, 3.0), (1.5, 3.5), (2.0, 4.0))
LONG_SEGMENT: Window = (0.0, 3.5)
_TRIALS_PER_FEATURE = 5  # R of Eq. 5.12


@dataclass(frozen=True)
class _ChannelSelection(RegionMethod):
    band: Band = BROAD_BAND
    max_channels: int | None = None  # None: what Eq. 5.12 allows for the number of trials

    selects: ClassVar[bool] = True

    def __post_init__(self) -> None:
        most = self.max_channels
        require(most is None or most >= 1, "max_channels", most, "1 or more")
        require(len(self.segments()) > 0, "windows", self.segments(), "at least one window")

    @abstractmethod
    def segments(self) -> tuple[Window, ...]: ...

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: LogVariance((self.band,), self.segments(), TDP_ORDERS)}

    def local_derivations(self) -> tuple[str, ...]:
        return LAPLACIAN_FIRST

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        _, y = encode_labels(features.info.labels, two_only=True)
        block = features.blocks[BLOCK]
        tdp = block.values[:, 0]  # (trials, segments, orders, channels)
        scores = f_score(tdp, y == 0, axis=2)  # Eq. 5.7
        most = self.max_channels or ceil(len(y) / (TDP_ORDERS * _TRIALS_PER_FEATURE))  # Eq. 5.12
        ranked = np.argsort(-scores, axis=1, kind="stable")[:, :most]
        errors = _training_errors(tdp, y, ranked)
        sizes = errors.argmin(axis=1) + 1  # Eq. 5.13; a tie goes to the fewest channels
        best = np.lexsort((sizes, errors.min(axis=1)))[0]  # Eq. 5.14; then fewest, then earliest
        decoders: list[Decoder] = [
            self.train(features, [(self.band, window)], channels[:size])
            for window, channels, size in zip(block.windows, ranked, sizes, strict=True)
        ]
        evidence = {
            "f_scores": scores,
            "training_errors": errors,
            "windows": np.array(block.windows),
            "regions_left_out": block.regions_left_out,
        }
        decoder = decoders[best].explained({"window": block.windows[best]}, evidence)
        rivals = {f"{each.window[0]:g}-{each.window[1]:g}": each for each in decoders}
        return replace(decoder, alternatives=rivals)


@dataclass(frozen=True)
class Csti(_ChannelSelection):
    """The time segment and the channels that together give the lowest training error."""

    windows: tuple[Window, ...] = SEGMENTS

    def segments(self) -> tuple[Window, ...]:
        return self.windows


@dataclass(frozen=True)
class Csl(_ChannelSelection):
    """The same choice of channels, in one long segment."""

    window: Window = LONG_SEGMENT

    def segments(self) -> tuple[Window, ...]:
        return (self.window,)


def _training_errors(tdp: Floats, y: Ints, ranked: Ints) -> Floats:
    """(segments, sizes): LDA's training error with the best 1, 2, ... channels."""
    by_channel = tdp[:, np.arange(len(ranked))[:, None], :, ranked]  # (segments, sizes, trials, 3)
    x = by_channel.swapaxes(1, 2).reshape(len(ranked), len(y), -1)
    sizes = range(TDP_ORDERS, x.shape[-1] + 1, TDP_ORDERS)
    return (nested_decisions(x, membership(y), x, sizes) != y[:, None]).mean(axis=1)
