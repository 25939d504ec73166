"""Tables beside a recording: its events, and BIDS's list of channels."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from leanbci.csv_text import unguarded
from leanbci.errors import InputError, blame, first_few, unknown
from leanbci.recordings.channels import find_channel
from leanbci.recordings.events import event_name, typical_durations
from leanbci.recordings.formats.base import FileRecording, channel_names
from leanbci.recordings.formats.makers import psychopy
from leanbci.recordings.recording import Event
from leanbci.recordings.tables import Table, column_key, is_missing, read_table, split_unit
from leanbci.recordings.text import encoding_notes
from leanbci.recordings.timing.clock import Placed, whole_samples
from leanbci.recordings.timing.columns import DAY, seconds_per, times_of_day
from leanbci.records import Floats, Ints

_TIMES = ("onset", "time", "timestamp", "timestamps", "start", "seconds", "sample", "latency")
_LABELS = ("trial_type", "label", "class", "event", "marker", "description", "condition", "type")
_CODES = ("value", "code", "event_id", "trigger", "name", "marker_value")
TASK_COLUMN = "task_class"  # a session's table names its classes here, and their durations are true
_JUST_BEYOND, _LONG_TAIL = 10.0, 10.0  # s
_FEWEST_TO_FIT, _LEAST_COVERED = 10, 0.55  # events; of the recording
_UNIX_TIME = 1e9


def with_events(
    recording: FileRecording,
    path: Path,
    marker: str | None,
    onset: str | None = None,
    offset: float | None = None,
) -> FileRecording:
    """The recording with the events of a table in place of its own.

    `marker` and `onset` name its columns, and `offset` is added to its times, in seconds.
    """
    required: dict[str, tuple[str, ...]] = {onset or "onset": (onset,) if onset else _TIMES}
    required[marker or "label"] = (marker,) if marker else _LABELS + _CODES
    table = read_table(path, required, psychopy.is_onset)
    with blame(path):
        times, labels, notes = _columns(table, marker, onset)
        table, skipped = _timed_rows(table, times, labels)
        placed = _placed(table, times, recording, offset)
        names = _names(table, labels, is_named=bool(marker))
        skipped += _unlabelled_rows(table, names)
        durations = np.clip(np.nan_to_num(_durations(table, times)), 0, 1e9)
    events, lengths, bad_spans = [], [], [*recording.bad_spans, *placed.bad_spans]
    for sample, name, duration in zip(placed.samples.tolist(), names, durations, strict=True):
        if name.lower().startswith("bad"):
            bad_spans.append((sample, sample + max(round(duration * recording.sfreq), 1)))
        elif not is_missing(name):
            events.append(Event(sample, name))
            lengths.append((name, duration))
    notes = (f"events are taken from {path.name}", *notes, *skipped, *placed.notes)
    return replace(
        recording,
        events=tuple(events),
        bad_spans=tuple(bad_spans),
        notes=(*recording.notes, *notes, *encoding_notes(path)),
        durations=typical_durations(lengths),
        tasks=tuple(sorted({*table.text(table.find([TASK_COLUMN]))} & {it.name for it in events})),
    )


def with_channel_table(recording: FileRecording, path: Path) -> FileRecording:
    table = read_table(path, {"name": ["name"], "type": ["type"]})
    columns = (table.text(table.find([name])) for name in ("name", "type", "status"))
    rows = list(zip(*columns, strict=True))
    places, notes = _rows_of_channels(rows, recording.channels, path.name)
    aside = dict(recording.set_aside)
    for name, at in places.items():
        _, kind, status = (cell.lower() for cell in rows[at])
        if kind != "eeg":
            aside[name] = f"not EEG ({kind})"
        elif status == "bad":
            aside[name] = "marked bad"
    return replace(recording, set_aside=aside, notes=recording.notes + notes)


def labels_in(path: Path, marker: str | None) -> list[str]:
    """The label on each row of a table."""
    table = read_table(path, {marker or "label": (marker,) if marker else _LABELS + _CODES})
    column = table.find([marker] if marker else _LABELS + _CODES)
    assert column is not None
    return ["" if is_missing(it) else it for it in _names(table, column, is_named=bool(marker))]


def _rows_of_channels(
    rows: Sequence[tuple[str, ...]], channels: Sequence[str], table: str
) -> tuple[dict[str, int], tuple[str, ...]]:
    """Each channel's row: by its name in any spelling, or else by its position."""
    listed = channel_names([row[0] for row in rows])
    found = (find_channel(name, listed) for name in channel_names(channels))
    places = {name: at for name, at in zip(channels, found, strict=True) if at is not None}
    if not (unlisted := [name for name in channels if name not in places]):
        return places, ()
    spare = [at for at, row in enumerate(rows) if at in places.values() or row[1].upper() != "TRIG"]
    by_position = dict(zip(channels, spare, strict=False))
    said = f"{table} does not name the channel(s) {first_few(unlisted, 8)}"
    if len(spare) == len(channels) and places.items() <= by_position.items():
        return by_position, (f"{said}, so its rows are matched by their position",)
    return places, (f"{said}, so no type or status is known of those",)


