"""Recordings listed in a sheet, a row each: subject, session, role and path."""

import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from leanbci.datasets.own_files import OwnFiles, is_test
from leanbci.datasets.runs import Run
from leanbci.errors import InputError, blame, unknown
from leanbci.recordings.tables import Table, column_key, read_table
from leanbci.recordings.text import encoding_notes

_REQUIRED = {"subject": ("subject", "participant", "participant_id"), "path": ("path", "file")}
_OPTIONAL = ("session", "role", "events", "sfreq", "unit", "marker", "stream")
_MOST_ROWS = 100_000


@dataclass(frozen=True, kw_only=True)
class Sheet(OwnFiles):
    sheet: str = "recordings.tsv"  # relative to the dataset's folder; its paths, to the sheet

    def files(self, folder: Path, subject: str) -> tuple[Path, ...]:
        return (folder / self.sheet, *super().files(folder, subject))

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
        shared = self.reading()
        reading = replace(
            shared,
            events=_existing(row["events"], sheet) if row["events"] else None,
            sfreq=float(row["sfreq"]) if row["sfreq"] else shared.sfreq,
            unit=row["unit"].replace(",", ".") or shared.unit,
            marker=row["marker"] or shared.marker,
            stream=row["stream"] or None,
        )
        path = _existing(row["path"], sheet)
        return Run(path, reading, row["session"] or "1", is_test(row["role"]))


def _rows(table: Table) -> list[tuple[int, dict[str, str]]]:
    if not 0 < len(table.rows) <= _MOST_ROWS:
        raise InputError(f"lists {len(table.rows)} recordings", f"List 1 to {_MOST_ROWS:,}.")
    spellings = _REQUIRED | {name: (name,) for name in _OPTIONAL}
    columns = {name: table.text(table.find(names)) for name, names in spellings.items()}
    # Other columns are the user's own, but a misspelt role would silently train on test data.
    absent = [name for name in _OPTIONAL if table.find([name]) is None]
    for title in table.header:
        error = unknown("column", column_key(title), absent)
        if column_key(title) not in spellings and error.fix.startswith("Did you mean"):
            raise error
    if (at := table.find(["sfreq"])) is not None:
        columns["sfreq"] = ["" if np.isnan(rate) else str(rate) for rate in table.numbers(at)]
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
        if path.is_file():
            return path
    fix = "; ".join(("Give a path from the sheet's folder", *encoding_notes(sheet)))
    raise InputError(f"there is no file '{cell}'", f"{fix}.")


def _check_new(
    subject: str, run: Run, line: int, found: dict[str, list[Run]], seen: dict[object, int]
) -> None:
    if (earlier := seen.setdefault(run.path.resolve(), line)) != line:
        raise InputError(f"{run.path.name} is also on line {earlier}", "List each recording once.")
    if (earlier := seen.setdefault(subject.casefold(), line)) != line and subject not in found:
        cause = f"the subject '{subject}' differs only in letter case from that of line {earlier}"
        raise InputError(cause, "Spell each subject one way.")
