"""When each sample was taken, from stamps that may only say when it arrived.

A sample's lag is its stamp less the time that its number implies. Jitter, bursts and stalls raise
the lag for a moment, after which it falls back to its floor. Lost samples raise the floor for good,
and a clock that is set back lowers it. So the floor, not the single step, tells them apart.
"""

from typing import NamedTuple

import numpy as np

from leanbci.recordings.epoching import LONGEST_BRIDGED_GAP
from leanbci.records import Bools, Floats, Ints

TOLERANCE = 0.04  # s; a cue that may be further off than this is not used
_SHORTEST_DROPOUT = 0.09  # s, where stamps are steady; it grows with their jitter
_ROUGH_DRIFT, _DRIFT = 0.05, 0.004  # s a second that the floor may sink: at first, and in the end
_FASTEST_DRIFT = 0.15
_SMALL_STEP, _DOUBTFUL_STEP = 0.015, 0.025  # s
_LATE_DELIVERY = 0.25  # s
_MEMORY = 8.0  # s over which the floor before a jump back is taken
_SETTLING = 2.0  # s in which a backlog may clear at the start
_LONGEST_PLATEAU = 2.0  # s of samples that come at their pace, yet stay above the floor
_SMALLEST_TOOTH, _LONGEST_TOOTH, _FALLS_IN_A_SLIDE = 0.08, 0.5, 4  # s high, s long, deliveries
_LONGEST_BACKLOG, _SAWN_DRIFT = 60.0, 0.002  # s; s a second that the floor may sink meanwhile
_SAWN_DROPOUT, _LOSS_WITHIN = 0.3, 3.0  # s that are lost, and s in which they are


class Step(NamedTuple):
    """A lasting change of the lag, somewhere among the samples `first` to `last`."""

    first: int
    last: int
    seconds: float  # lost; negative where the clock was set back


class Fit(NamedTuple):
    seconds: Floats  # (samples,), rising: on the clock as it ran before any jump back
    dropouts: tuple[Step, ...]
    jumps: tuple[Step, ...]  # back
    doubts: tuple[Step, ...]  # too small to spoil a trial, but no cue can be placed within them


def lags(stamps: Floats, period: float, first: int = 0) -> Floats:
    """Of samples that are numbered from `first` and taken `period` seconds apart."""
    return stamps - (first + np.arange(len(stamps))) * period


def floor_of(lag: Floats, sinking: float = 0.0) -> Floats:
    """The least lag from each sample on, which may sink by `sinking` seconds a sample."""
    slope = np.arange(len(lag)) * sinking
    return np.minimum.accumulate((lag + slope)[::-1])[::-1] - slope


def fit_stamps(stamps: Floats, sfreq: float | None = None) -> Fit:
    """`stamps` are finite seconds. `sfreq` only serves where they are too few to show a rate."""
    origin, stamps = stamps[0], stamps - stamps[0]
    ends, period = _deliveries(stamps, sfreq)
    if (tooth := _tooth(lags(stamps, period), ends, period)) > _SMALLEST_TOOTH:
        fit = _fit_sawtooth(stamps, ends, period, tooth)
        return fit._replace(seconds=origin + fit.seconds)
    jumps = _jumps_back(lags(stamps, period), ends, period)
    period = _refined_period(_undone(stamps, jumps), ends, period)
    jumps = _jumps_back(lags(stamps, period), ends, period)
    lag = lags(_undone(stamps, jumps), period)
    floor = floor_of(lag, _drift(lag, period) * period)
    excess = lag - floor
    # Delays lie above the truth and noise around it; the lower quartile is near it in both cases.
    usual = float(np.quantile(excess[ends], 0.25))
    spread = float(np.quantile(excess, 0.95))
    noise = _noise(lag[ends])
    near = usual + max(_SMALL_STEP, noise)
    # The last samples had no time to catch up, so their lag says nothing.
    settled = max(len(lag) - int(1.5 * spread / period), 1)
    floor[settled:] = floor[settled - 1]
    steps = _steps(floor, ends[excess[ends] <= near], max(_DOUBTFUL_STEP, 1.5 * noise))
    least = np.clip(3 * spread, _SHORTEST_DROPOUT, LONGEST_BRIDGED_GAP)
    dropouts = [step for step in steps if step.seconds > least]
    doubts = []
    if spread > _SMALL_STEP:  # a delivery that was late may have shown a loss too early
        margin = round(_LATE_DELIVERY / period)
        small = (step for step in steps if step.seconds <= least)
        doubts = [step._replace(last=step.last + margin) for step in small]
    doubts += _plateaus(excess[ends] > near + TOLERANCE, ends, period)
    seconds = np.maximum.accumulate(origin + usual + floor + np.arange(len(lag)) * period)
    return Fit(seconds, tuple(dropouts), tuple(jumps), tuple(doubts))


