"""Band power under each electrode, frame by frame: what a researcher looks at to judge a recording.

Every electrode hears the whole head. The channels are therefore whitened in each band, which
sharpens each one as a Laplacian would but needs no positions. No label is used.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from leanbci.features.recipes import safe_log, span_of
from leanbci.features.spectra import Spectra
from leanbci.parallel import in_threads
from leanbci.recordings.trials import Trials
from leanbci.records import Band, Bools, Floats, Window

FRAME, HOP = 0.5, 0.25  # s
RHYTHMS: tuple[Band, ...] = ((8, 12), (10, 14), (16, 22), (22, 30))  # mu and beta
ABOVE_RHYTHMS: tuple[Band, ...] = ((36, 46), (66, 76))  # clear of 50 and 60 Hz
_HIGHEST = 0.47  # of the sampling rate
_SHRINKAGE = 0.01  # of each channel's own power: keeps any reference or duplicate invertible
_TRIALS_FOR_WHITENING = 60
_VALUES_AT_ONCE = 2**19


@dataclass(frozen=True)
class LocalPowers:
    channels: tuple[str, ...]
    bands: tuple[Band, ...]  # those asked for that the sampling rate allows
    starts: Floats  # (frames,) in s from the cue
    values: Floats  # (trials, bands, frames, channels), about 1
    levels: Floats  # (bands,): the typical channel's power before whitening, in µV² a frequency

    @classmethod
    def of(cls, trials: Trials, bands: Sequence[Band] = RHYTHMS) -> Self:
        kept = tuple(band for band in bands if band[1] <= _HIGHEST * trials.sfreq)
        starts = frame_starts(trials)
        values = np.zeros((len(trials), len(kept), len(starts), len(trials.channels)), np.float32)
        if not values.size:
            return cls(trials.channels, kept, starts, values, np.zeros(len(kept)))
        frequencies = np.unique(np.concatenate([np.arange(a, b + 1, 1 / FRAME) for a, b in kept]))
        spans = [slice(*np.searchsorted(frequencies, [low, high + 1])) for low, high in kept]
        some = trials.take(np.arange(0, len(trials), -(-len(trials) // _TRIALS_FOR_WHITENING)))
        sample = np.concatenate([each for _, each in frame_spectra(some, frequencies)])
        whiteners = [_whitener(sample[:, :, span]) for span in spans]

        def fill(rows: slice) -> None:
            spectra = _spectra(trials, rows, frequencies)
            for band, (span, whitener) in enumerate(zip(spans, whiteners, strict=True)):
                part = spectra[:, :, span]
                white = part.reshape(-1, part.shape[-1]) @ whitener
                values[rows, band] = _mean_square(white.reshape(part.shape))

        in_threads(fill, _batches(trials), trials.data.size)
        levels = np.array([np.median(_mean_square(sample[:, :, span])) for span in spans])
        return cls(trials.channels, kept, starts, values, levels)

    def covers(self, window: Window) -> bool:
        return bool(self.values.size and self._within(window).any())

    def logs(self, window: Window) -> Floats:
        """(trials, bands, channels): the log-power of the frames inside `window`."""
        return safe_log(self.values[:, :, self._within(window)].mean(axis=2, dtype=float))

    def _within(self, window: Window) -> Bools:
        return (self.starts >= window[0] - 1e-6) & (self.starts + FRAME <= window[1] + 1e-6)


def frame_starts(trials: Trials) -> Floats:
    """The multiples of the hop at which a whole frame lies inside the epoch."""
    starts = np.arange(np.floor(trials.tmin / HOP), np.ceil(trials.tmax / HOP)) * HOP
    spans = [span_of((start, start + FRAME), trials.tmin, trials.sfreq) for start in starts]
    return starts[[span.start >= 0 and span.stop <= trials.data.shape[-1] for span in spans]]


def frame_spectra(trials: Trials, frequencies: Floats) -> Iterator[tuple[slice, Floats]]:
    """Some rows at a time, with their (trials, frames, frequencies, 2, channels)."""
    return ((rows, _spectra(trials, rows, frequencies)) for rows in _batches(trials))


def _batches(trials: Trials) -> list[slice]:
    step = max(1, _VALUES_AT_ONCE // trials.data[0].size)
    return [slice(first, first + step) for first in range(0, len(trials), step)]


def _spectra(trials: Trials, rows: slice, frequencies: Floats) -> Floats:
    recipe = Spectra((), (), tuple(frequencies.tolist()))
    spans = [span_of((at, at + FRAME), trials.tmin, trials.sfreq) for at in frame_starts(trials)]
    return recipe.summarise(trials.data[rows].astype(float), spans, trials.sfreq)


def _mean_square(spectra: Floats) -> Floats:
    """(trials, frames, frequencies, 2, channels) -> (trials, frames, channels)."""
    return np.einsum("ntfpc,ntfpc->ntc", spectra, spectra) / (2 * spectra.shape[2])


def _whitener(spectra: Floats) -> Floats:
    """(channels, channels). Every frame weighs the same, so that no burst of noise decides."""
    powers = _mean_square(spectra)
    typical = np.median(powers, axis=(0, 1))
    scales = (typical > 0) / np.sqrt(np.where(typical > 0, typical, 1))
    loudness = (powers * scales**2).mean(axis=-1) + _SHRINKAGE
    rows = (spectra * scales / np.sqrt(loudness)[..., None, None, None]).reshape(-1, len(scales))
    values, vectors = np.linalg.eigh(rows.T @ rows / len(rows))
    return scales[:, None] * (vectors / np.sqrt(values + _SHRINKAGE) @ vectors.T)
