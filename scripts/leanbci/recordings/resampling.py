"""Changing the sampling rate of stored signals."""

from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from leanbci.parallel import in_threads
from leanbci.recordings.recording import Event, Recording
from leanbci.records import Bools, Floats

_R = TypeVar("_R", bound=Recording)
_LARGEST_FACTOR = 5000
_LONG, _OUTPUTS, _WINDOWS_AT_ONCE = 2**19, 16, 512  # samples; from one window; in the cache
KAISER_BETA = 8.0  # SciPy's default lets an electrode's drift through as a tone


def resample(data: Floats, sfreq: float, target: float, *, frees: bool = False) -> Floats:
    """(..., channels, samples) at `target` Hz, with no delay; what is missing stays missing.

    `frees` is a released argument, and changes nothing.
    """
    up, down = rate_ratio(sfreq, target).as_integer_ratio()
    length = -(-data.shape[-1] * up // down)
    result = np.empty((*data.shape[:-1], length), dtype=np.float32)

    def fill(index: int) -> None:
        signal, missing = data[index], ~np.isfinite(data[index])
        result[index] = _polyphase(_bridged(signal, missing), up, down)
        if missing.any():
            result[index, missing[np.arange(length) * down // up]] = np.nan

    in_threads(fill, range(len(data)), data.size)
    return result


def _bridged(signal: Floats, missing: Bools) -> Floats:
    if not missing.any() or missing.all():  # only a continuous channel has gaps
        return signal
    bridged = signal.astype(float)
    bridged[missing] = np.interp(
        np.flatnonzero(missing), np.flatnonzero(~missing), signal[~missing]
    )
    return bridged


def _polyphase(signal: Floats, up: int, down: int) -> Floats:
    if up == 1 < down and signal.ndim == 1 and len(signal) >= _LONG:
        return _decimated(signal, down)
    from scipy.signal import resample_poly

    offset = signal.mean(axis=-1, keepdims=True, dtype=float)
    window = "kaiser", KAISER_BETA
    return resample_poly(signal - offset, up, down, -1, window, padtype="edge") + offset


def _decimated(signal: Floats, down: int) -> Floats:
    """What `resample_poly` gives, as a matrix product: four times as fast, and in little memory."""
    reach, length = 10 * down, -(-len(signal) // down)
    taps = np.sinc(np.arange(-reach, reach + 1) / down) * np.kaiser(2 * reach + 1, KAISER_BETA)
    bank = np.zeros(((_OUTPUTS - 1) * down + len(taps), _OUTPUTS))
    for output in range(_OUTPUTS):
        bank[output * down : output * down + len(taps), output] = taps / taps.sum()
    padded = np.pad(signal, (reach, reach + _OUTPUTS * down), "edge")
    windows = sliding_window_view(padded, len(bank))[:: _OUTPUTS * down]
    result = np.empty((len(windows), _OUTPUTS), np.float32)
    for first in range(0, len(windows), _WINDOWS_AT_ONCE):
        rows = slice(first, first + _WINDOWS_AT_ONCE)
        result[rows] = windows[rows].astype(float) @ bank
    return result.ravel()[:length]


def resample_recording(recording: _R, target: float, *, frees: bool = False) -> _R:
    ratio = rate_ratio(recording.sfreq, target)
    return replace(
        recording,
        data=resample(recording.data, recording.sfreq, target),
        sfreq=target,
        events=tuple(Event(round(sample * ratio), name) for sample, name in recording.events),
        bad_spans=tuple(
            (int(start * ratio), int(stop * ratio) + 1) for start, stop in recording.bad_spans
        ),
    )


def rate_ratio(sfreq: float, target: float) -> Fraction:
    return Fraction(target / sfreq).limit_denominator(_LARGEST_FACTOR)
