"""The look of every figure. Colours are Paul Tol's muted scheme, which is colour-blind safe."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from math import ceil
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from leanbci.records import Floats
from leanbci.report import font

COLOURS = (
    *("#332288", "#CC6677", "#117733", "#88CCEE", "#882255"),
    *("#DDCC77", "#44AA99", "#999933", "#AA4499"),
)
MARKERS = "os^DvP<X>"
INK, GREY, FAINT = "#1c2430", "#6b7480", "#c9ced6"
SEQUENTIAL = "viridis"
LIGHT_TO_DARK = "YlOrBr"  # sequential too, for maps under black marks
DIVERGING = "RdBu"  # always with limits that are symmetric about zero
WIDTH = 7.2  # inches: two columns of a journal
_LONGEST_NAME, _MOST_LINES = 26, 3  # characters of a line
_SETTINGS: dict[str, Any] = {
    "font.size": 9,
    "text.hinting": "none",  # at 200 dpi it only costs time
    "text.parse_math": False,  # a name with dollar signs stays text
    "axes.titlesize": 9,
    "axes.titlepad": 4,
    "axes.titley": 1.0,  # spares Matplotlib a slow search for the title's place
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler('color', {list(COLOURS)})",
    "figure.constrained_layout.h_pad": 0.06,
    "figure.labelsize": 9,
    "figure.titlesize": 9,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.4,
    "image.composite_image": False,
    "image.interpolation_stage": "rgba",
    "image.cmap": SEQUENTIAL,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "axes.unicode_minus": False,  # like bold type, it would cost every PDF a second, slow, font
} | dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK)


def applied() -> AbstractContextManager[None]:
    """The style, whatever the user's matplotlibrc says. The page draws each `Plot` inside it."""
    return matplotlib.style.context(["default", _SETTINGS, {"font.family": font.families()}])


def panels(
    count: int = 1,
    columns: int = 3,
    size: tuple[float, float] = (2.2, 1.8),
    labels: tuple[str, str] = ("", ""),
    share: bool = False,
) -> tuple[Figure, list[Axes]]:
    """`count` axes, row by row, of about `size` inches each; `labels` name the outer x and y."""
    columns = min(columns, count)
    rows = ceil(count / columns)
    grow = 1.4 if count == 1 and size[0] < 3 else 1
    width = min(max(columns * size[0] * grow + 0.9, 3.6), WIDTH)
    figure = Figure((width, rows * size[1] * grow + 0.6), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    axes: list[Axes] = []
    for index in range(count):
        first = axes[0] if share and axes else None
        axes.append(ax := figure.add_subplot(grid[index], sharex=first, sharey=first))
        is_left, is_low = index % columns == 0, index + columns >= count
        ax.set(xlabel=labels[0] * is_low, ylabel=labels[1] * is_left)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        if share:  # ticks are the slowest thing to draw
            ax.xaxis.set_visible(is_low)
            ax.yaxis.set_visible(is_left)
    return figure, axes


def series(index: int, optimistic: bool = False) -> dict[str, Any]:
    """Colour and marker of the `index`th series. Everywhere, a hollow marker is optimistic."""
    colour = COLOURS[index % len(COLOURS)]
    face = "none" if optimistic else colour
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)], "markerfacecolor": face}


def key(**look: Any) -> Line2D:
    """A legend's sample; without `linestyle`, only the marker."""
    look = {"linestyle": "none", "color": INK} | look
    return Line2D([], [], **look)


def series_keys(names: Iterable[str], **look: Any) -> dict[str, Artist]:
    """A legend's sample for each name, in the order of `series`."""
    return {name: key(**look, **series(index)) for index, name in enumerate(names)}


def bias_keys() -> dict[str, Artist]:
    return {"unbiased": key(marker="o"), "optimistic": key(marker="o", markerfacecolor="none")}


def legend(figure: Figure, keys: Mapping[str, Artist]) -> None:
    """One legend under all panels, in as many columns as fit. The figure grows to hold it."""
    labels = [short(label, 44) for label in keys]
    widest = max(len(line) for label in labels for line in label.split("\n"))
    fitting = int(figure.get_figwidth() / (0.55 + 0.068 * widest))
    rows = ceil(len(labels) / max(fitting, 1))
    figure.set_figheight(figure.get_figheight() + 0.19 * rows)
    columns = ceil(len(labels) / rows)
    figure.legend(list(keys.values()), labels, loc="outside lower center", ncols=columns)


def colour_bar(
    axes: Sequence[Axes], cmap: str, limits: tuple[float, float], label: str, **options: Any
) -> None:
    figure = axes[0].figure
    shrink = min(1.0, 2.6 / figure.bbox.height * figure.dpi)
    scale = ScalarMappable(Normalize(*limits), cmap)
    figure.colorbar(scale, ax=list(axes), label=label, shrink=shrink, pad=0.02, **options)


def diagonal(ax: Axes, values: Sequence[float]) -> None:
    """Equal limits on both axes that hold `values`, and the line on which x equals y."""
    margin = 0.07 * (max(values) - min(values)) or 0.5
    limits = min(values) - margin, max(values) + margin
    ax.plot(limits, limits, color=GREY, linewidth=0.7, zorder=0)
    ax.set(xlim=limits, ylim=limits)


def heat_map(ax: Axes, x: Floats, y: Floats, values: Floats, **look: Any) -> None:
    """`values` (y, x) at evenly spaced centres; NaN is blank. Far quicker than `pcolormesh`."""
    halves = [(each[1] - each[0] if len(each) > 1 else 0.2) / 2 for each in (x, y)]
    box = x[0] - halves[0], x[-1] + halves[0], y[0] - halves[1], y[-1] + halves[1]
    ax.imshow(values, origin="lower", extent=box, aspect="auto", interpolation="none", **look)


def short(name: str, longest: int = _LONGEST_NAME) -> str:
    """A user's name in lines of about `longest` characters, so that it pushes no panels apart.

    Only a name of more than three such lines loses its middle.
    """
    text = " ".join("".join(each if each.isprintable() else " " for each in name).split())
    lines = [""]
    for word in re.findall(rf"[^ _]{{1,{longest + longest // 2}}}[ _]?|[ _]", text):
        if lines[-1] and len(lines[-1] + word.rstrip()) > longest:
            lines.append("")
        lines[-1] += word
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = ["…" + text[1 - longest :]]
    return "\n".join(line.rstrip() for line in lines)
