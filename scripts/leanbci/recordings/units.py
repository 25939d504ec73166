"""Getting signals into microvolts, and noticing when they are not."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from leanbci.errors import InputError
from leanbci.records import Floats

PLAUSIBLE = (0.05, 150.0)  # µV RMS in 8-30 Hz; scalp EEG has 1 to 20
_BAND = (8.0, 30.0)
_ANOTHER_DAY, _ANOTHER_UNIT = 1.6, 3.0  # ratios of amplitude: beyond the one, beyond doubt
_MOST_SECONDS = 200  # looked at, spread over the recording
_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3, "count": 1.0, "adc": 1.0}
_SPELLINGS = {"μ": "u", "micro": "u", "milli": "m", "nano": "n", "volt": "v"}


def microvolts_per(unit: str) -> float | None:
    """The size of a unit such as `V`, `µV` or `millivolts`; None if it is no voltage."""
    name = unit.strip().casefold().removesuffix("s")
    for long, short in _SPELLINGS.items():
        name = name.replace(long, short)
    return _MICROVOLTS.get(name)


def given_scale(unit: str) -> float:
    """The microvolts in a unit that the user gives, by name or as a number."""
    try:
        scale = microvolts_per(unit) or float(unit)
    except ValueError:
        scale = math.nan
    if not 0 < scale < math.inf:
        raise InputError(f"the unit is '{unit}'", "Give V, mV, uV, or the microvolts in one count.")
    return scale


def amplitudes(data: Floats, sfreq: float) -> Floats:
    """(channels,): the RMS in 8-30 Hz of a typical second of (channels, samples) or of trials.

    Offsets, drift, mains hum, spikes and the sampling rate hardly change it, so it compares files.
    """
    trials = data if data.ndim == 3 else data[None]
    length = min(max(round(sfreq), 4), trials.shape[-1])
    per_trial = trials.shape[-1] // length
    total = len(trials) * per_trial
    chosen = np.linspace(0, total - 1, min(total, _MOST_SECONDS)).astype(int)
    places = zip(chosen // per_trial, chosen % per_trial * length, strict=True)
    rms = np.array([_band_rms(trials[row, :, at : at + length], sfreq) for row, at in places])
    usable = (column[np.isfinite(column)] for column in rms.T)
    return np.array([np.median(column) if len(column) else 0.0 for column in usable])


def typical(amplitude: Floats) -> float:
    """The median over the channels that hold a signal; 0 if none does."""
    alive = amplitude[amplitude > 0]
    return float(np.median(alive)) if len(alive) else 0.0


def to_microvolts(
    data: Floats, sfreq: float, unit: str | None = None, eeg: Sequence[int] = ()
) -> tuple[str, ...]:
    """Rescale, in place, values that should be µV; returns what the user should know.

    `unit` is the user's word on what the values are. Without it, they are only rescaled if they
    cannot be EEG in µV and can be in V or mV, or with the step from V to µV taken twice.
    The channels `eeg` are judged, or all if none are given.
    """
    size = typical(amplitudes(data, sfreq)[list(eeg) or slice(None)])
    scale, reading = (given_scale(unit), "") if unit else likely_scale(size)
    if scale != 1:
        data *= scale
    said = f"the signal would be {size:.3g} µV RMS in 8-30 Hz, where EEG has 1 to 20"
    if reading:
        return (f"implausible amplitude: {said}, so it was {reading}; --unit overrides that",)
    if size and not PLAUSIBLE[0] <= size * scale <= PLAUSIBLE[1]:
        return (
            f"implausible amplitude: {size * scale:.3g} µV RMS in 8-30 Hz, where EEG has 1 to 20; "
            "if the values are converter counts, --unit takes the microvolts in one count",
        )
    return ()


def match_amplitude(
    data: Floats, sfreq: float, reference: Floats, whose: str, *, rescale: bool = True
) -> tuple[str, ...]:
    """Compare with the `amplitudes` of the same channels elsewhere; rescale in place if far off.

    Converter counts cannot be told from microvolts by themselves, but they can against `reference`.
    """
    ratio, notes = compared_amplitude(amplitudes(data, sfreq), reference, whose)
    if rescale and max(ratio, 1 / ratio) > _ANOTHER_UNIT:
        data /= ratio
        said = "which means another unit, so it was rescaled; --unit is more exact"
        return (f"its amplitude is {ratio:.3g} times that of {whose}, {said}",)
    return notes


def compared_amplitude(
    own: ArrayLike, reference: ArrayLike, whose: str
) -> tuple[float, tuple[str, ...]]:
    """The median ratio over the channels, and a note if it is beyond that of another day."""
    own, reference = np.asarray(own), np.asarray(reference)
    both = (own > 0) & (reference > 0)
    ratio = float(np.median(own[both] / reference[both])) if both.any() else 1.0
    said = "which can bias every decision; check the unit, gain and reference"
    note = f"its amplitude is {ratio:.3g} times that of {whose}, {said}"
    return ratio, (note,) if max(ratio, 1 / ratio) > _ANOTHER_DAY else ()


def likely_scale(size: float) -> tuple[float, str]:
    """The factor that makes EEG of a typical amplitude `size`, and that reading in words."""
    for scale, reading in (
        (1.0, ""),
        (1e6, "read as volts"),
        (1e3, "read as millivolts"),
        (1e-6, "read as microvolts that were stored as volts"),
    ):
        if PLAUSIBLE[0] <= size * scale <= PLAUSIBLE[1]:
            return scale, reading
    return 1.0, ""


def _band_rms(piece: Floats, sfreq: float) -> Floats:
    length = piece.shape[-1]
    taper = np.hanning(length + 2)[1:-1]
    frequencies = np.fft.rfftfreq(length, 1 / sfreq)
    in_band = (frequencies >= min(_BAND[0], sfreq / 4)) & (frequencies <= _BAND[1])
    with np.errstate(invalid="ignore"):
        centred = piece - piece.mean(axis=-1, keepdims=True, dtype=float)
        power = np.abs(np.fft.rfft(centred * taper)[:, in_band]) ** 2
    return np.sqrt(2 * power.sum(axis=-1) / (length * (taper**2).sum()))
