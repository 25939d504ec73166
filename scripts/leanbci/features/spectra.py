"""Short-time Fourier coefficients.

They are linear in the channels, so any spatial filter can still be applied to them, and they give
the covariance of any band and window in a small part of the memory that the matrices would take.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np

from leanbci.errors import InputError
from leanbci.features.recipes import InChannels, Recipe
from leanbci.records import Floats


@dataclass(frozen=True)
class Spectra(Recipe):
    """Of the unfiltered signal, so it has no bands; each window is one frame."""

    frequencies: tuple[float, ...]

    in_channels: ClassVar[InChannels] = "linear"

    @property
    def depends_on_rate(self) -> bool:
        return False

    def summarise(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> Floats:
        """-> (trials, spans, frequencies, cosine and sine, channels) in µV."""
        spectra = np.empty((len(signals), len(spans), 2 * len(self.frequencies), signals.shape[1]))
        # Without its offset a flat channel is exactly zero, and not a rounding error.
        samples = (signals - signals[..., spans[0].start, None]).swapaxes(-1, -2)
        for index, span in enumerate(spans):
            basis = _basis(span.stop - span.start, self.frequencies, sfreq)
            np.matmul(basis, samples[:, span], out=spectra[:, index])
        return spectra.reshape(*spectra.shape[:2], -1, 2, signals.shape[1])


@lru_cache(maxsize=16)
def _basis(length: int, frequencies: tuple[float, ...], sfreq: float) -> Floats:
    """(frequencies * 2, samples): sine-tapered waves that are blind to an offset and a slope."""
    if max(frequencies) >= sfreq / 2:
        cause = f"{max(frequencies):g} Hz cannot be measured at {sfreq:g} samples a second"
        raise InputError(cause, f"Give a band that ends below Nyquist, {sfreq / 2:g} Hz.")
    samples = np.arange(length)
    taper = np.sin(np.pi * (samples + 0.5) / length)
    phases = 2 * np.pi * np.outer(frequencies, samples) / sfreq
    waves = np.stack([np.cos(phases), np.sin(phases)], axis=1).reshape(-1, length)
    waves *= 2 * taper / taper.sum()
    trends = np.linalg.qr(np.vander(samples, 2).astype(float))[0]
    return waves - waves @ trends @ trends.T
