"""Tables beside a recording: its events, and BIDS's list of channels."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from leanbci.errors import InputError, blame
from leanbci.recordings.events import event_name, typical_durations
from leanbci.recordings.formats.base import FileRecording
from leanbci.recordings.formats.clock import seconds_per, times_of_day
from leanbci.recordings.recording import Event
from leanbci.recordings.tables import Table, column_key, is_missing, read_table, split_unit
from leanbci.recordings.text import encoding_notes
from leanbci.records import Floats, Ints

_TIMES = ("onset", "time", "timestamp", "timestamps", "start", "seconds", "sample")
_LABELS = ("trial_type", "label", "class", "event", "marker", "description", "condition", "type")
_CODES = ("value", "code", "event_id", "trigger", "name")


def with_events(recording: FileRecording, path: Path, marker: str | None) -> FileRecording:
    """The recording with the events of a table in place of its own."""
    label_names = (marker,) if marker else _LABELS + _CODES
    table = read_table(path, {"onset": _TIMES, marker or "label": label_names})
    with blame(path):
        samples = _samples(table, recording).tolist()
        labels, codes = table.text(table.find(label_names)), table.text(table.find(_CODES))
        durations = _seconds(table, table.find(["duration"]))
    events, lengths, bad_spans = [], [], list(recording.bad_spans)
    for sample, label, code, duration in zip(samples, labels, codes, durations, strict=True):
        name = event_name(code if is_missing(label) and not marker else label)
        if name.lower().startswith("bad"):
            bad_spans.append((sample, sample + max(round(duration * recording.sfreq), 1)))
        elif not is_missing(name):
            events.append(Event(sample, name))
            lengths.append((name, duration))
    notes = (*recording.notes, f"events are taken from {path.name}", *encoding_notes(path))
    return replace(
        recording,
        events=tuple(events),
        bad_spans=tuple(bad_spans),
        notes=notes,
        durations=typical_durations(lengths),
    )


def with_channel_table(recording: FileRecording, path: Path) -> FileRecording:
    table = read_table(path, {"name": ["name"], "type": ["type"]})
    columns = (table.text(table.find([name])) for name in ("name", "type", "status"))
    aside = dict(recording.set_aside)
    for name, kind, status in zip(*columns, strict=True):
        if kind.lower() != "eeg":
            aside[name] = f"not EEG ({kind.lower()})"
        elif status.lower() == "bad":
            aside[name] = "marked bad"
    return replace(recording, set_aside=aside)


def _seconds(table: Table, column: int | None) -> Floats:
    if column is None:
        return np.zeros(len(table.rows))
    tick = seconds_per(split_unit(table.header[column])[1]) or 1
    return np.nan_to_num(table.numbers(column)) * tick


def _samples(table: Table, recording: FileRecording) -> Ints:
    column = table.find(_TIMES)
    assert column is not None
    title, cells = table.header[column], table.text(column)
    for row, cell in zip(table.rows, cells, strict=True):
        if is_missing(cell) or "inf" in cell.lower():
            raise InputError(f"line {row.line} has no {title}", "Fill it in, or remove the line.")
    of_day = times_of_day(cells)
    values = table.numbers(column) if of_day is None else of_day
    if column_key(title) == "sample" or split_unit(title)[1].lower().startswith("sample"):
        readings = [np.round(values).astype(int)]
    else:
        readings = _readings(values, title, recording)
    length = recording.data.shape[1]
    for samples in readings:
        if 2 * np.count_nonzero((samples < 0) | (samples > length)) <= len(samples):
            return samples
    raise InputError(
        f"most of its events ('{title}' up to {values.max():g}) lie outside the recording, "
        f"which lasts {recording.duration:g} s",
        "Call the column onset for seconds from the start, onset_ms, or sample.",
    )


def _readings(values: Floats, title: str, recording: FileRecording) -> list[Ints]:
    """The samples that times may mean, likeliest first: from the start, or as the rows' stamps."""
    tick, clock, sfreq = seconds_per(split_unit(title)[1]), recording.clock, recording.sfreq
    if clock is None:
        return [np.round(values * (tick or 1) * sfreq).astype(int)]
    from_start = clock.samples_at(clock.seconds[0] + values * (tick or 1), sfreq)
    as_stamps = clock.samples_at(values * (tick or clock.tick), sfreq)
    if not column_key(title).startswith("time"):
        return [from_start, as_stamps]
    # Seconds against stamps in ms would all fall in the first thousandth of the recording.
    is_bunched = len(values) > 1 and np.ptp(as_stamps) < len(clock.seconds) / 500
    return [from_start, as_stamps] if is_bunched else [as_stamps, from_start]
