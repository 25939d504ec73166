"""Text with a row for each sample: CSV, TSV, and the files of OpenBCI, BrainFlow and others."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, islice
from pathlib import Path

import numpy as np

from leanbci.errors import InputError, unknown
from leanbci.recordings.channels import standard_name
from leanbci.recordings.events import (
    MARKER_NAME,
    are_codes,
    event_name,
    marker_events,
    stretch_durations,
    value_changes,
    without_marker_types,
)
from leanbci.recordings.formats.base import FileRecording, ReadOptions, check_size
from leanbci.recordings.formats.layout import HEAD_LINES, MOST_AUXILIARY, Layout, find_layout
from leanbci.recordings.formats.makers.headerless import with_titles
from leanbci.recordings.not_eeg import kind_by_name
from leanbci.recordings.recording import Event
from leanbci.recordings.tables import (
    Row,
    column_key,
    is_comment,
    is_missing,
    split_rows,
    split_unit,
    to_numbers,
    wrong_width,
)
from leanbci.recordings.text import encoding_notes, encoding_of
from leanbci.recordings.timing.clock import RATE_TOLERANCE, Clock
from leanbci.recordings.timing.columns import DAY, clock_of, nominal_rate, times_of_day, unix_tick
from leanbci.recordings.units import microvolts_per
from leanbci.records import Floats

_CELLS_AT_ONCE = 2**19
_LONGEST_LINE = 2**20  # characters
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
    other_times: dict[int, str] = field(default_factory=dict)  # each further one's first cell
    own_rows: dict[int, list[Event]] = field(default_factory=dict)  # events between the samples


def read(path: Path, options: ReadOptions) -> FileRecording:
    encoding = encoding_of(path)
    layout = find_layout(list(islice(_lines(path, encoding), HEAD_LINES)))
    n_rows, extra = _survey(_lines(path, encoding), layout)
    layout = with_titles(layout, _rows(_lines(path, encoding), layout), path, options)
    layout = _with_untitled(layout, extra)
    marker = _marker_column(layout, options.marker)
    columns = _sort_columns(layout, marker)
    _fill(columns, layout, _lines(path, encoding), n_rows)
    _check_untitled(columns, layout, extra)
    _move_steady_columns(columns, layout)
    clock = _clock(columns, layout, options.sfreq or layout.sfreq)
    sfreq, notes = _rate(options.sfreq or layout.sfreq, clock, columns.stamps)
    markers = _marker_columns(columns, layout) if marker is None else [marker]
    events, durations = _events(columns, layout, markers, sfreq, options.mask)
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
        (
            *encoding_notes(path),
            *notes,
            *layout.notes,
            *_column_notes(columns, layout, markers, marker),
        ),
        clock=clock,
        durations=durations,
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


def _rows(lines: Iterator[str], layout: Layout) -> Iterator[Row]:
    return (row for row in split_rows(lines, layout.delimiter) if row.line >= layout.first_line)


def _survey(lines: Iterator[str], layout: Layout) -> tuple[int, int]:
    """The most rows that there can be, and the untitled columns that several of them have."""
    widths: Counter[int] = Counter()
    padding = layout.delimiter + " \t\r\n"
    for line in islice(lines, layout.first_line - 1, None):
        if layout.delimiter == " " or '"' in line or is_comment(line):
            cells = next(split_rows([line], layout.delimiter), Row(0, [])).cells
            line = layout.delimiter.join("x" if cell.strip() else "" for cell in cells)
        widths[line.rstrip(padding).count(layout.delimiter) + 1] += 1
    extra = max(widths, default=0) - len(layout.titles)
    is_usual = widths[max(widths, default=0)] > 2
    most = 1 if layout.has_header and not layout.is_openbci else MOST_AUXILIARY
    return widths.total(), extra if is_usual and 0 < extra <= most else 0


def _with_untitled(layout: Layout, count: int) -> Layout:
    """One untitled last column may hold markers; several are a device's other sensors."""
    numbers = range(len(layout.titles) + 1, len(layout.titles) + count + 1)
    titles = [f"column {number}" if count == 1 else f"Other {number}" for number in numbers]
    return replace(layout, titles=layout.titles + titles, numeric=layout.numeric + [False] * count)


def _check_untitled(columns: _Columns, layout: Layout, count: int) -> None:
    """A last column that always changes is a channel, pushed there by a separator too many."""
    changes = columns.labels.get(len(layout.titles) - 1, ())
    if count == 1 and layout.has_header and len(changes) > max(columns.data.shape[1] / 10, 3):
        raise wrong_width(Row(layout.first_line, layout.titles), len(layout.titles) - 1)


def _marker_column(layout: Layout, marker: str | None) -> int | None:
    """By its title, or else by its number from 1."""
    if not marker:
        return None
    keys = [column_key(title) for title in layout.titles]
    if column_key(marker) in keys:
        return keys.index(column_key(marker))
    if marker.isdecimal() and 1 <= int(marker) <= len(keys):
        return int(marker) - 1
    raise unknown("column", marker, filter(None, layout.titles))


