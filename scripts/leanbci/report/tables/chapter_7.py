"""Time-frequency selection for four classes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.splits import Split
from leanbci.report.results import Run
from leanbci.report.tables.chapter_6 import sizes
from leanbci.report.tables.roles import Facts, role
from leanbci.report.tables.table import Table
from leanbci.report.tables.view import MEAN, OURS, Line, View, choices, layout, peak_kappas, scores

_TRAINING = {"All": role(train_trials="all"), "Clean": role(train_trials="clean")}
_MFTFS = {"MFTFS": role("mftfs")}
_THESIS_ORDER = ("left", "right", "feet", "tongue")
_HALVES = (("Band (Hz)", "band (Hz)", 0), ("Window (s)", "window (s)", 1))


@layout(
    "Table 7.1: one subject's region for each class",
    ["MFTFS"],
    also_shows=("normality",),
    methods=("mftfs",),
)
def table_7_1(view: View) -> Table:
    subject = view.published.example if view.published.example in view.first else view.subjects[0]
    run = view.first[subject]
    regions = run.model.decoder.choices["regions"]
    for index, (label, quantity, digits) in enumerate(_HALVES):
        values = {name: region[index] for name, region in regions.items()}
        if subject == view.published.example:
            view.add(label, values, quantity, digits=digits)
        else:
            view.lines.append(Line(label, OURS, values, digits))
    if "normality" in run.outcomes:
        p_values = run.outcome("normality").details["p_values"].min(axis=-1)
        for label, column in zip(("class", "rest"), p_values.T, strict=True):
            values = dict(zip(run.classes, column, strict=True))
            view.lines.append(Line(f"Mardia's p, {label}", OURS, values, 3))
        view.notes.append("Mardia's p is the smaller of those for skewness and for kurtosis.")
    view.notes.append(f"Subject {subject}: {len(set(regions.values()))} different regions.")
    return view.across("Quantity", _classes(run))


@layout("Table 7.2: training and test trials, and artefacts", ["All"], needs_epochs=True)
def table_7_2(view: View) -> Table:
    infos = {trials.identity: trials.info for trials in view.results.trials}
    counts: dict[str, dict[str, float]] = {}
    for subject, run in view.first.items():
        if run.identity not in infos:
            raise InputError(f"Table 7.2 lacks the epochs of subject {subject}", "Add that file.")
        info = infos[run.identity].take(np.isin(infos[run.identity].labels, run.classes))
        held_out = Split.of(run.model).held_out(info)
        total, flagged = (~held_out).sum(), info.artefact[~held_out].sum()
        row = (total, total - flagged, flagged, 100 * flagged / total, held_out.sum())
        labels = ("Training", "Clean", "With artefacts", "With artefacts, %", "Test")
        for label, value in zip(labels, row, strict=True):
            counts.setdefault(label, {})[subject] = float(value)
    for label, values in counts.items():
        view.add(label, values, "trials (%)" if "%" in label else "trials", digits=0)
    return view.down("Subject", view.subjects)


@layout("Table 7.3: each class's region", ["MFTFS"], methods=("mftfs",))
def table_7_3(view: View) -> Table:
    _add_regions(view, view.first, "")
    return view.down("Subject", view.subjects, "Region")


@layout(
    "Table 7.4: share of the selected regions by size, in per cent", ["MFTFS"], methods=("mftfs",)
)
def table_7_4(view: View) -> Table:
    chosen = choices(view.first, "regions").values()
    counts = sizes(region for regions in chosen for region in regions.values())
    evidence = next(iter(view.first.values())).model.decoder.evidence
    possible = sizes((band, window) for band in evidence["bands"] for window in evidence["windows"])
    widths, lengths = ([*dict.fromkeys(each), "Total"] for each in zip(*possible, strict=True))
    totals: Counter[tuple[str, str]] = Counter()
    for width, length in counts.elements():  # a region counts in its cell and in three totals
        totals.update(product((width, "Total"), (length, "Total")))
    for length in lengths:
        shares = {width: 100 * totals[width, length] / counts.total() for width in widths}
        view.add(length, shares, "share", digits=1)
    return view.down("Band", widths)


@layout("Table 7.6: four-class kappa of session-to-session transfer", _MFTFS, ["transfer"])
def table_7_6(view: View) -> Table:
    return peak_kappas(view)


@layout("Table 7.7: kappa after training on all or on clean trials", _TRAINING, ["transfer"])
def table_7_7(view: View) -> Table:
    return peak_kappas(view)


@layout("Table 7.8: each class's region from all or from clean trials", _TRAINING)
def table_7_8(view: View) -> Table:
    for label, runs in view.rows.items():
        _add_regions(view, runs, f"{label}, ")
    return view.down("Subject", view.subjects, "Trials, region")


@layout(
    "Table 7.10: kappa of MFTFS and of the competition's winners",
    _TRAINING,
    ["transfer", "nested_cv"],
    needs_every_row=True,
    alike=("classes",),
    pairs_subjects=True,
)
def table_7_10(view: View) -> Table:
    rivals = {key: [view.rows[label][key] for label in _TRAINING] for key in view.subjects}
    best, chosen = {}, {}
    for subject, runs in rivals.items():
        _check_same_trials(subject, runs)
        best[subject] = max(run.score("transfer", "kappa_peak") for run in runs)
        chosen[subject] = max(runs, key=lambda run: run.score("nested_cv", "kappa"))
    compared = rivals[view.subjects[0]]
    is_mftfs = all(_MFTFS["MFTFS"](Facts.of(run)) for run in compared)
    label = "MFTFS" if is_mftfs else " or ".join(dict.fromkeys(run.method for run in compared))
    view.add(label, best, "kappa", unbiased=scores(chosen, "transfer", "kappa"))
    view.notes.append(
        "Optimistic, as in the thesis: all or clean training trials, and the moment in the trial, "
        "are picked on the test results. Unbiased: the training trials are picked by nested "
        "cross-validation on the same folds, and the window is the one chosen in training."
    )
    view.add_quoted()
    return view.across("Method", [*view.subjects, MEAN])


def _check_same_trials(subject: str, runs: Sequence[Run]) -> None:
    counts = {tuple(each.n_trials for each in run.outcome("nested_cv").scores) for run in runs}
    if len(counts) > 1:
        cause = f"Table 7.10's rows were cross-validated on different trials of subject {subject}"
        raise InputError(cause, "Let them differ in `train_trials` alone, and cross-validate anew.")


def _add_regions(view: View, runs: Mapping[str, Run], prefix: str) -> None:
    regions = choices(runs, "regions")
    for index, (part, quantity, digits) in enumerate(_HALVES):
        for name in _classes(next(iter(runs.values()))):
            values = {key: each[name][index] for key, each in regions.items() if name in each}
            view.add(name, values, quantity, digits=digits, part=prefix + part)


def _classes(run: Run) -> list[str]:
    order = [*_THESIS_ORDER, *run.classes]
    return sorted(run.classes, key=order.index)
