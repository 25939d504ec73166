"""A simulated twin of PhysioNet's EEG Motor Movement/Imagery Dataset: all 14 runs, as EDF+."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from leanbci.datasets.eegmmidb import CLASSES_OF_RUN, RUNS, SFREQ, TRIALS_PER_RUN, file_name
from leanbci.recordings.recording import Event, Recording
from leanbci.simulation import head
from leanbci.simulation.base import Simulator
from leanbci.simulation.confounds import Confound, drifting
from leanbci.simulation.signals import Sitting
from leanbci.simulation.subject import Run, Subject, Timing, shuffled
from leanbci.simulation.writers import Mark, write_edf

_CHANNELS = """
    FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2
    AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8
    P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz
"""
_AT_128_HZ = ("S088", "S092", "S100")  # in their task runs only
_REST, _TASK, _BASELINE = 4.2, 4.1, 60.2  # s


@dataclass(frozen=True)
class SimulatedEegmmidb(Simulator):
    """`trials` counts a class's trials over the three runs of its task."""

    source = "eegmmidb"

    confound: Confound = "none"  # something else that goes with the class
    imagery: bool = True  # false: the person imagines nothing

    def task(self, subject: str, rng: np.random.Generator, runs: Sequence[int]) -> list[Recording]:
        """Some of the task runs in memory, with the classes as events."""
        person, cap = self._person(subject, rng)
        sitting, recordings = Sitting(person, cap, SFREQ, rng, self.confound), []
        by_number = self._task_runs(SFREQ, rng)
        for number in runs:
            run = by_number[number]
            events = tuple(map(Event, run.cues.tolist(), run.labels))
            recordings.append(Recording(sitting.record(run), SFREQ, cap.names, events))
        return recordings

    def _person(self, subject: str, rng: np.random.Generator) -> tuple[Subject, head.Cap]:
        person, names = Subject.draw(self.all_subjects().index(subject), rng), _CHANNELS.split()
        cap = head.Cap.on_mastoid(names, head.directions(names))
        return (person if self.imagery else replace(person, strength=0.0)), cap

    def _data_files(self, subject: str) -> tuple[str, ...]:
        return tuple(file_name(subject, run) for run in sorted(CLASSES_OF_RUN))

    def _write(self, folder: Path, subject: str, rng: np.random.Generator) -> dict[str, Any]:
        person, cap = self._person(subject, rng)
        labels = [name.capitalize().ljust(4, ".") for name in cap.names]
        paths = {number: folder / file_name(subject, number) for number in CLASSES_OF_RUN}
        sitting = Sitting(person, cap, SFREQ, rng, self.confound)
        for number in RUNS["rest"]:
            run = Run(round(_BASELINE * SFREQ), "open" if number == 1 else "closed")
            marks = [Mark(0, "T0", run.n_samples)]
            write_edf(paths[number], sitting.record(run), SFREQ, labels, marks)
        sfreq = 128.0 if subject in _AT_128_HZ else SFREQ
        if sfreq != SFREQ:
            sitting = Sitting(person, cap, sfreq, rng, self.confound)
        for number, run in self._task_runs(sfreq, rng).items():
            marks = _marks(run, CLASSES_OF_RUN[number], sfreq)
            write_edf(paths[number], sitting.record(run), sfreq, labels, marks)
        return person.truth(cap, ("left", "right", "fists", "feet")) | {"confound": self.confound}

    def _task_runs(self, sfreq: float, rng: np.random.Generator) -> dict[int, Run]:
        timing = Timing(sfreq, _REST, (_REST + _TASK, _REST + _TASK), _TASK)
        count = 2 * self.trials if self.trials else 3 * TRIALS_PER_RUN
        runs: dict[int, Run] = {}
        for first in (3, 4, 5, 6):  # each task comes back every fourth run
            parts = np.array_split(np.resize(CLASSES_OF_RUN[first], count), 3)
            task = [timing.run(shuffled(part.tolist(), len(part), rng), rng) for part in parts]
            if self.confound == "drift":
                task = drifting(task)
            runs |= zip(range(first, 15, 4), task, strict=True)
        return runs


def _marks(run: Run, classes: tuple[str, ...], sfreq: float) -> list[Mark]:
    rest, task = round(_REST * sfreq), round(_TASK * sfreq)
    marks = []
    for cue, label in zip(run.cues, run.labels, strict=True):
        marks += [Mark(cue - rest, "T0", rest), Mark(cue, f"T{classes.index(label) + 1}", task)]
    return marks
