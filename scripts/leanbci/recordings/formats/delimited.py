"""Text with a row for each sample: CSV, TSV and the OpenBCI GUI's files."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from leanbci.errors import InputError, unknown
from leanbci.recordings.channels import standard_name
from leanbci.recordings.events import MARKER_NAME, event_name, marker_events, value_changes
from leanbci.recordings.formats.base import FileRecording, ReadOptions, check_size
from leanbci.recordings.formats.clock import Clock, clock_of, nominal_rate, times_of_day
from leanbci.recordings.formats.layout import HEAD_LINES, Layout, find_layout
from leanbci.recordings.recording import Event
from leanbci.recordings.tables import (
    Row,
    column_key,
    is_missing,
    split_rows,
    split_unit,
    to_numbers,
    wrong_width,
)
from leanbci.recordings.text import encoding_notes, encoding_of
from leanbci.recordings.units import microvolts_per
from leanbci.records import Floats

_CELLS_AT_ONCE = 2**19
_LONGEST_LINE = 2**20  # characters
_MOST_LABELS = 32  # distinct whole numbers in a column that is taken for markers by its content
_TIME = re.compile(r"(?:lsl|unix|original|date)?time(?:s|stamps?|\d+hz)?|t|seconds?|zeit|temps")
_BOOKKEEPING = re.compile(
    r"(?:sample|packet|package|frame|row)s?(?:index|number|num|no|id|count(?:er)?)?|index|idx|id"
    r"|unnamed\d*|(?:eeg)?(?:counter|battery\w*|interpolated)|epoch|trial\w*|run|block|session"
    r"|subject|participant|date|other\d*|notused|(?:accel|gyro|analog|digital|cq|eq|validation)\w*"
    r"|acc[xyz]|event(?:date|duration)"
)


@dataclass
class _Columns:
    """The columns by what they are for, filled as the file is read."""

    signals: list[int]
    labels: dict[int, list[Event]]  # each change of value
    time: int | None
    data: Floats = field(default_factory=lambda: np.empty((0, 0)))
    stamps: list[Floats] = field(default_factory=list)


def read(path: Path, options: ReadOptions) -> FileRecording:
    encoding = encoding_of(path)
    layout = find_layout(list(islice(_lines(path, encoding), HEAD_LINES)))
    columns = _sort_columns(layout, options.marker)
    _fill(columns, layout, path, encoding)
    _move_steady_columns(columns, layout)
    clock = _clock(columns, layout, options.sfreq or layout.sfreq)
    sfreq, notes = _rate(options.sfreq or layout.sfreq, clock)
    markers = _marker_columns(columns, layout, options.marker)
    events = _events(columns, layout, markers, sfreq)
    names, units = zip(*(_name(layout.titles[at]) for at in columns.signals), strict=True)
    if options.unit is None:
        columns.data *= np.array(units, dtype=np.float32)[:, None]
    if layout.is_openbci and not columns.data[:, 0].any():
        columns.data[:, 0] = columns.data[:, 1]  # the GUI starts with a row of zeros
    return FileRecording(
        columns.data,
        sfreq,
        names,
        tuple(events),
        clock.break_spans() if clock else (),
        (*encoding_notes(path), *notes, *_column_notes(columns, layout, markers)),
        clock=clock,
    )


def _lines(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding) as file:
        while line := file.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                cause = "has a line of over a million characters"
                raise InputError(cause, "Save a row a sample and a column a channel.")
            yield line if line.isascii() else unicodedata.normalize("NFC", line.lstrip("\ufeff"))


def _name(title: str) -> tuple[str, float]:
    """A channel's label, and the microvolts in the unit that its title states."""
    name, unit = split_unit(title)
    return (name, scale) if (scale := microvolts_per(unit)) else (title, 1.0)


def _sort_columns(layout: Layout, marker: str | None) -> _Columns:
    keys = [column_key(title) for title in layout.titles]
    if marker and column_key(marker) not in keys:
        raise unknown("column", marker, filter(None, layout.titles))
    times = [at for at, key in enumerate(keys) if _TIME.fullmatch(key)]
    columns = _Columns([], {}, times[0] if times else None)
    for at, key in enumerate(keys):
        is_index = at == 0 and not key and any(keys)  # as pandas writes it
        if (marker and key == column_key(marker)) or MARKER_NAME.fullmatch(key) or key == "trial":
            columns.labels[at] = []
        elif at in times or is_index or _BOOKKEEPING.fullmatch(key):
            continue
        elif layout.numeric[at] or standard_name(_name(layout.titles[at])[0]):
            columns.signals.append(at)
        else:
            columns.labels[at] = []
    return columns


def _fill(columns: _Columns, layout: Layout, path: Path, encoding: str) -> None:
    """Read in pieces into one array, so that memory holds the signal only once."""
    most = sum(1 for _ in _lines(path, encoding)) - layout.first_line + 1
    check_size(len(columns.signals), most)
    data, filled = np.empty((len(columns.signals), most), dtype=np.float32), 0
    for rows in _pieces(_lines(path, encoding), layout):
        lines, cells = (
            [row.line for row in rows],
            list(zip(*(row.cells for row in rows), strict=True)),
        )
        for channel, at in zip(data, columns.signals, strict=True):
            numbers = to_numbers(cells[at], layout.decimal, lines, layout.titles[at] or f"{at + 1}")
            channel[filled : filled + len(rows)] = numbers
        for at, changes in columns.labels.items():
            _add_changes(changes, cells[at], filled)
        if columns.time is not None:
            columns.stamps.append(_stamps(cells[columns.time], layout, lines, columns.time))
        filled += len(rows)
    check_size(len(data), filled)
    columns.data = data[:, :filled]


