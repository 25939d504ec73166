"""Users' files as recordings or trials: a module per family of formats, imported when needed."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.events import one_spelling
from leanbci.recordings.formats import arrays, delimited
from leanbci.recordings.formats.base import (
    FileRecording,
    ReadOptions,
    channel_names,
    check_rate,
    reading,
    suffix_of,
)
from leanbci.recordings.formats.companions import bids_sidecar, events_file
from leanbci.recordings.formats.sidecars import with_channel_table, with_events
from leanbci.recordings.recording import Event
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.recordings.units import to_microvolts

__all__ = ["FileRecording", "ReadOptions", "read_epochs", "read_file", "read_mne", "read_recording"]

_THROUGH_MNE = (".edf", ".bdf", ".gdf", ".vhdr", ".set", ".fif")
_TEXT = (".csv", ".tsv", ".txt")
_ARRAYS = {".npz": arrays.read_npz, ".mat": arrays.read_mat}
_HEADER_OF = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}
_NOT_EEG = re.compile(
    r"(?i)(?<![a-z])(?:[hvlr]?(?:eog|emg)[hvlr]?|ecg|ekg|aux|gsr|eda|resp|temp|ppg|acc|gyro)"
    r"(?![a-z])|^(?:accel|temperature|erg\d)"
)


def read_file(path: Path, options: ReadOptions | None = None) -> FileRecording | Trials:
    """Whatever the file holds: a continuous recording, or ready-cut epochs."""
    read = read_epochs if _holds_epochs(path) else read_recording
    return read(path, options)


def read_recording(path: Path, options: ReadOptions | None = None) -> FileRecording:
    """A continuous recording as float32 µV, with every signal channel and 10-05 names."""
    options = options or ReadOptions()
    with reading(path):
        events = options.events or events_file(path)
        recording = _read_signal(path, replace(options, marker=None) if events else options)
        check_rate(recording.sfreq)
        if events:
            recording = with_events(recording, events, options.marker)
        if channels := bids_sidecar(path, "channels"):
            recording = with_channel_table(recording, channels)
    return _tidy_recording(recording, options)


def read_epochs(path: Path, options: ReadOptions | None = None) -> Trials:
    """Ready-cut epochs as float32 µV; the labels are the file's own event names."""
    options = options or ReadOptions()
    with reading(path):
        if suffix_of(path) in _ARRAYS:
            trials = _ARRAYS[suffix_of(path)](path, options)
        elif _holds_epochs(path):
            from leanbci.recordings.formats import through_mne

            trials = through_mne.read_epochs(path, options)
        else:
            raise InputError("holds no ready-cut epochs", "List it in a sheet instead.")
        return _tidy_trials(trials, options)


def read_mne(signal: Any, options: ReadOptions | None = None) -> FileRecording | Trials:
    """MNE's `Raw` or `Epochs` as `read_file` would give their file. They are left unchanged."""
    import mne

    from leanbci.recordings.formats import through_mne

    options = options or ReadOptions()
    if isinstance(signal, mne.BaseEpochs):
        return _tidy_trials(through_mne.of_epochs(signal, options), options)
    if not isinstance(signal, mne.io.BaseRaw):
        cause = f"a {type(signal).__name__} is no recording"
        raise InputError(cause, "Give a path, or MNE's Raw or Epochs.")
    if not options.events:
        return _tidy_recording(through_mne.of_raw(signal, options), options)
    recording = through_mne.of_raw(signal, replace(options, marker=None))
    return _tidy_recording(with_events(recording, options.events, options.marker), options)


def _tidy_recording(recording: FileRecording, options: ReadOptions) -> FileRecording:
    names = channel_names(recording.channels)
    stated = dict(zip(names, map(recording.set_aside.get, recording.channels), strict=True))
    aside = not_eeg(names) | {name: why for name, why in stated.items() if why}
    eeg = [at for at, name in enumerate(names) if name not in aside]
    notes = to_microvolts(recording.data, recording.sfreq, options.unit, eeg)
    spelling = one_spelling(event.name for event in recording.events)
    in_order = sorted(recording.events, key=lambda event: event.sample)
    return replace(
        recording,
        channels=names,
        events=tuple(Event(sample, spelling[name]) for sample, name in in_order),
        notes=recording.notes + notes,
        set_aside=aside,
        labels=recording.channels,
    )


def _tidy_trials(trials: Trials, options: ReadOptions) -> Trials:
    check_rate(trials.sfreq)
    trials = replace(trials, channels=channel_names(trials.channels))
    _check_finite(trials)
    notes = to_microvolts(trials.data, trials.sfreq, options.unit)
    labels = trials.info.labels.tolist()
    spelling = one_spelling(labels)
    info = TrialInfo.of([spelling[label] for label in labels])
    return replace(trials, info=info, notes=trials.notes + notes)


def not_eeg(names: Sequence[str]) -> dict[str, str]:
    """The channels whose names say that they are something else, with that reason."""
    return {name: "not EEG" for name in names if _NOT_EEG.search(name)}


def _read_signal(path: Path, options: ReadOptions) -> FileRecording:
    if suffix_of(path) in _THROUGH_MNE:
        from leanbci.recordings.formats import through_mne

        return through_mne.read(path, options)
    if suffix_of(path) == ".xdf":
        from leanbci.recordings.formats import xdf

        return xdf.read(path, options)
    if suffix_of(path) in _TEXT:
        return delimited.read(path, options)
    raise _unsupported(path)


def _holds_epochs(path: Path) -> bool:
    if suffix_of(path) not in (".fif", ".set"):
        return suffix_of(path) in _ARRAYS
    from leanbci.recordings.formats import through_mne

    with reading(path):
        return through_mne.holds_epochs(path)


def _unsupported(path: Path) -> InputError:
    suffix = suffix_of(path)
    if suffix in _ARRAYS:
        return InputError("holds ready-cut epochs", "Give a continuous recording.")
    if suffix in _HEADER_OF:
        return InputError("is only part of a recording", f"Give the {_HEADER_OF[suffix]} file.")
    known = ", ".join([*_THROUGH_MNE, ".xdf", *_TEXT, *_ARRAYS])
    return InputError(f"the format '{suffix}' is not known", f"Convert it to one of {known}.")


def _check_finite(trials: Trials) -> None:
    for number, trial in enumerate(trials.data, 1):
        if not (finite := np.isfinite(trial).all(axis=1)).all():
            cause = (
                f"trial {number} has NaN or infinity in channel {trials.channels[finite.argmin()]}"
            )
            raise InputError(cause, "Remove or repair such trials.")
