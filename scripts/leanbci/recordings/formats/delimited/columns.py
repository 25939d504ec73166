"""What each column is for: a signal, labels, the time, or nothing."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from leanbci.errors import unknown
from leanbci.recordings.channels import standard_name
from leanbci.recordings.events import MARKER_NAME, are_codes, value_changes
from leanbci.recordings.formats.base import check_size
from leanbci.recordings.formats.layout import Layout
from leanbci.recordings.not_eeg import kind_by_name
from leanbci.recordings.recording import Event
from leanbci.recordings.tables import Row, column_key, split_unit, wrong_width
from leanbci.recordings.units import microvolts_per
from leanbci.records import Floats

_TIME = re.compile(r"(?:lsl|unix|original|date)?time(?:s|stamps?|\d+hz)?|t|seconds?|zeit|temps")
_BOOKKEEPING = re.compile(
    r"(?:sample|packet|package|frame|row)s?(?:index|number|num|no|id|count(?:er)?)?|index|idx|id"
    r"|unnamed\d*|(?:eeg)?(?:counter|battery\w*|interpolated)|epoch|trial\w*|run|block|session"
    r"|subject|participant|date|other\d*|notused|(?:accel|gyro|analog|digital|cq|eq|validation)\w*"
    r"|acc[xyz]|event(?:date|duration)"
)


@dataclass
class Columns:
    """The columns by what they are for, filled as the file is read."""

    signals: list[int]
    labels: dict[int, list[Event]]  # each change of value
    time: int | None
    data: Floats = field(default_factory=lambda: np.empty((0, 0)))
    stamps: list[Floats] = field(default_factory=list)
    other_times: dict[int, str] = field(default_factory=dict)  # each further one's first cell
    own_rows: dict[int, list[Event]] = field(default_factory=dict)  # events between the samples


def label_and_scale(title: str) -> tuple[str, float]:
    """A channel's label, and the microvolts in the unit that its title states."""
    name, unit = split_unit(title)
    return (name, scale) if (scale := microvolts_per(unit)) else (title, 1.0)


def with_untitled(layout: Layout, count: int) -> Layout:
    """One untitled last column may hold markers; several are a device's other sensors."""
    numbers = range(len(layout.titles) + 1, len(layout.titles) + count + 1)
    titles = [f"column {number}" if count == 1 else f"Other {number}" for number in numbers]
    return replace(layout, titles=layout.titles + titles, numeric=layout.numeric + [False] * count)


def check_untitled(columns: Columns, layout: Layout, count: int) -> None:
    """A last column that always changes is a channel, pushed there by a separator too many."""
    changes = columns.labels.get(len(layout.titles) - 1, ())
    if count == 1 and layout.has_header and len(changes) > max(columns.data.shape[1] / 10, 3):
        raise wrong_width(Row(layout.first_line, layout.titles), len(layout.titles) - 1)


def named_marker_column(layout: Layout, marker: str | None) -> int | None:
    """By its title, or else by its number from 1."""
    if not marker:
        return None
    keys = [column_key(title) for title in layout.titles]
    if column_key(marker) in keys:
        return keys.index(column_key(marker))
    if marker.isdecimal() and 1 <= int(marker) <= len(keys):
        return int(marker) - 1
    raise unknown("column", marker, filter(None, layout.titles))


def sort_columns(layout: Layout, marker: int | None) -> Columns:
    keys = [column_key(title) for title in layout.titles]
    times = [at for at, key in enumerate(keys) if _TIME.fullmatch(key.removesuffix("formatted"))]
    columns = Columns([], {}, times[0] if times else None)
    columns.other_times = dict.fromkeys(times[1:], "")
    for at, key in enumerate(keys):
        is_index = at == 0 and not key and any(keys)  # as pandas writes it
        if at == marker or MARKER_NAME.fullmatch(key) or key == "trial":
            columns.labels[at] = []
        elif at in times or is_index or _BOOKKEEPING.fullmatch(key):
            continue
        elif layout.numeric[at] or standard_name(label_and_scale(layout.titles[at])[0]):
            columns.signals.append(at)
        elif _may_label(layout.titles[at]):
            columns.labels[at] = []
    return columns


def move_steady_columns(columns: Columns, layout: Layout) -> None:
    """A few whole numbers that seldom change are labels; as a channel they would leak the class."""
    signals: list[int] = []
    for at, values in zip(columns.signals, columns.data, strict=True):
        name = label_and_scale(layout.titles[at])[0]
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
