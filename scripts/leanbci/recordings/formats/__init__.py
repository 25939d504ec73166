"""Users' files as recordings or trials: a module per family of formats, imported when needed."""

import io
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from leanbci.errors import InputError, refuse_broken_links
from leanbci.recordings.channels import pin_notes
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
from leanbci.recordings.formats.companions import bids_sidecar, companions, events_file
from leanbci.recordings.formats.declared_sizes import check_declared
from leanbci.recordings.formats.given_events import with_given_events, with_given_labels
from leanbci.recordings.formats.makers.brainvision import in_segments
from leanbci.recordings.formats.sidecars import with_channel_table
from leanbci.recordings.not_eeg import UNUSED, not_eeg, not_eeg_by_signal, with_unused_named
from leanbci.recordings.quality import channel_problems
from leanbci.recordings.recording import Event
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.recordings.units import to_microvolts

__all__ = [
    "FileRecording",
    "ReadOptions",
    "not_eeg",
    "not_eeg_in",
    "read_epochs",
    "read_file",
    "read_mne",
    "read_recording",
]

_TEXT = (".csv", ".tsv", ".txt", ".easy")
_HEADER_OF = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set", ".info": ".easy"}
_CURRY_HEADERS = (".dap", ".rs3", ".dpa", ".dpo")


def read_file(path: Path, options: ReadOptions | None = None) -> FileRecording | Trials:
    """Whatever the file holds: a continuous recording, or ready-cut epochs."""
    options = options or ReadOptions()
    refuse_broken_links([path, *companions(path)])
    with reading(path), redirect_stdout(io.StringIO()):  # some readers print, which spoils --json
        was_named = bool(options.events)
        options = replace(options, events=options.events or events_file(path))
        content = _read(path, replace(options, marker=None) if options.events else options)
        if isinstance(content, Trials):
            return _tidy_trials(with_given_labels(content, options, was_named), options)
        check_rate(content.sfreq)
        content = with_given_events(content, options)
        if channels := bids_sidecar(path, "channels"):
            content = with_channel_table(content, channels)
        return _tidy_recording(content, options)


def read_recording(path: Path, options: ReadOptions | None = None) -> FileRecording:
    """A continuous recording as float32 µV, with every signal channel and 10-05 names."""
    if isinstance(content := read_file(path, options), Trials):
        raise InputError("holds ready-cut epochs", "Give a continuous recording.", path)
    return content


def read_epochs(path: Path, options: ReadOptions | None = None) -> Trials:
    """Ready-cut epochs as float32 µV; the labels are the file's own event names."""
    if not isinstance(content := read_file(path, options), Trials):
        cause = "holds no ready-cut epochs, which have three dimensions"
        raise InputError(cause, "List it in a sheet instead.", path)
    return content


def read_mne(signal: Any, options: ReadOptions | None = None) -> FileRecording | Trials:
    """MNE's `Raw` or `Epochs` as `read_file` would give their file. They are left unchanged."""
    import mne

    from leanbci.recordings.formats import through_mne

    options = options or ReadOptions()
    if isinstance(signal, mne.BaseEpochs):
        trials = through_mne.of_epochs(signal, options)
        return _tidy_trials(with_given_labels(trials, options, was_named=True), options)
    if not isinstance(signal, mne.io.BaseRaw):
        cause = f"a {type(signal).__name__} is no recording"
        raise InputError(cause, "Give a path, or MNE's Raw or Epochs.")
    recording = through_mne.of_raw(
        signal, replace(options, marker=None) if options.events else options
    )
    return _tidy_recording(with_given_events(recording, options), options)


def not_eeg_in(content: FileRecording | Trials) -> dict[str, str]:
    """The channels that the file, their name or their signal shows to be no EEG, and why."""
    aside = not_eeg(content.channels)
    if isinstance(content, FileRecording):
        # Why an EOG is set aside must say that it is one, even if it is also marked bad.
        stated = content.set_aside.items()
        aside |= {it: why for it, why in stated if "eog" in why or "EOG" not in aside.get(it, "")}
    aside |= not_eeg_by_signal(content.data, content.sfreq, content.channels, skip=aside)
    return {name: aside[name] for name in content.channels if name in aside}


