"""EDF, BrainVision, FIF and all else that MNE reads; we check what it lets pass."""

import re
import threading
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from leanbci.errors import InputError
from leanbci.parallel import in_threads
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.events import (
    MARKER_NAME,
    event_name,
    stretch_durations,
    typical_durations,
    without_marker_types,
)
from leanbci.recordings.exclusions import excluded
from leanbci.recordings.formats import edf_header
from leanbci.recordings.formats.base import FileRecording, ReadOptions, check_size, suffix_of
from leanbci.recordings.formats.makers.eeglab import locking_events
from leanbci.recordings.formats.makers.opening import open_raw
from leanbci.recordings.formats.triggers import biosemi_splices, trigger_changes
from leanbci.recordings.recording import Event
from leanbci.recordings.splices import is_splice, span_of_splice
from leanbci.recordings.tables import column_key
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.records import Floats

_VALUES_AT_ONCE = 2**19  # MNE gives float64, and we keep float32; so many stay in the cache
_SUMMED_TRIGGERS = ("STI 014", "STI101")  # hold what the other trigger channels hold bit by bit


def read(path: Path, options: ReadOptions) -> FileRecording:
    with warnings.catch_warnings(record=True) as caught, mne.utils.use_log_level("warning"):
        warnings.simplefilter("always")
        raw, notes = open_raw(path, options.marker)
    header = edf_header.Header.of(path) if suffix_of(path) in edf_header.SUFFIXES else None
    notes += _check_complete(raw, path, header, [str(warning.message) for warning in caught])
    if header and header.has_mixed_rates:  # the slower channels must be resampled in one piece
        raw.load_data(verbose="error")
    from_volts = np.full(len(raw.ch_names), 1e6)
    scales = from_volts / (1e6 if suffix_of(path) == ".fif" else 1), from_volts
    recording = _recording(raw, options, suffix_of(path), header.scales() if header else scales)
    return replace(recording, notes=notes + recording.notes)


def of_raw(raw: Any, options: ReadOptions) -> FileRecording:
    """A `Raw` that is in memory, and so in volts whatever its file held."""
    from_volts = np.full(len(raw.ch_names), 1e6)
    suffix = suffix_of(Path(raw.filenames[0] or ""))
    return _recording(raw, options, suffix, (np.ones_like(from_volts), from_volts))


def _recording(
    raw: Any, options: ReadOptions, suffix: str, factors: tuple[Floats, Floats]
) -> FileRecording:
    """`factors` lead from MNE's values of each channel to the stored numbers, and to microvolts."""
    triggers = _trigger_channels(raw, options.marker)
    kinds = raw.get_channel_types()
    signals = [at for at, kind in enumerate(kinds) if kind != "stim" and at not in triggers]
    check_size(len(signals), raw.n_times)
    to_stored, to_microvolts = factors
    scales = to_stored if options.unit else to_microvolts
    scales[triggers] = [1 if kinds[at] == "stim" else to_stored[at] for at in triggers]
    data = _samples(raw, signals + triggers, scales)
    events, bad_spans = _annotations(raw)
    events = [] if options.marker else events
    names = map(event_name, raw.annotations.description)
    recording = FileRecording(
        data[: len(signals)],
        options.sfreq or float(raw.info["sfreq"]),
        tuple(raw.ch_names[at] for at in signals),
        tuple(events),
        tuple(bad_spans),
        set_aside=_set_aside(raw),
        cropped_by=float(raw.first_time),
        durations=typical_durations(zip(names, raw.annotations.duration, strict=True)),
    )
    codes = dict(zip((raw.ch_names[at] for at in triggers), data[len(signals) :], strict=True))
    return _with_triggers(recording, codes, options.mask, suffix == ".bdf")


def _with_triggers(
    recording: FileRecording, codes: dict[str, Floats], mask: int | None, is_biosemi: bool
) -> FileRecording:
    """Where several channels have events, each event's name starts with its channel's."""
    events, notes, spans = list(recording.events), recording.notes, recording.bad_spans
    durations: dict[str, float] = {}
    active = {name: values for name, values in codes.items() if np.nan_to_num(values).any()}
    for channel, values in active.items():
        prefix = f"{channel}/" if len(active) > 1 else ""
        changes, said = trigger_changes(values, mask, is_biosemi, recording.sfreq)
        found = [Event(sample, prefix + name) for sample, name in changes if name != "0"]
        durations |= stretch_durations(found, changes, len(values), recording.sfreq)
        known = set(events)
        events += [event for event in found if event not in known]
        notes += said
        spans += tuple(map(span_of_splice, biosemi_splices(values))) if is_biosemi else ()
    durations |= recording.durations
    return replace(
        recording, events=tuple(events), durations=durations, notes=notes, bad_spans=spans
    )


def holds_epochs(path: Path) -> bool:
    if suffix_of(path) == ".fif":
        return mne.what(path) == "epochs"
    try:
        mne.io.read_raw_eeglab(path, verbose="error")
    except TypeError as error:
        return "number of trials" in str(error)
    return False


