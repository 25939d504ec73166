"""What the tables of the four online papers share. Their recordings are private."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from leanbci.report.results import Run
from leanbci.report.tables.table import Cell, Number, Table
from leanbci.report.tables.view import MEAN, View

ONE_ANALYSIS = ("Analysis",)
MARK = "their method on other data"
OPEN_LOOP = (
    "Open loop: the feedback is replayed on recorded trials. Nobody saw it or could correct it, so "
    "these are not the figures of a feedback session."
)


def marked(view: View, header: Sequence[str], rows: Sequence[Sequence[Cell]], *notes: str) -> Table:
    view.notes += ["Their method on other data: no reproduction of the paper's figures.", *notes]
    dataset = next(iter(view.first.values())).identity.dataset
    title = f"{view.title}, {dataset}: {MARK}" if dataset else f"{view.title}: {MARK}"
    return replace(view.table(header, rows), title=title)


def value(run: Run, protocol: str, metric: str) -> float:
    """NaN, which shows as an empty cell, where the run has no such score."""
    scores = run.outcomes[protocol].scores if protocol in run.outcomes else ()
    return mean(each.value for each in scores if each.metric == metric)


def percent(share: float) -> Number:
    return Number(100 * share, 1)


def mean(values: Iterable[float]) -> float:
    known = [each for each in values if np.isfinite(each)]
    return float(np.mean(known)) if known else np.nan


def with_mean(rows: Sequence[Sequence[Cell]], label: Sequence[str] = ()) -> list[Sequence[Cell]]:
    """`rows`, and under them the mean of each column of numbers. `label` follows "Mean"."""
    means: list[Cell] = [MEAN, *label]
    for column in list(zip(*rows, strict=True))[len(means) :]:
        numbers = [each for each in column if isinstance(each, Number)]
        average = mean(each.value for each in numbers)
        means.append(Number(average, numbers[0].digits or 1) if numbers else "")
    return [*rows, means]
