"""A folder of ready-cut epochs, a file for each subject or session."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from leanbci.datasets.base import Source
from leanbci.errors import InputError, blame
from leanbci.options import require
from leanbci.recordings.formats import ReadOptions, read_epochs
from leanbci.recordings.trials import Identity, Origin, TrialInfo, Trials, concatenate

_DEFAULT_PATTERN = (
    r"(?P<subject>[^.].*?)(?:_ses-?(?P<session>[^_]+?))?(?:_(?P<role>train|test))?"
    r"(?:[-_]epo)?\.(?:npz|mat|fif)"
)
_IS_TEST = {"": False, "t": False, "train": False, "e": True, "test": True}


@dataclass(frozen=True)
class EpochFiles(Source):
    pattern: str = _DEFAULT_PATTERN  # on file names, with groups subject, session and role
    origin: Origin = "real"

    def __post_init__(self) -> None:
        try:
            groups = re.compile(self.pattern).groupindex
        except re.error:
            groups = {}
        wanted = "a regular expression with a group (?P<subject>...)"
        require("subject" in groups, "pattern", self.pattern, wanted)

    def found_subjects(self, folder: Path) -> tuple[str, ...]:
        return tuple(dict.fromkeys(parts["subject"] for parts in self._matches(folder).values()))

    def files(self, folder: Path, subject: str) -> tuple[Path, ...]:
        matches = self._matches(folder)
        return tuple(path for path, parts in matches.items() if parts["subject"] == subject)

    def read(self, folder: Path, subject: str) -> Trials:
        matches, parts = self._matches(folder), []
        for path in self.files(folder, subject):
            trials, named = read_epochs(path, ReadOptions()), matches[path]
            is_test = _IS_TEST[named.get("role", "").lower()]
            info = TrialInfo.of(trials.info.labels, named.get("session") or "1", is_test)
            parts.append(replace(trials, info=info))
        if not parts:
            raise InputError(f"has no file of subject '{subject}'", "Check 'pattern'.", folder)
        with blame(folder):
            return replace(concatenate(parts), identity=Identity("", subject, self.origin))

    def _matches(self, folder: Path) -> dict[Path, dict[str, str]]:
        found = {path: re.fullmatch(self.pattern, path.name) for path in sorted(folder.rglob("*"))}
        return {path: match.groupdict("") for path, match in found.items() if match}
