"""From the lines of the file to the values of its columns."""

import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.events import event_name
from leanbci.recordings.formats.base import check_size
from leanbci.recordings.formats.delimited.columns import Columns
from leanbci.recordings.formats.layout import MOST_AUXILIARY, Layout
from leanbci.recordings.not_eeg import kind_by_name
from leanbci.recordings.recording import Event
from leanbci.recordings.tables import (
    Row,
    is_comment,
    is_missing,
    split_rows,
    to_numbers,
    wrong_width,
)
from leanbci.recordings.timing.columns import times_of_day
from leanbci.records import Floats

_CELLS_AT_ONCE = 2**19
_LONGEST_LINE = 2**20  # characters


def lines_of(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding) as file:
        while line := file.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                cause = "has a line of over a million characters"
                raise InputError(cause, "Save a row a sample and a column a channel.")
            yield line if line.isascii() else unicodedata.normalize("NFC", line.lstrip("\ufeff"))


def data_rows(lines: Iterator[str], layout: Layout) -> Iterator[Row]:
    return (row for row in split_rows(lines, layout.delimiter) if row.line >= layout.first_line)


def survey(lines: Iterator[str], layout: Layout) -> tuple[int, int]:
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


def fill(columns: Columns, layout: Layout, lines: Iterator[str], most: int) -> None:
    """Read in pieces into one array, so that memory holds the signal only once."""
    check_size(len(columns.signals), most)
    data, filled = np.empty((len(columns.signals), most), dtype=np.float32), 0
    for piece in _pieces(data_rows(lines, layout), columns, layout):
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


def _pieces(rows: Iterator[Row], columns: Columns, layout: Layout) -> Iterator[list[Row]]:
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


def _without_event_rows(rows: list[Row], columns: Columns, first_sample: int) -> list[Row]:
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


def _is_blank(columns: Columns, samples: list[Row], at: int) -> bool:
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
