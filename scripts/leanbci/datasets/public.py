"""What the public datasets share: finding their files, and saying which are still needed."""

import os
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar, TypeAlias

from leanbci.datasets.base import Remote, Source
from leanbci.errors import InputError, unknown
from leanbci.options import require
from leanbci.recordings.origin import is_simulated
from leanbci.recordings.trials import Identity, Trials
from leanbci.records import Window

BBCI = "https://www.bbci.de/competition"
_DEEPEST_FOLDER = 6  # MNE's cache keeps eegmmidb five folders down


class Listing:
    """The files in and below a folder, by name in any letter case, the shallowest first."""

    def __init__(self, folder: Path, skip: Collection[str] = ()) -> None:
        self.folder = folder
        self._paths: dict[str, list[str]] = defaultdict(list)
        level = [str(folder)]
        for _ in range(_DEEPEST_FOLDER + 1):
            level = [below for parent in level for below in self._add(parent, skip)]

    def named(self, name: str) -> list[Path]:
        return [Path(path) for path in self._paths.get(name.lower(), ())]

    def first(self, name: str) -> Path | None:
        return next(iter(self.named(name)), None)

    def _add(self, parent: str, skip: Collection[str]) -> list[str]:
        """Record the files of one folder, and return its sub-folders."""
        try:
            with os.scandir(parent) as scan:
                entries = [one for one in scan if one.name[0] != "." and one.name not in skip]
            for entry in entries:
                if entry.is_file():
                    self._paths[entry.name.lower()].append(entry.path)
            return sorted(entry.path for entry in entries if entry.is_dir())
        except OSError:  # a folder that is absent or closed to us holds nothing we can use
            return []


Need: TypeAlias = Path | Remote  # a file that is there, or the download that would bring it


@dataclass(frozen=True)
class PublicSource(Source):
    """A dataset with known subjects and files. A subclass lists its needs and reads them."""

    name: ClassVar[str]
    subjects: ClassVar[tuple[str, ...]]
    epoch: Window

    def __post_init__(self) -> None:
        start, end = self.epoch
        require(max(start, 0) < end, "epoch", list(self.epoch), "a start and a later, positive end")

    @abstractmethod
    def _needs(self, listing: Listing, subject: str) -> Sequence[Need]:
        """Every file that reading `subject` takes, in the order in which `_read` wants them."""

    @abstractmethod
    def _read(self, files: Sequence[Path], subject: str) -> Trials: ...

    def all_subjects(self) -> tuple[str, ...]:
        return self.subjects

    def found_subjects(self, folder: Path) -> tuple[str, ...]:
        listing = Listing(folder)
        return tuple(name for name in self.subjects if self._enough(self._needs(listing, name)))

    def files(self, folder: Path, subject: str) -> tuple[Path, ...]:
        return tuple(need for need in self._look(folder, subject) if isinstance(need, Path))

    def missing(self, folder: Path, subject: str) -> tuple[Remote, ...]:
        return tuple(need for need in self._look(folder, subject) if isinstance(need, Remote))

    def read(self, folder: Path, subject: str) -> Trials:
        if not self._enough(self._look(folder, subject)):
            raise self._incomplete(folder, subject)
        files = self.files(folder, subject)
        trials = self._read(files, subject)
        if not len(trials):
            reasons = "; ".join(f"{count} {reason}" for reason, count in trials.dropped.items())
            cause = f"subject {subject} has no usable trial ({reasons or 'no cue was found'})"
            raise InputError(cause, "Check the files, or give a shorter 'epoch'.", folder)
        simulated = any(map(is_simulated, files))
        identity = Identity(self.name, subject, "simulated" if simulated else "real")
        return replace(trials, identity=identity, notes=trials.notes + _flag_counts(trials))

    def check_subject(self, subject: str) -> None:
        if subject not in self.subjects:
            raise unknown(f"subject of {self.name}", subject, self.subjects)

    def _look(self, folder: Path, subject: str) -> Sequence[Need]:
        self.check_subject(subject)
        return self._needs(self._listing(folder, subject), subject)

    def _listing(self, folder: Path, subject: str) -> Listing:
        return Listing(folder)

    def _enough(self, needs: Sequence[Need]) -> bool:
        return all(isinstance(need, Path) for need in needs)

    def _incomplete(self, folder: Path, subject: str) -> InputError:
        missing = self.missing(folder, subject)
        names = ", ".join(remote.name for remote in missing)
        cause = f"subject {subject} of {self.name} lacks {names}"
        if all("true_label" in remote.name for remote in missing):
            cause += ": the evaluation trials hide their classes, and there is no label file"
        command = f"leanbci download {self.name} --subjects {subject} --out {folder}"
        return InputError(cause, f"Put the files there, or run `{command}`.", folder)


def _flag_counts(trials: Trials) -> tuple[str, ...]:
    if not (flagged := int(trials.info.artefact.sum())):
        return ()
    clean = len(trials) - flagged
    return (f"{len(trials)} trials, {clean} without the {flagged} flagged as artefacts",)
