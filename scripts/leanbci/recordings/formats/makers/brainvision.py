"""BrainVision's header names its two other files, and may say that they hold segments."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.exclusions import excluded
from leanbci.recordings.formats.base import FileRecording
from leanbci.recordings.trials import TrialInfo, Trials

_FILES = {"DataFile": ("data_fname", ".eeg"), "MarkerFile": ("marker_fname", ".vmrk")}
_TIME_ZERO = "Time 0"


def renamed_files(header: Path) -> tuple[dict[str, str], tuple[str, ...]]:
    """MNE's `overrides` for files that were renamed with their header, and a note on those."""
    overrides, notes = {}, list[str]()
    for key, (option, usual) in _FILES.items():
        named = header.parent / (_stated(header, key) or header.with_suffix(usual).name)
        own = header.with_suffix(named.suffix or usual)
        if not own.is_file() or (named.is_file() and named.samefile(own)):
            continue
        if named.is_file():
            cause = f"its header names {named.name}, although {own.name} lies beside it"
            raise InputError(cause, f"Correct its line {key}=, or move {own.name} away.")
        overrides[option] = own.name
        notes.append(f"its header has the old name {named.name}, so {own.name} is read")
    return overrides, tuple(notes)


def in_segments(recording: FileRecording, header: Path) -> FileRecording | Trials:
    """Analyzer's segments as ready-cut epochs, each labelled by the marker at its time zero."""
    points = _stated(header, "SegmentDataPoints")
    zeros = [sample for sample, name in recording.events if name.startswith(_TIME_ZERO)]
    length = int(points) if points.isdecimal() else 0
    if len(zeros) * length != recording.data.shape[1] or len({at % length for at in zeros}) != 1:
        return recording
    cues = {at: name for at, name in recording.events[::-1] if not name.startswith(_TIME_ZERO)}
    rows = [at for at, name in enumerate(recording.channels) if name not in recording.set_aside]
    data = recording.data[rows].reshape(len(rows), -1, length).swapaxes(0, 1)
    trials = Trials(
        np.ascontiguousarray(data),
        recording.sfreq,
        -(zeros[0] % length) / recording.sfreq,
        tuple(recording.channels[at] for at in rows),
        TrialInfo.of([cues.get(at, "") for at in sorted(zeros)]),
    )
    is_bad = np.zeros(len(trials), dtype=bool)
    for start, stop in recording.bad_spans:
        if (start + 1) % length or stop - start > 2:  # and not merely where two segments meet
            is_bad[max(start, 0) // length : -(-stop // length)] = True
    bad = {f"#{at + 1}": "under a BAD annotation" for at in np.flatnonzero(is_bad)}
    left_out = (*excluded("channel", recording.set_aside), *excluded("trial", bad))
    return replace(trials.take(~is_bad), notes=recording.notes).noting(left_out)


def _stated(header: Path, key: str) -> str:
    found = re.search(rb"(?im)^%b=(.+?)\s*$" % key.encode(), header.read_bytes())
    try:
        return found[1].decode().replace("$b", header.stem) if found else ""
    except UnicodeDecodeError:
        return found[1].decode("latin-1") if found else ""
