"""What the workflow asks of a source of recordings."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from leanbci.recordings.trials import Trials


@dataclass(frozen=True)
class Remote:
    """A file that can be downloaded."""

    name: str  # where it goes, relative to the dataset's folder
    urls: tuple[str, ...]  # mirrors, tried in order
    sha256: str | None = None  # of what the address serves; None where none is known
    member: str | None = None  # if the address serves a zip archive: the base name to extract


@dataclass(frozen=True)
class Source(ABC):
    """A dataset's layout. The fields of a subclass are its `options` in a study file.

    Planning calls everything but `read`, so a module imports heavy libraries only to read.
    """

    # Whether `read` fetches what it lacks, unless the source's option `download` is false.
    fetches_itself: ClassVar[bool] = False

    def all_subjects(self) -> tuple[str, ...]:
        """Every subject that can be downloaded; none for a user's own files."""
        return ()

    def remotes(self, subject: str) -> tuple[Remote, ...]:
        """The downloads that together make `subject` complete."""
        return ()

    @abstractmethod
    def found_subjects(self, folder: Path) -> tuple[str, ...]:
        """The subjects that `read` can read from what is in `folder` now."""

    @abstractmethod
    def files(self, folder: Path, subject: str) -> tuple[Path, ...]:
        """The existing files that `read` would use, wherever they were found."""

    def places(self, folder: Path, subject: str) -> tuple[Path, ...]:
        """The folders and archives in which those files were found."""
        return (folder,) if self.files(folder, subject) else ()

    def damaged_archives(self, folder: Path) -> tuple[Path, ...]:
        """Those that might hold the dataset's files, but cannot be opened."""
        return ()

    def missing(self, folder: Path, subject: str) -> tuple[Remote, ...]:
        """The downloads still needed; none if the files are there in any accepted form."""
        return ()

    def classes(self, folder: Path, subject: str) -> tuple[str, ...] | None:
        """The classes in the files found, where subjects differ in that; otherwise None."""
        return None

    def was_live(self, folder: Path) -> bool:
        """Whether `leanbci session` recorded any of it, so that there are live results to show."""
        return False

    @abstractmethod
    def read(self, folder: Path, subject: str) -> Trials:
        """All sessions of `subject` in time order, EEG channels only, with `identity.origin`."""
