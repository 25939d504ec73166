"""Method against method (Figs. 6.7 and 6.9)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Study
from leanbci.report.figures.accuracy import scores_by_bias
from leanbci.report.figures.common import (
    Runs,
    first_open,
    grouped,
    origin,
    task,
    where,
    with_evidence,
)
from leanbci.report.results import Run
from leanbci.report.sections import REGIONS, RIVALS

_PREFERRED = ("nested_cv", "random_splits", "transfer")
_MOST_FOR_ALL_PAIRS = 6  # beyond as many pairs, each analysis is only set against the first
_MOST_PAIRS = 15
_GUIDE = (
    "A point is a subject, or one of their training sessions; above the diagonal, the method on "
    "the vertical axis is the better one."
)
_CANDIDATES_GUIDE = (
    "A hollow point is one set of channels of one subject, cross-validated after its region was "
    "chosen, which is optimistic. A filled point is a subject's nested_cv of the whole choice."
)
Values = Mapping[tuple[str, str], float]  # by subject, and session or set of channels
Points = Sequence[tuple[float, float]]


class Duel(NamedTuple):
    names: tuple[str, str]  # on the horizontal and on the vertical axis
    protocol: str
    unbiased: Points
    optimistic: Points


def rivals(study: Study) -> Iterator[Placed]:
    plots = []
    for name, analyses in grouped(where(study, lambda run: run.outcomes), task).items():
        duels = [each for y, x in combinations(analyses.values(), 2) if (each := duel(x, y))]
        if len(duels) > _MOST_FOR_ALL_PAIRS:
            duels = [each for each in duels if each.names[1] == duels[0].names[1]]
        if duels:
            guide = _GUIDE
            if len(duels) > _MOST_PAIRS:
                guide += f" Only the first {_MOST_PAIRS} pairs are drawn."
            title, data = f"{name} (as Fig. 6.7)", origin(*analyses.values())
            draw = partial(_draw, duels[:_MOST_PAIRS])
            plots.append(Plot(f"methods-{name}", title, guide, data, draw))
    yield from first_open(RIVALS, plots, "Method against method in other tasks")


def candidates(study: Study) -> Iterator[Placed]:
    for name, analyses in grouped(with_evidence(study, "candidate_accuracy"), task).items():
        duels = []
        for y, x in combinations(analyses, 2):
            if points := _shared(_candidates(analyses[x]), _candidates(analyses[y])):
                nested = _shared(*(_values(analyses[each], "nested_cv")[0] for each in (x, y)))
                duels.append(Duel((x, y), "cross-validation", nested, points))
        if duels:
            title = f"{name}: every rival set of channels (as Fig. 6.9)"
            data, draw = origin(*analyses.values()), partial(_draw, duels)
            yield REGIONS, Plot(f"candidates-{name}", title, _CANDIDATES_GUIDE, data, draw)


def duel(x: Runs, y: Runs) -> Duel | None:
    """Under the first protocol that scores both on the same subjects and sessions."""
    for protocol in dict.fromkeys((*_PREFERRED, *x[0].outcomes)):
        (fair_x, biased_x), (fair_y, biased_y) = _values(x, protocol), _values(y, protocol)
        # A method that selects nothing has no optimistic cv, and meets the other's as it is.
        biased = _shared({**fair_x, **biased_x}, {**fair_y, **biased_y})
        if biased:
            names, fair = (x[0].analysis, y[0].analysis), _shared(fair_x, fair_y)
            return Duel(names, protocol, fair, biased if biased_x or biased_y else [])
    return None


def _values(runs: Runs, protocol: str) -> tuple[Values, Values]:
    scored: list[Run] = [run for run in runs if protocol in run.outcomes]
    unbiased, optimistic = (
        {
            (run.identity.subject, score.session): score.value
            for run in scored
            for score in scores_by_bias(run, protocol)[side]
        }
        for side in (0, 1)
    )
    return unbiased, optimistic


def _candidates(runs: Runs) -> Values:
    return {
        (run.identity.subject, name): value
        for run in runs
        for name, value in run.model.decoder.evidence["candidate_accuracy"].items()
    }


def _shared(x: Values, y: Values) -> Points:
    return [(x[key], y[key]) for key in x if key in y]


def _draw(duels: Sequence[Duel]) -> Figure:
    figure, axes = style.panels(len(duels), 2 if len(duels) == 4 else 3, (2.3, 2.15))
    values = [
        value for each in duels for point in (*each.unbiased, *each.optimistic) for value in point
    ]
    for ax, (names, protocol, unbiased, optimistic) in zip(axes, duels, strict=True):
        style.diagonal(ax, values)
        for points, look in ((optimistic, style.series(0, True)), (unbiased, style.series(0))):
            if points:
                ax.plot(
                    *zip(*points, strict=True), linestyle="none", mew=0.6, ms=4, alpha=0.75, **look
                )
        x, y = (f"{style.short(name, 19)} accuracy" for name in names)
        ax.set(xlabel=x, ylabel=y, title=protocol)
    style.legend(figure, style.bias_keys())
    return figure