def _read(path: Path, options: ReadOptions) -> FileRecording | Trials:
    check_declared(path)
    suffix = suffix_of(path)
    if suffix in arrays.SUFFIXES:
        return arrays.read(path, options)
    if suffix in _TEXT or (suffix == ".dat" and _is_plain_text(path)):
        return delimited.read(path, options)
    if suffix == ".xdf":
        from leanbci.recordings.formats import xdf

        return xdf.read(path, options)
    is_nihon_kohden = suffix == ".eeg" and not path.with_suffix(".vhdr").exists()
    if suffix in _HEADER_OF and not is_nihon_kohden:
        raise InputError("is only part of a recording", f"Give the {_HEADER_OF[suffix]} file.")
    from leanbci.recordings.formats import through_mne

    if suffix in (".fif", ".set") and through_mne.holds_epochs(path):
        return through_mne.read_epochs(path, options)
    recording = through_mne.read(path, options)
    return in_segments(recording, path) if suffix == ".vhdr" else recording


def _is_plain_text(path: Path) -> bool:
    """Of a .dat file, which may also be BCI2000's or Curry's."""
    with path.open("rb") as file:
        head = file.read(4096)
    is_curry = any(path.with_suffix(suffix).exists() for suffix in _CURRY_HEADERS)
    if is_curry or b"HeaderLen=" in head:
        return False
    if b"\0\0\0" in head or (b"\0" in head and b"\n" not in head):
        cause = "is neither BCI2000's, nor text, nor has it Curry's header beside it"
        raise InputError(cause, "Give its header, such as the .vhdr or .lay file.")
    return True


def _tidy_recording(recording: FileRecording, options: ReadOptions) -> FileRecording:
    labels = recording.channels
    recording = _renamed(recording, channel_names(labels))
    if options.channel_names:
        labels = _given_labels(recording, options.channel_names)
        recording = _renamed(recording, channel_names(labels))
    aside = not_eeg_in(recording)
    eeg = [at for at, name in enumerate(recording.channels) if name not in aside]
    notes = to_microvolts(recording.data, recording.sfreq, options.unit, eeg)
    spelling = one_spelling(event.name for event in recording.events)
    in_order = sorted(recording.events, key=lambda event: event.sample)
    return replace(
        recording,
        events=tuple(Event(sample, spelling[name]) for sample, name in in_order),
        notes=recording.notes + notes + pin_notes(recording.channels),
        set_aside=aside,
        labels=labels,
        durations={
            spelling[it]: time for it, time in recording.durations.items() if it in spelling
        },
    )


def _renamed(recording: FileRecording, names: tuple[str, ...]) -> FileRecording:
    stated = zip(names, map(recording.set_aside.get, recording.channels), strict=True)
    return replace(recording, channels=names, set_aside={name: why for name, why in stated if why})


def _given_labels(content: FileRecording | Trials, given: str | tuple[str, ...]) -> tuple[str, ...]:
    """The user's names: for all the channels, for those that are EEG, or for the pins in use."""
    names = [name.strip() for name in (given.split(",") if isinstance(given, str) else given)]
    if len(names) == len(content.channels):
        return with_unused_named(names)
    aside = not_eeg_in(content)
    eeg = [name for name in content.channels if name not in aside]
    problems = channel_problems(content.data, content.sfreq, content.channels, skip=aside)
    alive = [name for name in eeg if name not in problems or not problems[name].is_dead]
    # Where the first pins are the ones in use, one of those may have lost its contact.
    named = alive if len(names) == len(alive) else eeg[: len(names)]
    if len(names) > len(eeg) or not set(alive) <= set(named):
        cause = f"has {len(content.channels)} channels, of which {len(eeg)} are EEG"
        cause += f" and {len(alive)} have a signal" if alive != eeg else ""
        fix = f"Give --channel-names a name for each, in order, not {len(names)}; - skips a pin."
        raise InputError(cause, fix)
    new = dict.fromkeys(eeg, UNUSED) | dict(zip(named, names, strict=True))
    return with_unused_named([new.get(name, name) for name in content.channels])


def _tidy_trials(trials: Trials, options: ReadOptions) -> Trials:
    check_rate(trials.sfreq)
    trials = replace(trials, channels=channel_names(trials.channels))
    _check_finite(trials)
    if options.channel_names:
        trials = replace(
            trials, channels=channel_names(_given_labels(trials, options.channel_names))
        )
    aside = not_eeg_in(trials)
    eeg = [at for at, name in enumerate(trials.channels) if name not in aside]
    notes = to_microvolts(trials.data, trials.sfreq, options.unit, eeg)
    labels = trials.info.labels.tolist()
    spelling = one_spelling(labels)
    info = TrialInfo.of([spelling[label] for label in labels])
    return replace(trials, info=info, notes=trials.notes + notes + pin_notes(trials.channels))


def _check_finite(trials: Trials) -> None:
    for number, trial in enumerate(trials.data, 1):
        if not (finite := np.isfinite(trial).all(axis=1)).all():
            cause = (
                f"trial {number} has NaN or infinity in channel {trials.channels[finite.argmin()]}"
            )
            raise InputError(cause, "Remove or repair such trials.")
