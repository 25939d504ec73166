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


def with_titles(layout: Layout, rows: Iterable[Row], path: Path, options: ReadOptions) -> Layout:
    """`rows` are those of the samples."""
    width = len(layout.titles)
    if layout.has_header:
        return layout
    if suffix_of(path) == ".easy":
        titles, sfreq = neuroelectrics.easy_columns(path, width)
        return replace(layout, titles=titles, sfreq=sfreq)
    # BrainFlow ends a row with Unix time and a marker, or with both the other way round.
    times = [at for at in (width - 2, width - 1) if at > 0 and layout.titles[at] == "Timestamp"]
    is_like_brainflow = times[:1] == [width - 2] and all(layout.numeric)
    if options.board or (is_like_brainflow and not options.marker):
        if not times:
            raise InputError("has no column of Unix time, as BrainFlow writes", "Omit --board.")
        rate = _rate(layout, rows, times[0])
        if found := brainflow.board_columns(width, times[0], rate, options.board):
            return replace(layout, titles=found[0], sfreq=found[1], notes=found[2])
    note = "has no header, so each column of numbers is a channel, named by its number"
    titles = [title or f"ch{number}" for number, title in enumerate(layout.titles, 1)]
    return replace(layout, titles=titles, notes=(note,))


def _rate(layout: Layout, rows: Iterable[Row], column: int) -> float:
    whole = [row for row in islice(rows, _ROWS_FOR_THE_RATE) if len(row.cells) > column]
    cells, lines = [row.cells[column] for row in whole], [row.line for row in whole]
    return clock_of(to_numbers(cells, layout.decimal, lines, "Timestamp"), "", None).rate()
