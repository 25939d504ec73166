"""The tables that every study gets."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from leanbci.recordings.trials import ORIGINS, Origin
from leanbci.report.results import Results, Run, least_real
from leanbci.report.tables.table import TEST_HEADER, Cell, Comparison, Number, Table, cell

_SUMMARY_COLUMNS = {
    "cv accuracy (optimistic)": ("cv", "accuracy"),
    "nested_cv accuracy": ("nested_cv", "accuracy"),
    "transfer kappa_peak (optimistic)": ("transfer", "kappa_peak"),
    "transfer kappa": ("transfer", "kappa"),
    "transfer accuracy": ("transfer", "accuracy"),
}


def summary(results: Results) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for name, runs in results.analyses.items():
        first = next(iter(runs.values()))
        means = [_mean(runs, protocol, metric) for protocol, metric in _SUMMARY_COLUMNS.values()]
        rows.append((name, first.identity.dataset, first.method, Number(len(runs), 0), *means))
    notes = (
        "cv selects on all training trials before it folds them, and kappa_peak picks the best "
        "moment on the test trials, both as published. The other columns are unbiased.",
        *(note for run in results.runs() for each in run.outcomes.values() for note in each.notes),
    )
    header = ("Analysis", "Dataset", "Method", "Subjects", *_SUMMARY_COLUMNS)
    origin = least_real(run.identity for run in results.runs())
    return Table("Means over subjects", header, tuple(rows), origin, tuple(dict.fromkeys(notes)))


def selections(results: Results) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for run in results.runs():
        if model := run.stored_model:
            decoder, electrodes = model.decoder, model.inputs.electrodes
            whole_cap = len(electrodes) == len(model.derivation.electrodes) > 16
            names = "all" if whole_cap else " ".join(electrodes)
            bands = [str(cell(band, 0)) for band in decoder.bands]
            rows.append(
                (
                    *(run.analysis, run.identity.subject, model.session),
                    *(Number(model.n_trials, 0), Number(len(electrodes), 0), names),
                    " ".join(bands) if len(bands) <= 4 else f"{len(bands)} bands",
                    cell(decoder.window, 1),
                    Number(decoder.evidence.get("regions_left_out", 0), 0),
                )
            )
    header = ("Analysis", "Subject", "Session", "Training trials", "Electrodes", "Names")
    more = ("Bands (Hz)", "Window (s)", "Regions left out")
    origin = least_real(run.identity for run in results.runs())
    return Table("What each model uses", header + more, tuple(rows), origin)


def trials(results: Results) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for each in results.trials:
        info, dropped = each.info, each.dropped
        counts = (len(info), info.is_test.sum(), info.artefact.sum(), (~info.artefact).sum())
        numbers = (Number(count, 0) for count in (*counts, sum(dropped.values())))
        why = "; ".join(f"{count} {reason}" for reason, count in dropped.items())
        who = each.identity
        rows.append((who.dataset, who.subject, *numbers, why, " ".join(each.notes)))
    header = ("Dataset", "Subject", "Trials", "Test", "Flagged", "Clean", "Dropped", "Why", "Notes")
    origin = least_real(each.identity for each in results.trials)
    return Table("Trials used and dropped", header, tuple(rows), origin)


def agreement(tables: Mapping[str, Table]) -> Table:
    rows = tuple(row for name, table in tables.items() for row in _agreement_rows(name, table))
    header = ("Table", "Quantity", "Values", "Mean difference", "Largest difference", "Correlation")
    notes = (
        "Ours minus the thesis's, under the published protocol, over subjects and rows. Bands and "
        "windows are compared by their centres.",
    )
    return Table("Agreement with the thesis", header, rows, _origin(tables), notes)


def t_tests(tables: Mapping[str, Table]) -> Table:
    tests = {name: table.test_table() for name, table in tables.items()}
    rows = tuple((name, *row) for name, table in tests.items() for row in table.rows)
    header = ("Table", *TEST_HEADER)
    notes = ("Two-sided and uncorrected, as in the thesis.",)
    return Table("The paired t-tests of all tables", header, rows, _origin(tables), notes)


def centre(value: float | tuple[float, float]) -> float:
    return float(np.mean(value))


def _origin(tables: Mapping[str, Table]) -> Origin:
    return max((table.origin for table in tables.values()), key=ORIGINS.index, default="real")


def _mean(runs: Mapping[str, Run], protocol: str, metric: str) -> Cell:
    values = [run.score(protocol, metric) for run in runs.values() if protocol in run.outcomes]
    return Number(float(np.mean(values)), 3) if values else ""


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
        yield (
            *(name, quantity, Number(len(group), 0), Number(differences.mean(), 3)),
            Number(differences[np.abs(differences).argmax()], 3),
            Number(np.corrcoef(ours, theirs)[0, 1]) if varies else "",
        )
