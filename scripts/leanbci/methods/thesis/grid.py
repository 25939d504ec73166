"""The grid of time-frequency regions that chapters 6 and 7 search (thesis 6.4.5)."""

from dataclasses import dataclass
from math import floor
from typing import Any, ClassVar

import numpy as np

from leanbci.features.extraction import Block
from leanbci.features.recipes import LogVariance, Recipe
from leanbci.methods.thesis.bandpower import BROAD_BAND
from leanbci.methods.thesis.regions import BIPOLAR_FIRST, BLOCK, Region, RegionMethod
from leanbci.options import require
from leanbci.records import Band, Floats, Window

MOST_REGIONS = 100_000


@dataclass(frozen=True)
class GridMethod(RegionMethod):
    """The defaults give (19 + 15) bands x (3 x 12) windows = 1224 regions."""

    band: Band = BROAD_BAND  # the range that the bands cover
    band_widths: tuple[float, ...] = (4.0, 8.0)
    band_step: float = 1.0
    window_lengths: tuple[float, ...] = (2.0, 2.5, 3.0)
    first_start: float = 0.5
    window_step: float = 0.2
    window_starts: int = 12

    selects: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for name in ("band_widths", "band_step", "window_lengths", "window_step", "window_starts"):
            values = np.atleast_1d(getattr(self, name))
            require(values.size > 0 and values.min() > 0, name, getattr(self, name), "positive")
        n_bands = sum(map(self._band_count, self.band_widths))
        require(n_bands > 0, "band", self.band, "a range at least one band wide")
        n_regions = n_bands * len(self.window_lengths) * self.window_starts
        require(n_regions <= MOST_REGIONS, "the grid's size", n_regions, f"{MOST_REGIONS} or less")

    def bands(self) -> tuple[Band, ...]:
        return tuple(
            _interval(self.band[0] + step * self.band_step, width)
            for width in self.band_widths
            for step in range(self._band_count(width))
        )

    def windows(self) -> tuple[Window, ...]:
        return tuple(
            _interval(self.first_start + step * self.window_step, length)
            for length in self.window_lengths
            for step in range(self.window_starts)
        )

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: LogVariance(self.bands(), self.windows())}

    def local_derivations(self) -> tuple[str, ...]:
        return BIPOLAR_FIRST

    def _band_count(self, width: float) -> int:
        return max(floor((self.band[1] - self.band[0] - width) / self.band_step + 1e-9) + 1, 0)


def best_region(criterion: Floats, block: Block) -> Region:
    """Eq. 6.4 on (bands, windows). A tie goes to the first in the grid's order."""
    band, window = np.unravel_index(criterion.argmax(), criterion.shape)
    return block.bands[band], block.windows[window]


def grid_evidence(criterion: Floats, block: Block) -> dict[str, Any]:
    return {
        "criterion": criterion,
        "bands": np.array(block.bands),
        "windows": np.array(block.windows),
        "regions_left_out": block.regions_left_out,
    }


def _interval(start: float, length: float) -> tuple[float, float]:
    return round(start, 6), round(start + length, 6)
