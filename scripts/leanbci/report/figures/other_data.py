"""What the figures of the online papers share. Their recordings are private."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Study
from leanbci.report.figures import ONLINE_SYSTEMS
from leanbci.report.figures.common import MOST_SUBJECTS, Draw, Runs, bounded_plot
from leanbci.report.tables.other_data import MARK

PRIVATE = "The paper's recordings are private, so this is their method on other data."
FROM_CUE = "Time from the cue (s)"
_MOST_CHANNEL_LABELS = 24


def online_systems(study: Study) -> Iterator[Placed]:
    for name in ONLINE_SYSTEMS:
        yield from ONLINE_SYSTEMS[name](study)


def by_subject(
    name: str, title: str, guide: str, runs: Runs, draw: Draw, most: int = MOST_SUBJECTS
) -> Plot:
    """A plot of the first few subjects, marked as being on other data."""
    return bounded_plot(name, f"{title} ({MARK})", guide, runs, draw, most)


def line_legend(figure: Figure, colours: Mapping[str, int]) -> None:
    keys = {name: style.key(linestyle="-", color=style.COLOURS[at]) for name, at in colours.items()}
    style.legend(figure, keys)


def channel_ticks(ax: Axes, channels: Sequence[str]) -> None:
    """Name the columns of an image: all of them, or as many as can be read."""
    places = range(0, len(channels), ceil(len(channels) / _MOST_CHANNEL_LABELS))
    names = [style.short(channels[place], 8) for place in places]
    ax.set_xticks(places, names, rotation=90 if len(names) > 6 else 0, size=6.5)
