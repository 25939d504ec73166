"""A finished table, before it is written in any format."""

from dataclasses import dataclass
from math import isnan
from typing import NamedTuple, TypeAlias

from leanbci.recordings.trials import Origin

Value: TypeAlias = float | str | tuple[float, float] | None

ORIGIN_COLUMN = "Data"
TEST_HEADER = ("Paired t-test", "Pairs", "p (ours)", "p (ours, unbiased)", "p (thesis)")
ORIGIN_NOTES: dict[Origin, str] = {
    "real": "",
    "excerpt": "Computed on an excerpt of the recordings, not on the whole dataset.",
    "simulated": "Computed on simulated data: these numbers say nothing about real EEG, and no "
    "agreement with the thesis is claimed.",
}


class Number(NamedTuple):
    """A cell that is a number, which formats neither escape nor align as text."""

    value: float
    digits: int = 2

    def __str__(self) -> str:
        return "" if isnan(self.value) else f"{self.value:z.{self.digits}f}"


Cell: TypeAlias = Number | str


class PairedTest(NamedTuple):
    comparison: str
    pairs: int
    p: float
    p_unbiased: float  # of the unbiased figures, where the published protocol is optimistic
    published: str


class Comparison(NamedTuple):
    """One of our values and the published one. A band or window is (start, end)."""

    label: str
    subject: str
    ours: float | tuple[float, float]
    published: float | tuple[float, float]
    quantity: str


@dataclass(frozen=True)
class Table:
    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    origin: Origin
    notes: tuple[str, ...] = ()
    tests: tuple[PairedTest, ...] = ()
    comparisons: tuple[Comparison, ...] = ()  # empty for simulated data

    @property
    def caption(self) -> str:
        return self.title if self.origin == "real" else f"{self.title} ({self.origin} data)"

    @property
    def all_notes(self) -> tuple[str, ...]:
        return tuple(filter(None, (ORIGIN_NOTES[self.origin], *self.notes)))

    def test_table(self) -> "Table":
        rows = tuple(
            (name, Number(pairs, 0), Number(p, 4), Number(p_unbiased, 4), published)
            for name, pairs, p, p_unbiased, published in self.tests
        )
        return Table("Paired t-tests", TEST_HEADER, rows, self.origin)


def cell(value: Value, digits: int = 2) -> Cell:
    if isinstance(value, tuple):
        return (
            f"{value[0]:.{digits}f}-{value[1]:.{digits}f}" if digits else "{:g}-{:g}".format(*value)
        )
    if value is None or isinstance(value, str):
        return value or ""
    return Number(float(value), digits)