def _sort_columns(layout: Layout, marker: int | None) -> _Columns:
    keys = [column_key(title) for title in layout.titles]
    times = [at for at, key in enumerate(keys) if _TIME.fullmatch(key.removesuffix("formatted"))]
    columns = _Columns([], {}, times[0] if times else None)
    columns.other_times = dict.fromkeys(times[1:], "")
    for at, key in enumerate(keys):
        is_index = at == 0 and not key and any(keys)  # as pandas writes it
        if at == marker or MARKER_NAME.fullmatch(key) or key == "trial":
            columns.labels[at] = []
        elif at in times or is_index or _BOOKKEEPING.fullmatch(key):
            continue
        elif layout.numeric[at] or standard_name(_name(layout.titles[at])[0]):
            columns.signals.append(at)
        elif _may_label(layout.titles[at]):
            columns.labels[at] = []
    return columns


def _fill(columns: _Columns, layout: Layout, lines: Iterator[str], most: int) -> None:
    """Read in pieces into one array, so that memory holds the signal only once."""
    check_size(len(columns.signals), most)
    data, filled = np.empty((len(columns.signals), most), dtype=np.float32), 0
    for piece in _pieces(_rows(lines, layout), columns, layout):
        if not (rows := _without_event_rows(piece, columns, filled)):
            continue
        numbers = [row.line for row in rows]
        cells = list(zip(*(row.cells for row in rows), strict=True))
        for channel, at in zip(data, columns.signals, strict=True):
            values = to_numbers(
                cells[at], layout.decimal, numbers, layout.titles[at] or f"{at + 1}"
            )
            channel[filled : filled + len(rows)] = values
        for at, changes in columns.labels.items():
            _add_changes(changes, cells[at], filled)
        if columns.time is not None:
            columns.stamps.append(_stamps(cells[columns.time], layout, numbers, columns.time))
        if not filled:
            columns.other_times = {at: cells[at][0] for at in columns.other_times}
        filled += len(rows)
    check_size(len(data), filled)
    columns.data = data[:, :filled]


