"""From what a user's file holds to labelled trials."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.channels import channel_indices, find_channel
from leanbci.recordings.epoching import Cue, cut_trials
from leanbci.recordings.events import (
    HIDDEN_CUES,
    artefact_flags,
    cued_class,
    doubled,
    obvious_classes,
    other_cues,
    tagged_class,
)
from leanbci.recordings.exclusions import Exclusion, excluded
from leanbci.recordings.formats import FileRecording, not_eeg_in
from leanbci.recordings.not_eeg import is_electrode
from leanbci.recordings.recording import Event, Recording
from leanbci.recordings.resampling import resample, resample_recording
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.records import Floats, Ints, Window

DEFAULT_EPOCH: Window = (-2.0, 4.0)
LONGEST_EPOCH = 120.0  # s
_MOST_VALUES = 2**30  # in the trials of one file: 4 GB
_OVERLAP_TOLERANCE = 0.1  # s
_UNLABELLED = "cues with no label; --events takes a list of those"


class Cut(NamedTuple):
    trials: Trials
    numbers: Ints  # of each trial among the file's cues, from 1
    onsets: Floats  # of each cue, in s from the first sample; NaN for ready-cut epochs


def event_counts(content: FileRecording | Trials) -> dict[str, int]:
    if isinstance(content, Trials):
        return dict(sorted(Counter(filter(None, content.info.labels.tolist())).items()))
    return content.event_counts()


def set_aside(content: FileRecording | Trials) -> dict[str, str]:
    """The channels that are not used unless asked for, with the reason."""
    return not_eeg_in(content) if isinstance(content, Trials) else content.set_aside


def usual_channels(channels: Sequence[str], aside: Mapping[str, str]) -> list[str]:
    """The EEG; or, in a file that has none, its other electrodes. Never a counter or a sensor."""
    eeg = [name for name in channels if name not in aside]
    return eeg or [name for name in channels if is_electrode(aside[name])]


def default_classes(content: FileRecording | Trials) -> dict[str, tuple[str, ...]]:
    """The obvious classes. The labels of ready-cut epochs are classes whatever they are called."""
    names = event_counts(content)
    if isinstance(content, FileRecording) and content.tasks:
        return {cued_class(name) or name: (name,) for name in content.tasks}
    if not isinstance(content, Trials) or all(x.isdigit() and cued_class(x) for x in names):
        return obvious_classes(names)
    if not all("/" in name and tagged_class(name) for name in names):
        return {name: (name,) for name in names}
    classes: dict[str, tuple[str, ...]] = {}
    for name in names:
        label = tagged_class(name) or name
        classes[label] = (*classes.get(label, ()), name)
    return classes if len(classes) > 1 else {name: (name,) for name in names}


def channels_as_asked(content: Recording | Trials, asked: Sequence[str]) -> tuple[str, ...]:
    """Its channels; but one that is only `asked` for by the file's label, `C3-CPz`, has that."""
    if not isinstance(content, FileRecording) or not content.labels:
        return content.channels
    unmatched = {name for name in asked if find_channel(name, content.channels) is None}
    pairs = zip(content.channels, map(str.strip, content.labels), strict=True)
    return tuple(label if label in unmatched else name for name, label in pairs)


def cut(
    content: FileRecording | Trials,
    labels: Mapping[str, str],
    epoch: Window | None,
    channels: Sequence[str],
    sfreq: float,
    *,
    frees: bool = False,
) -> Cut:
    """A trial for each event in `labels` (event -> class), of `channels`, at `sfreq`.

    To spare memory this uses up `content`. Ready-cut epochs stay whole if there is no `epoch`.
    `frees` is a released argument, and changes nothing.
    """
    if isinstance(content, FileRecording):
        return _cut_recording(narrowed(content, channels, sfreq), labels, epoch or DEFAULT_EPOCH)
    picks = sorted(set(channel_indices(channels, content.channels)))
    return _relabel(
        replace(content, notes=_rate_noted(content, sfreq)), labels, epoch, picks, sfreq
    )


def narrowed(content: FileRecording, channels: Sequence[str], sfreq: float) -> FileRecording:
    """With only `channels`, in the file's order, at `sfreq`. This uses up `content`."""
    names = channels_as_asked(content, channels)
    picks = sorted(set(channel_indices(channels, names)))
    for row, pick in enumerate(picks):
        if row != pick:
            content.data[row] = content.data[pick]
    data, kept = content.data[: len(picks)], tuple(names[pick] for pick in picks)
    content = replace(
        content, data=data, channels=kept, labels=(), notes=_rate_noted(content, sfreq)
    )
    return content if sfreq == content.sfreq else resample_recording(content, sfreq)


