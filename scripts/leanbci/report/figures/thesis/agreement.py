"""Our values against the published ones."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leanbci.recordings.trials import Origin, least_real_origin
from leanbci.report import style
from leanbci.report.blocks import Fold, Placed, Plot, Study
from leanbci.report.sections import AGREEMENT
from leanbci.report.tables.overview import centre
from leanbci.report.tables.table import Table

_GUIDE = (
    "Each point is one value of a table; on the diagonal it equals the published one. Bands and "
    "windows are compared by their centres."
)
_BIAS = (
    " Hollow points follow the thesis's optimistic protocol, so they are the like-for-like "
    "comparison; a line joins each to our unbiased value."
)
_MOST_ROWS = 4
_FIRST_PANELS = 4


class Point(NamedTuple):
    table: str
    row: str
    published: float
    ours: float
    unbiased: float | None  # only where ours is optimistic; NaN if it has no such counterpart


def agreement(study: Study) -> Iterator[Placed]:
    if points := points_by_quantity(study.tables):
        origin = least_real_origin(
            each.origin for each in study.tables.values() if each.comparisons
        )
        first, rest = list(points.items())[:_FIRST_PANELS], list(points.items())[_FIRST_PANELS:]
        yield AGREEMENT, _plot("agreement", "Our values", dict(first), origin)
        if rest:
            plot = _plot("agreement-more", "Further values", dict(rest), origin)
            yield AGREEMENT, Fold(f"Further quantities ({len(rest)})", [plot])
    elif "agreement" in study.tables and study.tables["agreement"].origin == "simulated":
        text = "Simulated subjects are not the thesis's, so nothing is plotted against its values."
        yield AGREEMENT, f"{text} The tables print them only to show what a real run compares."


def points_by_quantity(tables: Mapping[str, Table]) -> dict[str, list[Point]]:
    """Kappas and accuracies first, since they are the answer."""
    points = defaultdict(list)
    for name, table in tables.items():
        for label, subject, ours, published, quantity in table.comparisons:
            values = centre(published), centre(ours), table.unbiased.get((label, subject))
            points[quantity].append(Point(table.short_title(name), label, *values))
    order = sorted(
        points, key=lambda key: (not key.startswith(("kappa", "acc")), -len(points[key]))
    )
    return {quantity: points[quantity] for quantity in order}


def _plot(name: str, what: str, points: Mapping[str, list[Point]], origin: Origin) -> Plot:
    has_bias = any(point.unbiased is not None for each in points.values() for point in each)
    title = f"{what} against the published ones"
    guide = _GUIDE + _BIAS if has_bias else _GUIDE
    return Plot(name, title, guide, origin, partial(_draw, points, has_bias))


def _draw(points: Mapping[str, list[Point]], has_bias: bool) -> Figure:
    columns = 2 if len(points) in (2, 4) else 3
    figure, axes = style.panels(len(points), columns, (3.0, 2.7) if columns == 2 else (2.4, 2.2))
    for ax, (quantity, group) in zip(axes, points.items(), strict=True):
        series = _series(group)
        for index, each in enumerate(series.values()):
            _points(ax, each, index)
        values = np.array([each[2:] for each in group], float)
        style.diagonal(ax, values[np.isfinite(values)].tolist())
        tables = {point.table for point in group}
        title = style.short(group[0].table) if len(tables) == 1 else f"{len(tables)} tables"
        ax.set(xlabel=f"Published {quantity}", ylabel=f"Our {quantity}", title=title)
        if len(series) > 1:
            keys = [style.key(markersize=3.5, **style.series(n)) for n in range(len(series))]
            tight: dict[str, Any] = {"handlelength": 0.8, "labelspacing": 0.15, "borderpad": 0.3}
            ax.legend(keys, [*map(style.short, series)], fontsize=7, frameon=True, **tight)
    if has_bias:
        style.legend(figure, style.bias_keys())
    return figure


def _series(points: list[Point]) -> dict[str, list[Point]]:
    """By table, or by row if there is one table with few rows."""
    tables, rows = {each.table for each in points}, {each.row for each in points}
    by_row = len(tables) == 1 and len(rows) <= _MOST_ROWS
    series = defaultdict(list)
    for point in points:
        series[point.row if by_row else point.table].append(point)
    return series


def _points(ax: Axes, points: list[Point], index: int) -> None:
    published, ours, unbiased = np.array([point[2:] for point in points], dtype=float).T
    biased, look = np.array([each.unbiased is not None for each in points]), style.series(index)
    ax.vlines(published[biased], unbiased[biased], ours[biased], look["color"], linewidth=0.4)
    ax.plot(published[biased], ours[biased], linestyle="none", mew=0.7, **style.series(index, True))
    filled = np.where(biased, unbiased, ours)
    ax.plot(published, filled, linestyle="none", markersize=3.2, alpha=0.75, **look)
