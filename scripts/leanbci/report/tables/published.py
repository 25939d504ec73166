"""The values printed in the thesis. They are only ever shown beside ours."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import yaml

from leanbci.errors import unknown
from leanbci.project import PUBLISHED
from leanbci.report.tables.table import Value

_INTERVAL = re.compile(r"([\d.]+)-([\d.]+)")


@dataclass(frozen=True)
class Published:
    """One table. Rows map a label to values by column, a column mostly being a subject."""

    rows: dict[str, dict[str, Value]] = field(default_factory=dict)
    quoted: dict[str, dict[str, Value]] = field(default_factory=dict)  # other groups' results
    tests: tuple[dict[str, Any], ...] = ()  # `of` two rows, and the text's `p`
    example: str = ""  # the subject, where the table shows only one
    note: str = ""


class PrintedClaim(NamedTuple):
    """What the thesis shows for one of its claims."""

    table: str
    rows: tuple[str, str]  # of that table, which the claim compares
    where: str  # "section 6.5.1, Table 6.5"
    figures: str  # as printed: "0.62 against 0.42"
    difference: float  # between those, as a fraction; NaN where it prints no means


def printed_claim(name: str) -> PrintedClaim:
    if name not in (entries := _all_entries()["claims"]):
        raise unknown("claim of the thesis", name, entries)
    entry = entries[name]
    table, rows = entry["table"], tuple(entry["rows"])
    where = f"section {entry['section']}"
    if table.startswith("table_"):
        where += ", Table {}.{}".format(*table.split("_")[1:])
    where += ", at the peak over time" if entry.get("peak") else ""
    if "figures" in entry:
        return PrintedClaim(table, rows, where, entry["figures"], float("nan"))
    printed = _all_entries()[table]
    by_label = printed["rows"] | printed.get("quoted", {})
    at = printed["columns"].index("Mean")
    first, second = ((by_label.get(row) or by_label[f"{row} / mean"])[at] for row in rows)
    unit, scale = (" %", 100) if entry.get("percent") else ("", 1)
    figures = f"{first:.2f} against {second:.2f}{unit}"
    return PrintedClaim(table, rows, where, figures, (first - second) / scale)


def published_table(name: str) -> Published:
    entry = _all_entries().get(name)
    if entry is None:
        return Published()

    def by_column(section: str) -> dict[str, dict[str, Value]]:
        return {
            label: dict(zip(map(str, entry["columns"]), map(_value, values), strict=True))
            for label, values in entry.get(section, {}).items()
        }

    return Published(
        by_column("rows"),
        by_column("quoted"),
        tuple(entry.get("tests", ())),
        str(entry.get("example", "")),
        entry.get("note", ""),
    )


@cache
def _all_entries() -> dict[str, Any]:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    files = [yaml.load(path.read_bytes(), loader) for path in sorted(PUBLISHED.glob("*.yaml"))]
    return {name: entry for file in files for name, entry in file.items()}


def _value(printed: Any) -> Value:
    if isinstance(printed, str) and (match := _INTERVAL.fullmatch(printed)):
        return float(match[1]), float(match[2])
    return printed
