"""What opens a report: the verdict on each claim, in sentences and as a forest plot."""

from collections.abc import Iterator, Sequence
from functools import partial
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leanbci.recordings.trials import least_real_origin
from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Verdicts
from leanbci.report.findings import Finding, Sample
from leanbci.report.sections import EVIDENCE, FINDINGS
from leanbci.report.tables.findings import METHOD, evidence, standing, tally, worth_telling

_COLOURS = {"holds": "#117733", "fails": "#b91c1c", "undecided": style.INK}
_THESIS: dict[str, Any] = {"marker": "D", "color": "#b45309", "markerfacecolor": "none"}
_THRESHOLD: dict[str, Any] = {"marker": "|", "markersize": 11, "color": style.COLOURS[0]}
_GUIDE = (
    "A point is the mean difference, and its line the 95 % interval. A claim holds if all of the "
    "line lies to the right of the claim's threshold, and fails if it lies to the left. An arrow "
    "marks an interval that goes on."
)
_OF_THESIS = (
    " A diamond is the difference between the two means that the thesis prints, for its own people "
    "and by its own protocol."
)
_LINE, _LABEL_WIDTH = 0.135, 50  # inches a line of text, and characters
_WIDEST = 0.5  # of the axis to either side, unless a mean lies further out


class _Row(NamedTuple):
    finding: Finding
    sample: Sample
    label: str
    is_pooled: bool


def findings_part(findings: Sequence[Finding]) -> Iterator[Placed]:
    if not findings:
        return
    told = worth_telling(findings)
    items = [(standing(each), each.claim.says, evidence(each)) for each in told]
    yield FINDINGS, Verdicts(tally(findings), items)
    if drawn := [each for each in findings if standing(each) in _COLOURS]:
        guide = _GUIDE + _OF_THESIS * any(each.printed for each in drawn)
        origin = least_real_origin(each.pooled.origin for each in drawn)
        title = "The difference behind each claim"
        yield EVIDENCE, Plot("findings", title, guide, origin, partial(_draw, drawn))
        yield EVIDENCE, METHOD


def _rows(drawn: Sequence[Finding]) -> Iterator[_Row]:
    for each in drawn:
        yield _Row(each, each.pooled, fill(style.short(each.claim.says, 100), _LABEL_WIDTH), True)
        for sample in each.by_dataset if len(each.by_dataset) > 1 else ():
            origin = "" if sample.origin == "real" else f" ({sample.origin})"
            yield _Row(each, sample, style.short(sample.datasets[0], 36) + origin, False)


def _draw(drawn: Sequence[Finding]) -> Figure:
    rows = list(_rows(drawn))
    heights = np.array(
        [max(row.label.count("\n") + 1, 2) + 0.6 if row.is_pooled else 1 for row in rows]
    )
    places = heights.cumsum() - heights / 2
    figure, (ax,) = style.panels(size=(style.WIDTH, _LINE * heights.sum()))
    limit = _limit(rows)
    for row, place, height in zip(rows, places, heights, strict=True):
        _draw_row(ax, row, place, limit)
        if row.is_pooled:
            ax.axhline(place - height / 2, color=style.FAINT, linewidth=0.4)
    ax.axvline(0, color=style.FAINT, linewidth=0.8, zorder=0)
    ax.set(xlim=(-1.06 * limit, 1.06 * limit), ylim=(heights.sum(), 0))
    ax.set_xlabel("First analysis less second")
    ax.tick_params(axis="x", top=True, labeltop=True)
    ax.set_yticks(places, [row.label for row in rows], fontsize=7.5)
    beside = ax.secondary_yaxis("right")
    beside.set_yticks(places, list(map(_beside, rows)), fontsize=7.5)
    for each in (ax, beside):
        each.tick_params(axis="y", length=0)
        each.spines[["left", "right"]].set_visible(False)
        for row, label in zip(rows, each.get_yticklabels(), strict=True):
            label.set_color(style.INK if row.is_pooled else style.GREY)
    keys = {name: style.key(marker="o", color=colour) for name, colour in _COLOURS.items()}
    keys["threshold"] = style.key(**_THRESHOLD)
    if any(each.printed for each in drawn):
        keys["thesis"] = style.key(**_THESIS)
    style.legend(figure, keys)
    return figure


def _limit(rows: Sequence[_Row]) -> float:
    """Every point is in view; the intervals of very few people may run out of it."""
    points = [(row.sample.difference.mean, row.finding.claim.threshold) for row in rows]
    printed = [row.finding.printed.difference for row in rows if row.finding.printed]
    ends = [(row.sample.difference.low, row.sample.difference.high) for row in rows]
    widest = min(np.nanmax(np.abs([0.05, *np.ravel(ends)])), _WIDEST)
    return float(np.nanmax(np.abs([widest, *np.ravel(points), *printed])))


def _draw_row(ax: Axes, row: _Row, place: float, limit: float) -> None:
    _, mean, low, high, verdict, _ = row.sample.difference
    colour, weight = (_COLOURS[verdict], 1.0) if row.is_pooled else (style.GREY, 0.55)
    ax.plot(np.clip([low, high], -limit, limit), [place] * 2, color=colour, linewidth=1.5 * weight)
    for end, is_cut, arrow in ((-limit, low < -limit, "<"), (limit, high > limit, ">")):
        if is_cut:
            ax.plot(end, place, arrow, color=colour, markersize=4 * weight)
    ax.plot(mean, place, "o", color=colour, markersize=5 * weight)
    if row.is_pooled:
        ax.plot(row.finding.claim.threshold, place, linestyle="none", **_THRESHOLD)
        if printed := row.finding.printed:
            ax.plot(printed.difference, place, linestyle="none", **_THESIS)


def _beside(row: _Row) -> str:
    count = f"n = {row.sample.difference.subjects}"
    if not row.is_pooled:
        return count
    said = f"{row.sample.difference.verdict}; {row.finding.metric}, {count}"
    return f"{said}\nthesis: {row.finding.printed.figures}" if row.finding.printed else said
