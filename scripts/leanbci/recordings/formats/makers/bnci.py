"""The .mat files of BNCI Horizon 2020: a cell for each run, whose `trial` may precede the cue."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.formats.base import FileRecording, check_size
from leanbci.recordings.recording import Event
from leanbci.recordings.splices import span_of_splice


class Known(NamedTuple):
    name: str
    channels: tuple[str, ...]  # the EEG, which three of EOG follow
    cue_delay: float  # s after `trial`


_CAP_2A = "Fz FC3 FC1 FCz FC2 FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CP1 CPz CP2 CP4 P1 Pz P2 POz"
SET_2A = Known("2a", tuple(_CAP_2A.split()), 2.0)
SET_2B = Known("2b", ("C3", "Cz", "C4"), 3.0)
EOG_CHANNELS = ("EOG1", "EOG2", "EOG3")
_KNOWN = {(25, 250): SET_2A, (6, 250): SET_2B}  # by channels and rate
_REJECTED = ("768", "1023")  # GDF's two events at the start of such a trial
_UNKNOWN = (
    "if its `trial` marks the start of a trial and not the cue, --events-offset gives the cue"
)


def runs_in(content: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    cells = content.get("data")
    if not isinstance(cells, list) or len(cells) < 2:
        return []
    return cells if all(isinstance(it, Mapping) and {"X", "trial"} <= {*it} for it in cells) else []


def joined(runs: Sequence[FileRecording], cells: Sequence[Mapping[str, Any]]) -> FileRecording:
    """One recording, with a splice between the runs and its events at the cues."""
    first, starts = runs[0], np.cumsum([0, *(run.data.shape[1] for run in runs)]).tolist()
    if len({(run.channels, run.sfreq) for run in runs}) > 1:
        raise InputError("its runs differ in channels or rate", "Name one: --variables data.1.X.")
    check_size(len(first.channels), starts[-1])
    known = None if any(first.channels) else _KNOWN.get((len(first.channels), round(first.sfreq)))
    delay, events = round(known.cue_delay * first.sfreq) if known else 0, []
    for run, cell, start in zip(runs, cells, starts, strict=False):
        events += [Event(start + at + delay, name) for at, name in run.events]
        flagged = (
            it
            for it, bad in zip(run.events, np.ravel(cell.get("artifacts", ())), strict=False)
            if bad
        )
        events += [Event(start + at, code) for at, _ in flagged for code in _REJECTED]
    said = known and (
        f"it has the layout of dataset {known.name}, so its channels get those names, and its cues "
        f"are put {known.cue_delay:g} s after `trial`"
    )
    return replace(
        first,
        data=np.hstack([run.data for run in runs]),
        channels=known.channels + EOG_CHANNELS if known else first.channels,
        events=tuple(events),
        bad_spans=tuple(map(span_of_splice, starts[1:-1])),
        notes=(f"its {len(runs)} runs are joined; {said or _UNKNOWN}",),
    )
