"""Titles for the columns of a text file that has none, from what wrote it or what they hold."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path

from leanbci.errors import InputError
from leanbci.recordings.formats.base import ReadOptions, suffix_of
from leanbci.recordings.formats.layout import Layout
from leanbci.recordings.formats.makers import brainflow, neuroelectrics
from leanbci.recordings.tables import Row, to_numbers
from leanbci.recordings.timing.columns import clock_of

_ROWS_FOR_THE_RATE = 20_000
_LAST_COLUMNS = 5


def with_titles(layout: Layout, rows: Iterable[Row], path: Path, options: ReadOptions) -> Layout:
    """`rows` are those of the samples."""
    width = len(layout.titles)
    if layout.has_header:
        return layout
    if suffix_of(path) == ".easy":
        titles, sfreq = neuroelectrics.easy_columns(path, width)
        return replace(layout, titles=titles, sfreq=sfreq)
    # BrainFlow ends a row with Unix time and a marker, or with both the other way round.
    # A program that saves its table often adds a column or two of its own, such as the class.
    times = [at for at in range(1, width)[-_LAST_COLUMNS:] if layout.titles[at] == "Timestamp"]
    is_like_brainflow = bool(times) and times[0] < width - 1 and all(layout.numeric[: times[0] + 2])
    has_more = is_like_brainflow and times[0] < width - 2
    if options.board or (is_like_brainflow and (has_more or not options.marker)):
        if not times:
            raise InputError("has no column of Unix time, as BrainFlow writes", "Omit --board.")
        rate, own = _rate(layout, rows, times[0]), min(times[0] + 2, width)
        if found := brainflow.board_columns(own, times[0], rate, options.board):
            added = [f"column {number}" for number in range(own + 1, width + 1)]
            return replace(layout, titles=found[0] + added, sfreq=found[1], notes=found[2])
    note = "has no header, so each column of numbers is a channel, named by its number"
    titles = [title or f"ch{number}" for number, title in enumerate(layout.titles, 1)]
    return replace(layout, titles=titles, notes=(note,))


def _rate(layout: Layout, rows: Iterable[Row], column: int) -> float:
    whole = [row for row in islice(rows, _ROWS_FOR_THE_RATE) if len(row.cells) > column]
    cells, lines = [row.cells[column] for row in whole], [row.line for row in whole]
    return clock_of(to_numbers(cells, layout.decimal, lines, "Timestamp"), "", None).rate()
