"""What a page is made of: sections that hold paragraphs, tables and plots. All text is plain."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from leanbci.recordings.trials import Origin
from leanbci.report.results import Results
from leanbci.report.tables.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Plot(NamedTuple):
    name: str  # of its files in figures/
    title: str
    guide: str  # how to read it
    origin: Origin  # stamped on the picture unless it is "real"
    draw: Callable[[], "Figure"]  # called later, with the style in force; see `style.panels`


class Explained(NamedTuple):
    table: Table
    guide: str  # how to read it
    folded: bool = False  # a long table is folded in any case


class Fold(NamedTuple):
    """Blocks that stay closed until the reader opens them."""

    summary: str
    blocks: Sequence["Block"]


class Verdicts(NamedTuple):
    lead: str
    items: Sequence[tuple[str, str, str]]  # a verdict, the claim that it is on, and the evidence


class Callout(NamedTuple):
    """The one thing that the reader should do, marked by its `level`."""

    level: Literal["good", "care", "bad"]
    sentence: str
    next_step: str


class Verbatim(NamedTuple):
    text: str


class Failure(NamedTuple):
    """Stands where something could not be made, and is repeated at the top of the page."""

    text: str

    @classmethod
    def of(cls, what: str, error: Exception) -> "Failure":
        cause = f"{type(error).__name__}: {error}"
        return cls(f"'{what}' could not be drawn ({cause}). --debug gives the traceback.")


# A str is a paragraph.
Block: TypeAlias = str | Table | Explained | Plot | Fold | Verdicts | Callout | Verbatim | Failure


@dataclass(frozen=True)
class Section:
    title: str
    intro: str = ""
    order: float = 80  # its place on the page; `sections.py` has the others
    # The study's tables that belong here: a name or a pattern with *, and how to read them.
    tables: Mapping[str, str] = field(default_factory=dict, compare=False)
    stays_open: bool = False  # on a page that is long enough to fold its sections


class Study(NamedTuple):
    """All that a report is made from."""

    results: Results
    tables: Mapping[str, Table]
    file: Path | None = None


Placed: TypeAlias = tuple[Section, Block]
Part: TypeAlias = Callable[[Study], Iterator[Placed]]
