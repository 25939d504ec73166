"""Recordings listed in a sheet, a row each: subject, session, role and path."""

import re
import unicodedata
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from leanbci.datasets.own_files import OwnFiles, is_test
from leanbci.errors import InputError, blame, is_broken_link, unknown
from leanbci.recordings.runs import Run
from leanbci.recordings.tables import Table, column_key, read_table
from leanbci.recordings.text import encoding_notes
from leanbci.recordings.trials import Trials

_REQUIRED = {"subject": ("subject", "participant", "participant_id"), "path": ("path", "file")}
_OPTIONAL = ("session", "role", "events", "sfreq", "unit", "marker", "stream", "events_offset")
_MOST_ROWS = 100_000


@dataclass(frozen=True, kw_only=True)
class Sheet(OwnFiles):
    sheet: str = "recordings.tsv"  # relative to the dataset's folder; its paths, to the sheet

    def files(self, folder: Path, subject: str) -> tuple[Path, ...]:
        return (folder / self.sheet, *super().files(folder, subject))

    def read(self, folder: Path, subject: str) -> Trials:
        trials = super().read(folder, subject)
        return replace(trials, notes=trials.notes + encoding_notes(folder / self.sheet))

    def runs(self, folder: Path) -> dict[str, list[Run]]:
        sheet = folder / self.sheet
        table = read_table(sheet, _REQUIRED)
        found: dict[str, list[Run]] = {}
        seen: dict[object, int] = {}
        with blame(sheet):
            for line, row in _rows(table):
                try:
                    run = self._run(row, sheet)
                    _check_new(row["subject"], run, line, found, seen)
                except InputError as error:
                    raise InputError(f"line {line}: {error.cause}", error.fix) from error
                found.setdefault(row["subject"], []).append(run)
        return found

    def _run(self, row: dict[str, str], sheet: Path) -> Run:
        if empty := [name for name in _REQUIRED if not row[name]]:
            raise InputError(f"the {empty[0]} is empty", "Fill it in on every row.")
        shared, offset = self.reading(), row["events_offset"]
        reading = replace(
            shared,
            events=_existing(row["events"], sheet) if row["events"] else None,
            sfreq=float(row["sfreq"]) if row["sfreq"] else shared.sfreq,
            unit=row["unit"].replace(",", ".") or shared.unit,
            marker=row["marker"] or shared.marker,
            stream=row["stream"] or None,
            events_offset=float(offset) if offset else shared.events_offset,
        )
        path = _existing(row["path"], sheet)
        return Run(path, reading, row["session"] or "1", is_test(row["role"]))


def _rows(table: Table) -> list[tuple[int, dict[str, str]]]:
    if not 0 < len(table.rows) <= _MOST_ROWS:
        raise InputError(f"lists {len(table.rows)} recordings", f"List 1 to {_MOST_ROWS:,}.")
    spellings = _REQUIRED | {name: (name,) for name in _OPTIONAL}
    columns = {name: table.text(table.find(names)) for name, names in spellings.items()}
    # Other columns are the user's own, but a misspelt role would silently train on test data.
    for name in ("role", "session"):
        alike = get_close_matches(name, list(map(column_key, table.header)), n=1, cutoff=0.75)
        if alike and alike[0] != name:
            raise unknown("column", alike[0], spellings)
    for name in ("subject", "session"):  # spreadsheets may write 1 as 1.0
        columns[name] = [re.sub(r"^(\d+)[.,]0$", r"\1", cell) for cell in columns[name]]
    for name in ("sfreq", "events_offset"):
        if (at := table.find([name])) is not None:
            columns[name] = ["" if np.isnan(value) else str(value) for value in table.numbers(at)]
    return [
        (row.line, {name: cells[index] for name, cells in columns.items()})
        for index, row in enumerate(table.rows)
    ]


def _existing(cell: str, sheet: Path) -> Path:
    """With Windows' backslashes, and with accents in either of Unicode's forms."""
    for form in ("NFC", "NFD"):
        path = (
            sheet.parent / Path(unicodedata.normalize(form, cell).replace("\\", "/")).expanduser()
        )
        if path.is_file() or is_broken_link(path):
            return path
    fix = "; ".join(("Give a path from the sheet's folder", *encoding_notes(sheet)))
    raise InputError(f"there is no file '{cell}'", f"{fix}.")


def _check_new(
    subject: str, run: Run, line: int, found: dict[str, list[Run]], seen: dict[object, int]
) -> None:
    if (earlier := seen.setdefault(run.path.resolve(), line)) != line:
        raise InputError(f"{run.path.name} is also on line {earlier}", "List each recording once.")
    spelling = unicodedata.normalize("NFKC", subject).casefold().rstrip(".,;")
    if (earlier := seen.setdefault(spelling, line)) != line and subject not in found:
        cause = f"the subject '{subject}' differs only in letter case or form from line {earlier}'s"
        raise InputError(cause, "Spell each subject one way.")
