"""What the workflow asks of a simulator."""

import json
import zlib
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from leanbci import store
from leanbci.datasets import SOURCES
from leanbci.errors import InputError, unknown
from leanbci.options import require
from leanbci.recordings.origin import SIMULATED_MARK, is_simulated


@dataclass(frozen=True)
class Simulator(ABC):
    """Writes subjects that the reader of `source` reads. The fields are the options.

    Planning calls everything but `write`, so a module imports heavy libraries only to write.
    """

    source: ClassVar[str]  # its name in SOURCES
    trials: int | None = None  # per class and session; None for the dataset's own counts

    def __post_init__(self) -> None:
        require(self.trials is None or self.trials >= 2, "trials", self.trials, "2 or more")

    @abstractmethod
    def _data_files(self, subject: str) -> tuple[str, ...]:
        """The names, relative to the dataset's folder, of what `_write` writes."""

    @abstractmethod
    def _write(self, folder: Path, subject: str, rng: np.random.Generator) -> dict[str, Any]:
        """Write the data files, each with SIMULATED_MARK if it has a header; return the truth."""

    def all_subjects(self) -> tuple[str, ...]:
        return SOURCES[self.source]().all_subjects()

    def files(self, subject: str) -> tuple[str, ...]:
        """The relative names of all that `write` writes; the last is the planted truth."""
        if subject not in self.all_subjects():
            raise unknown(f"subject of {self.source}", subject, self.all_subjects())
        return (*self._data_files(subject), f"truth_{subject}.json")

    def write(self, folder: Path, subject: str, seed: int) -> None:
        """Write one subject. Its bytes depend on the options, `subject` and `seed` alone."""
        *data_files, truth_file = (folder / name for name in self.files(subject))
        self._clear(folder, subject, truth_file)
        rng = np.random.default_rng([seed, zlib.crc32(f"{self.source}/{subject}".encode())])
        truth = {"mark": SIMULATED_MARK, "source": self.source, "subject": subject, "seed": seed}
        truth |= self._write(folder, subject, rng)
        truth["sha256"] = {
            path.relative_to(folder).as_posix(): store.sha256(path) for path in data_files
        }
        store.write_text(truth_file, json.dumps(truth, indent=2) + "\n")

    def _clear(self, folder: Path, subject: str, truth_file: Path) -> None:
        """Remove an earlier simulation of `subject`; refuse to touch or shadow anything else."""
        listed = _listed_in(truth_file)
        ours = {folder / name for name in (*self.files(subject), *listed)}
        found = SOURCES[self.source]().files(folder, subject)
        would_be_read = [path for path in found if path.is_relative_to(folder)]  # not MNE's cache
        for path in sorted(filter(Path.is_file, ours.union(would_be_read))):
            # A label file in plain text has no room for the mark, so it is known by its hash.
            known_hash = listed.get(path.relative_to(folder).as_posix())
            if not (is_simulated(path) or (known_hash and known_hash == store.sha256(path))):
                cause = "is not a simulated file, and would be overwritten or mixed with them"
                raise InputError(cause, "Simulate into another folder.", path)
        for path in would_be_read:
            if path in ours or path.parent == folder:
                path.unlink()  # in another layout, it would be read in place of the new files


def _listed_in(truth_file: Path) -> dict[str, str]:
    try:
        return dict(json.loads(truth_file.read_text())["sha256"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