def read_epochs(path: Path, options: ReadOptions) -> Trials:
    is_fif = suffix_of(path) == ".fif"
    with mne.utils.use_log_level("error"):
        epochs = mne.read_epochs(path, preload=False) if is_fif else mne.read_epochs_eeglab(path)
    trials = _trials(epochs, options, 1 if is_fif and options.unit else 1e6)
    if not is_fif and any("/" in name for name in epochs.event_id):
        labels = locking_events(path, epochs.info["sfreq"])
        trials = replace(trials, info=TrialInfo.of(labels)) if labels else trials
    return trials


def of_epochs(epochs: Any, options: ReadOptions) -> Trials:
    """`Epochs` that are in memory, or that MNE has yet to cut."""
    if not epochs.preload:
        epochs = epochs.copy().drop_bad(verbose="error")  # only then is their number known
    return _trials(epochs, options, 1 if options.unit else 1e6)


def _trials(epochs: Any, options: ReadOptions, scale: float) -> Trials:
    with mne.utils.use_log_level("error"):
        aside = _set_aside(epochs)
        names = [name for name in epochs.ch_names if name not in aside]
        check_size(len(names), len(epochs.events) * len(epochs.times))
        data = np.empty((len(epochs.events), len(names), len(epochs.times)), dtype=np.float32)
        picks = [epochs.ch_names.index(name) for name in names]
        for trial, values in zip(data, epochs, strict=True):
            trial[:] = values[picks] * scale
    labels = {code: event_name(name) for name, code in epochs.event_id.items()}
    return Trials(
        data,
        options.sfreq or float(epochs.info["sfreq"]),
        float(epochs.tmin) if options.tmin is None else options.tmin,
        tuple(names),
        TrialInfo.of([labels[code] for code in epochs.events[:, 2]]),
        exclusions=excluded("channel", aside),
    )


def _check_complete(
    raw: Any, path: Path, header: edf_header.Header | None, said: list[str]
) -> tuple[str, ...]:
    """MNE reads what is left of a truncated file, with at most a warning."""
    omitted = [match for text in said if (match := re.match(r"Omitted (\d+) annotation", text))]
    beyond = sum(int(match[1]) for match in omitted)
    is_short = header.is_cut_short(path) if header else _is_short_brainvision(raw, path, beyond)
    if is_short or any("Invalid tag" in text for text in said):
        raise InputError("is truncated: it ends before its header says", "Copy or export it again.")
    if header:
        header.check_no_pauses(path, raw.info["sfreq"])
    return (f"{beyond} event(s) lie beyond the signal and are left out",) if beyond else ()


def _is_short_brainvision(raw: Any, path: Path, events_beyond: int) -> bool:
    if suffix_of(path) != ".vhdr" or re.search(rb"(?im)^DataFormat=ASCII", path.read_bytes()):
        return False
    has_part_of_a_sample = Path(raw.filenames[0]).stat().st_size % (2 * len(raw.ch_names))
    return bool(has_part_of_a_sample) or events_beyond > 1


def _samples(raw: Any, picks: list[int], scales: Floats) -> Floats:
    step = max(_VALUES_AT_ONCE // len(raw.ch_names), 1)
    data = np.empty((len(picks), raw.n_times), dtype=np.float32)
    one_reader = threading.Lock()

    def fill(start: int) -> None:
        with one_reader:
            piece = raw.get_data(picks, start, min(start + step, raw.n_times), verbose="error")
        np.multiply(piece, scales[picks, None], out=data[:, start : start + step])

    in_threads(fill, range(0, raw.n_times, step), data.size)
    return data


def _trigger_channels(raw: Any, marker: str | None) -> list[int]:
    if marker:
        return channel_indices([marker], raw.ch_names)
    kinds = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    names = [
        name for name, kind in kinds if kind == "stim" or MARKER_NAME.fullmatch(column_key(name))
    ]
    names = [names[at] for at in without_marker_types(names)]
    summed = [name for name in names if name in _SUMMED_TRIGGERS]
    return [raw.ch_names.index(name) for name in summed[:1] or names]


def _annotations(raw: Any) -> tuple[list[Event], list[tuple[int, int]]]:
    events, bad_spans, sfreq = [], [], raw.info["sfreq"]
    notes = raw.annotations
    for onset, duration, text in zip(notes.onset, notes.duration, notes.description, strict=True):
        sample, name = round(float(onset - raw.first_time) * sfreq), event_name(text)
        if name.lower().startswith("bad"):
            bad_spans.append((sample, sample + max(round(float(duration) * sfreq), 1)))
        elif name == "impedance" and duration:  # ANT's, during which nothing is recorded
            bad_spans.append((sample, sample + round(float(duration) * sfreq)))
        elif not is_splice(name):
            events.append(Event(sample, name))
        elif sample > 0:
            bad_spans.append(span_of_splice(sample))
    return events, bad_spans


def _set_aside(signal: Any) -> dict[str, str]:
    kinds = dict(zip(signal.ch_names, signal.get_channel_types(), strict=True))
    wanted = next((kind for kind in ("eeg", "csd", "ecog") if kind in kinds.values()), "misc")
    others = {name: f"not EEG ({kind})" for name, kind in kinds.items() if kind != wanted}
    return others | dict.fromkeys(signal.info["bads"], "marked bad")
