"""Slow potentials and narrow-band envelopes of a short segment (Jylänki 2006, section 2.2.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leanbci.errors import InputError
from leanbci.features.recipes import Recipe
from leanbci.records import Band, Floats, Window

SLOW = 3.0  # Hz; a band that ends here keeps its sign, a higher one gives its envelope


@dataclass(frozen=True)
class Envelopes(Recipe):
    """Of the unfiltered signal: the bands are cut from each window's own Fourier transform."""

    ranges: tuple[Band, ...]
    pieces: tuple[Window, ...]  # s from the start of the window

    def summarise(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> Floats:
        """-> (trials, spans, ranges, pieces, channels) in µV."""
        parts = [piece_means(signals[..., span], self.ranges, self.pieces, sfreq) for span in spans]
        return np.stack(parts, axis=1)


def piece_means(
    segments: Floats, ranges: Sequence[Band], pieces: Sequence[Window], sfreq: float
) -> Floats:
    """(trials, channels, samples) -> (trials, ranges, pieces, channels)."""
    starts, stops = np.round(np.array(pieces) * sfreq).T
    samples = np.arange(segments.shape[-1])[:, None]
    within = (starts <= samples) & (samples < stops)
    means = within / np.maximum(within.sum(axis=0), 1)
    return (band_courses(segments, ranges, sfreq) @ means).transpose(1, 0, 3, 2)


def band_courses(segments: Floats, ranges: Sequence[Band], sfreq: float) -> Floats:
    """(..., samples) -> (ranges, ..., samples): Eqs. 2.5 to 2.16."""
    if (highest := max(high for _, high in ranges)) >= sfreq / 2:
        cause = f"the bands reach {highest:g} Hz, too high for {sfreq:g} samples a second"
        raise InputError(cause, f"Stay below Nyquist, {sfreq / 2:g} Hz.")
    length = segments.shape[-1]
    spectrum, bins = np.fft.rfft(detrended(segments)), np.arange(length // 2 + 1)
    courses = np.empty((len(ranges), *segments.shape))
    for course, (low, high) in zip(courses, ranges, strict=True):
        kept = (round(length * low / sfreq) <= bins) & (bins <= round(length * high / sfreq))
        analytic = np.fft.ifft(2 * spectrum * kept, length)  # no negative frequencies: Eq. 2.10
        course[...] = analytic.real if high <= SLOW else np.abs(analytic)
    return courses


def detrended(segments: Floats) -> Floats:
    """Eq. 2.5 along the last axis."""
    ramp = np.linspace(-1, 1, segments.shape[-1])
    centred = segments - segments.mean(axis=-1, keepdims=True, dtype=float)
    return centred - (centred @ ramp / (ramp @ ramp))[..., None] * ramp
