"""PsychoPy's CSV: a row for each trial, with a column for the start of everything it showed."""

import re
from contextlib import suppress
from datetime import datetime

from leanbci.errors import InputError
from leanbci.recordings.formats.file_names import class_in
from leanbci.recordings.tables import Table, is_missing

_CUE = re.compile(r"(?i)cue|arrow|imag(?:ery|in)|(?<![a-z])mi(?![a-z])|stim")
_NOT_CONDITIONS = re.compile(r"(?i)\.|^(?:participant|session|date|expName|expStart|frameRate)$")
_MOST_CONDITIONS = 32
_ROW_START = "thisrow.t"


def is_onset(title: str) -> bool:
    return title.strip().lower().endswith((".started", _ROW_START))


def label_column(table: Table) -> int:
    """The one condition whose values name classes; or else the only one that varies."""
    values = {
        at: {cell for cell in table.text(at) if not is_missing(cell)}
        for at, title in enumerate(table.header)
        if title and not _NOT_CONDITIONS.search(title)
    }
    varying = [at for at in values if 1 < len(values[at]) <= max(len(table.rows) / 2, 2)]
    few = [at for at in values if len(values[at]) <= _MOST_CONDITIONS]
    naming = [at for at in few if len(set(map(class_in, values[at])) - {None}) > 1]
    naming = [at for at in naming if "corr" not in table.header[at].lower()] or naming
    if len(found := naming or varying) != 1:
        listed = ", ".join(table.header[at] for at in found or values) or "none"
        cause = f"it is not clear which of PsychoPy's columns holds the classes: {listed}"
        raise InputError(cause, "Name one with --marker.")
    return found[0]


def onset_column(table: Table, labels: int) -> int:
    """The start of the one component that every trial has, or that is called a cue."""
    trials = [row for row in table.rows if not is_missing(row.cells[labels])]
    starts = [
        at
        for at, title in enumerate(table.header)
        if is_onset(title)
        and 2 * sum(not is_missing(row.cells[at]) for row in trials) > len(trials)
    ]
    components = [at for at in starts if table.header[at].lower() != _ROW_START] or starts
    found = [at for at in components if _CUE.search(table.header[at])] or components
    if len(found) != 1:
        listed = ", ".join(table.header[at] for at in starts) or "none"
        cause = f"it is not clear which of PsychoPy's columns holds the time of the cue: {listed}"
        raise InputError(cause, "Name one with --onset.")
    return found[0]


def unix_start(table: Table) -> float | None:
    """The moment that the times count from, which newer versions write with its time zone."""
    for cell in table.text(table.find(["expStart"])):
        with suppress(ValueError):
            return datetime.strptime(cell, "%Y-%m-%d %Hh%M.%S.%f %z").timestamp()
    return None
