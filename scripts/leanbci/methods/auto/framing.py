"""The short-time spectra that `auto` and `starter` both begin with."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from leanbci.features.extraction import Block, Features
from leanbci.features.recipes import Recipe, span_of
from leanbci.features.spectra import Spectra
from leanbci.methods.base import Decoder, Method
from leanbci.options import require
from leanbci.records import Band, Floats, Window

BLOCK = "spectra"
FRAME, HOP = 0.5, 0.25  # s
RESOLUTION = 1 / FRAME  # Hz


def spectra_recipe(band: Band, window: Window) -> Spectra:
    (low, high), (start, end) = band, window
    require(RESOLUTION <= low < high <= 500, "band", band, "a rising band in 2-500 Hz")
    wanted = f"a window from {FRAME:g} to 60 s long"
    require(FRAME - 1e-9 <= end - start <= 60, "window", window, wanted)
    starts = np.arange(start, end - FRAME + 1e-9, HOP).tolist()
    frames = tuple((round(each, 6), round(each + FRAME, 6)) for each in starts)
    return Spectra((), frames, tuple(np.arange(low, high + 1e-9, RESOLUTION).tolist()))


@dataclass(frozen=True)
class SpectralMethod(Method, ABC):
    band: Band = (8.0, 36.0)
    window: Window = (0.5, 4.0)  # shortened to what the epochs hold

    def __post_init__(self) -> None:
        spectra_recipe(self.band, self.window)

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: spectra_recipe(self.band, self.window)}


def fitting_recipe(block: Block) -> Spectra:
    """With only the frames that fitted the epochs."""
    assert isinstance(block.recipe, Spectra)
    return replace(block.recipe, windows=block.windows)


@dataclass(frozen=True, kw_only=True)
class SpectraReader(Decoder, ABC):
    recipe: Spectra  # with the frames that fitted the training epochs

    @abstractmethod
    def from_spectra(self, spectra: Floats) -> Floats:
        """(trials, frames, frequencies, 2, channels) -> (trials, features)."""

    def as_spectra(self, vectors: Floats) -> Floats:
        """Of a decoder whose vector is the spectra themselves."""
        shape = len(self.recipe.windows), len(self.recipe.frequencies), 2, len(self.channels)
        return vectors.reshape(-1, *shape)

    def vectors(self, features: Features) -> Floats:
        block = features.blocks[BLOCK]
        first = block.windows.index(self.recipe.windows[0])
        return self.from_spectra(block.values[:, 0, first : first + len(self.recipe.windows)])

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        spans = [span_of(frame, self.window[0], sfreq) for frame in self.recipe.windows]
        return self.from_spectra(self.recipe.summarise(filtered[:, 0], spans, sfreq))
