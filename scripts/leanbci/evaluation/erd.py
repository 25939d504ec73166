"""ERD/ERS maps (Yang 2013, 6.2 and 6.4.4), with a t-percentile bootstrap for significance.

The decoders' causal Butterworth filter would not do here: 2 Hz wide, it is half a second late and
still settling in the reference interval. Each band is a Hann-tapered complex sinusoid instead,
centred on the time it describes. It has no delay, and is only used where it fits in the epoch.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from leanbci.features.derivations import Derivation, derive
from leanbci.recordings.channels import find_channel
from leanbci.recordings.trials import Identity, Trials
from leanbci.records import Bools, Floats, Record, Window

BAND_WIDTH = 2.0  # Hz, between the half-power points
RESAMPLES = 1000
SIGNIFICANCE = 0.05
_CENTRES = np.arange(7.0, 32.0)  # Hz: the bands 6-8, 7-9, ..., 30-32
_HALF_FILTER = 1.44 / BAND_WIDTH / 2  # s; a Hann taper of T seconds passes 1.44 / T Hz
_STEP = 0.1  # s between the columns of a map
_REFERENCE: Window = (-2.0, -1.0)  # as in Fig. 7.8; moved later for shorter epochs
_LATEST_REFERENCE = -0.4  # s: the last column whose filter does not reach the cue
_SHORTEST_LEAD = 1.0  # s before the cue, which leaves three columns of reference
_FEWEST_TRIALS = 8  # of a class; fewer give too few different resamples
_CELLS_AT_ONCE = 32  # their resamples stay in the cache
_USUAL_CHANNELS = ("C3", "Cz", "C4")


@dataclass(frozen=True)
class ErdMaps(Record):
    """The content of `erd.h5`. Without maps, `why_none` says why."""

    identity: Identity
    channels: tuple[str, ...]
    derivation: str
    n_trials: dict[str, int] = field(default_factory=dict)  # by class
    times: Floats = field(default_factory=lambda: np.empty(0))  # s from the cue
    frequencies: Floats = field(default_factory=lambda: np.empty(0))  # the bands' centres in Hz
    reference: Window = _REFERENCE
    percent: dict[str, Floats] = field(default_factory=dict)  # by class: (channels, bands, times)
    significant: dict[str, Bools] = field(default_factory=dict)  # likewise
    why_none: str = ""


def erd_maps(
    trials: Trials, derivation: str = "none", channels: Sequence[str] = (), seed: int = 0
) -> ErdMaps:
    """A map for each class and channel, from the labelled trials that are not flagged."""
    derived = _derived(trials, derivation, channels)
    info = trials.info
    rows = {name: (info.labels == name) & ~info.artefact for name in info.class_names()}
    rows = {name: mask for name, mask in rows.items() if mask.sum() >= _FEWEST_TRIALS}
    frequencies = _CENTRES[trials.sfreq / 2 > _CENTRES + BAND_WIDTH]
    if why := _why_none(trials, len(rows), len(frequencies)):
        return ErdMaps(trials.identity, derived.channels, derivation, why_none=why)
    times = _times(trials)
    start = max(_REFERENCE[0], float(times[0]))
    reference = start, round(min(start + _REFERENCE[1] - _REFERENCE[0], _LATEST_REFERENCE), 6)
    in_reference = (times >= reference[0]) & (times <= reference[1])
    generator = np.random.default_rng(seed)
    percent, significant = {}, {}
    for name, mask in rows.items():
        by_channel = [
            _map(_trial_power(signals, trials, times, frequencies), in_reference, generator)
            for signals in _signals(trials, derived, mask)
        ]
        percent[name], significant[name] = map(np.stack, zip(*by_channel, strict=True))
    counts = {name: int(mask.sum()) for name, mask in rows.items()}
    axes = times, frequencies, reference
    return ErdMaps(
        trials.identity, derived.channels, derivation, counts, *axes, percent, significant
    )


def differs_from_zero(values: Floats, generator: np.random.Generator) -> Bools:
    """(trials, cells) -> (cells,): whether the t-percentile interval of the mean excludes zero."""
    n = len(values)
    shares = generator.multinomial(n, np.full(n, 1 / n), RESAMPLES) / n
    starts = range(0, values.shape[1], _CELLS_AT_ONCE)
    return np.hstack([_differs(values[:, at : at + _CELLS_AT_ONCE], shares) for at in starts])


def _differs(values: Floats, shares: Floats) -> Bools:
    """`shares` (resamples, trials) are how often each trial was drawn, over their number."""
    mean, spread = values.mean(axis=0), values.std(axis=0)
    centred = values - mean
    means = centred.T @ shares.T
    spreads = np.sqrt(np.maximum(centred.T**2 @ shares.T - means**2, 0))
    # Each resample's t against the sample's, multiplied out so that nothing is divided by zero.
    above = np.count_nonzero(means * spread[:, None] >= mean[:, None] * spreads, axis=1)
    return (np.minimum(above, RESAMPLES - above) < RESAMPLES * SIGNIFICANCE / 2) & (spread > 0)


def _derived(trials: Trials, kind: str, channels: Sequence[str]) -> Derivation:
    derived = derive(trials, kind, channels)
    if channels:
        return derived
    found = [find_channel(name, derived.channels) for name in _USUAL_CHANNELS]
    usual = [index for index in found if index is not None]
    return derived.subset(usual or range(min(len(derived.channels), len(_USUAL_CHANNELS))))


def _why_none(trials: Trials, n_classes: int, n_bands: int) -> str:
    if trials.tmin > -_SHORTEST_LEAD + 1 / trials.sfreq:
        return (
            f"the epochs start at {trials.tmin:g} s, and a reference interval needs "
            f"{_SHORTEST_LEAD:g} s of signal before the cue"
        )
    if trials.tmax < _HALF_FILTER + 2 * _STEP:
        return f"the epochs end at {trials.tmax:g} s, too soon after the cue"
    if n_bands < 2:
        return f"{trials.sfreq:g} samples a second are too few for the bands"
    return "" if n_classes else f"no class has {_FEWEST_TRIALS} trials free of artefacts"


def _times(trials: Trials) -> Floats:
    """The multiples of the step at which the whole filter lies inside the epoch."""
    steps = np.arange(np.floor(trials.tmin / _STEP), np.ceil(trials.tmax / _STEP))
    times = np.round(steps * _STEP, 6)
    samples, half = np.round((times - trials.tmin) * trials.sfreq), _HALF_FILTER * trials.sfreq
    return times[(samples >= int(half)) & (samples + int(half) < trials.data.shape[-1])]


def _signals(trials: Trials, derived: Derivation, rows: Bools) -> Floats:
    """-> (channels, trials, samples); trial by trial, so that the epochs are never copied."""
    each = [derived.apply(trials.data[row], trials.channels) for row in np.flatnonzero(rows)]
    return np.stack(each, axis=1).astype(float)


def _trial_power(signals: Floats, trials: Trials, times: Floats, frequencies: Floats) -> Floats:
    """(trials, samples) -> (trials, bands, times), the terms whose mean is A of Eq. 6.1."""
    half = int(_HALF_FILTER * trials.sfreq)
    lags = np.arange(-half, half + 1) / trials.sfreq
    taper = np.cos(np.pi / 2 * lags / _HALF_FILTER)[:, None] ** 2
    filters = taper * np.exp(2j * np.pi * lags[:, None] * frequencies)
    filters -= taper * filters.sum(axis=0) / taper.sum()  # an electrode's offset must not leak in
    induced = signals - signals[:, :1]  # so that a flat channel is exactly zero
    induced -= induced.mean(axis=0)
    centres = np.round((times - trials.tmin) * trials.sfreq).astype(int)
    pairs = filters.view(float)  # real and imaginary parts: a complex product takes twice the work
    squares = np.stack([induced[:, at - half : at + half + 1] @ pairs for at in centres]) ** 2
    power = (squares[..., ::2] + squares[..., 1::2]).transpose(1, 2, 0)
    return np.multiply(power, len(signals) / (len(signals) - 1), order="C")


def _map(
    power: Floats, in_reference: Bools, generator: np.random.Generator
) -> tuple[Floats, Bools]:
    """Each trial is compared with its own reference, so the test counts that one's noise too."""
    reference = power[..., in_reference].mean(axis=-1, keepdims=True)  # Eq. 6.3
    change, level = power - reference, reference.mean(axis=0)
    percent = 100 * change.mean(axis=0) / np.where(level > 0, level, np.inf)  # Eq. 6.2
    significant = differs_from_zero(change.reshape(len(power), -1), generator)
    return percent, significant.reshape(percent.shape) & (level > 0)
