"""A folder of ready-cut epochs, a file for each subject or session."""

import re
from dataclasses import dataclass
from pathlib import Path

from leanbci.datasets.own_files import OwnFiles, is_test
from leanbci.errors import InputError, blame
from leanbci.options import require
from leanbci.recordings.runs import Run
from leanbci.recordings.text import natural_order

_DEFAULT_PATTERN = (
    r"(?P<subject>[^.].*?)(?:_ses-?(?P<session>[^_]+?))?(?:_(?P<role>train|test))?"
    r"(?:[-_]epo)?\.(?:npz|mat|fif|set)"
)

_ROLE = re.compile(r"(?i)train(?:ing)?|test(?:ing)?|eval(?:uation)?|calibration")
# A folder of one person's that is no person.
_SITTING = re.compile(
    rf"{_ROLE.pattern}|pre|post|eeg|(?:day|ses|session|run|block|visit)[ _\-\d]\w*"
)


@dataclass(frozen=True, kw_only=True)
class EpochFiles(OwnFiles):
    pattern: str = (
        _DEFAULT_PATTERN  # on a name or a path; its groups: subject, session, role or test
    )

    def __post_init__(self) -> None:
        try:
            groups = set(re.compile(self.pattern).groupindex)
        except re.error:
            groups = set()
        wanted = "a regular expression with a group (?P<subject>...)"
        require("subject" in groups, "pattern", self.pattern, wanted)

    def runs(self, folder: Path) -> dict[str, list[Run]]:
        found: dict[str, list[Run]] = {}
        seen: dict[tuple[object, ...], Path] = {}
        for path in sorted(folder.rglob("*"), key=natural_order):
            if parts := self._parts(path.relative_to(folder)):
                with blame(path):
                    held_out = is_test(parts["role"]) or bool(parts.get("test"))
                subject = parts["subject"] or folder.name
                _check_apart(
                    seen.setdefault((subject, path.name, *_sittings(path, folder)), path), path
                )
                session = parts["session"] or ("2" if held_out else "1")
                found.setdefault(subject, []).append(Run(path, self.reading(), session, held_out))
        return {name: sorted(runs, key=lambda run: run.is_test) for name, runs in found.items()}

    def _parts(self, path: Path) -> dict[str, str]:
        """The pattern's groups. A file that names no subject belongs to its folder's."""
        match = re.fullmatch(self.pattern, path.name) or re.fullmatch(self.pattern, path.as_posix())
        if not match:
            return {}
        parts = {"role": "", "session": ""} | match.groupdict("")
        if _ROLE.fullmatch(parts["subject"]) and not parts["role"]:
            parts |= {"subject": "", "role": parts["subject"]}
        people = [name for name in path.parts[:-1] if not _SITTING.fullmatch(name)]
        return parts | {"subject": parts["subject"] or "".join(people[-1:])}


def _sittings(path: Path, folder: Path) -> list[str]:
    return [name for name in path.relative_to(folder).parts[:-1] if _SITTING.fullmatch(name)]


def _check_apart(first: Path, path: Path) -> None:
    if first != path:
        cause = f"has the same name as {first}, so the two would count as one person's"
        fix = "If the folders are people, give a `pattern` such as (?P<subject>[^/]+)/.*\\.npz."
        raise InputError(cause, fix, path)