def _unlabelled_rows(table: Table, names: Sequence[str]) -> tuple[str, ...]:
    lines = [row.line for row, name in zip(table.rows, names, strict=True) if is_missing(name)]
    note = f"{len(lines)} row(s) with no label are skipped (line {first_few(lines, 5)})"
    return (note,) if lines else ()


def _columns(
    table: Table, marker: str | None, onset: str | None
) -> tuple[int, int, tuple[str, ...]]:
    """Those of the times and of the labels, and a note where they were not the usual ones."""
    for name in filter(None, (marker, onset)):
        if table.find([name]) is None:
            raise unknown("column", name, filter(None, table.header))
    labels = table.find([marker] if marker else _LABELS + _CODES)
    is_emotiv = table.find(["marker_value"]) is not None  # whose stamps fit no EDF
    usual = ("latency", *_TIMES) if is_emotiv else _TIMES
    times = table.find([onset] if onset else usual)
    is_psychopy = any(map(psychopy.is_onset, table.header))
    if not is_psychopy:
        assert labels is not None
        assert times is not None
        return times, labels, ()
    labels = psychopy.label_column(table) if labels is None else labels
    if times is None or not (onset or column_key(table.header[times]) == "onset"):
        times = psychopy.onset_column(table, labels)
    said = f"its cues are {table.header[labels]} (--marker) at {table.header[times]} (--onset)"
    return times, labels, (said,)


def _timed_rows(table: Table, times: int, labels: int) -> tuple[Table, tuple[str, ...]]:
    kept, lines = [], []
    for row in table.rows:
        if not is_missing(row.cells[times]) and "inf" not in row.cells[times].lower():
            kept.append(row)
        elif not is_missing(row.cells[labels]) or not psychopy.is_onset(table.header[times]):
            lines.append(row.line)
    if lines and not kept:
        raise InputError(f"no line has a {table.header[times]}", "Fill them in.")
    listed = first_few(lines, 5)
    note = f"{len(lines)} row(s) with no {table.header[times]} are skipped (line {listed})"
    return replace(table, rows=kept), (note,) if lines else ()


def _names(table: Table, column: int, is_named: bool) -> list[str]:
    """The labels; but a row's code where it has none, or where all the labels are the same."""
    labels, codes = [*map(unguarded, table.text(column))], table.text(table.find(_CODES))
    if is_named:
        return list(map(event_name, labels))
    usable = {label for label in labels if not is_missing(label) and label[:3].lower() != "bad"}
    pairs = list(zip(labels, codes, strict=True))
    has_codes = len({code for label, code in pairs if label in usable and not is_missing(code)}) > 1
    unhelpful = usable if len(usable) == 1 and has_codes else set()
    chosen = (code if is_missing(label) or label in unhelpful else label for label, code in pairs)
    return list(map(event_name, chosen))


def _durations(table: Table, times: int) -> Floats:
    """Seconds, as the table states them: NaN in an empty cell, and 0 without a column."""
    component, dot, ending = table.header[times].rpartition(".")
    if dot and ending.lower() == "started":  # as PsychoPy has it
        ends = table.find([f"{component}.stopped"])
        if ends is not None:
            return table.numbers(ends) - table.numbers(times)
    column = table.find(["duration"])
    if column is None:
        return np.zeros(len(table.rows))
    return table.numbers(column) * (seconds_per(split_unit(table.header[column])[1]) or 1)


def _placed(table: Table, column: int, recording: FileRecording, offset: float | None) -> Placed:
    title = table.header[column]
    of_day = times_of_day(table.text(column))
    values = table.numbers(column) if of_day is None else of_day
    if of_day is not None and len(values):
        readings = _by_time_of_day(values + (offset or 0), recording)
    elif psychopy.is_onset(title):
        readings = _from_psychopy(values, psychopy.unix_start(table), recording, offset)
    else:
        readings = _readings(values, title, recording, offset or 0)
    length = recording.data.shape[1]
    for placed in readings:
        outside = np.count_nonzero((placed.samples < 0) | (placed.samples > length))
        if 2 * outside <= len(values):
            is_counted = of_day is None and not (recording.clock and _is_stamp(title, values))
            notes = check_fit(placed.samples, recording, offset) if is_counted else ()
            return placed._replace(notes=(*placed.notes, *notes))
    highest = max(table.text(column)) if of_day is not None else f"{values.max():g}"
    raise InputError(
        f"most of its events ('{title}' up to {highest}) lie outside the recording, "
        f"which lasts {recording.duration:g} s",
        "Call the column onset for seconds from the start, onset_ms, or sample; "
        "--events-offset shifts its times.",
    )


