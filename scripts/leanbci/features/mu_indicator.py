"""The mu indicator (Blankertz et al. 2005, section 7): how strong the rhythm is at rest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.channels import find_channel
from leanbci.records import Band, Floats

_SITES = {"C3": ("FC3", "CP3"), "Cz": ("FCz", "CPz"), "C4": ("FC4", "CP4")}
PEAK_BAND: Band = (7.0, 15.0)
FLANKS: tuple[Band, ...] = ((4.0, 7.0), (15.0, 17.0), (30.0, 35.0))  # clear of mu and beta
_SEGMENT = 2.0  # s
_SHORTEST, _ADVISED = 10.0, 55.0  # s; a run of "one minute" is seldom a full one


class MuIndicator(NamedTuple):
    value: float  # dB·Hz, the mean of `areas`; about 0 without a peak
    areas: dict[str, float]  # by channel, such as "FC3-CP3"
    notes: tuple[str, ...]


def mu_indicator(data: Floats, sfreq: float, channels: Sequence[str]) -> MuIndicator:
    """From (channels, samples) of rest with open eyes, or from (epochs, channels, samples).

    The area is that of the spectrum, in dB, above its 1/f floor in 7-15 Hz, so it is the same in
    any unit. Stretches that are flat or hold NaN are skipped.
    """
    if sfreq <= 2 * FLANKS[-1][1]:
        cause = f"the mu indicator cannot be computed at {sfreq:g} samples a second"
        raise InputError(cause, f"Record at more than {2 * FLANKS[-1][1]:g} Hz.")
    signals = _site_signals(data, channels)
    segments = {name: _segments(signal, sfreq) for name, signal in signals.items()}
    seconds = {name: len(each) * _SEGMENT for name, each in segments.items()}
    usable = [name for name in signals if seconds[name] >= _SHORTEST]
    if not usable:
        cause = f"the mu indicator needs {_SHORTEST:g} s of signal in {', '.join(signals)}"
        raise InputError(cause, "Record one minute of rest with open eyes.")
    areas = {name: _peak_area(segments[name], sfreq) for name in usable}
    notes = []
    if list(areas) != ["-".join(pair) for pair in _SITES.values()]:
        notes.append(f"from {', '.join(areas)}, where the paper has FC3-CP3, FCz-CPz and FC4-CP4")
    if (shortest := min(seconds[name] for name in usable)) < _ADVISED:
        notes.append(f"from {shortest:g} s, where the paper has one minute")
    return MuIndicator(float(np.mean(list(areas.values()))), areas, tuple(notes))


def _site_signals(data: Floats, channels: Sequence[str]) -> dict[str, Floats]:
    """At each site the paper's bipolar pair, or else the central channel as it was recorded."""
    signals = {}
    for centre, pair in _SITES.items():
        front, back = (find_channel(name, channels) for name in pair)
        if front is not None and back is not None:
            signals["-".join(pair)] = data[..., front, :] - data[..., back, :].astype(float)
            continue
        for name in ("-".join(pair), centre):
            if (index := find_channel(name, channels)) is not None:
                signals[name] = data[..., index, :].astype(float)
                break
    if not signals:
        fix = "It needs FC3-CP3, FCz-CPz and FC4-CP4, or at least one of C3, Cz and C4."
        raise InputError("no channel for the mu indicator lies over the motor cortex", fix)
    return signals


def _segments(signal: Floats, sfreq: float) -> Floats:
    """(..., samples) -> (usable segments, samples)."""
    length = round(_SEGMENT * sfreq)
    pieces = signal[..., : signal.shape[-1] // length * length].reshape(-1, length)
    pieces = pieces[np.isfinite(pieces).all(axis=1)]
    return pieces[np.ptp(pieces, axis=1) > 0]


def _peak_area(segments: Floats, sfreq: float) -> float:
    length = segments.shape[-1]
    tapered = (segments - segments.mean(axis=1, keepdims=True)) * np.hanning(length)
    # The median over segments, so that a blink or a loose electrode does not lift the floor.
    power = np.median(np.abs(np.fft.rfft(tapered)[:, 1:]) ** 2, axis=0)
    frequencies = np.fft.rfftfreq(length, 1 / sfreq)[1:]
    decibels = 10 * np.log10(np.maximum(power, np.finfo(float).tiny))
    flanks = np.any([(low <= frequencies) & (frequencies <= high) for low, high in FLANKS], 0)
    floor = np.polyfit(np.log(frequencies[flanks]), decibels[flanks], 1)
    peak = (PEAK_BAND[0] < frequencies) & (frequencies < PEAK_BAND[1])
    excess = decibels[peak] - np.polyval(floor, np.log(frequencies[peak]))
    return max(float(excess.sum() * sfreq / length), 0.0)
