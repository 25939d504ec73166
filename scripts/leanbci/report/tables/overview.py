"""The tables that every study gets."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from leanbci.recordings.exclusions import exclusions_in_words
from leanbci.recordings.trials import Origin
from leanbci.report.notes import study_notes
from leanbci.report.results import Results, Run, least_real
from leanbci.report.tables.table import (
    TEST_HEADER,
    Cell,
    Comparison,
    Number,
    Table,
    cell,
    table_by_origin,
)

_Row: TypeAlias = tuple[Origin, tuple[Cell, ...]]
_SUMMARY_COLUMNS = {
    "cv accuracy (optimistic)": ("cv", "accuracy"),
    "nested_cv accuracy": ("nested_cv", "accuracy"),
    "transfer kappa_peak (optimistic)": ("transfer", "kappa_peak"),
    "transfer kappa": ("transfer", "kappa"),
    "transfer accuracy": ("transfer", "accuracy"),
}
_ACROSS_PEOPLE = {"cross_subject accuracy": ("cross_subject", "accuracy")}


def summary(results: Results, planned: Mapping[str, int] | None = None) -> Table:
    rows: list[_Row] = []
    is_across = any("cross_subject" in run.outcomes for run in results.runs())
    columns = _SUMMARY_COLUMNS | (_ACROSS_PEOPLE if is_across else {})
    for name, runs in results.analyses.items():
        first = next(iter(runs.values()))
        means = [_mean(runs, protocol, metric) for protocol, metric in columns.values()]
        if any(means):
            count: Cell = Number(len(runs), 0)
            if planned and len(runs) < planned[name]:
                count = f"{len(runs)} of {planned[name]}"
            cells = (name, first.identity.dataset, first.method, count, *means)
            rows.append((least_real(run.identity for run in runs.values()), cells))
    notes = (
        "cv selects on all training trials before it folds them, and kappa_peak picks the best "
        "moment on the test trials, both as published. The other columns are unbiased.",
        *study_notes(results),
    )
    header = ("Analysis", "Dataset", "Method", "Subjects", *columns)
    return _table("Means over subjects", header, rows, results, notes)


def selections(results: Results) -> Table:
    header = ("Analysis", "Subject", "Session", "Training trials", "Electrodes", "Names")
    more = ("Bands (Hz)", "Window (s)", "Regions left out")
    rows = [(run.identity.origin, _selection(run)) for run in results.runs() if run.stored_model]
    return _table("What each model uses", header + more, rows, results)


def trials(results: Results) -> Table:
    rows: list[_Row] = []
    for each in results.trials:
        who, info, dropped = each.identity, each.info, each.dropped
        counts = (len(info), info.is_test.sum(), info.artefact.sum(), (~info.artefact).sum())
        numbers = (Number(count, 0) for count in (*counts, sum(dropped.values())))
        why = "; ".join(f"{count} {reason}" for reason, count in dropped.items())
        others = [it for it in each.exclusions if it.kind != "trial"]
        notes = "; ".join([*exclusions_in_words(others, routine_too=True), *each.notes])
        rows.append((who.origin, (who.dataset, who.subject, *numbers, why, notes)))
    header = ("Dataset", "Subject", "Trials", "Test", "Flagged", "Clean", "Dropped", "Why", "Notes")
    return _table("Trials used and dropped", header, rows, results)


def agreement(results: Results, tables: Mapping[str, Table]) -> Table:
    rows = [
        (table.origin, row)
        for name, table in tables.items()
        for row in _agreement_rows(name, table)
    ]
    header = ("Table", "Quantity", "Values", "Mean difference", "Largest difference", "Correlation")
    note = (
        "Ours minus the thesis's, under the published protocol, over subjects and rows. Bands and "
        "windows are compared by their centres."
    )
    notes = [note, *(text for name in tables for text in _furthest_row(name, tables[name]))]
    return _table("Agreement with the thesis", header, rows, results, notes)


def t_tests(results: Results, tables: Mapping[str, Table]) -> Table:
    rows = [
        (table.origin, (name, *row))
        for name, table in tables.items()
        for row in table.test_table().rows
    ]
    note = "Two-sided and uncorrected, as in the thesis."
    header = ("Table", *TEST_HEADER)
    return _table("The paired t-tests of all tables", header, rows, results, [note])


def centre(value: float | tuple[float, float]) -> float:
    return float(np.mean(value))


def _table(
    title: str,
    header: tuple[str, ...],
    rows: Sequence[_Row],
    results: Results,
    notes: Iterable[str] = (),
) -> Table:
    usual = least_real(run.identity for run in results.runs())
    return table_by_origin(title, header, rows, usual, notes)


def _selection(run: Run) -> tuple[Cell, ...]:
    model, decoder = run.model, run.model.decoder
    electrodes, bands = model.inputs.electrodes, [str(cell(band, 0)) for band in decoder.bands]
    whole_cap = len(electrodes) == len(model.derivation.electrodes) > 16
    return (
        *(run.analysis, run.identity.subject, model.session),
        *(Number(model.n_trials, 0), Number(len(electrodes), 0)),
        "all" if whole_cap else " ".join(electrodes),
        " ".join(bands) if len(bands) <= 4 else f"{len(bands)} bands",
        cell(decoder.window, 1),
        Number(decoder.evidence.get("regions_left_out", 0), 0),
    )


def _mean(runs: Mapping[str, Run], protocol: str, metric: str) -> Cell:
    values = [run.score(protocol, metric) for run in runs.values() if protocol in run.outcomes]
    return Number(float(np.mean(values)), 3) if values else ""


def _furthest_row(name: str, table: Table) -> Iterator[str]:
    """Pooled with the others, one row that is far off would not show."""
    gaps: dict[str, list[float]] = defaultdict(list)
    for each in table.comparisons:
        if each.quantity in ("kappa", "accuracy", "accuracy (%)"):
            gaps[each.label].append(centre(each.ours) - centre(each.published))
    if len(gaps) > 1:
        label = max(gaps, key=lambda key: abs(np.mean(gaps[key])))
        yield f"In {name}, the row '{label}' is furthest off: by {np.mean(gaps[label]):+.2f}."


def _agreement_rows(name: str, table: Table) -> Iterator[tuple[Cell, ...]]:
    if not table.comparisons:
        why = "simulated data" if table.origin == "simulated" else "no numbers in common"
        yield name, f"not compared: {why}", "", "", "", ""
    by_quantity: dict[str, list[Comparison]] = defaultdict(list)
    for comparison in table.comparisons:
        by_quantity[comparison.quantity].append(comparison)
    for quantity, group in by_quantity.items():
        ours, theirs = np.array([(centre(each.ours), centre(each.published)) for each in group]).T
        differences = ours - theirs
        varies = len(group) > 2 and np.ptp(ours) > 0 and np.ptp(theirs) > 0
        correlation = Number(np.corrcoef(ours, theirs)[0, 1]) if varies else ""
        mean, largest = differences.mean(), differences[np.abs(differences).argmax()]
        count = Number(len(group), 0)
        yield name, quantity, count, Number(mean, 3), Number(largest, 3), correlation
