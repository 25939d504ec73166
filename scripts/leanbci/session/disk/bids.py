"""The files that make a session's samples a BIDS dataset in BrainVision's format.

They are written here, not by mne-bids, which needs a whole recording and copies it. These samples
are in place from the first one, and need no second copy's worth of space at the end.
"""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from leanbci import store
from leanbci.csv_text import no_formula
from leanbci.recordings.formats.sidecars import TASK_COLUMN
from leanbci.recordings.not_eeg import kind_by_name, not_eeg
from leanbci.recordings.origin import SIMULATED_MARK
from leanbci.recordings.text import read_text
from leanbci.session.disk.folder import Folder
from leanbci.session.disk.journal import DEAD, INTERRUPTED, Header, Journal, Trial

SAMPLE = np.dtype("<f4")  # the source's own value; all channels of one moment follow one another
_VERSION, _MISSING = "1.9.0", "n/a"
_EVENT_COLUMNS = {
    "trial_type": "The cue. BAD_interrupted is a trial cut short, and BAD_gap lost samples.",
    "sample": "Of the frame that showed the cue, counted from 0.",
    "part": "Of the session.",
    "result": "hit, miss, undecided, interrupted; shown without feedback; guided by its feedback.",
    "predicted": "What the trial ended in, as the person saw it.",
    TASK_COLUMN: "The class of a cued task, which lasts for the duration; not of a game's target.",
}
_README = """EEG that was recorded with `leanbci session`.

sub-*/                 the samples, and the cues with their outcomes
sourcedata/            each session's journal of all that happened, its tape, and its protocol
derivatives/leanbci/   each session's model, report and summary

A session without a summary was cut short: run `leanbci recover` on this folder.
"""


def write_description(folder: Folder, header: Header, scale: float = 1.0) -> None:
    """All that is known before the first sample; and the microvolts in a stored value."""
    _join_dataset(folder, header)
    scan = folder.header.relative_to(folder.scans.parent).as_posix(), header.started
    _write_table(folder.scans, ["filename", "acq_time"], [scan])
    _write_brainvision(folder, header, scale)
    _write_channels(folder, header, {})
    unstated = dict.fromkeys(("EEGReference", "PowerLineFrequency", "SoftwareFilters"), _MISSING)
    sidecar = {
        "TaskName": "session",
        "TaskDescription": f"The paradigm '{header.paradigm}'; signal from {header.source_name}",
        "SamplingFrequency": header.sfreq,
        "RecordingType": "continuous",
    }
    _write_json(folder.eeg_file("eeg.json"), sidecar | unstated)


def _join_dataset(folder: Folder, header: Header) -> None:
    """The dataset's own files may have been edited, so they are only ever added to."""
    name = "An experiment with leanbci" if folder.session else "A leanbci session"
    name += " of simulated data" if header.origin == "simulated" else ""
    people, own = folder.root / "participants.tsv", folder.entities[0]
    with store.locked(people):
        if not (described := folder.root / "dataset_description.json").exists():
            _write_json(described, description(name, "raw", header))
        if not any(folder.root.glob("README*")):
            store.write_text(folder.root / "README", _README)
        lines = (read_text(people).splitlines() if people.exists() else []) or ["participant_id"]
        lines = [line for line in lines if line.strip()]
        if own not in (line.partition("\t")[0].strip() for line in lines):
            lines.append("\t".join([own, *[_MISSING] * lines[0].count("\t")]))
            store.write_text(people, "\n".join(lines) + "\n")


def write_events(folder: Folder, journal: Journal) -> None:
    """The trials so far, and the state of the electrodes."""
    sfreq, end = journal.header.sfreq, n_samples(folder, journal.header) / journal.header.sfreq
    rows = [_event(trial, sfreq, end) for trial in journal.trials if trial.onset < end]
    tasks = journal.header.classes if journal.paradigm().decodes_imagery else ()
    rows = [(*row, row[2] if row[2] in tasks else "") for row in rows]
    for onset, duration in journal.gaps:
        rows.append((onset, duration, "BAD_gap", round(onset * sfreq), "", "", "", ""))
    columns = ["onset", "duration", *_EVENT_COLUMNS]
    _write_table(folder.eeg_file("events.tsv"), columns, sorted(rows))
    _write_markers(folder, sorted(rows), sfreq)
    described = {name: {"Description": text} for name, text in _EVENT_COLUMNS.items()}
    _write_json(folder.eeg_file("events.json"), described)
    _write_channels(folder, journal.header, journal.latest.get("check", {}).get("problems", {}))


