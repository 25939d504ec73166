"""Where each of a session's files lies in its folder, which is a BIDS dataset."""

import os
from dataclasses import dataclass
from pathlib import Path

from leanbci.errors import InputError


@dataclass(frozen=True)
class Folder:
    """One recording. Without a `session` it is the dataset's only one."""

    root: Path
    subject: str = "01"
    session: str = ""

    @property
    def entities(self) -> list[str]:
        return [f"sub-{self.subject}", *([f"ses-{self.session}"] if self.session else [])]

    @property
    def own(self) -> Path:
        """The folder that commands know this recording by."""
        return self._under()

    @property
    def journal(self) -> Path:
        return self._under("sourcedata") / "journal.jsonl"

    @property
    def tape(self) -> Path:
        return self._under("sourcedata") / "tape.jsonl"

    @property
    def protocol(self) -> Path:
        return self._under("sourcedata") / "protocol.yaml"

    @property
    def scans(self) -> Path:
        return self.root.joinpath(*self.entities, "_".join([*self.entities, "scans.tsv"]))

    def eeg_file(self, ending: str) -> Path:
        return self.scans.parent / "eeg" / "_".join([*self.entities, "task-session", ending])

    @property
    def header(self) -> Path:
        return self.eeg_file("eeg.vhdr")

    @property
    def samples(self) -> Path:
        return self.eeg_file("eeg.eeg")

    def result(self, name: str) -> Path:
        return self._under("derivatives", "leanbci") / name

    @property
    def is_finished(self) -> bool:
        """The summary is the last file to be written."""
        return self.result("summary.json").exists()

    def check_empty(self) -> None:
        places = self.own, self.journal.parent, self.result("")
        if not any(place.exists() and any(place.iterdir()) for place in places):
            return
        other = "another --session" if self.session else "--out a new folder, or give --subject"
        fix = f"Give {other}: nothing is ever overwritten."
        if self.journal.exists() and not self.is_finished:
            fix += f" To finish the session in it: leanbci recover {self.own}"
        raise InputError("is not empty", fix, self.own)

    def _under(self, *parts: str) -> Path:
        return self.root.joinpath(*parts, *(self.entities if self.session else []))


def sessions_in(path: Path) -> list[Folder]:
    """Those that leanbci recorded in a dataset, or in one subject's or session's folder of it."""
    if Folder(path).journal.is_file():
        return [Folder(path)]
    whole = path.resolve()
    is_root = (path / "dataset_description.json").exists()
    depth = 0 if is_root else {"sub-": 1, "ses-": 2}.get(whole.name[:4], 0)
    root = Path(os.path.normpath(path.joinpath(*[os.pardir] * depth)))
    wanted = whole.parts[len(whole.parts) - depth :]
    places = (each.parts[-3:-1] for each in root.glob("sourcedata/sub-*/ses-*/journal.jsonl"))
    return [Folder(root, it[0][4:], it[1][4:]) for it in sorted(places) if it[:depth] == wanted]


def session_at(path: Path) -> Folder:
    """The one session that `path` stands for."""
    if not (found := sessions_in(path)):
        raise InputError("holds no session", "Name the folder that was given to --out.", path)
    if len(found) > 1:
        raise InputError(f"holds {len(found)} sessions", f"Name one, such as {found[0].own}.", path)
    return found[0]
