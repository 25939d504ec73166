"""Accuracy against the number of electrodes, and where to put the smallest set."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from leanbci.evaluation.budget import Curve, curves
from leanbci.report import style
from leanbci.report.blocks import Placed, Section, Study
from leanbci.report.figures.common import Runs, bounded_plot, subject, with_protocol
from leanbci.report.head import Cap, head_map
from leanbci.report.results import Run

BUDGET = Section(
    "How few electrodes will do",
    "A budget counts physical electrodes: a bipolar channel takes two, a Laplacian five, and a "
    "shared one counts once.",
    26,
    {
        "budget": "Read along a row until it stops rising; All is the full cap.",
        "budget_sets": "Selectors that name the same electrodes support each other.",
    },
)
_CURVE_GUIDE = (
    "Held-out accuracy, with the electrodes chosen inside each fold. The grey area is the 95 % "
    "interval of the dark blue line, and the last point is the full cap. A ring marks the fewest "
    "electrodes that do as well as all that could be chosen, within one standard error; there is "
    "none where those do not beat chance."
)
_HEAD_GUIDE = (
    "Seen from above, nose up. Bold points are the smallest set, chosen on all training trials; "
    "the colour is the share of folds that chose an electrode in a set of that size."
)
_MOST_NAMED = 8
_SEARCHES = {
    "swap": "chosen near the standard sites (swap)",
    "forward": "added one at a time (forward)",
    "standard": "standard sites",
}


def budget(study: Study) -> Iterator[Placed]:
    for name, runs in with_protocol(study, "budget").items():
        title = f"{name}: accuracy against electrodes"
        yield BUDGET, bounded_plot(f"budget-{name}", title, _CURVE_GUIDE, runs, _draw_curves)
        if runs := [run for run in runs if _has_smallest(next(iter(_curves(run).values())), run)]:
            title = f"{name}: where the smallest set lies"
            yield BUDGET, bounded_plot(f"budget_set-{name}", title, _HEAD_GUIDE, runs, _draw_heads)


def _has_smallest(curve: Curve, run: Run) -> bool:
    """Any set does as well as electrodes that only guess."""
    return bool(curve.summary(len(run.classes), curve.reference)["beats_chance"])


def _curves(run: Run) -> dict[str, Curve]:
    return curves(run.outcome("budget"))


def _draw_curves(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), 3, (2.4, 2), ("Electrodes", "Held-out accuracy"))
    keys = {}
    for ax, run in zip(axes, runs, strict=True):
        first = next(iter(_curves(run).values()))
        places = np.arange(len(first.budgets))
        ax.fill_between(places, *first.intervals.T, color=style.FAINT, alpha=0.5, linewidth=0)
        for index, (name, curve) in enumerate(_curves(run).items()):
            look, at = style.series(index), curve.budgets.index(curve.smallest)
            label = _SEARCHES.get(name, name)
            (keys[label],) = ax.plot(places, curve.accuracy, ms=3, lw=1, zorder=9 - index, **look)
            if _has_smallest(curve, run):
                ax.scatter(at, curve.accuracy[at], 90, facecolors="none", edgecolors=look["color"])
        if first.standard and "standard" not in _curves(run):
            (keys["standard sites"],) = ax.plot(places, first.standard.accuracy, "k:", lw=1.2)
        chance = first.summary(len(run.classes))["chance_threshold"]
        keys["what chance can reach"] = ax.axhline(chance, color=style.GREY, ls="--", lw=0.8)
        ax.set_xticks(places, [str(each) for each in first.budgets])
        ax.set_title(subject(run))
    for ax in axes:
        ax.set_ylim(min(each.get_ylim()[0] for each in axes), 1.04)
    style.legend(figure, keys)
    return figure


def _draw_heads(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), 3, (2.2, 2.2))
    for ax, run in zip(axes, runs, strict=True):
        curve = next(iter(_curves(run).values()))
        worn = curve.electrodes_at(curve.smallest)
        folds = 100 * curve.stability[curve.budgets.index(curve.smallest)]
        cap, named = Cap.of_electrodes(curve.cap), worn if len(worn) <= _MOST_NAMED else ()
        head_map(ax, cap, folds, limits=(0, 100), cmap=style.LIGHT_TO_DARK, bold=worn, named=named)
        ax.set_title(f"{subject(run)}: {len(worn)} of {len(cap.names)}")
    style.colour_bar(axes, style.LIGHT_TO_DARK, (0, 100), "Folds (%)")
    return figure
