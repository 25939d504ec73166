"""One montage for everyone, against each person's own, the standard sites and the full cap."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from leanbci.evaluation.budget import curves, with_standard_curve
from leanbci.evaluation.statistics import mean_interval
from leanbci.records import Floats
from leanbci.report.results import Run
from leanbci.report.tables.budget import STANDARD_NOTE
from leanbci.report.tables.leaderboard import interval_cell
from leanbci.report.tables.table import Cell, Number, Table
from leanbci.report.tables.view import View, layout

PROTOCOL = "shared_montage"
_KINDS = ("shared", "own", "standard")
_HEADER = (
    *("Analysis", "Subjects", "Electrodes", "Montage", "Shared", "Own", "Standard", "Full cap"),
    *("Shared less own", "Interval (own)", "Shared less standard", "Interval (standard)"),
    *("Shared less full cap", "Interval (full cap)"),
    *("In the shared montages (%)", "In people's own (%)"),
)
_NOTE = (
    "Mean held-out accuracy, on the same folds. Shared: on the montage that was chosen from all "
    "the other people. Own: on the person's own choice, made inside each fold. Differences are "
    "paired over people, with Student's 95 % interval. Montage is the choice from all people; the "
    "last two columns say how often an electrode was chosen."
)


@layout("One montage for everyone", protocols=[PROTOCOL])
def montage(view: View) -> Table:
    view.notes += [_NOTE, STANDARD_NOTE]
    rows: list[tuple[Cell, ...]] = []
    for label, by_subject in view.rows.items():
        runs = list(by_subject.values())
        rows += [(label, Number(len(runs), 0), *row) for row in _rows(runs)]
        found = {str(size): accuracies(runs, size) for size in montages(runs)}
        unproven = [size for size, it in found.items() if not mean_interval(it[0] - it[2])[0] > 0]
        if unproven:
            view.notes.append(
                f"In '{label}', the shared montage of {', '.join(unproven)} electrodes is not "
                "shown to beat the standard sites, so use those."
            )
    return view.table(_HEADER, rows)


def montages(runs: Sequence[Run]) -> dict[int, tuple[str, ...]]:
    """By their number, the electrodes that were chosen from all people."""
    return {int(size): it for size, it in runs[0].outcome(PROTOCOL).details["everyone"].items()}


def accuracies(runs: Sequence[Run], size: int) -> Floats:
    """(shared, own, standard and full cap; people)."""
    metrics = [*(f"accuracy_{kind}_{size}" for kind in _KINDS), "accuracy_all"]
    return np.array([[run.score(PROTOCOL, metric) for run in runs] for metric in metrics])


def percent_chosen(runs: Sequence[Run], kind: str, size: int) -> dict[str, float]:
    """Of the people for whom each electrode was chosen, the commonest first."""
    found = (with_standard_curve(curves(run.outcome(PROTOCOL)))[kind] for run in runs)
    counts = Counter(name for curve in found for name in curve.electrodes_at(size))
    return {name: 100 * count / len(runs) for name, count in counts.most_common()}


def _rows(runs: Sequence[Run]) -> Iterator[tuple[Cell, ...]]:
    for size, electrodes in montages(runs).items():
        values = accuracies(runs, size)
        counts = (percent_chosen(runs, kind, size).items() for kind in _KINDS[:2])
        cells: list[Cell] = [Number(size, 0), " ".join(electrodes)]
        cells += (Number(mean, 3) for mean in values.mean(axis=1))
        cells += (cell for other in values[1:] for cell in _difference(values[0] - other))
        cells += (", ".join(f"{name} {share:.0f}" for name, share in each) for each in counts)
        yield tuple(cells)


def _difference(differences: Floats) -> list[Cell]:
    return [Number(differences.mean(), 3), interval_cell(differences, digits=3)]
