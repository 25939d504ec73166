"""Simulated twins of BCI Competition III IIIa and IVa."""

import string
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from leanbci import store
from leanbci.datasets.competitions import bci3_3a, bci3_4a, graz
from leanbci.records import Bools
from leanbci.simulation import head
from leanbci.simulation.base import Simulator
from leanbci.simulation.graz import GrazSession, record_session
from leanbci.simulation.signals import Sitting
from leanbci.simulation.subject import Subject, Timing, shuffled
from leanbci.simulation.writers import Mark, to_counts, write_gdf, write_mat

_BEEP, _CROSS = 785, 786
_BERLIN_CHANNELS = """
    Fp1 AFp1 Fpz AFp2 Fp2 AF7 AF3 AF4 AF8 FAF5 FAF1 FAF2 FAF6 F7 F5 F3 F1 Fz F2 F4 F6 F8
    FFC7 FFC5 FFC3 FFC1 FFC2 FFC4 FFC6 FFC8 FT9 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 FT10
    CFC7 CFC5 CFC3 CFC1 CFC2 CFC4 CFC6 CFC8 T7 C5 C3 C1 Cz C2 C4 C6 T8
    CCP7 CCP5 CCP3 CCP1 CCP2 CCP4 CCP6 CCP8 TP9 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 TP10
    PCP7 PCP5 PCP3 PCP1 PCP2 PCP4 PCP6 PCP8 P9 P7 P5 P3 P1 Pz P2 P4 P6 P8 P10
    PPO7 PPO5 PPO1 PPO2 PPO6 PPO8 PO7 PO3 PO1 POz PO2 PO4 PO8 OPO1 OPO2 O1 Oz O2 OI1 OI2 I1 I2
"""
# Berlin's rows between those of the 10-10 system, as the 10-05 system names them: over the
# crown, and over the temples.
_HALF_ROWS = {"FFC": "FFC FFT", "CFC": "FCC FTT", "CCP": "CCP TTP", "PCP": "CPP TPP"}
_OTHER_ROWS = {"FAF": "AFF", "OPO": "POO"}


@dataclass(frozen=True)
class Simulated3a(Simulator):
    source = "bci3_3a"

    layout: Literal["gdf", "mat"] = "gdf"

    def _data_files(self, subject: str) -> tuple[str, ...]:
        return f"{subject}b.{self.layout}", f"true_label_{subject}.txt"

    def _write(self, folder: Path, subject: str, rng: np.random.Generator) -> dict[str, Any]:
        person = Subject.draw(self.all_subjects().index(subject), rng)
        cap = head.Cap.on_mastoid(bci3_3a.CHANNELS, head.from_map(bci3_3a.POSITIONS))
        count = 4 * self.trials if self.trials else bci3_3a.DOCUMENTED_TRIALS[subject]
        timing = Timing(graz.SFREQ, 9.0, (10.24, 10.244), 7.0, flags_artefacts=True)
        runs = timing.runs(shuffled(graz.CLASSES, count, rng), 40, rng)
        session = record_session(Sitting(person, cap, graz.SFREQ, rng), runs, bci3_3a.CUE_DELAY)
        hidden = np.zeros(count, dtype=bool)
        for number in range(1, 5):
            trials = rng.permutation(np.flatnonzero(session.numbers == number))
            hidden[trials[: len(trials) // 2]] = True
        signal_file, label_file = (folder / name for name in self._data_files(subject))
        (_write_3a_gdf if self.layout == "gdf" else _write_3a_mat)(signal_file, session, hidden)
        store.write_text(label_file, "\n".join(map(str, session.numbers)))
        return person.truth(cap, graz.CLASSES)


def _write_3a_gdf(path: Path, session: GrazSession, hidden: Bools) -> None:
    warnings = session.starts + round(2 * graz.SFREQ)
    marks = [Mark(sample, code) for sample in warnings for code in (_BEEP, _CROSS)]
    labels = [f"#{number:3}" for number in range(1, len(session.data) + 1)]
    write_gdf(path, session.data, graz.SFREQ, labels, session.trial_marks(hidden) + marks)


def _write_3a_mat(path: Path, session: GrazSession, hidden: Bools) -> None:
    samples, codes, _ = np.array(sorted(session.trial_marks(hidden)), dtype=float).T
    header = {
        "SampleRate": graz.SFREQ,
        "TRIG": session.starts + 1.0,
        "Classlabel": np.where(hidden, np.nan, session.numbers),
        "ArtifactSelection": session.rejected.astype(np.uint8),
        "EVENT": {"POS": samples + 1, "TYP": codes},
    }
    write_mat(path, {"s": session.data.T, "HDR": header})


@dataclass(frozen=True)
class Simulated4a(Simulator):
    source = "bci3_4a"

    def _data_files(self, subject: str) -> tuple[str, ...]:
        return f"data_set_IVa_{subject}.mat", f"true_labels_{subject}.mat"

    def _write(self, folder: Path, subject: str, rng: np.random.Generator) -> dict[str, Any]:
        person = Subject.draw(self.all_subjects().index(subject), rng)
        names, classes = _BERLIN_CHANNELS.split(), bci3_4a.CLASSES
        cap = head.Cap.on_mastoid(names, head.directions([_as_10_05(name) for name in names]))
        n_labelled, n_test = self._counts(subject)
        labels = shuffled(classes, n_labelled, rng) + shuffled(classes, n_test, rng)
        run = Timing(bci3_4a.SFREQ, 10.0, (5.25, 5.75), 6.0).run(labels, rng)
        data = Sitting(person, cap, bci3_4a.SFREQ, rng).record(run)
        numbers = np.array([[classes.index(label) + 1.0 for label in labels]])
        is_test = np.arange(len(labels)) >= n_labelled
        xpos, ypos = head.to_map(cap.active).T
        signals = {
            "cnt": to_counts(data, bci3_4a.MICROVOLTS_PER_COUNT),
            "mrk": {
                "pos": run.cues[None] + 1.0,
                "y": np.where(is_test, np.nan, numbers),
                "className": np.array([["right", "foot"]], dtype=object),
            },
            "nfo": {
                "fs": bci3_4a.SFREQ,
                "clab": np.array([names], dtype=object),
                "xpos": xpos,
                "ypos": ypos,
            },
        }
        signal_file, label_file = (folder / name for name in self._data_files(subject))
        write_mat(signal_file, signals)
        write_mat(label_file, {"true_y": numbers, "test_idx": np.flatnonzero(is_test)[None] + 1.0})
        return person.truth(cap, classes)

    def _counts(self, subject: str) -> tuple[int, int]:
        """Labelled and test trials, in the real proportion unless that leaves too few to train."""
        count = 2 * self.trials if self.trials else bci3_4a.DOCUMENTED_TRIALS
        share = bci3_4a.LABELLED_TRIALS[subject] / bci3_4a.DOCUMENTED_TRIALS
        fewest = min(count / 2, *bci3_4a.LABELLED_TRIALS.values())
        labelled = min(2 * round(max(share * count, fewest) / 2), count - 2)
        return labelled, count - labelled


def _as_10_05(berlin_name: str) -> str:
    row = berlin_name.rstrip(string.digits)
    number = berlin_name.removeprefix(row)
    if row in _HALF_ROWS:
        crown, temple = _HALF_ROWS[row].split()
        return f"{temple if int(number) > 6 else crown}{number}h"
    return _OTHER_ROWS.get(row, row) + number
