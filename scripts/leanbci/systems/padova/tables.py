"""Schiavon (2016): Tables 1 and 2 as one, and Table 3."""

from collections.abc import Mapping

import numpy as np

from leanbci.report.results import Run
from leanbci.report.tables.other_data import (
    ONE_ANALYSIS,
    OPEN_LOOP,
    marked,
    mean,
    percent,
    value,
    with_mean,
)
from leanbci.report.tables.table import Cell, Number, Table
from leanbci.report.tables.view import View, layout

_FEATURES = "Features (discriminant power, %)"
_SEEN = "Training columns are optimistic: the classifier has seen those very frames."


@layout("Padova: features and single-frame accuracy", ONE_ANALYSIS, ["accumulation"])
def table_padova_frames(view: View) -> Table:
    columns = _frame_columns(view)
    rows = [(subject, *_frames(run, columns)) for subject, run in view.first.items()]
    return marked(view, ["Subject", _FEATURES, *columns], with_mean(rows), _SEEN)


@layout("Padova: each pair of classes", protocols=["accumulation"])
def table_padova_pairs(view: View) -> Table:
    columns = _frame_columns(view)
    rows = [
        (subject, " / ".join(runs[subject].classes), *_frames(runs[subject], columns))
        for subject in view.subjects
        for runs in view.rows.values()
        if subject in runs
    ]
    return marked(view, ["Subject", "Classes", _FEATURES, *columns], rows, _SEEN)


@layout("Padova: trials over the smoothing factor", ONE_ANALYSIS, ["accumulation"])
def table_padova_trials(view: View) -> Table:
    details = [run.outcome("accumulation").details for run in view.first.values()]
    names, first = list(details[0]["curves"]), details[0]
    # (subjects, classifiers, thresholds, smoothing, measures)
    curves = np.array([[each["curves"][name] for name in names] for each in details])
    rows: list[list[Cell]] = []
    for rule, start in enumerate(("first frame", "chance")):
        for at, factor in enumerate(first["smoothing"]):
            rows.append([start, Number(first["thresholds"][rule]), Number(factor)])
            for right, _, undecided, seconds in curves[:, :, rule, at].transpose(1, 2, 0):
                rows[-1] += [percent(mean(right)), percent(mean(undecided)), Number(mean(seconds))]
    header = ["Start", "Threshold", "Smoothing"]
    measures = ("right (%)", "undecided (%)", "time (s)")
    header += [f"{name} {measure}" for name in names for measure in measures]
    note = (
        f"Means over {len(details)} subjects. Shares are of all test trials, and the rest were "
        "decided wrongly. Time runs from the cue, over decided trials. Starting at the first frame "
        "is the published rule. Picking the best row by these test trials would be optimistic."
    )
    return marked(view, header, rows, note, OPEN_LOOP)


def _frame_columns(view: View) -> dict[str, str]:
    """Heading -> metric, for every classifier that some run has."""
    runs = (run for each in view.rows.values() for run in each.values())
    names = [name for run in runs for name in run.outcome("accumulation").details["curves"]]
    parts = ("train", "test")
    return {f"{name} {part} (%)": f"{name}_frames_{part}" for name in names for part in parts}


def _frames(run: Run, columns: Mapping[str, str]) -> list[Cell]:
    shares = (value(run, "accumulation", metric) for metric in columns.values())
    return [_features(run), *map(percent, shares)]


def _features(run: Run) -> str:
    chosen = run.model.decoder.choices.get("features", ())
    return ", ".join(f"{channel} {hertz:g} Hz ({power:.1f})" for channel, hertz, power in chosen)
