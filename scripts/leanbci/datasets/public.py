"""What the public datasets share: finding their files, and saying which are still needed."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar, TypeAlias

from leanbci.datasets.base import Remote, Source
from leanbci.datasets.listing import Listing, on_disk, unpacked
from leanbci.datasets.mne_cache import Cached
from leanbci.errors import InputError, unknown
from leanbci.options import require
from leanbci.recordings.origin import is_simulated
from leanbci.recordings.trials import Identity, Trials
from leanbci.records import Window

BBCI = "https://www.bbci.de/competition"
Need: TypeAlias = Path | Remote  # a file that is there, or the download that would bring it


@dataclass(frozen=True)
class PublicSource(Source):
    """A dataset with known subjects and files. A subclass lists its needs and reads them."""

    name: ClassVar[str]
    subjects: ClassVar[tuple[str, ...]]
    cached: ClassVar[Cached | None] = None
    epoch: Window
    cache: bool = field(default=True, kw_only=True)  # look in MNE's for what the folder lacks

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
        *_, listing = self._widening(Listing(folder))
        return tuple(name for name in self.subjects if self._enough(self._needs(listing, name)))

    def files(self, folder: Path, subject: str) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(map(on_disk, self._found(folder, subject))))

    def places(self, folder: Path, subject: str) -> tuple[Path, ...]:
        def place(file: Path) -> Path:
            if file.suffix.lower() == ".zip":
                return file
            if file.is_relative_to(folder):
                return folder
            return next(each for each in self._cache_folders() if file.is_relative_to(each))

        return tuple(dict.fromkeys(map(place, self.files(folder, subject))))

    def damaged_archives(self, folder: Path) -> tuple[Path, ...]:
        *_, listing = self._widening(Listing(folder))
        return tuple(listing.damaged)

    def missing(self, folder: Path, subject: str) -> tuple[Remote, ...]:
        return tuple(need for need in self._look(folder, subject) if isinstance(need, Remote))

    def read(self, folder: Path, subject: str) -> Trials:
        if not self._enough(self._look(folder, subject)):
            raise self._incomplete(folder, subject)
        with unpacked(self._found(folder, subject)) as files:
            trials, simulated = self._read(files, subject), any(map(is_simulated, files))
        if not len(trials):
            reasons = "; ".join(f"{count} {reason}" for reason, count in trials.dropped.items())
            cause = f"subject {subject} has no usable trial ({reasons or 'no cue was found'})"
            raise InputError(cause, "Check the files, or give a shorter 'epoch'.", folder)
        identity = Identity(self.name, subject, "simulated" if simulated else "real")
        elsewhere = (place for place in self.places(folder, subject) if place != folder)
        notes = (*trials.notes, *_flag_counts(trials), *(_read_from(it) for it in elsewhere))
        return replace(trials, identity=identity, notes=notes)

    def check_subject(self, subject: str) -> None:
        if subject not in self.subjects:
            raise unknown(f"subject of {self.name}", subject, self.subjects)

    def _look(self, folder: Path, subject: str) -> Sequence[Need]:
        self.check_subject(subject)
        for listing in self._widening(self._listing(folder, subject)):
            needs = self._needs(listing, subject)
            if all(isinstance(need, Path) for need in needs):
                break
        return needs

    def _found(self, folder: Path, subject: str) -> list[Path]:
        return [need for need in self._look(folder, subject) if isinstance(need, Path)]

    def _widening(self, listing: Listing) -> Iterator[Listing]:
        """The folder's plain files; then with its archives; then with MNE's cache too."""
        yield listing
        listing.add_members()
        yield listing
        for folder in self._cache_folders():
            listing.add_folder(folder)
        listing.add_members()
        yield listing

    def _cache_folders(self) -> list[Path]:
        return self.cached.existing_folders() if self.cache and self.cached else []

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
        for archive in self.damaged_archives(folder):
            cause += f"; {archive} is not a whole zip archive"
        command = f"leanbci download {self.name} --subjects {subject} --out {folder}"
        return InputError(cause, f"Put the files there, or run `{command}`.", folder)


def _read_from(place: Path) -> str:
    """Without the path, since a report with this note gets mailed."""
    return f"read from {place.name if place.is_file() else 'the cache of MNE and MOABB'}"


def _flag_counts(trials: Trials) -> tuple[str, ...]:
    if not (flagged := int(trials.info.artefact.sum())):
        return ()
    clean = len(trials) - flagged
    return (f"{len(trials)} trials, {clean} without the {flagged} flagged as artefacts",)
