"""A simulated session with the events of the Graz datasets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leanbci.datasets.competitions import graz
from leanbci.records import Bools, Floats, Ints
from leanbci.simulation.signals import Sitting, joined
from leanbci.simulation.subject import Run
from leanbci.simulation.writers import Mark

_TRIAL_SAMPLES, _CUE_SAMPLES = 1875, 313


@dataclass(frozen=True)
class GrazSession:
    """Runs with gaps between them. The last three fields have one entry a trial."""

    data: Floats  # (channels, samples) in µV, NaN in the gaps
    runs: Sequence[Run]
    run_starts: Sequence[int]  # the first sample after each gap
    cue_delay: int  # samples
    starts: Ints  # 0-based trial starts
    numbers: Ints  # the class, from 1
    rejected: Bools

    def trial_marks(self, hidden: Bools | bool) -> list[Mark]:
        codes = np.where(hidden, graz.HIDDEN_CUE, graz.FIRST_CUE + self.numbers - 1)
        marks = []
        for start, code, rejected in zip(self.starts, codes, self.rejected, strict=True):
            marks.append(Mark(start, graz.TRIAL_START, _TRIAL_SAMPLES))
            marks.append(Mark(start + self.cue_delay, code, _CUE_SAMPLES))
            if rejected:
                marks.append(Mark(start, graz.REJECTED, _TRIAL_SAMPLES))
        return marks


def record_session(sitting: Sitting, runs: Sequence[Run], cue_delay: float) -> GrazSession:
    data, run_starts = joined([sitting.record(run) for run in runs], graz.GAP)
    delay = round(cue_delay * graz.SFREQ)
    cues = np.concatenate([run.cues + start for run, start in zip(runs, run_starts, strict=True)])
    numbers = np.array([graz.CLASSES.index(label) + 1 for run in runs for label in run.labels])
    rejected = np.concatenate([run.artefact for run in runs])
    return GrazSession(data, runs, run_starts, delay, cues - delay, numbers, rejected)