def _is_stamp(title: str, values: Floats) -> bool:
    """A table on the recording's own clock may well cover more than this one file."""
    by_name = column_key(title).startswith("time") or psychopy.is_onset(title)
    return by_name or bool(values.max(initial=0) > _UNIX_TIME)


def check_fit(samples: Ints, recording: FileRecording, offset: float | None) -> tuple[str, ...]:
    """Refuse events that are counted from the start and run on far beyond the signal."""
    seconds, duration = samples / recording.sfreq, recording.duration
    last, crop = seconds.max(initial=0), recording.cropped_by if offset is None else 0
    spans = f"the events run to {last:.0f} s, and the signal to {duration:.0f} s"
    shift = f"if the events count from before that, as MNE's do, give --events-offset {-crop:g}"
    cropped = f"the file was cropped by {crop:g} s; {shift}"
    if np.count_nonzero(seconds > duration + _JUST_BEYOND) >= max(2, len(seconds) / 20):
        fix = (
            "They may count samples at another rate, or belong to another file. If the recording "
            "only stopped early, delete the rows after its end."
        )
        raise InputError(
            f"does not fit: {spans}", f"T{cropped[1:]}." if last - crop < duration else fix
        )
    if len(seconds) >= _FEWEST_TO_FIT and last + _LONG_TAIL < _LEAST_COVERED * duration:
        return (f"{spans}; check that they do not count samples at a lower rate",)
    return (cropped,) if crop else ()


def _counted(seconds: Floats, recording: FileRecording, *notes: str) -> Placed:
    """Seconds from the start count in samples, whenever those arrived."""
    if recording.clock and len(recording.clock.breaks()):
        notes += ("the events' times count in samples, and so do not include the breaks",)
    return Placed(whole_samples(seconds * recording.sfreq), notes=notes)


def _readings(values: Floats, title: str, recording: FileRecording, offset: float) -> list[Placed]:
    """The samples that times may mean, likeliest first: from the start, or as the rows' stamps."""
    key, unit = column_key(title), split_unit(title)[1]
    tick, clock, sfreq = seconds_per(unit), recording.clock, recording.sfreq
    if key == "sample" or unit.lower().startswith("sample"):
        return [Placed(whole_samples(values + offset * sfreq))]
    from_start = _counted(values * (tick or 1) + offset, recording)
    if key == "latency" and not tick:  # seconds for Emotiv, and samples for EEGLAB
        note = "its latencies are read as samples from 1; call the column onset_ms if they are ms"
        return [from_start, Placed(whole_samples(values - 1 + offset * sfreq), notes=(note,))]
    if clock is None:
        return [from_start]
    seconds = values * (tick or clock.tick) + offset
    stamped = [clock.place(seconds + zero, sfreq) for zero in (0, *clock.other_zeros)]
    if not key.startswith("time"):
        return [from_start, *stamped]
    # Seconds against stamps in ms would all fall in the first thousandth of the recording.
    is_bunched = len(values) > 1 and np.ptp(stamped[0].samples) < len(clock.seconds) / 500
    return [from_start, *stamped] if is_bunched else [*stamped, from_start]


def _by_time_of_day(seconds: Floats, recording: FileRecording) -> list[Placed]:
    """On each of the file's clocks, on either side of midnight; or else as h:m:s from the start."""
    clock, readings = recording.clock, []
    if clock:
        for zero in (*clock.other_zeros, 0.0):
            days = np.round((clock.seconds[0] - zero - seconds[0]) / DAY)
            readings.append(clock.place(seconds + zero + days * DAY, recording.sfreq))
    return [*readings, _counted(seconds, recording)]


def _from_psychopy(
    seconds: Floats, start: float | None, recording: FileRecording, offset: float | None
) -> list[Placed]:
    if offset is not None:
        return [_counted(seconds + offset, recording)]
    note = (
        "PsychoPy's clock is taken to start with the recording; if it did not, every cue is "
        "shifted, and --events-offset gives the second of the recording at which it started"
    )
    assumed = _counted(seconds, recording, note)
    if start is None or recording.clock is None:
        return [assumed]
    placed = recording.clock.place(start + seconds, recording.sfreq)
    note = "PsychoPy's times are matched to the recording's Unix time by expStart"
    return [placed._replace(notes=(*placed.notes, note)), assumed]