def write_decoded_cues(path: Path, trials: Sequence[Trial]) -> None:
    """Only the cues that the model decided, as a table for `leanbci replay --events`."""
    decided = (each for each in trials if each.predicted or each.result != INTERRUPTED)
    if rows := [(each.onset, each.name) for each in decided if each.is_decoded]:
        _write_table(path, ["onset", "trial_type"], rows)


def description(name: str, kind: str, header: Header) -> dict[str, Any]:
    by = [{"Name": "leanbci", "Version": header.version}]
    return {"Name": name, "BIDSVersion": _VERSION, "DatasetType": kind, "GeneratedBy": by}


def n_samples(folder: Folder, header: Header) -> int:
    return folder.samples.stat().st_size // (SAMPLE.itemsize * len(header.channels))


def truncate(folder: Folder, header: Header, count: int) -> None:
    """Keep the first `count` samples."""
    os.truncate(folder.samples, count * len(header.channels) * SAMPLE.itemsize)


def _event(trial: Trial, sfreq: float, end: float) -> tuple[Any, ...]:
    """A trial that the model decided stays one of its class, whatever happened afterwards."""
    is_lost = trial.result == INTERRUPTED and not trial.predicted
    duration = max(min(trial.end or end, end) - trial.onset, 0.0)
    name, sample = "BAD_interrupted" if is_lost else trial.name, round(trial.onset * sfreq)
    return trial.onset, duration, name, sample, trial.part, trial.result, trial.predicted


def _write_channels(folder: Folder, header: Header, problems: Mapping[str, str]) -> None:
    others, rows = not_eeg(header.channels), []
    for name in header.channels:
        kind = kind_by_name(name) if name in others else "EEG"
        status = "bad" if problems.get(name) in DEAD else "good"
        kind = kind if kind in ("EEG", "EOG", "EMG", "ECG") else "MISC"
        rows.append((name, kind, "µV", status, problems.get(name, "")))
    columns = ["name", "type", "units", "status", "status_description"]
    _write_table(folder.eeg_file("channels.tsv"), columns, rows)


def _write_brainvision(folder: Folder, header: Header, scale: float) -> None:
    markers = folder.eeg_file("eeg.vmrk")
    names = (name.replace(",", r"\1") for name in header.channels)
    lines = [
        "Brain Vision Data Exchange Header File Version 1.0",
        f"; {SIMULATED_MARK if header.origin == 'simulated' else 'Recorded by leanbci'}",
        *_common(folder),
        f"MarkerFile={markers.name}",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(header.channels)}",
        f"SamplingInterval={1e6 / header.sfreq!r}",
        "[Binary Infos]",
        "BinaryFormat=IEEE_FLOAT_32",
        "[Channel Infos]",
        *(f"Ch{number}={name},,{scale:.0f},µV" for number, name in enumerate(names, 1)),
    ]
    store.write_text(folder.header, "\n".join(lines) + "\n")
    _write_markers(folder, [], header.sfreq)


def _write_markers(folder: Folder, events: Sequence[tuple[Any, ...]], sfreq: float) -> None:
    """The rows of events.tsv again, for programs that read only BrainVision's own files."""
    lines = [
        "Brain Vision Data Exchange Marker File, Version 1.0",
        *_common(folder),
        "[Marker Infos]",
    ]
    for number, (_, duration, name, sample, *_) in enumerate(events, 1):
        kind = "Bad Interval" if name.startswith("BAD") else "Stimulus"
        fields = kind, name.replace(",", r"\1"), sample + 1, max(round(duration * sfreq), 1), 0
        lines.append(f"Mk{number}={','.join(map(str, fields))}")
    store.write_text(folder.eeg_file("eeg.vmrk"), "\n".join(lines) + "\n")


def _common(folder: Folder) -> list[str]:
    return ["[Common Infos]", "Codepage=UTF-8", f"DataFile={folder.samples.name}"]


def _write_table(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    lines = ("\t".join(map(_cell, row)) + "\n" for row in (columns, *rows))
    store.write_text(path, "".join(lines))


def _cell(value: object) -> str:
    return f"{value:.6f}" if isinstance(value, float) else no_formula(str(value)) or _MISSING


def _write_json(path: Path, content: Mapping[str, Any]) -> None:
    store.write_text(path, json.dumps(content, indent=2) + "\n")