def _pieces(lines: Iterator[str], layout: Layout) -> Iterator[list[Row]]:
    """Rows of samples as wide as the header. Only columns that are mostly empty may be left off."""
    width = len(layout.titles)
    least = max(at for at, is_numeric in enumerate(layout.numeric) if is_numeric) + 1
    rows = (row for row in split_rows(lines, layout.delimiter) if row.line >= layout.first_line)
    while piece := list(islice(rows, max(_CELLS_AT_ONCE // width, 1))):
        for row in piece:
            if len(row.cells) != width:
                if len(row.cells) < least or any(map(str.strip, row.cells[width:])):
                    raise wrong_width(row, width)
                row.cells[:] = (row.cells + [""] * width)[:width]
        yield piece


def _add_changes(changes: list[Event], cells: Sequence[str], first_sample: int) -> None:
    names = {cell: "" if is_missing(cell) else event_name(cell) for cell in set(cells)}
    for sample, cell in enumerate(cells, first_sample):
        if not changes or names[cell].lower() != changes[-1].name.lower():
            changes.append(Event(sample, names[cell]))


def _stamps(cells: Sequence[str], layout: Layout, lines: Sequence[int], at: int) -> Floats:
    if not layout.numeric[at] and (seconds := times_of_day(cells)) is not None:
        return seconds
    return to_numbers(cells, layout.decimal, lines, layout.titles[at])


def _clock(columns: _Columns, layout: Layout, sfreq: float | None) -> Clock | None:
    if columns.time is None:
        return None
    stamps = np.concatenate(columns.stamps)
    if layout.numeric[columns.time]:
        return clock_of(stamps, split_unit(layout.titles[columns.time])[1], sfreq)
    return clock_of(np.unwrap(stamps, period=86_400), "s", sfreq)


def _rate(stated: float | None, clock: Clock | None) -> tuple[float, tuple[str, ...]]:
    if clock is None:
        if stated is None:
            cause = "has no time column and does not state its sampling rate"
            raise InputError(cause, "Give the rate with --sfreq.")
        return stated, ()
    sfreq, notes = (stated, ()) if stated else nominal_rate(clock.rate())
    return sfreq, notes + clock.notes(sfreq)


def _marker_columns(columns: _Columns, layout: Layout, marker: str | None) -> list[int]:
    """Those asked for, or else those that their name, or else their content, shows to be such."""
    keys = {at: column_key(layout.titles[at]) for at in columns.labels}
    if marker:
        return [at for at in keys if keys[at] == column_key(marker)]
    varying = [at for at in keys if len(columns.labels[at]) > 1 and keys[at] != "trial"]
    named = [at for at in varying if MARKER_NAME.fullmatch(keys[at])]
    steady = [at for at in varying if len(columns.labels[at]) < columns.data.shape[1] / 10]
    return named or steady


def _move_steady_columns(columns: _Columns, layout: Layout) -> None:
    """A few whole numbers that seldom change are labels; as a channel they would leak the class."""
    signals: list[int] = []
    for at, values in zip(columns.signals, columns.data, strict=True):
        if not standard_name(_name(layout.titles[at])[0]) and _are_labels(values):
            columns.labels[at] = value_changes(values)
        else:
            columns.data[len(signals)] = values
            signals.append(at)
    columns.signals, columns.data = signals, columns.data[: len(signals)]
    check_size(*columns.data.shape)


def _are_labels(values: Floats) -> bool:
    is_steady = 0 < np.count_nonzero(np.diff(values)) < len(values) / 10
    return bool(is_steady and not (values % 1).any() and len(np.unique(values)) <= _MOST_LABELS)


def _events(columns: _Columns, layout: Layout, markers: list[int], sfreq: float) -> list[Event]:
    events = []
    trials = [at for at in columns.labels if column_key(layout.titles[at]) == "trial"]
    for at in markers:
        found = marker_events(columns.labels[at], columns.data.shape[1], sfreq)
        if trials:
            found = _split_by_trial(found, columns.labels[at], columns.labels[trials[0]])
        prefix = f"{layout.titles[at]}/" * (len(markers) > 1)
        is_openvibe = column_key(layout.titles[at]) == "eventid"
        for sample, name in found:
            parts = name.split(":") if is_openvibe else [name]
            events += [Event(sample, prefix + part) for part in parts]
    return events


def _split_by_trial(events: list[Event], changes: list[Event], trials: list[Event]) -> list[Event]:
    """Two trials of one class with no pause between them differ only in their number."""
    starts = [trial.sample for trial in trials if trial.name]
    latest = np.searchsorted([change.sample for change in changes], starts, side="right") - 1
    names = {event.name for event in events}
    again = (Event(start, changes[at].name) for start, at in zip(starts, latest, strict=True))
    return sorted({*events, *(event for event in again if event.name in names)})


def _column_notes(columns: _Columns, layout: Layout, markers: list[int]) -> list[str]:
    used = {*columns.signals, *markers, columns.time}
    titles = [title or f"column {at + 1}" for at, title in enumerate(layout.titles)]
    unused = dict.fromkeys(
        title for at, title in enumerate(layout.titles) if at not in used and title
    )
    notes = [f"columns not used: {', '.join(unused)}"] if unused else []
    if guessed := [at for at in markers if not MARKER_NAME.fullmatch(column_key(titles[at]))]:
        listed = ", ".join(titles[at] for at in guessed)
        notes.append(f"events are taken from {listed}; --marker names another column")
    if not any(layout.titles):
        notes.append("has no header, so every column of numbers is taken as a channel")
    return notes
