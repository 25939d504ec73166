"""The decoder of the methods that classify each short frame's spectrum by itself."""

from dataclasses import dataclass, replace

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import safe_log
from leanbci.features.sliding_spectra import SlidingSpectra, TaperName
from leanbci.methods.classifiers import Classifier
from leanbci.methods.live import PacedDecoder
from leanbci.records import Floats, Ints

BLOCK = "sliding_spectra"


@dataclass(frozen=True)
class FrameAverage(Classifier):
    """The mean posterior of however many frames a vector holds."""

    per_frame: Classifier
    n_features: int  # of one frame

    def scores(self, vectors: Floats) -> Floats:
        scores = self.per_frame.scores(vectors.reshape(-1, self.n_features))
        logs = scores - np.logaddexp.reduce(scores, axis=-1, keepdims=True)
        return np.logaddexp.reduce(logs.reshape(len(vectors), -1, logs.shape[-1]), axis=1)


@dataclass(frozen=True, kw_only=True)
class FrameDecoder(PacedDecoder):
    """Its vector runs over frames, then `picks`."""

    recipe: SlidingSpectra
    taper: TaperName
    picks: Ints  # (features, 2): the index of a range, and of one of the decoder's own channels
    log_power: bool  # or else amplitude

    def vectors(self, features: Features) -> Floats:
        return self._picked(stored_frames(features, self.taper)[..., list(self.channels)])

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        recipe = replace(self.recipe, tapers=(self.taper,))
        return self._picked(recipe.summarise(filtered[:, 0], [slice(None)], sfreq)[:, 0, 0])

    def _picked(self, amplitudes: Floats) -> Floats:
        values = amplitudes[..., self.picks[:, 0], self.picks[:, 1]].reshape(len(amplitudes), -1)
        return safe_log(values**2) if self.log_power else values


def stored_frames(features: Features, taper: TaperName) -> Floats:
    """(trials, frames, ranges, channels) of amplitudes."""
    block = features.blocks[BLOCK]
    assert isinstance(block.recipe, SlidingSpectra)
    return block.values[:, 0, 0, block.recipe.tapers.index(taper)]


def as_samples(frames: Floats, y: Ints) -> tuple[Floats, Ints]:
    """(trials, frames, ...) -> (trials * frames, features), each with its trial's class."""
    return frames.reshape(len(y) * frames.shape[1], -1), y.repeat(frames.shape[1])
