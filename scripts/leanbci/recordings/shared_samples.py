"""Which trials hold the same samples, as overlapping epochs and a copied file do.

The signal itself is compared, so the trials' order, baselines and units do not matter. Of two
trials that overlap, the start of one lies somewhere in the other.
"""

from dataclasses import replace

import numpy as np

from leanbci.recordings.cutting import cropped
from leanbci.recordings.trials import Trials
from leanbci.records import Floats, Window

_MARGIN, _PROBE = 0.1, 0.2  # s: an edge that resampling bends, and the stretch that is sought
_SHORTEST_PROBE = 24  # samples
_SHORTEST_TRIAL = 3.0  # s after the cue
_SAME_KEY, _SAME_SHAPE = 1e-4, 1e-3


def with_groups(trials: Trials, window: Window = (0.0, np.inf)) -> Trials:
    """With `info.groups` for the samples in `window`; those before the cue only settle filters."""
    edges = (np.clip(window, trials.tmin, trials.tmax) - trials.tmin) * trials.sfreq
    data = trials.data[..., round(edges[0]) : round(edges[1])]
    start = round(_MARGIN * trials.sfreq)
    length = max(round(_PROBE * trials.sfreq), _SHORTEST_PROBE)
    if not len(data) or data.shape[-1] <= start + length:
        return trials
    typical = np.argsort(np.diff(data[0]).std(axis=-1))[data.shape[1] // 2]
    probes = data[..., start : start + length + 1]
    keys = _keys(probes[:, typical], length)[:, 0]
    order, groups = np.argsort(keys), np.arange(len(data))
    midpoints = np.nan_to_num(keys[order[1:]] + keys[order[:-1]], nan=np.inf) / 2
    for row, trial in enumerate(data):
        own = _keys(trial[typical], length)
        nearest = order[np.searchsorted(midpoints, own)]
        places = np.flatnonzero((abs(keys[nearest] - own) < _SAME_KEY) & (nearest != row))
        stretches = np.lib.stride_tricks.sliding_window_view(trial, length + 1, axis=-1)
        for channel in (typical, *range(len(trial))):
            gaps = _shape(stretches[channel, places]) - _shape(probes[nearest[places], channel])
            if not len(places := places[np.linalg.norm(gaps, axis=-1) < _SAME_SHAPE]):
                break
        for other in set(nearest[places].tolist()):
            groups[groups == groups[other]] = groups[row]
    shared = np.where(np.bincount(groups)[groups] > 1, groups + 1, 0)
    return replace(trials, info=replace(trials.info, groups=shared))


def regrouped(trials: Trials, window: Window) -> Trials:
    """Trials that overlap only outside the window that is decoded share nothing."""
    return with_groups(trials, window) if trials.info.groups.any() else trials


def ended_before_overlap(trials: Trials) -> Trials:
    """Trials whose last second runs into the next one lose it, rather than count as one trial."""
    for end in trials.tmax - np.array([0.5, 1.0]) if trials.info.groups.any() else ():
        if end >= _SHORTEST_TRIAL:
            shorter = with_groups(cropped(trials, (trials.tmin, end)))
            if not shorter.info.groups.any():
                why = f"the trials end at {end:g} s, as some then run into the next trial's samples"
                return shorter.noting(notes=[why])
    return trials


def _keys(signal: Floats, length: int) -> Floats:
    """(..., starts): each stretch's rise over the size of its steps; NaN where it is flat."""
    signal = signal.astype(float)
    energy = np.cumsum(np.diff(signal, prepend=signal[..., :1]) ** 2, axis=-1)
    rise, size = (each[..., length:] - each[..., :-length] for each in (signal, energy))
    return rise / np.sqrt(np.where(size > 0, size, np.nan))


def _shape(stretches: Floats) -> Floats:
    steps = np.diff(stretches.astype(float))
    return steps / (np.linalg.norm(steps, axis=-1, keepdims=True) + np.finfo(float).tiny)
