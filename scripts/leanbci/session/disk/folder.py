"""Where each of a session's files lies in its folder, which is a BIDS dataset."""

from dataclasses import dataclass
from pathlib import Path

from leanbci.errors import InputError


@dataclass(frozen=True)
class Folder:
    root: Path

    @property
    def journal(self) -> Path:
        return self.root / "sourcedata" / "journal.jsonl"

    @property
    def tape(self) -> Path:
        return self.root / "sourcedata" / "tape.jsonl"

    def eeg_file(self, ending: str) -> Path:
        return self.root / "sub-01" / "eeg" / f"sub-01_task-session_{ending}"

    @property
    def header(self) -> Path:
        return self.eeg_file("eeg.vhdr")

    @property
    def samples(self) -> Path:
        return self.eeg_file("eeg.eeg")

    def result(self, name: str) -> Path:
        return self.root / "derivatives" / "leanbci" / name

    @property
    def is_finished(self) -> bool:
        """The summary is the last file to be written."""
        return self.result("summary.json").exists()

    def check_empty(self) -> None:
        if not self.root.exists() or not any(self.root.iterdir()):
            return
        fix = "Give --out a new folder: nothing is ever overwritten."
        if self.journal.exists() and not self.is_finished:
            fix += f" To finish the session in it: leanbci recover {self.root}"
        raise InputError("is not empty", fix, self.root)
