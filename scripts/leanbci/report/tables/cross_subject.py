"""Decoders of other people, each beside `starter`, which needs nobody's data."""

from collections.abc import Sequence

import numpy as np

from leanbci.records import Floats
from leanbci.report.results import Run
from leanbci.report.tables.leaderboard import interval_cell
from leanbci.report.tables.other_data import value
from leanbci.report.tables.table import Cell, Number, Table
from leanbci.report.tables.view import View, layout

PROTOCOL = "cross_subject"
_HEADER = (
    *("Analysis", "Subjects", "Trained on", "Electrodes", "Aligned", "Accuracy", "95 % interval"),
    *("Kappa", "Starter", "Less starter", "Its 95 % interval"),
)
_NOTE = (
    "Mean accuracy on people who gave the decoder no trial, with Student's interval. Trained on is "
    "the fewest other people that a decoder had. Aligned: each person's signals were re-centred "
    "without labels, the tested person's by their earlier trials alone. Starter is the accuracy, "
    "on the same trials, of a fixed rule that needs nobody's data."
)


@layout("Decoding people who gave no training trial", protocols=[PROTOCOL])
def cross_subject(view: View) -> Table:
    view.notes.append(_NOTE)
    rows = [(label, *_row(list(runs.values()))) for label, runs in view.rows.items()]
    return view.table(_HEADER, rows)


def _row(runs: Sequence[Run]) -> tuple[Cell, ...]:
    details = [run.outcome(PROTOCOL).details for run in runs]
    accuracy, starter = _values(runs, "accuracy"), _values(runs, "accuracy_starter")
    counts = len(runs), min(it["trained_on"] for it in details), len(details[0]["electrodes"])
    return (
        *(Number(count, 0) for count in counts),
        "yes" if details[0]["aligned"] else "no",
        *_with_interval(accuracy, least=0),
        Number(_values(runs, "kappa").mean(), 3),
        Number(starter.mean(), 3),
        *_with_interval(accuracy - starter, least=-1),
    )


def _values(runs: Sequence[Run], metric: str) -> Floats:
    """NaN for a subject who has none."""
    return np.array([value(run, PROTOCOL, metric) for run in runs])


def _with_interval(values: Floats, least: float) -> tuple[Cell, Cell]:
    return Number(values.mean(), 3), interval_cell(values, least, 1)
