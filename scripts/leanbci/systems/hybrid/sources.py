"""The EOG sessions of the hybrid interface (thesis 3.5): a user's own, and simulated ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Literal

import numpy as np

from leanbci.datasets.own_files import OwnFiles
from leanbci.datasets.sheet import Sheet
from leanbci.errors import InputError, blame, unknown
from leanbci.recordings.cutting import DEFAULT_EPOCH
from leanbci.recordings.epoching import Cue, cut_trials
from leanbci.recordings.events import list_events
from leanbci.recordings.formats import read_recording
from leanbci.recordings.origin import is_simulated
from leanbci.recordings.recording import Recording
from leanbci.recordings.runs import Run
from leanbci.recordings.trials import Identity, Trials, concatenate
from leanbci.records import Window
from leanbci.systems.hybrid.cues import (
    CUE_NAMES,
    EYE_CONTROL,
    EYES_OPEN,
    RESTS,
    cue_labels,
    unused_notes,
)

SESSIONS = ("learning", "testing")
_STATE_EPOCH = (0.0, 10.0)


@dataclass(frozen=True, kw_only=True)
class _EogSessions(OwnFiles):
    """Keeps the channels that are not EEG, and takes the same cue twice in a row for two trials."""

    # "alpha" cuts the rests, and the test's time under eye control, in place of the movements.
    task: Literal["movements", "alpha"] = "movements"

    def read(self, folder: Path, subject: str) -> Trials:
        runs = self.runs(folder)
        with blame(folder):
            if subject not in runs:
                raise unknown("subject", subject, runs)
            trials = concatenate([self._read_run(run) for run in runs[subject]])
            labels, is_test = trials.info.labels, trials.info.is_test
            if unlearnt := sorted(set(labels[is_test]) - set(labels[~is_test])):
                cause = f"subject {subject} has '{unlearnt[0]}' in the test but not in training"
                raise InputError(cause, "Record it in training too, or name both alike in 'cues'.")
        simulated = any(is_simulated(run.path) for run in runs[subject])
        origin = "simulated" if simulated else self.origin
        return replace(trials, identity=Identity("", subject, origin))

    def _read_run(self, run: Run) -> Trials:
        recording = read_recording(run.path, run.reading)
        counts = recording.event_counts()
        known = cue_labels(self.cues, counts)
        is_alpha = self.task == "alpha"
        labels = {event: cue for event, cue in known.items() if is_alpha or cue not in RESTS}
        if not labels:
            cause = f"has no cue of a saccade or blink; its events are {list_events(counts)}"
            raise InputError(cause, f"The cues are {CUE_NAMES}; 'cues' maps others.", run.path)
        cues = [
            Cue(at, labels[name], run.is_test) for at, name in recording.events if name in labels
        ]
        # An unconnected channel would cost every trial.
        rows = np.flatnonzero(np.isfinite(recording.data).any(axis=1))
        names = tuple(recording.channels[row] for row in rows)
        notes = recording.notes + unused_notes(known, counts)
        recording = replace(recording, data=recording.data[rows], channels=names, notes=notes)
        if is_alpha:
            return _cut_states(recording, cues, self.epoch or _STATE_EPOCH, run.session)
        return cut_trials(recording, cues, self.epoch or DEFAULT_EPOCH, run.session)


@dataclass(frozen=True, kw_only=True)
class EogSheet(_EogSessions, Sheet):
    """A user's sessions, listed as for the source `sheet`."""


@dataclass(frozen=True, kw_only=True)
class SimulatedEogFiles(_EogSessions):
    """What the simulator writes in place of the thesis's recordings, which are private."""

    def all_subjects(self) -> tuple[str, ...]:
        return tuple(f"sim{number}" for number in range(1, 6))

    def runs(self, folder: Path) -> dict[str, list[Run]]:
        found = {}
        for subject in self.all_subjects():
            learning, testing = (folder / name for name in file_names(subject))
            if learning.is_file() and testing.is_file():
                found[subject] = [Run(learning), Run(testing, is_test=True)]
        return found


def _cut_states(recording: Recording, cues: Sequence[Cue], epoch: Window, session: str) -> Trials:
    """Consecutive epochs of each rest, and of each stretch of cued movements (thesis 3.7.1).

    The eyes are open during those. Only a test's are kept, as Eq. 3.2 learns from rests alone.
    """
    groups = groupby(cues, lambda cue: cue.label if cue.label in RESTS else EYE_CONTROL)
    states = [next(group)._replace(label=state) for state, group in groups]
    ends = [*(state.sample for state in states[1:]), recording.data.shape[1]]
    first, last = (round(time * recording.sfreq) for time in epoch)
    parts = []
    for state, end in zip(states, ends, strict=True):
        samples = range(state.sample - first, end - last + 1, last - first)
        if state.label in RESTS:
            pieces = [state._replace(sample=sample) for sample in samples]
            parts.append(cut_trials(recording, pieces, epoch, session))
        else:
            pieces = [Cue(sample, EYES_OPEN, is_test=True) for sample in samples if state.is_test]
            parts.append(cut_trials(recording, pieces, epoch, EYE_CONTROL))
    return concatenate(parts)


def file_names(subject: str) -> tuple[str, ...]:
    return tuple(f"{subject}_{session}.edf" for session in SESSIONS)
