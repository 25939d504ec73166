"""The trial structure of the three datasets from Graz, as GDF events or as MATLAB vectors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from leanbci.datasets.original_files import REPLACE_IT, integers, load_biosignal
from leanbci.errors import InputError
from leanbci.recordings.epoching import Cue
from leanbci.recordings.recording import Recording
from leanbci.records import Bools, Ints

CLASSES = ("left", "right", "feet", "tongue")
SFREQ = 250.0
GAP = 100  # missing samples between two runs
TRIAL_START, FIRST_CUE, HIDDEN_CUE, REJECTED = 768, 769, 783, 1023
EYE_MOVEMENTS, RUN_START = 1072, 32766
_CLASS_OF_CUE = {FIRST_CUE + index: index + 1 for index in range(len(CLASSES))} | {HIDDEN_CUE: 0}


@dataclass(frozen=True)
class Session:
    """A continuous recording, and one entry a trial in each array."""

    path: Path
    recording: Recording
    cue_samples: Ints  # 0-based
    numbers: Ints  # the class, from 1; 0 where it is hidden
    rejected: Bools
    eye_movements: slice | None = None  # the samples of that block, where the file marks it

    def cues(self, classes: Sequence[str], is_test: Bools | bool) -> list[Cue]:
        if strange := sorted(set(self.numbers.tolist()) - set(range(1, len(classes) + 1))):
            what = f"class {strange[0]}" if strange[0] else "hidden class"
            cause = f"has trials of {what}, where classes 1 to {len(classes)} should be"
            raise InputError(cause, REPLACE_IT, self.path)
        held_out = np.broadcast_to(is_test, self.numbers.shape)
        rows = zip(self.cue_samples, self.numbers, held_out, self.rejected, strict=True)
        return [Cue(int(at), classes[n - 1], bool(test), bool(bad)) for at, n, test, bad in rows]


def read_gdf(path: Path, cue_delay: float) -> Session:
    """A trial for each trial start. `cue_delay` is the documented time to its cue, in seconds."""
    recording = load_biosignal(path)
    starts = _samples_of(recording, TRIAL_START)
    if not len(starts):
        raise InputError(f"has no trial start (event {TRIAL_START})", REPLACE_IT, path)
    expected = starts + round(cue_delay * recording.sfreq)
    cue_samples, numbers = expected.copy(), np.zeros(len(starts), dtype=np.int64)
    for code, number in reversed(_CLASS_OF_CUE.items()):  # a class overrides "hidden"
        trials, samples = _within_trials(starts, _samples_of(recording, code))
        cue_samples[trials], numbers[trials] = samples, number
    rejected = np.zeros(len(starts), dtype=bool)
    rejected[_within_trials(starts, _samples_of(recording, REJECTED))[0]] = True
    if shifted := np.count_nonzero(np.abs(cue_samples - expected) > 1):
        note = f"{path.name}: {shifted} cues are not {cue_delay:g} s after their trial's start"
        recording = replace(recording, notes=(f"{note}; time zero is the cue all the same",))
    run_starts = _samples_of(recording, RUN_START)
    for start in run_starts[run_starts > 0]:
        recording.data[:, start : start + GAP] = np.nan
    return Session(path, recording, cue_samples, numbers, rejected, _eye_block(recording, starts))


def from_vectors(
    path: Path, recording: Recording, cue_delay: float, starts: Any, numbers: Any, rejected: Any
) -> Session:
    """A session from MATLAB's vectors, whose `starts` count from 1 and are not the cues."""
    starts, numbers, rejected = integers(starts), integers(numbers), integers(rejected)
    if not len(starts) == len(numbers) == len(rejected):
        cause = f"has {len(starts)} trials, {len(numbers)} labels and {len(rejected)} flags"
        raise InputError(cause, REPLACE_IT, path)
    cue_samples = starts - 1 + round(cue_delay * recording.sfreq)
    return Session(path, recording, cue_samples, numbers, rejected > 0)


def _samples_of(recording: Recording, code: int) -> Ints:
    samples = [event.sample for event in recording.events if event.name == str(code)]
    return np.unique(np.array(samples, dtype=np.int64))


def _within_trials(starts: Ints, samples: Ints) -> tuple[Ints, Ints]:
    """The trial that each sample belongs to, and the samples that belong to one."""
    samples = samples[samples >= starts[0]]
    return np.searchsorted(starts, samples, side="right") - 1, samples


def _eye_block(recording: Recording, trial_starts: Ints) -> slice | None:
    onsets = _samples_of(recording, EYE_MOVEMENTS)
    if not len(onsets) or onsets[0] >= trial_starts[0]:
        return None
    ends = np.append(_samples_of(recording, RUN_START), trial_starts[0])
    return slice(onsets[0], ends[ends > onsets[0]].min())