def _rate_noted(content: FileRecording | Trials, sfreq: float) -> tuple[str, ...]:
    note = f"resampled from {content.sfreq:g} to {sfreq:g} Hz"
    return content.notes if sfreq == content.sfreq else (*content.notes, note)


def doubling_notes(cues: Sequence[Event], sfreq: float) -> tuple[str, ...]:
    count = len(doubled(cues, sfreq))
    if not count:
        return ()
    note = f"class markers are doubled: {count} of {len(cues)} are sent twice in a trial"
    return (f"{note}, and only the first of each pair is used",)


def _cut_recording(recording: Recording, labels: Mapping[str, str], epoch: Window) -> Cut:
    sfreq = recording.sfreq
    marked = [Event(sample, labels[name]) for sample, name in recording.events if name in labels]
    repeats = doubled(marked, sfreq)
    events = [event for index, event in enumerate(marked) if index not in repeats]
    _check_size(epoch, len(events) * len(recording.channels) * sfreq)
    samples = np.array([event.sample for event in events], dtype=int)
    flags = artefact_flags(recording.events, samples.tolist())
    cues = [Cue(*event, artefact=flag) for event, flag in zip(events, flags, strict=True)]
    trials = cut_trials(recording, cues, epoch)
    kept, notes = trials.info.numbers - 1, doubling_notes(marked, sfreq)
    spans = (recording.data[:, max(at, 0) : at + round(epoch[1] * sfreq)] for at in samples[kept])
    if bridged := sum(not np.isfinite(span).all() for span in spans):
        notes += (f"{bridged} trials have a few NaN samples, filled with the value before them",)
    if overlaps := np.count_nonzero(np.diff(samples) / sfreq < epoch[1] - _OVERLAP_TOLERANCE):
        notes += (
            f"{overlaps} trials run into the next cue, so trials share signal; "
            f"give an epoch that ends before {np.diff(samples).min() / sfreq:.2g} s",
        )
    trials = trials.noting(_unused_events(recording, labels), notes)
    return Cut(trials, kept + 1, samples[kept] / sfreq)


def _unused_events(recording: Recording, labels: Mapping[str, str]) -> tuple[Exclusion, ...]:
    cues = dict.fromkeys(other_cues(recording.events, labels), "cues of no class that is used")
    cues |= dict.fromkeys(HIDDEN_CUES & cues.keys(), _UNLABELLED)
    others = [name for name in recording.event_counts() if name not in (*labels, *cues)]
    routine = excluded("event", dict.fromkeys(others, "no cue of a class"), routine=True)
    return (*excluded("event", cues), *routine)


def _check_size(epoch: Window, values_a_second: float) -> None:
    length = epoch[1] - epoch[0]
    if not 0 < length <= LONGEST_EPOCH + _OVERLAP_TOLERANCE:
        cause = f"the epoch is {epoch[0]:g} to {epoch[1]:g} s"
        raise InputError(cause, f"Give a start and an end up to {LONGEST_EPOCH:g} s later.")
    if length * values_a_second > _MOST_VALUES:
        cause = "its trials would take over 4 GB"
        raise InputError(cause, "Check the classes, or take fewer channels or a shorter epoch.")


def _relabel(
    trials: Trials, labels: Mapping[str, str], epoch: Window | None, picks: list[int], sfreq: float
) -> Cut:
    _check_size(epoch or (trials.tmin, trials.tmax), 0)
    names = trials.info.labels.tolist()
    rows = np.flatnonzero([name in labels for name in names])
    data, numbered = trials.data, enumerate(names, 1)
    others = {f"#{at}": "of another class, or of none" for at, it in numbered if it not in labels}
    if others or len(picks) < data.shape[1]:
        data = data[rows[:, None], picks]
    if sfreq != trials.sfreq:
        data = resample(data, trials.sfreq, sfreq)
    trials = replace(
        trials,
        data=data,
        sfreq=sfreq,
        channels=tuple(trials.channels[pick] for pick in picks),
        info=replace(TrialInfo.of([labels[names[row]] for row in rows]), numbers=rows + 1),
    ).noting(excluded("trial", others))
    return Cut(cropped(trials, epoch) if epoch else trials, rows + 1, np.full(len(rows), np.nan))


def cropped(trials: Trials, epoch: Window) -> Trials:
    origin = round(trials.tmin * trials.sfreq)
    first, last = (round(time * trials.sfreq) for time in epoch)
    if not origin <= first < last <= origin + trials.data.shape[-1]:
        cause = f"the epoch {epoch[0]:g} to {epoch[1]:g} s does not fit in the file's epochs"
        raise InputError(cause, f"Give one within {trials.tmin:g} to {trials.tmax:g} s.")
    data = trials.data[..., first - origin : last - origin]
    return replace(trials, data=data, tmin=first / trials.sfreq)