def _pieces(rows: Iterator[Row], columns: _Columns, layout: Layout) -> Iterator[list[Row]]:
    """Rows as wide as the header. They may lack last values that are neither EEG nor the time."""
    width = len(layout.titles)
    eeg = [at for at in columns.signals if not kind_by_name(layout.titles[at])]
    least = max(*(eeg or columns.signals), columns.time or 0) + 1
    usual = max(at for at, is_numeric in enumerate(layout.numeric) if is_numeric) + 1
    n_short, last = 0, None
    while piece := list(islice(rows, max(_CELLS_AT_ONCE // width, 1))):
        for row in piece:
            last = Row(row.line, row.cells.copy()) if len(row.cells) < usual else None
            n_short += last is not None
            if len(row.cells) != width:
                if len(row.cells) < least or any(map(str.strip, row.cells[width:])):
                    raise wrong_width(row, width)
                row.cells[:] = (row.cells + [""] * width)[:width]
        yield piece
    if last and n_short == 1:  # the file was cut off, perhaps inside a number
        raise wrong_width(last, width)


def _without_event_rows(rows: list[Row], columns: _Columns, first_sample: int) -> list[Row]:
    """A row with no signal, but with a label that the samples lack, is an event and no sample."""
    samples: list[Row] = []
    for row in rows:
        if row.cells[columns.signals[0]] or any(row.cells[at] for at in columns.signals):
            samples.append(row)
            continue
        cells = {at: row.cells[at] for at in columns.labels if _is_blank(columns, samples, at)}
        named = {at: event_name(cell) for at, cell in cells.items() if not is_missing(cell)}
        for at, name in named.items():
            columns.own_rows.setdefault(at, []).append(Event(first_sample + len(samples), name))
        if not named:
            samples.append(row)
    return samples


def _is_blank(columns: _Columns, samples: list[Row], at: int) -> bool:
    """Whether the latest sample has nothing in that column."""
    if samples:
        return is_missing(samples[-1].cells[at])
    return not (columns.labels[at] and columns.labels[at][-1].name)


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
        clock = clock_of(stamps, split_unit(layout.titles[columns.time])[1], sfreq)
    else:
        stamps = np.unwrap(stamps, period=DAY)
        clock = clock_of(stamps, "s", sfreq)
    others = filter(None, map(_moment, columns.other_times.values()))
    return replace(clock, other_zeros=tuple(stamps[0] * clock.tick - other for other in others))


def _moment(cell: str) -> float | None:
    """The seconds in a time of day or a Unix time."""
    if (of_day := times_of_day([cell])) is not None:
        return float(of_day[0])
    stamp = float(cell) if re.fullmatch(r"\s*\d+\.?\d*(?:E\+?\d+)?\s*", cell) else 0.0
    return stamp * (unix_tick(stamp) or 0)


def _rate(
    stated: float | None, clock: Clock | None, stamps: list[Floats]
) -> tuple[float, tuple[str, ...]]:
    if clock is None:
        if stated is None:
            cause = "has no time column and does not state its sampling rate"
            raise InputError(cause, "Give the rate with --sfreq.")
        return stated, ()
    sfreq, notes = (stated, ()) if stated else nominal_rate(clock.rate())
    span = (stamps[-1][-1] - stamps[0][0]) * clock.tick
    if notes and abs((len(clock.seconds) - 1) / (span or 1) / sfreq - 1) < RATE_TOLERANCE:
        sfreq, notes = nominal_rate((len(clock.seconds) - 1) / span)  # which a user can check
    return sfreq, notes + clock.notes(sfreq)


def _marker_columns(columns: _Columns, layout: Layout) -> list[int]:
    """Those that their name, or else their content, shows to hold events."""
    keys = {at: column_key(layout.titles[at]) for at in columns.labels}
    varying = [at for at in keys if len(columns.labels[at]) > 1 or at in columns.own_rows]
    varying = [at for at in varying if keys[at] != "trial"]
    named = [at for at in varying if MARKER_NAME.fullmatch(keys[at])]
    named = [named[at] for at in without_marker_types([keys[at] for at in named])]
    steady = [at for at in varying if len(columns.labels[at]) < columns.data.shape[1] / 10]
    return named or steady


def _move_steady_columns(columns: _Columns, layout: Layout) -> None:
    """A few whole numbers that seldom change are labels; as a channel they would leak the class."""
    signals: list[int] = []
    for at, values in zip(columns.signals, columns.data, strict=True):
        name = _name(layout.titles[at])[0]
        if not standard_name(name) and _may_label(name) and are_codes(values):
            columns.labels[at] = value_changes(values)
        else:
            columns.data[len(signals)] = values
            signals.append(at)
    columns.signals, columns.data = signals, columns.data[: len(signals)]
    check_size(*columns.data.shape)


def _may_label(title: str) -> bool:
    """A battery level or a quality index also changes seldom, but is no event."""
    return kind_by_name(title) in (None, "a marker")


def _events(
    columns: _Columns, layout: Layout, markers: list[int], sfreq: float, mask: int | None
) -> tuple[list[Event], dict[str, float]]:
    """The events, and the seconds that each lasts where it is a label on many rows."""
    events, length = [], columns.data.shape[1]
    durations: dict[str, float] = {}
    trials = [at for at in columns.labels if column_key(layout.titles[at]) == "trial"]
    for at in markers:
        changes = columns.labels[at] if mask is None else _masked(columns.labels[at], mask)
        found = marker_events(changes, length, sfreq)
        if trials:
            found = _split_by_trial(found, changes, columns.labels[trials[0]])
        prefix = f"{layout.titles[at]}/" if len(markers) > 1 else ""
        lengths = stretch_durations(found, changes, length, sfreq)
        durations |= {prefix + name: seconds for name, seconds in lengths.items()}
        is_openvibe = column_key(layout.titles[at]) == "eventid"
        for sample, name in found + columns.own_rows.get(at, []):
            parts = name.split(":") if is_openvibe else [name]
            events += [Event(sample, prefix + part) for part in parts]
    return events, durations


def _masked(changes: list[Event], mask: int) -> list[Event]:
    masked = (
        Event(at, str(int(name) & mask) if name.isdecimal() else name) for at, name in changes
    )
    return [next(same) for _, same in groupby(masked, key=lambda change: change.name)]


def _split_by_trial(events: list[Event], changes: list[Event], trials: list[Event]) -> list[Event]:
    """Two trials of one class with no pause between them differ only in their number."""
    starts = [trial.sample for trial in trials if trial.name]
    latest = np.searchsorted([change.sample for change in changes], starts, side="right") - 1
    names = {event.name for event in events}
    again = (Event(start, changes[at].name) for start, at in zip(starts, latest, strict=True))
    return sorted({*events, *(event for event in again if event.name in names)})


def _column_notes(
    columns: _Columns, layout: Layout, markers: list[int], named: int | None
) -> list[str]:
    used = {*columns.signals, *markers, columns.time}
    titles = [title or f"column {at + 1}" for at, title in enumerate(layout.titles)]
    unused = dict.fromkeys(
        title for at, title in enumerate(layout.titles) if at not in used and title
    )
    notes = [f"columns not used: {', '.join(unused)}"] if unused else []
    guessed = [at for at in markers if not MARKER_NAME.fullmatch(column_key(titles[at]))]
    if guessed and named is None:
        listed = ", ".join(titles[at] for at in guessed)
        notes.append(f"events are taken from {listed}; --marker names another column")
    return notes
