"""Band amplitudes of short frames that slide through a window."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from leanbci.errors import InputError
from leanbci.features.recipes import Recipe
from leanbci.records import Band, Floats

TaperName: TypeAlias = Literal[
    "rectangular", "triangular", "blackman", "hamming", "hann", "kaiser", "tukey"
]


def _tukey(length: int) -> Floats:
    """A cosine over the first and the last quarter."""
    from_edge = np.minimum(np.linspace(0, 1, length), np.linspace(1, 0, length))
    return np.sin(2 * np.pi * np.minimum(from_edge, 0.25)) ** 2


TAPERS: dict[TaperName, Callable[[int], Floats]] = {
    "rectangular": np.ones,
    "triangular": np.bartlett,
    "blackman": np.blackman,
    "hamming": np.hamming,
    "hann": np.hanning,
    "kaiser": lambda length: np.kaiser(length, 0.5),  # MATLAB's default, as is Tukey's half
    "tukey": _tukey,
}


@dataclass(frozen=True)
class SlidingSpectra(Recipe):
    """Of the unfiltered signal. Frequencies are multiples of 1 / `length` at any sampling rate."""

    length: float  # s
    step: float  # s
    ranges: tuple[Band, ...]  # each is the mean amplitude of its frequencies, both ends included
    tapers: tuple[TaperName, ...]

    def summarise(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> Floats:
        """-> (trials, spans, tapers, frames, ranges, channels) in µV."""
        return np.stack([self._amplitudes(signals[..., span], sfreq) for span in spans], axis=1)

    def _amplitudes(self, signals: Floats, sfreq: float) -> Floats:
        waves, means = _bases(self.length, self.ranges, self.tapers, sfreq)
        size, step = len(waves), max(self.step * sfreq, 1)
        room = signals.shape[-1] - size
        if room < 0:
            cause = f"the window is shorter than one frame of {self.length:g} s"
            raise InputError(cause, "Give a longer window.")
        starts = np.round(np.arange(int((room + 0.5) / step) + 1) * step).astype(int).clip(0, room)
        frames = signals[..., starts[:, None] + np.arange(size)]
        frames = frames - frames.mean(axis=-1, keepdims=True)  # an offset would leak into theta
        spectra = np.abs((frames.reshape(-1, size) @ waves).view(np.complex128))
        amplitudes = spectra.reshape(-1, len(means)) @ means
        return amplitudes.reshape(*frames.shape[:3], len(self.tapers), -1).transpose(0, 3, 2, 4, 1)


@lru_cache(maxsize=32)
def _bases(
    length: float, ranges: tuple[Band, ...], tapers: tuple[TaperName, ...], sfreq: float
) -> tuple[Floats, Floats]:
    """Tapered waves (samples, tapers * frequencies * 2), and the means (frequencies, ranges)."""
    lows, highs = np.array(ranges).T
    if highs.max() >= sfreq / 2:
        cause = f"the spectra reach {highs.max():g} Hz, too high for {sfreq:g} samples a second"
        raise InputError(cause, f"Stay below Nyquist, {sfreq / 2:g} Hz.")
    frequencies = np.arange(1, round(highs.max() * length) + 1)[:, None] / length
    within = (lows - 1e-6 <= frequencies) & (frequencies <= highs + 1e-6)
    size = round(length * sfreq)
    waves = np.exp(-2j * np.pi * frequencies.T * np.arange(size)[:, None] / sfreq)
    windows = [TAPERS[name](size) for name in tapers]
    tapered = np.hstack([waves * (2 * window / window.sum())[:, None] for window in windows])
    return np.ascontiguousarray(tapered).view(np.float64), within / within.sum(axis=0)
