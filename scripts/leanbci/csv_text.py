"""CSV that a spreadsheet opens as it was written: text stays text, and numbers stay numbers."""

import csv
import io
import re
from collections.abc import Iterable

_PLAIN_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_STARTS_A_FORMULA = ("=", "+", "-", "@")


def no_formula(text: str) -> str:
    """Spreadsheets would run a cell that starts like a formula; an apostrophe keeps it text."""
    is_formula = text.lstrip().startswith(_STARTS_A_FORMULA) and not _PLAIN_NUMBER.fullmatch(text)
    return "'" + text if is_formula else text


def unguarded(cell: str) -> str:
    """The text that `no_formula` made this cell from."""
    return cell[1:] if no_formula(cell[1:]) == cell else cell


def csv_line(cells: Iterable[object]) -> str:
    """One row, with its line end."""
    text = io.StringIO()
    # With both characters as its line end, the writer quotes a cell that holds either.
    writer = csv.writer(text, lineterminator="\r\n")
    writer.writerow(no_formula(cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue().removesuffix("\r\n") + "\n"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    return "".join(map(csv_line, rows))
