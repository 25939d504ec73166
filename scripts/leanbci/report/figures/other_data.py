"""What the figures of the online papers share. Their recordings are private."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Study
from leanbci.report.figures import ONLINE_SYSTEMS
from leanbci.report.figures.common import Runs, bounded, origin
from leanbci.report.tables.other_data import MARK

PRIVATE = "The paper's recordings are private, so this is their method on other data."
FROM_CUE = "Time from the cue (s)"


def online_systems(study: Study) -> Iterator[Placed]:
    for name in ONLINE_SYSTEMS:
        yield from ONLINE_SYSTEMS[name](study)


def by_subject(
    name: str, title: str, guide: str, runs: Runs, draw: Callable[[Runs], Figure]
) -> Plot:
    """A plot of the first few subjects, marked as being on other data."""
    shown, note = bounded(runs)
    return Plot(name, f"{title} ({MARK})", guide + note, origin(shown), partial(draw, shown))


def line_legend(figure: Figure, colours: Mapping[str, int]) -> None:
    keys = {name: style.key(linestyle="-", color=style.COLOURS[at]) for name, at in colours.items()}
    style.legend(figure, keys)
