"""Text with a row for each sample: CSV, TSV, and the files of OpenBCI, BrainFlow and others."""

from itertools import islice
from pathlib import Path

import numpy as np

from leanbci.recordings.events import MARKER_NAME
from leanbci.recordings.formats.base import FileRecording, ReadOptions
from leanbci.recordings.formats.delimited.columns import (
    Columns,
    check_untitled,
    label_and_scale,
    move_steady_columns,
    named_marker_column,
    sort_columns,
    with_untitled,
)
from leanbci.recordings.formats.delimited.markers import events_of, marker_columns
from leanbci.recordings.formats.delimited.rows import data_rows, fill, lines_of, survey
from leanbci.recordings.formats.delimited.times import clock_from, sampling_rate
from leanbci.recordings.formats.layout import HEAD_LINES, Layout, find_layout
from leanbci.recordings.formats.makers.headerless import with_titles
from leanbci.recordings.tables import column_key
from leanbci.recordings.text import encoding_notes, encoding_of


def read(path: Path, options: ReadOptions) -> FileRecording:
    encoding = encoding_of(path)
    layout = find_layout(list(islice(lines_of(path, encoding), HEAD_LINES)))
    n_rows, extra = survey(lines_of(path, encoding), layout)
    layout = with_titles(layout, data_rows(lines_of(path, encoding), layout), path, options)
    layout = with_untitled(layout, extra)
    marker = named_marker_column(layout, options.marker)
    columns = sort_columns(layout, marker)
    fill(columns, layout, lines_of(path, encoding), n_rows)
    check_untitled(columns, layout, extra)
    move_steady_columns(columns, layout)
    clock = clock_from(columns, layout, options.sfreq or layout.sfreq)
    stated, said = options.sfreq or layout.sfreq, tuple[str, ...]()
    if clock and stated and not options.sfreq:
        stated, said = clock.rate_instead_of(stated)
    sfreq, notes = sampling_rate(stated, clock, columns.stamps)
    markers = marker_columns(columns, layout) if marker is None else [marker]
    events, durations = events_of(columns, layout, markers, sfreq, options.mask)
    names, units = zip(*(label_and_scale(layout.titles[at]) for at in columns.signals), strict=True)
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
            *said,
            *notes,
            *layout.notes,
            *_column_notes(columns, layout, markers, marker),
        ),
        clock=clock,
        durations=durations,
    )


def _column_notes(
    columns: Columns, layout: Layout, markers: list[int], named: int | None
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
