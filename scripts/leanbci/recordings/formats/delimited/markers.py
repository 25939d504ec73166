"""The events, from the columns of labels."""

from itertools import groupby

import numpy as np

from leanbci.recordings.events import (
    MARKER_NAME,
    marker_events,
    stretch_durations,
    without_marker_types,
)
from leanbci.recordings.formats.delimited.columns import Columns
from leanbci.recordings.formats.layout import Layout
from leanbci.recordings.recording import Event
from leanbci.recordings.tables import column_key


def marker_columns(columns: Columns, layout: Layout) -> list[int]:
    """Those that their name, or else their content, shows to hold events."""
    keys = {at: column_key(layout.titles[at]) for at in columns.labels}
    varying = [at for at in keys if len(columns.labels[at]) > 1 or at in columns.own_rows]
    varying = [at for at in varying if keys[at] != "trial"]
    named = [at for at in varying if MARKER_NAME.fullmatch(keys[at])]
    named = [named[at] for at in without_marker_types([keys[at] for at in named])]
    steady = [at for at in varying if len(columns.labels[at]) < columns.data.shape[1] / 10]
    return named or steady


def events_of(
    columns: Columns, layout: Layout, markers: list[int], sfreq: float, mask: int | None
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
