"""Cutting a recording into trials, with time zero at the cue."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.exclusions import excluded
from leanbci.recordings.recording import Recording
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.records import Bools, Floats, Window

LONGEST_BRIDGED_GAP = 0.2  # s; saturation is shorter, the break between two runs is longer


class Cue(NamedTuple):
    sample: int  # 0-based
    label: str
    is_test: bool = False
    artefact: bool = False


def cut_trials(
    recording: Recording, cues: Sequence[Cue], epoch: Window, session: str = "1"
) -> Trials:
    """A trial for each usable cue; the others are among `Trials.exclusions`.

    Signal before the cue only lets the filters settle, so where it is missing it is held flat.
    """
    first, last = _sample_offsets(epoch, recording.sfreq)
    reasons = [drop_reason(recording, cue.sample, epoch) for cue in cues]
    kept = [cue for cue, reason in zip(cues, reasons, strict=True) if reason is None]
    data = np.empty((len(kept), len(recording.channels), last - first), dtype=np.float32)
    for trial, cue in zip(data, kept, strict=True):
        trial[:] = _bridged(recording, cue.sample + first, cue.sample + last)
    labels = [cue.label for cue in kept]
    is_test, artefact = [cue.is_test for cue in kept], [cue.artefact for cue in kept]
    info = TrialInfo.of(labels, session, is_test, artefact)
    info = replace(info, numbers=np.flatnonzero([why is None for why in reasons]) + 1)
    trials = Trials(data, recording.sfreq, first / recording.sfreq, recording.channels, info)
    dropped = {f"#{number}": why for number, why in enumerate(reasons, 1) if why}
    return trials.noting(excluded("trial", dropped), recording.notes)


def drop_reason(recording: Recording, cue: int, epoch: Window) -> str | None:
    """Why the trial cued at this sample cannot be used, or None if it can."""
    first, last = _sample_offsets(epoch, recording.sfreq)
    start, stop = cue + max(first, 0), cue + last
    if start < 0 or stop > recording.data.shape[1]:
        return "too near the end of the recording"
    spans = (span for span in recording.bad_spans if span[0] < stop and start < span[1])
    if not all(_is_short_gap(recording, *span) for span in spans):
        return "under a BAD annotation"
    missing = ~np.isfinite(recording.data[:, start:stop])
    if missing.all(axis=1).any() or _end_of_last_gap(missing, recording.sfreq):
        return "a gap in the signal"
    return None


def _is_short_gap(recording: Recording, start: int, stop: int) -> bool:
    """A span that only marks a few lost samples, which are bridged as they are live."""
    is_short = 0 <= start < stop <= start + LONGEST_BRIDGED_GAP * recording.sfreq
    return is_short and bool(np.isnan(recording.data[:, start:stop]).all())


def _sample_offsets(epoch: Window, sfreq: float) -> tuple[int, int]:
    first, last = round(epoch[0] * sfreq), round(epoch[1] * sfreq)
    if last <= max(first, 0):
        cause = f"the epoch {epoch[0]:g} to {epoch[1]:g} s holds nothing after the cue"
        raise InputError(cause, "Give a start and a later, positive end.")
    return first, last


def _end_of_last_gap(missing: Bools, sfreq: float) -> int:
    """One past the last stretch too long to bridge in (channels, samples), or 0 without one."""
    if not missing.any():
        return 0
    edges = np.nonzero(np.diff(missing, axis=1, prepend=False, append=False))[1]
    starts, stops = edges[::2], edges[1::2]
    return int(stops[stops - starts > LONGEST_BRIDGED_GAP * sfreq].max(initial=0))


def _bridged(recording: Recording, start: int, stop: int) -> Floats:
    """(channels, stop - start) with no missing sample, and no step for a filter to ring on."""
    piece = recording.data[:, max(start, 0) : stop]
    if start >= 0 and np.isfinite(piece).all():
        return piece
    piece = np.pad(piece, ((0, 0), (max(-start, 0), 0)), constant_values=np.nan)
    missing = ~np.isfinite(piece)
    missing[:, : _end_of_last_gap(missing, recording.sfreq)] = True
    latest_valid = np.maximum.accumulate(np.where(missing, 0, np.arange(stop - start)), axis=1)
    first_valid = missing.argmin(axis=1, keepdims=True)
    return np.take_along_axis(piece, np.maximum(latest_valid, first_valid), axis=1)