def _tooth(lag: Floats, ends: Ints, period: float) -> float:
    """How far the lag usually slides down within two seconds, over several deliveries in a row.

    The OpenBCI GUI takes a dongle's bursts and sends them on in small parts, faster than they were
    sampled. Noise and stalls do not slide so: they fall at once, or seldom.
    """
    length, falls = max(round(2 / period), 1), -np.diff(lag[ends], prepend=lag[ends[0]])
    slides = np.cumsum(falls < -period / 2)  # each rise begins another
    heights, counts = (
        np.bincount(slides, np.maximum(falls, 0)),
        np.bincount(slides, falls > period / 20),
    )
    highest = np.zeros(len(lag) // length + 1)
    np.maximum.at(highest, ends // length, (heights * (counts >= _FALLS_IN_A_SLIDE))[slides])
    return float(np.median(highest)) if len(highest) > 3 else 0.0


def _fit_sawtooth(stamps: Floats, ends: Ints, period: float, tooth: float) -> Fit:
    """No sample's time is known better than to a `tooth`, and no smaller loss can be seen."""
    jumps = _jumps_back(lags(stamps, period), ends, period, 2 * tooth)
    jumps = [each for each in jumps if not _ends_backlog(each, stamps, period, tooth)]
    period = _period_of_levels(_undone(stamps, jumps), period)
    jumps = _with_hidden_jumps(jumps, lags(_undone(stamps, jumps), period), period, tooth / 2)
    jumps = [each for each in jumps if not _ends_backlog(each, stamps, period, tooth)]
    lag = lags(_undone(stamps, jumps), period)
    floor, reach = floor_of(lag, _SAWN_DRIFT * period), round(_LOSS_WITHIN / period)
    settled = max(len(lag) - reach, 1)  # the last samples had no time to catch up
    floor[settled:] = floor[settled - 1]
    rise = np.append(floor[reach:], [floor[-1]] * min(reach, len(floor))) - floor
    is_lost = (
        np.convolve(rise > max(1.2 * tooth, _SAWN_DROPOUT), np.ones(reach))[: len(lag) - 1] > 0
    )
    is_lost &= np.diff(floor) > TOLERANCE
    dropouts: list[Step] = []
    for first in (np.flatnonzero(is_lost) + 1).tolist():
        start = dropouts.pop().first if dropouts and first < dropouts[-1].last + reach else first
        last = min(first + round(_LONGEST_TOOTH / period), len(lag) - 1)
        dropouts.append(Step(start, last, float(floor[first] - floor[start - 1])))
    usual = float(np.quantile(lag - floor, 0.25))
    seconds = np.maximum.accumulate(usual + floor + np.arange(len(lag)) * period)
    return Fit(seconds, tuple(dropouts), tuple(jumps), ())


def _ends_backlog(jump: Step, stamps: Floats, period: float, tooth: float) -> bool:
    """Whether the stamps never fall there, and the lag only returns to where it has lately been."""
    if np.diff(stamps[jump.first - 1 : jump.last + 1]).min() < -TOLERANCE:
        return False
    lag, start = lags(stamps, period), max(jump.first - round(_LONGEST_BACKLOG / period), 0)
    return bool(lag[start : jump.first].min() < lag[jump.last] + tooth / 4)


def _with_hidden_jumps(jumps: list[Step], lag: Floats, period: float, least: float) -> list[Step]:
    """A small jump back, or a part of a known one, hides in a tooth, but not from the troughs."""
    length, found = max(round(1 / period), 1), list(jumps)
    troughs = np.array([at + lag[at : at + length].argmin() for at in range(0, len(lag), length)])
    for hidden in _jumps_back(lag, troughs, period, least):
        if known := [it for it in found if hidden.first <= it.first <= hidden.last]:
            found.remove(known[0])
            found.append(known[0]._replace(seconds=known[0].seconds + hidden.seconds))
        else:
            found.append(hidden)
    return sorted(found)


def _period_of_levels(stamps: Floats, rough: float) -> float:
    """From the lag's lower quartile in stretches of some seconds. Losses only lengthen it."""
    length = round(_MEMORY / 2 / rough)
    if (count := len(stamps) // length) < 4:
        return rough
    levels = np.quantile(lags(stamps, rough)[: count * length].reshape(count, -1), 0.25, axis=1)
    apart = min(count // 2, 4)
    return rough + float(np.quantile(levels[apart:] - levels[:-apart], 0.3)) / (apart * length)


def _deliveries(stamps: Floats, sfreq: float | None) -> tuple[Ints, float]:
    """The last sample of each burst (every sample, if there are none), and the rough period."""
    steps = np.diff(stamps)
    reach = min(len(steps) // 4, 2048) or 1
    spans = (stamps[reach:] - stamps[:-reach]) / reach
    if not (spans > 0).any():
        return np.array([len(steps)]), 1 / (sfreq or 1)
    rough = float(np.median(spans[spans > 0]))
    ends = np.flatnonzero(np.append(np.abs(steps) > rough / 3, True))
    if len(ends) > 2 and np.median(np.diff(ends)) > 1:
        ends = ends[:-1]  # a file may end in the middle of a burst
    if len(ends) < 2:
        return ends, rough
    apart = int(np.clip(0.5 / rough * len(ends) / len(stamps), 1, len(ends) // 4 or 1))
    periods = (stamps[ends[apart:]] - stamps[ends[:-apart]]) / (ends[apart:] - ends[:-apart])
    return ends, float(np.median(periods[periods > 0])) if (periods > 0).any() else rough


def _refined_period(stamps: Floats, ends: Ints, period: float) -> float:
    """The slope that the stretches between steps share, through their promptest samples."""
    lag = lags(stamps, period)
    floor = floor_of(lag, _ROUGH_DRIFT * period)
    excess = (lag - floor)[ends]
    prompt = ends[excess <= np.quantile(excess, 0.75) + 1e-6]
    least = _SMALL_STEP + 3 * _noise(lag[ends])
    stretch = np.cumsum(np.diff(floor[prompt], prepend=floor[prompt[0]]) > least)
    means = np.bincount(stretch, prompt) / np.maximum(np.bincount(stretch), 1)
    centred = prompt - means[stretch]
    if not centred.any():
        return period
    change = float(centred @ lag[prompt] / (centred @ centred))
    return period + float(np.clip(change, -period / 4, period / 4))


def _drift(lag: Floats, period: float) -> float:
    """How fast the floor may sink, in seconds a second: faster where the rate itself wanders."""
    length = max(round(_MEMORY / 2 / period), 1)
    if len(lag) < 6 * length:
        return _DRIFT
    least = lag[: len(lag) // length * length].reshape(-1, length).min(axis=1)
    sinking = -np.quantile(np.diff(least), 0.1) / (length * period)
    return float(np.clip(1.5 * sinking, _DRIFT, _FASTEST_DRIFT))


def _noise(lag: Floats) -> float:
    return float(np.quantile(np.abs(np.diff(lag)), 0.75)) if len(lag) > 4 else 0.0


def _jumps_back(lag: Floats, ends: Ints, period: float, least: float = 0.0) -> list[Step]:
    """Where the lag falls well below all that it has lately been, and by more than `least`."""
    at_ends = lag[ends]
    least = max(least, TOLERANCE + 2 * _noise(at_ends))
    jumps: list[Step] = []
    start = 0  # among `ends`, of the stretch since the last jump
    for at in (np.flatnonzero(np.diff(at_ends) < -least) + 1).tolist():
        reach = np.searchsorted(ends, ends[at] + np.array([-_MEMORY, _MEMORY]) / period)
        before = at_ends[min(max(start, reach[0]), at - 1) : at]
        fall = before.min() - at_ends[at]
        is_backlog = ends[at] * period < _SETTLING and fall < _SETTLING
        if fall > least and not is_backlog:
            after = at_ends[at : max(reach[1], at + 1)]
            size = _level(after, after[0], least) - _level(before, before[-1], least)
            jumps.append(Step(int(ends[at - 1]) + 1, int(ends[at]), size))
            start = at
    return jumps


def _level(lag: Floats, near: float, within: float) -> float:
    """The usual lag among those that no other step divides from `near`."""
    return float(np.median(lag[np.abs(lag - near) <= within]))


def _undone(stamps: Floats, jumps: list[Step]) -> Floats:
    shifts = np.zeros(len(stamps))
    for jump in jumps:
        shifts[jump.first] = -jump.seconds
    return stamps + np.cumsum(shifts)


def _steps(floor: Floats, prompt: Ints, least: float) -> list[Step]:
    """The floor's rises of over `least` s, each up to the next of the `prompt` samples."""
    rises = np.diff(floor)
    firsts = np.flatnonzero(rises > min(least, LONGEST_BRIDGED_GAP)) + 1
    lasts = prompt[np.minimum(np.searchsorted(prompt, firsts), len(prompt) - 1)]
    steps: list[Step] = []
    for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
        step = Step(first, max(first, last), float(rises[first - 1]))
        if steps and first <= steps[-1].last + 1:  # one loss, which cut two bursts short
            earlier = steps.pop()
            step = Step(earlier.first, step.last, earlier.seconds + step.seconds)
        steps.append(step)
    return steps


def _plateaus(is_late: Bools, ends: Ints, period: float) -> list[Step]:
    """Stretches that stay late: a slow link, or a loss that a jump back soon hid."""
    edges = np.flatnonzero(np.diff(is_late, prepend=False, append=False)).reshape(-1, 2)
    spans = [(int(ends[start]), int(ends[stop - 1])) for start, stop in edges if stop - start > 8]
    return [Step(*span, 0.0) for span in spans if (span[1] - span[0]) * period > _LONGEST_PLATEAU]
