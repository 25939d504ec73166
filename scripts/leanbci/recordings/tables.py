"""Delimited text as people save it: any separator, decimal mark, title rows and letter case."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from leanbci.errors import InputError, blame
from leanbci.recordings.text import read_text
from leanbci.records import Floats

DELIMITERS = ("\t", ";", "|", ",", " ")  # a comma may be a decimal mark, so it is tried late
MISSING = frozenset(("", "nan", "na", "n/a", "#n/a", "null", "none"))
_COMMENT = re.compile(r"%|#(?!\d|N/A|[A-Z/0]+[!?])")  # but not #1, nor a spreadsheet's #REF!
_FARTHEST_HEADER = 100  # rows
_NUMBER = re.compile(r"[+\-−]?(?:\d+(?:[.,'\s]\d+)*[.,]?|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{other}'\s]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_UNIT = re.compile(r"(.*?)\s*[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]|(.+)[_ ](?i:([mµμun]?[vs]|sec))")


class Row(NamedTuple):
    line: int  # 1-based
    cells: list[str]


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[Row]  # as wide as the header, and stripped
    delimiter: str

    def find(self, names: Sequence[str]) -> int | None:
        """The column of the first of `names` that there is, in any case and with any unit."""
        keys = [column_key(title) for title in self.header]
        for name in map(column_key, names):
            if keys.count(name) > 1:
                raise InputError(f"has two columns called '{name}'", "Rename or remove one.")
            if name in keys:
                return keys.index(name)
        return None

    def text(self, column: int | None) -> list[str]:
        return ["" if column is None else row.cells[column] for row in self.rows]

    def numbers(self, column: int) -> Floats:
        cells, lines = self.text(column), [row.line for row in self.rows]
        return to_numbers(cells, decimal_mark(cells, self.delimiter), lines, self.header[column])


def read_table(
    path: Path,
    required: Mapping[str, Sequence[str]],
    is_enough: Callable[[str], bool] = lambda title: False,
) -> Table:
    """A small table. Its header is the first row with a spelling of each `required` column.

    A row with several titles, of which one `is_enough`, is a header too.
    """
    lines = [line + "\n" for line in read_text(path).split("\n")]
    with blame(path):
        for delimiter in DELIMITERS:
            rows = split_rows(lines, delimiter)
            for _, cells in islice(rows, _FARTHEST_HEADER):
                keys = set(map(column_key, cells))
                has_all = all(keys & set(map(column_key, names)) for names in required.values())
                if has_all or (len(cells) > 1 and any(map(is_enough, cells))):
                    header = [cell.strip() for cell in cells]
                    return Table(header, [_fitted(row, header) for row in rows], delimiter)
        cause = f"has no header row with the columns {', '.join(required)}"
        raise InputError(cause, "Name the columns in a row above the values.")


def split_rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """The rows that hold something and are no comment."""
    if delimiter == " ":
        lines = map(str.strip, lines)
    kept = ("" if is_comment(line) else line for line in lines)
    reader = csv.reader(kept, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        cause = f"line {reader.line_num} cannot be read ({error})"
        raise InputError(cause, "Check its quotes, and that this is a text table.") from error


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def split_unit(title: str) -> tuple[str, str]:
    """`C3 (µV)` and `time_ms` as a name and a unit; the unit is empty if there is none."""
    match = _UNIT.fullmatch(unicodedata.normalize("NFKC", title).strip())
    if not match:
        return title.strip(), ""
    return match[1] or match[3] or "", match[2] or match[4] or ""


def column_key(title: str) -> str:
    return re.sub(r"[\W_]", "", split_unit(title)[0].casefold())


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in MISSING


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """The mark under which every number makes sense. Where both do, as in 1,234, it may refuse."""
    numbers = [cell.strip() for cell in cells if is_number(cell)]
    with_comma = [cell for cell in numbers if "," in cell]
    if not with_comma:
        return "."
    misfits = {mark: sum(_number(cell, mark) is None for cell in numbers) for mark in ".,"}
    if misfits["."] or misfits[","]:
        return min(misfits, key=misfits.__getitem__)
    if delimiter == ";" and not any("." in cell for cell in numbers):
        return ","  # semicolons are what spreadsheets write where the comma is taken
    cause = f"the comma in '{with_comma[0]}' may mark decimals or thousands"
    raise InputError(cause, "Save the numbers with a decimal point and no thousands separator.")


def to_numbers(cells: Sequence[str], mark: str, lines: Sequence[int], title: str) -> Floats:
    """A column's values, NaN where one is missing. Any other text is refused."""
    try:
        if mark == ".":
            return np.array(cells, dtype=float)
        if "." not in (joined := "\0".join(cells)):
            return np.array(joined.replace(",", ".").split("\0"), dtype=float)
    except ValueError:
        pass
    values = [_number(cell, mark) for cell in cells]
    if None in values:
        row = values.index(None)
        cause = f"line {lines[row]} has '{cells[row][:40]}' in column '{title}'"
        raise InputError(cause, f"Write a number such as 12{mark}5 there, or leave it empty.")
    return np.array(values, dtype=float)


def wrong_width(row: Row, width: int) -> InputError:
    return InputError(
        f"line {row.line} has {len(row.cells)} values, where {width} are expected",
        "If the file is truncated, copy it again; put quotes round values that hold a separator.",
    )


def _fitted(row: Row, header: Sequence[str]) -> Row:
    cells = [re.sub(r"\s", " ", cell).strip() for cell in row.cells]
    if any(cells[len(header) :]):
        raise wrong_width(row, len(header))
    return Row(row.line, (cells + [""] * len(header))[: len(header)])


def _number(cell: str, mark: str) -> float | None:
    text, other = cell.strip().replace("−", "-"), "," if mark == "." else "."
    if is_missing(text):
        return np.nan
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[{other}'\s]", "", text)
    try:
        return None if other in text else float(text.replace(",", "."))
    except ValueError:
        return None
