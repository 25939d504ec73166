"""A finished table, before it is written in any format."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import isnan
from typing import NamedTuple, TypeAlias

from leanbci.recordings.trials import Origin

Value: TypeAlias = float | str | tuple[float, float] | None

ORIGIN_COLUMN, SOURCE_COLUMN = "Data", "Source"
THESIS, QUOTED = "thesis", "quoted"  # the sources of printed values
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
    # For each optimistic one among those, by label and subject: its unbiased value, or NaN.
    unbiased: Mapping[tuple[str, str], float] = field(default_factory=dict, compare=False)
    name: str = ""  # on a study's page: that of its anchor and its files

    @property
    def caption(self) -> str:
        return self.title if self.origin == "real" else f"{self.title} ({self.origin} data)"

    def short_title(self, name: str) -> str:
        """Such as "Table 6.5", with the suffix of its `name` in a study, if any."""
        head, suffix = self.title.partition(":")[0], name.partition("-")[2]
        return f"{head} ({suffix})" if suffix else head

    @property
    def all_notes(self) -> tuple[str, ...]:
        return tuple(filter(None, (ORIGIN_NOTES[self.origin], *self.notes)))

    def origin_of(self, row: tuple[Cell, ...]) -> str:
        """A printed value comes from none of our data."""
        source = dict(zip(self.header, row, strict=False)).get(SOURCE_COLUMN)
        return "published" if source in (THESIS, QUOTED) else self.origin

    def test_table(self) -> "Table":
        rows = tuple(
            (name, Number(pairs, 0), Number(p, 4), Number(p_unbiased, 4), published)
            for name, pairs, p, p_unbiased, published in self.tests
        )
        return Table("Paired t-tests", TEST_HEADER, rows, self.origin)


def table_by_origin(
    title: str,
    header: tuple[str, ...],
    rows: Sequence[tuple[Origin, tuple[Cell, ...]]],
    if_empty: Origin,
    notes: Iterable[str] = (),
) -> Table:
    """Where the rows come from different kinds of data, each says which."""
    notes = tuple(dict.fromkeys(notes))
    origins = {origin for origin, _ in rows} or {if_empty}
    if len(origins) == 1:
        return Table(title, header, tuple(cells for _, cells in rows), origins.pop(), notes)
    marked = tuple((*cells, origin) for origin, cells in rows)
    mixed = f"The last column says which rows come from {' or '.join(sorted(origins))} data."
    return Table(title, (*header, ORIGIN_COLUMN), marked, "real", (mixed, *notes))


def cell(value: Value, digits: int = 2) -> Cell:
    if isinstance(value, tuple):
        return "-".join(f"{end:.{digits}f}" if digits else f"{end:g}" for end in value)
    if value is None or isinstance(value, str):
        return value or ""
    return Number(float(value), digits)
