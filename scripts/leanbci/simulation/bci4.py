"""Simulated twins of BCI Competition IV 2a and 2b, as BNCI files or as GDF with label files."""

from abc import abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np

from leanbci.datasets.competitions import graz
from leanbci.datasets.competitions.bci4 import Bci4Set, Half
from leanbci.datasets.competitions.bci4_2a import Bci4Set2a
from leanbci.datasets.competitions.bci4_2b import WITHOUT_CALIBRATION, Bci4Set2b
from leanbci.simulation import head
from leanbci.simulation.base import Simulator
from leanbci.simulation.graz import GrazSession, record_session
from leanbci.simulation.signals import Sitting
from leanbci.simulation.subject import Run, Subject, Timing, shuffled
from leanbci.simulation.writers import GDF_RANGE, Mark, write_gdf, write_mat

_BNCI_CLASSES = ("left hand", "right hand", "feet", "tongue")


@dataclass(frozen=True)
class _Simulated4(Simulator):
    dataset: ClassVar[type[Bci4Set]]
    gdf_labels: ClassVar[tuple[str, ...]]
    eye_movement_code: ClassVar[int]
    timing: ClassVar[Timing]
    trials_per_run: ClassVar[int]

    layout: Literal["mat", "gdf"] = "mat"

    @abstractmethod
    def _cap(self) -> head.Cap: ...

    @abstractmethod
    def _calibration(self, subject: str, session: int) -> list[Run]: ...

    @abstractmethod
    def _cells(self, session: GrazSession) -> list[dict[str, Any]]:
        """The session as it stands in a BNCI file."""

    def _data_files(self, subject: str) -> tuple[str, ...]:
        halves = self.dataset.halves(subject)
        if self.layout == "mat":
            return tuple(half.bnci_name for half in halves)
        stems = [stem for half in halves for stem in half.gdf_stems]
        return tuple(name for stem in stems for name in (f"{stem}.gdf", f"true_labels/{stem}.mat"))

    def _write(self, folder: Path, subject: str, rng: np.random.Generator) -> dict[str, Any]:
        person, cap = Subject.draw(self.all_subjects().index(subject), rng), self._cap()
        number = 0
        for half in self.dataset.halves(subject):
            sessions = []
            for _ in half.gdf_stems:
                number += 1
                runs = self._runs(subject, number, rng)
                sitting = Sitting(person, cap, graz.SFREQ, rng)
                sessions.append(record_session(sitting, runs, self.dataset.cue_delay))
            (self._write_gdf if self.layout == "gdf" else self._write_bnci)(folder, half, sessions)
        return person.truth(cap, self.dataset.class_names)

    def _runs(self, subject: str, session: int, rng: np.random.Generator) -> list[Run]:
        classes = self.dataset.class_names
        documented = self.dataset.documented_trials(subject, session)
        labels = shuffled(classes, self.trials * len(classes) if self.trials else documented, rng)
        task = self.timing.runs(labels, self.trials_per_run, rng)
        return self._calibration(subject, session) + task

    def _eye_blocks(self) -> list[Run]:
        n_samples = round((15 if self.trials else 75) * graz.SFREQ)
        return [Run(n_samples, "open"), Run(n_samples, "closed"), Run(n_samples, "moving")]

    def _write_gdf(self, folder: Path, half: Half, sessions: list[GrazSession]) -> None:
        block_codes = {"open": 276, "closed": 277, "moving": self.eye_movement_code}
        for stem, session in zip(half.gdf_stems, sessions, strict=True):
            marks = session.trial_marks(hidden=half.is_test)
            for run, start in zip(session.runs, session.run_starts, strict=True):
                gap_start = max(start - graz.GAP, 0)
                marks.append(Mark(gap_start, graz.RUN_START))
                if not run.labels:
                    marks.append(Mark(gap_start, block_codes[run.eyes], run.n_samples))
            write_gdf(folder / f"{stem}.gdf", session.data, graz.SFREQ, self.gdf_labels, marks)
            labels = {"classlabel": session.numbers.astype(np.uint8)}
            write_mat(folder / "true_labels" / f"{stem}.mat", labels)

    def _write_bnci(self, folder: Path, half: Half, sessions: list[GrazSession]) -> None:
        cells = [cell for session in sessions for cell in self._cells(session)]
        write_mat(folder / half.bnci_name, {"data": np.array([cells], dtype=object)})

    def _cell(self, session: GrazSession, start: int, stop: int) -> dict[str, Any]:
        inside = (start <= session.starts) & (session.starts < stop)
        return {
            "X": np.nan_to_num(session.data[:, start:stop].T, nan=-GDF_RANGE),
            "trial": (session.starts[inside] - start + 1).astype(np.int32),
            "y": session.numbers[inside].astype(np.uint8),
            "fs": np.uint8(graz.SFREQ),
            "classes": np.array([_BNCI_CLASSES[: len(self.dataset.class_names)]], dtype=object),
            "artifacts": session.rejected[inside].astype(np.uint8),
            "gender": "simulated",
            "age": np.uint8(0),
        }


@dataclass(frozen=True)
class Simulated2a(_Simulated4):
    source = "bci4_2a"
    dataset = Bci4Set2a
    gdf_labels = (
        *(f"EEG-{n}" if n in ("Fz", "C3", "Cz", "C4", "Pz") else "EEG" for n in Bci4Set2a.channels),
        *("EOG-left", "EOG-central", "EOG-right"),
    )
    eye_movement_code = graz.EYE_MOVEMENTS
    timing = Timing(graz.SFREQ, 3.0, (7.6, 8.5), 5.908, flags_artefacts=True)
    trials_per_run = 48

    def _cap(self) -> head.Cap:
        names = self.dataset.channels
        return head.Cap.on_mastoid(names, head.directions(names), has_eog=True)

    def _calibration(self, subject: str, session: int) -> list[Run]:
        blocks = self._eye_blocks()
        return blocks[-1:] if (subject, session) == ("4", 1) else blocks  # as in the real A04T

    def _cells(self, session: GrazSession) -> list[dict[str, Any]]:
        runs = zip(session.runs, session.run_starts, strict=True)
        return [self._cell(session, start, start + run.n_samples) for run, start in runs]


@dataclass(frozen=True)
class Simulated2b(_Simulated4):
    source = "bci4_2b"
    dataset = Bci4Set2b
    gdf_labels = ("EEG:C3", "EEG:Cz", "EEG:C4", "EOG:ch01", "EOG:ch02", "EOG:ch03")
    eye_movement_code = 1077
    timing = Timing(graz.SFREQ, 5.0, (8.5, 9.5), 7.0, flags_artefacts=True)
    trials_per_run = 40

    def _cap(self) -> head.Cap:
        front, back = head.directions(["FC3", "FCz", "FC4"]), head.directions(["CP3", "CPz", "CP4"])
        return head.Cap(self.dataset.channels, front, back, has_eog=True)

    def _calibration(self, subject: str, session: int) -> list[Run]:
        return [] if (subject, session) in WITHOUT_CALIBRATION else self._eye_blocks()

    def _cells(self, session: GrazSession) -> list[dict[str, Any]]:
        return [self._cell(session, 0, session.data.shape[1])]
