"""A folder of ready-cut epochs, a file for each subject or session."""

import re
from dataclasses import dataclass
from pathlib import Path

from leanbci.datasets.own_files import OwnFiles, is_test
from leanbci.errors import blame
from leanbci.options import require
from leanbci.recordings.runs import Run
from leanbci.recordings.text import natural_order

_DEFAULT_PATTERN = (
    r"(?P<subject>[^.].*?)(?:_ses-?(?P<session>[^_]+?))?(?:_(?P<role>train|test))?"
    r"(?:[-_]epo)?\.(?:npz|mat|fif|set)"
)


@dataclass(frozen=True, kw_only=True)
class EpochFiles(OwnFiles):
    pattern: str = _DEFAULT_PATTERN  # on whole names; its groups: subject, session, role or test

    def __post_init__(self) -> None:
        try:
            groups = set(re.compile(self.pattern).groupindex)
        except re.error:
            groups = set()
        wanted = "a regular expression with a group (?P<subject>...)"
        require("subject" in groups, "pattern", self.pattern, wanted)

    def runs(self, folder: Path) -> dict[str, list[Run]]:
        found: dict[str, list[Run]] = {}
        for path in sorted(folder.rglob("*"), key=natural_order):
            if match := re.fullmatch(self.pattern, path.name):
                parts = match.groupdict("")
                with blame(path):
                    held_out = is_test(parts.get("role", "")) or bool(parts.get("test"))
                session = parts.get("session") or ("2" if held_out else "1")
                run = Run(path, self.reading(), session, held_out)
                found.setdefault(parts["subject"] or folder.name, []).append(run)
        return {name: sorted(runs, key=lambda run: run.is_test) for name, runs in found.items()}
