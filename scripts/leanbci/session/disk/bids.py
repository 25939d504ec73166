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
from leanbci.recordings.not_eeg import kind_by_name, not_eeg
from leanbci.recordings.origin import SIMULATED_MARK
from leanbci.session.disk.folder import Folder
from leanbci.session.disk.journal import DEAD, INTERRUPTED, Header, Journal, Trial

SAMPLE = np.dtype("<f4")  # in µV; all channels of one moment follow one another
_VERSION, _MISSING = "1.9.0", "n/a"
_EVENT_COLUMNS = {
    "trial_type": "The cue. BAD_interrupted is a trial cut short, and BAD_gap lost samples.",
    "sample": "Of the frame that showed the cue, counted from 0.",
    "part": "Of the session.",
    "result": "hit, miss, undecided, interrupted; shown without feedback; guided by its feedback.",
    "predicted": "What the trial ended in, as the person saw it.",
}
_README = """A session of leanbci: the paradigm '{paradigm}', with the signal from {source_name}.

sub-01/eeg/            the samples, and the cues with their outcomes
sourcedata/            the journal of all that happened, and the tape for a replay
derivatives/leanbci/   the model, the report and the summary

If there is no summary, the session was cut short: run `leanbci recover` on this folder.
"""


def write_description(folder: Folder, header: Header) -> None:
    """All that is known before the first sample."""
    name = f"A leanbci session{' of simulated data' if header.origin == 'simulated' else ''}"
    _write_json(folder.root / "dataset_description.json", description(name, "raw", header))
    store.write_text(folder.root / "README", _README.format(**header._asdict()))
    _write_table(folder.root / "participants.tsv", ["participant_id"], [["sub-01"]])
    scan = folder.header.relative_to(folder.root / "sub-01").as_posix(), header.started
    _write_table(folder.root / "sub-01/sub-01_scans.tsv", ["filename", "acq_time"], [scan])
    _write_brainvision(folder, header)
    _write_channels(folder, header, {})
    unstated = dict.fromkeys(("EEGReference", "PowerLineFrequency", "SoftwareFilters"), _MISSING)
    sidecar = {
        "TaskName": "session",
        "TaskDescription": f"The paradigm '{header.paradigm}'; signal from {header.source_name}",
        "SamplingFrequency": header.sfreq,
        "RecordingType": "continuous",
    }
    _write_json(folder.eeg_file("eeg.json"), sidecar | unstated)


def write_events(folder: Folder, journal: Journal) -> None:
    """The trials so far, and the state of the electrodes."""
    sfreq, end = journal.header.sfreq, n_samples(folder, journal.header) / journal.header.sfreq
    rows = [_event(trial, sfreq, end) for trial in journal.trials if trial.onset < end]
    for onset, duration in journal.gaps:
        rows.append((onset, duration, "BAD_gap", round(onset * sfreq), "", "", ""))
    columns = ["onset", "duration", *_EVENT_COLUMNS]
    _write_table(folder.eeg_file("events.tsv"), columns, sorted(rows))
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


def _write_brainvision(folder: Folder, header: Header) -> None:
    markers = folder.eeg_file("eeg.vmrk")
    common = ["[Common Infos]", "Codepage=UTF-8", f"DataFile={folder.samples.name}"]
    names = (name.replace(",", r"\1") for name in header.channels)
    lines = [
        "Brain Vision Data Exchange Header File Version 1.0",
        f"; {SIMULATED_MARK if header.origin == 'simulated' else 'Recorded by leanbci'}",
        *common,
        f"MarkerFile={markers.name}",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(header.channels)}",
        f"SamplingInterval={1e6 / header.sfreq!r}",
        "[Binary Infos]",
        "BinaryFormat=IEEE_FLOAT_32",
        "[Channel Infos]",
        *(f"Ch{number}={name},,1,µV" for number, name in enumerate(names, 1)),
    ]
    store.write_text(folder.header, "\n".join(lines) + "\n")
    lines = ["Brain Vision Data Exchange Marker File, Version 1.0", *common, "[Marker Infos]"]
    store.write_text(markers, "\n".join(lines) + "\n")


def _write_table(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    lines = ("\t".join(map(_cell, row)) + "\n" for row in (columns, *rows))
    store.write_text(path, "".join(lines))


def _cell(value: object) -> str:
    return f"{value:.6f}" if isinstance(value, float) else no_formula(str(value)) or _MISSING


def _write_json(path: Path, content: Mapping[str, Any]) -> None:
    store.write_text(path, json.dumps(content, indent=2) + "\n")
