"""Accuracy against the number of training trials."""

from statistics import fmean

from leanbci.evaluation.base import Outcome
from leanbci.evaluation.learning_curve import shared_points
from leanbci.report.tables.leaderboard import shared_subjects
from leanbci.report.tables.table import Cell, Number, Table
from leanbci.report.tables.view import View, layout


@layout(
    "Accuracy against the number of training trials",
    protocols=["learning_curve"],
    pairs_subjects=True,
)
def learning_curve(view: View) -> Table:
    subjects = shared_subjects(view)
    rows = {
        label: [runs[each].outcome("learning_curve") for each in subjects]
        for label, runs in view.rows.items()
    }
    points = {label: shared_points(outcomes) for label, outcomes in rows.items()}
    asked = {score.metric for outcomes in rows.values() for score in outcomes[0].scores}
    counts = sorted({n for each in points.values() for n in each if f"accuracy_{n}" in asked})
    lines = [
        (label, *(Number(each[n], 3) if n in each else "" for n in counts), _on_all(rows[label]))
        for label, each in points.items()
    ]
    view.notes.append(
        f"Mean accuracy of {len(subjects)} subjects on the held-out trials, after training on so "
        "many of the first trials, of all classes together. A cell is empty unless the method can "
        "be trained on that many in every subject."
    )
    return view.table(("Method", *map(str, counts), "All"), lines)


def _on_all(outcomes: list[Outcome]) -> Cell:
    found = [s.value for each in outcomes for s in each.scores if s.metric == "accuracy_all"]
    return Number(fmean(found), 3) if len(found) == len(outcomes) else ""
