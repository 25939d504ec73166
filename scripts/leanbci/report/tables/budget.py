"""Held-out accuracy against the number of electrodes, by selector."""

from collections.abc import Iterator

import numpy as np

from leanbci.evaluation.budget import Curve, curves, with_standard_curve
from leanbci.evaluation.statistics import mean_interval
from leanbci.report.tables.leaderboard import TEST_COLUMNS, against_first, shared_subjects
from leanbci.report.tables.table import Cell, Number, Table
from leanbci.report.tables.view import View, layout

STANDARD_NOTE = (
    "The standard sites need no search: C3 and C4, then CP3 and CP4, FC3 and FC4, and Cz (which "
    "comes early if a class is the feet), or the nearest that the cap has."
)


@layout("Accuracy against the number of electrodes", protocols=["budget"], pairs_subjects=True)
def budget(view: View) -> Table:
    subjects, rows = shared_subjects(view), []
    for label, runs in view.rows.items():
        found = [with_standard_curve(curves(runs[each].outcome("budget"))) for each in subjects]
        names = (name for name in found[0] if all(name in each for each in found))
        rows.append((label, {name: [each[name] for each in found] for name in names}))
    budgets = sorted({n for _, row in rows for each in row.values() for n in _shared(each)})
    lines = [(label, *line) for label, row in rows for line in _lines(row, budgets)]
    view.notes.append(
        f"Mean held-out accuracy of {len(subjects)} subjects with at most that many physical "
        "electrodes, which are chosen inside each fold. Difference is that of the mean over the "
        "budgets, from the analysis's first row, with a paired t-test over subjects."
    )
    if any("standard" in row for _, row in rows):
        view.notes.append(STANDARD_NOTE)
    view.notes += [note for label, row in rows for note in _unhelpful(label, row)]
    return view.table(("Analysis", "Selector", *map(str, budgets), "All", *TEST_COLUMNS), lines)


@layout("The smallest set that is not measurably worse than the full cap", protocols=["budget"])
def budget_sets(view: View) -> Table:
    lines = [
        (label, subject, name, *_smallest(curve, len(run.classes)))
        for label, runs in view.rows.items()
        for subject, run in runs.items()
        for name, curve in with_standard_curve(curves(run.outcome("budget"))).items()
    ]
    view.notes.append(
        "The smallest budget whose held-out accuracy is within one standard error of the full "
        "cap's, paired over trials. It is picked from the curve, so its accuracy is optimistic. "
        "Intervals are Wilson's, 95 %."
    )
    header = ("Analysis", "Subject", "Selector", "Budget", "Electrodes")
    more = ("Accuracy (optimistic)", "Interval", "Full cap", "Its interval")
    return view.table(header + more, lines)


def _unhelpful(label: str, row: dict[str, list[Curve]]) -> Iterator[str]:
    if "standard" not in row or len(row) < 2:
        return
    means = {name: np.array([it.accuracy[:-1].mean() for it in row[name]]) for name in row}
    gains = (values - means["standard"] for name, values in means.items() if name != "standard")
    if not any(len(each) > 1 and mean_interval(each)[0] > 0 for each in gains):
        yield f"In '{label}', no search is shown to beat the standard sites, so use those."


def _shared(group: list[Curve]) -> list[int]:
    """The budgets below the full cap that all of these curves have."""
    return sorted(set.intersection(*(set(curve.budgets[:-1]) for curve in group)))


def _lines(row: dict[str, list[Curve]], budgets: list[int]) -> list[tuple[Cell, ...]]:
    own = _shared(next(iter(row.values())))
    values = np.array(  # (selectors, subjects, own budgets and then the full cap)
        [
            [each.accuracy[[*map(each.budgets.index, own), -1]] for each in group]
            for group in row.values()
        ]
    )
    tests = against_first(values[..., : max(len(own), 1)].mean(axis=2))
    lines = []
    for name, means, cells in zip(row, values.mean(axis=1), tests, strict=True):
        at = (Number(means[own.index(each)]) if each in own else "" for each in budgets)
        lines.append((name, *at, Number(means[-1]), *cells))
    return lines


def _smallest(curve: Curve, n_classes: int) -> tuple[Cell, ...]:
    at = curve.budgets.index(curve.smallest)
    names = "all" if at == len(curve.budgets) - 1 else " ".join(curve.electrodes_at(curve.smallest))
    if not curve.summary(n_classes)["beats_chance"]:
        names += " (but the full cap is at chance)"
    cells: list[Cell] = [Number(curve.smallest, 0), names]
    for index in (at, -1):
        cells += Number(curve.accuracy[index]), "{:.2f} to {:.2f}".format(*curve.intervals[index])
    return tuple(cells)
