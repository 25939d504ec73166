"""Channels that are flat, railed, noisy or incomplete. No label is looked at."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from leanbci.errors import InputError
from leanbci.parallel import in_threads
from leanbci.recordings.exclusions import excluded
from leanbci.recordings.trials import Trials
from leanbci.recordings.units import amplitudes, typical
from leanbci.records import Floats

_FLAT = 0.01  # of the typical channel's amplitude
_NOISY = 5.0  # times the typical channel's amplitude
_RAILED = 0.2  # of the samples, stuck at the lowest or highest value
_RAIL = 500.0  # µV; a constant further from zero is an amplifier at its limit
_SPIKE = 200.0  # times the median step from one sample to the next
_MOST_FOR_MEDIAN = 100_000
_SHORTEST_FLAT_GAP = 10  # samples
_MOSTLY_FLAT = 0.5
_EXTREME = 40.0  # µV; the narrowest range of any of the amplifiers is 50 µV


class Problem(NamedTuple):
    kind: str  # flat, railed, missing, noisy, gaps or spikes
    detail: str = ""

    @property
    def is_dead(self) -> bool:
        return self.kind in ("flat", "railed", "missing")

    def __str__(self) -> str:
        return f"{self.kind} ({self.detail})" if self.detail else self.kind


def channel_problems(
    data: Floats, sfreq: float, channels: Sequence[str], skip: Collection[str] = ()
) -> dict[str, Problem]:
    """The worst problem of each channel that has one, in (channels, samples) or in trials."""
    judged = [at for at, name in enumerate(channels) if name not in skip]
    amplitude = amplitudes(data, sfreq)
    usual = typical(amplitude[judged]) or 1.0
    found = in_threads(
        lambda at: _problem(data[..., at, :], amplitude[at] / usual), judged, data.size
    )
    return {channels[at]: problem for at, problem in zip(judged, found, strict=True) if problem}


def by_kind(problems: dict[str, Problem]) -> list[str]:
    """A line for each kind of problem, such as `flat: C3, C4`."""
    lines: dict[str, list[str]] = {}
    for name, problem in problems.items():
        lines.setdefault(problem.kind, []).append(name)
    return [f"{kind}: {', '.join(names)}" for kind, names in lines.items()]


def without_dead_channels(trials: Trials) -> Trials:
    """Flat and railed channels are left out; other doubtful ones get a note."""
    problems = channel_problems(trials.data, trials.sfreq, trials.channels)
    dead = {name: problem.kind for name, problem in problems.items() if problem.is_dead}
    kept = [at for at, name in enumerate(trials.channels) if name not in dead]
    if not kept:
        raise InputError("every channel is flat or railed", "Check the amplifier and the export.")
    doubtful = by_kind({name: problem for name, problem in problems.items() if name not in dead})
    notes = (f"channels kept, though {line}" for line in doubtful)
    return trials.on_channels(kept).noting(excluded("channel", dead), notes)


def blank_flat_gaps(eeg: Floats, longest: float = np.inf, rows: Sequence[int] = ()) -> None:
    """Set to NaN, in place, where all of (channels, samples) rest at an extreme value, or at any
    value for over `longest` samples. Only `rows` are judged, if any are given."""
    judged = list(rows or range(len(eeg)))
    repeats = np.ones(max(eeg.shape[1] - 1, 0), dtype=bool)
    for row in judged:
        repeats &= eeg[row, 1:] == eeg[row, :-1]
    longest = np.inf if repeats.mean() > _MOSTLY_FLAT else longest  # then it is the channels' fault
    edges = np.flatnonzero(np.diff(repeats, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2] + 1
    for start, stop in np.array([starts, stops]).T[stops - starts >= _SHORTEST_FLAT_GAP]:
        if stop - start > longest or np.abs(eeg[judged, start]).max() >= _EXTREME:
            eeg[:, start:stop] = np.nan


def _problem(signal: Floats, relative_amplitude: float) -> Problem | None:
    is_finite = np.isfinite(signal)
    values = signal if is_finite.all() else signal[is_finite]
    if values.size < 2:
        return Problem("missing", "every sample is NaN")
    if stuck := _stuck(values):
        return stuck
    if relative_amplitude < _FLAT:
        return Problem("flat")
    if relative_amplitude > _NOISY:
        return Problem("noisy", f"{relative_amplitude:.0f} times the typical channel")
    if values.size < signal.size:
        return Problem("gaps", f"{signal.size - values.size} samples are missing")
    steps = np.abs(np.diff(signal))
    usual = np.median(steps.ravel()[:: steps.size // _MOST_FOR_MEDIAN + 1])
    count = np.count_nonzero(np.diff(steps > _SPIKE * usual, prepend=False, append=False)) // 2
    return Problem("spikes", f"{count}, up to {steps.max():.0f} µV") if usual and count else None


def _stuck(values: Floats) -> Problem | None:
    for limit in sorted((values.min(), values.max()), key=abs, reverse=True):
        is_there = values == limit
        share = (is_there[..., 1:] & is_there[..., :-1]).mean()
        if share > _RAILED and abs(limit) > _RAIL:
            return Problem("railed", f"{share:.0%} of samples at {limit:.0f} µV")
    return None
