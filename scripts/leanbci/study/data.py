"""Which subjects a dataset of a study has, and where their files are or will be."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from leanbci.datasets.base import Remote, Source
from leanbci.errors import InputError, unknown
from leanbci.study.loading import Dataset
from leanbci.study.paths import plain_name


@dataclass(frozen=True)
class Data:
    entry: Dataset
    simulated_dir: Path  # never the data folder, where a real study could pick the files up

    @cached_property
    def source(self) -> Source:
        return self.entry.reader()

    @property
    def is_simulated(self) -> bool:
        return self.entry.simulate is not None

    @property
    def was_live(self) -> bool:
        return not self.is_simulated and self.source.was_live(self.entry.folder)

    @cached_property
    def known_subjects(self) -> tuple[str, ...]:
        """Those that can be had, before the study's own choice."""
        obtainable = self.source.all_subjects() if self.is_simulated or self.entry.download else ()
        return obtainable or self.source.found_subjects(self.entry.folder)

    @cached_property
    def subjects(self) -> tuple[str, ...]:
        if not (known := self.known_subjects):
            raise self._nothing_found()
        for name in self.entry.subjects:
            if name not in known:
                raise unknown("subject", name, known)
        for name in self.entry.exclude:
            if name not in (*known, *self.source.all_subjects()):
                raise unknown("subject to exclude", name, known)
        return tuple(
            name for name in self.entry.subjects or known if name not in self.entry.exclude
        )

    def folder(self, subject: str) -> Path:
        return self.simulated_dir / plain_name(subject) if self.is_simulated else self.entry.folder

    def missing(self, subject: str) -> dict[Path, Remote]:
        """The downloads still to be made, by the path that each will have."""
        if self.is_simulated or not self.entry.download:
            return {}
        remotes = self.source.missing(self.entry.folder, subject)
        return {self.entry.folder / remote.name: remote for remote in remotes}

    def all_missing(self) -> list[Path]:
        return [path for subject in self.subjects for path in self.missing(subject)]

    def inputs(self, subject: str) -> list[Path]:
        if self.is_simulated:
            return [self.folder(subject)]
        return sorted({*self.source.files(self.entry.folder, subject), *self.missing(subject)})

    def has_classes(self, subject: str, classes: tuple[str, ...]) -> bool:
        if self.is_simulated or self.missing(subject):
            return True
        present = self.source.classes(self.entry.folder, subject)
        return present is None or set(classes) <= set(present)

    def whereabouts(self, name: str) -> Iterator[str]:
        """Lines that say where the files of the dataset `name` were found, and which are unfit."""
        if self.is_simulated or not self.source.all_subjects():  # own files are where one says
            return
        folder = self.entry.folder
        places = dict.fromkeys(
            it for each in self.subjects for it in self.source.places(folder, each)
        )
        if places:
            yield f"Found {name} in {', '.join(map(str, places))}"
        for archive in self.source.damaged_archives(folder):
            yield f"Warning: {archive} is not a whole zip archive, and is not used. Fetch it again."

    @property
    def how_to_fetch(self) -> str:
        """A sentence to append to a fix, if the dataset is public."""
        command = f"leanbci download {self.entry.source} --out {self.entry.folder}"
        return f" To fetch them: {command}" if self.source.all_subjects() else ""

    def _nothing_found(self) -> InputError:
        fix = (
            f"Put the recordings there, or point `data_dir` or `folder` at them.{self.how_to_fetch}"
        )
        return InputError(f"no subject was found in {self.entry.folder}", fix)
