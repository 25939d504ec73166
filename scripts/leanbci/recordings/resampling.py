"""Changing the sampling rate of stored signals."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from leanbci.recordings.recording import Event, Recording
from leanbci.records import Floats

_LARGEST_FACTOR = 5000
KAISER_BETA = 8.0  # SciPy's default lets an electrode's drift through as a tone


def resample(data: Floats, sfreq: float, target: float) -> Floats:
    """(..., channels, samples) at `target` Hz, with no delay; what is missing stays missing."""
    from scipy.signal import resample_poly

    up, down = rate_ratio(sfreq, target).as_integer_ratio()
    length = -(-data.shape[-1] * up // down)
    result = np.empty((*data.shape[:-1], length), dtype=np.float32)
    for index in range(len(data)):
        signal = data[index].astype(float)
        missing = ~np.isfinite(signal)
        if missing.any() and not missing.all():  # only a continuous channel has gaps
            signal[missing] = np.interp(
                np.flatnonzero(missing), np.flatnonzero(~missing), signal[~missing]
            )
        offset = signal.mean(axis=-1, keepdims=True)
        piece = (
            resample_poly(signal - offset, up, down, -1, ("kaiser", KAISER_BETA), padtype="edge")
            + offset
        )
        if missing.any():
            piece[missing[np.arange(length) * down // up]] = np.nan
        result[index] = piece
    return result


def resample_recording(recording: Recording, target: float) -> Recording:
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
