"""PhysioNet's EEG Motor Movement/Imagery Dataset (Schalk and others, 2004)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import numpy as np

from leanbci.datasets.base import Remote
from leanbci.datasets.listing import Listing
from leanbci.datasets.mne_cache import Cached
from leanbci.datasets.original_files import (
    REPLACE_IT,
    checked,
    count_notes,
    load_biosignal,
    understood_as,
)
from leanbci.datasets.public import Need, PublicSource
from leanbci.errors import InputError
from leanbci.options import require
from leanbci.recordings.channels import tidy_names
from leanbci.recordings.epoching import Cue, cut_trials
from leanbci.recordings.recording import Recording
from leanbci.recordings.trials import Trials, concatenate
from leanbci.records import Window

SFREQ = 160.0
TRIALS_PER_RUN = 15
# For a task run, the classes that its marks T1 and T2 stand for.
CLASSES_OF_RUN: dict[int, tuple[str, ...]] = {1: ("eyes_open",), 2: ("eyes_closed",)}
CLASSES_OF_RUN |= dict.fromkeys((3, 4, 7, 8, 11, 12), ("left", "right"))
CLASSES_OF_RUN |= dict.fromkeys((5, 6, 9, 10, 13, 14), ("fists", "feet"))
RUNS = {"imagined": (4, 6, 8, 10, 12, 14), "executed": (3, 5, 7, 9, 11, 13), "rest": (1, 2)}
_FIRST_TEST_RUN = 11
_N_CHANNELS = 64
_HOSTS = (
    "https://physionet.org/files/eegmmidb/1.0.0",
    "https://physionet-open.s3.amazonaws.com/eegmmidb/1.0.0",
)


def file_name(subject: str, run: int) -> str:
    return f"{subject}/{subject}R{run:02}.edf"


@dataclass(frozen=True)
class Eegmmidb(PublicSource):
    """109 subjects, 64 channels, 14 runs on one day. Any of a task's runs are enough to read."""

    name = "eegmmidb"
    subjects = tuple(f"S{number:03}" for number in range(1, 110))
    cached = Cached("MNE_DATASETS_EEGBCI_PATH", ("MNE-eegbci-data",), "on004362")

    epoch: Window = (-2.0, 4.0)
    task: Literal["imagined", "executed", "rest"] = "imagined"
    runs: tuple[int, ...] = ()  # some of the task's; none: all of them

    def __post_init__(self) -> None:
        super().__post_init__()
        wanted = f"some of the runs of this task: {', '.join(map(str, RUNS[self.task]))}"
        require(set(self.runs) <= set(RUNS[self.task]), "runs", list(self.runs), wanted)

    def wanted_runs(self) -> list[int]:
        return sorted(set(self.runs or RUNS[self.task]))

    def remotes(self, subject: str) -> tuple[Remote, ...]:
        self.check_subject(subject)
        names = [file_name(subject, run) for run in self.wanted_runs()]
        return tuple(
            Remote(name, tuple(f"{host}/{name}" for host in _HOSTS), _checksums().get(name))
            for name in names
        )

    def classes(self, folder: Path, subject: str) -> tuple[str, ...]:
        runs = map(_run_of, self._found(folder, subject))
        return tuple(dict.fromkeys(name for run in runs for name in CLASSES_OF_RUN[run]))

    def _listing(self, folder: Path, subject: str) -> Listing:
        return Listing(folder, skip=set(self.subjects) - {subject})

    def _needs(self, listing: Listing, subject: str) -> list[Need]:
        return [listing.first(Path(remote.name).name) or remote for remote in self.remotes(subject)]

    def _enough(self, needs: Sequence[Need]) -> bool:
        return any(isinstance(need, Path) for need in needs)

    def _read(self, files: Sequence[Path], subject: str) -> Trials:
        trials = concatenate([self._read_run(path) for path in files])
        if absent := sorted(set(self.wanted_runs()) - set(map(_run_of, files))):
            noun = "runs" if len(absent) > 1 else "run"
            return trials.noting(notes=[f"read without {noun} {', '.join(map(str, absent))}"])
        return trials

    def _read_run(self, path: Path) -> Trials:
        recording, run = _load(path), _run_of(path)
        if self.task == "rest":
            return self._cut_rest(recording, CLASSES_OF_RUN[run][0], path)
        classes = dict(zip(("T1", "T2"), CLASSES_OF_RUN[run], strict=True))
        cues = [
            Cue(event.sample, classes[event.name], is_test=run >= _FIRST_TEST_RUN)
            for event in recording.events
            if event.name in classes
        ]
        notes = recording.notes + count_notes(path.name, path, len(cues), TRIALS_PER_RUN)
        return cut_trials(replace(recording, notes=notes), cues, self.epoch)

    def _cut_rest(self, recording: Recording, label: str, path: Path) -> Trials:
        """Consecutive epochs that share no sample, the later half held out."""
        first, last = (round(time * recording.sfreq) for time in self.epoch)
        count = recording.data.shape[1] // max(last - first, 1)
        if not count:
            cause = f"lasts {recording.duration:g} s, which is less than one epoch"
            raise InputError(cause, "Give a shorter 'epoch'.", path)
        if count == 1:
            note = f"{path.name}: only one epoch fits, so none is held out"
            recording = replace(recording, notes=(*recording.notes, note))
        cues = [Cue(n * (last - first) - first, label, n >= count / 2) for n in range(count)]
        return cut_trials(recording, cues, self.epoch)


def _load(path: Path) -> Recording:
    with understood_as("EDF+", path):
        recording = load_biosignal(path)
    if len(recording.channels) != _N_CHANNELS:
        cause = f"has {len(recording.channels)} channels, where this dataset has {_N_CHANNELS}"
        raise InputError(cause, REPLACE_IT, path)
    # The last data record is padded with zeros, which are not EEG.
    length = np.flatnonzero(recording.data.any(axis=0)).max(initial=-1) + 1
    recording = replace(recording, data=recording.data[:, :length])
    return checked(recording, path, tidy_names(recording.channels), [SFREQ])


def _run_of(path: Path) -> int:
    return int(path.stem[-2:])


@cache
def _checksums() -> dict[str, str]:
    """PhysioNet's SHA-256 of every file, from the copy in MNE, which is slow to import."""
    spec = find_spec("mne")
    listed = Path(spec.origin if spec and spec.origin else "").parent / "data/eegbci_checksums.txt"
    if not listed.is_file():
        return {}
    words = listed.read_text().split()
    return dict(zip(words[::2], words[1::2], strict=True))
