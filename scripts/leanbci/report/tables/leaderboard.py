"""Methods on the same trials, each tested against the first."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.statistics import holm, mean_interval
from leanbci.methods.metrics import paired_t_test
from leanbci.records import Floats
from leanbci.report.results import Run
from leanbci.report.tables.table import Cell, Number, Table
from leanbci.report.tables.view import View, layout

PROTOCOLS = ("transfer", "nested_cv", "cross_subject")
TEST_COLUMNS = ("Difference", "Its 95 % interval", "Better / worse", "p", "p (Holm)")
_HEADER = ("Method", "Analysis", "Protocol", "Electrodes", "Accuracy", "Kappa", "95 % interval")


@layout(
    "Leaderboard",
    also_shows=PROTOCOLS,
    needs_one_of=PROTOCOLS,
    alike=("dataset", "classes", "split"),
)
def leaderboard(view: View) -> Table:
    subjects = shared_subjects(view)
    rows = {label: [runs[each] for each in subjects] for label, runs in view.rows.items()}
    _check_same_trials(rows)
    protocols = [key for key in PROTOCOLS if all(key in runs[0].outcomes for runs in rows.values())]
    if not protocols:
        fix = f"Give all of them {' or '.join(PROTOCOLS)}."
        raise InputError("the analyses of a leaderboard share no unbiased protocol", fix)
    view.notes.append(
        f"Means over {len(subjects)} subjects, one decision a trial, with Student's interval. "
        f"Difference is kappa less that of '{next(iter(rows))}', and the next columns say how sure "
        "it is: the subjects in whom the row is better and worse, a two-sided paired t-test, and "
        "Holm's correction over the rows of a protocol."
    )
    for label, runs in rows.items():
        across = runs[0].outcomes.get("cross_subject")
        if runs[0].model.decoder.choices.get("recentre") or (across and across.details["aligned"]):
            view.notes.append(f"'{label}' re-centres on the earlier test trials, without labels.")
    lines = [line for protocol in protocols for line in _lines(rows, protocol)]
    return view.table((*_HEADER, *TEST_COLUMNS), lines)


def shared_subjects(view: View) -> list[str]:
    """Those that every row has; a note names the others."""
    shared = [key for key in view.subjects if all(key in runs for runs in view.rows.values())]
    if not shared:
        raise InputError(f"the rows of '{view.title}' share no subject", "Use one dataset.")
    if others := [key for key in view.subjects if key not in shared]:
        view.notes.append(f"Left out, as not every row has them: {', '.join(others)}.")
    return shared


def against_first(values: Floats) -> list[tuple[Cell, ...]]:
    """(rows, subjects) -> the cells of `TEST_COLUMNS` for each row."""
    raw = [paired_t_test(row, values[0]) for row in values[1:]]
    cells: list[tuple[Cell, ...]] = [("",) * len(TEST_COLUMNS)]
    for gaps, p, corrected in zip((values[1:] - values[0]).round(12), raw, holm(raw), strict=True):
        counts = f"{(gaps > 0).sum()} / {(gaps < 0).sum()}"
        tests = Number(p, 4), Number(corrected, 4)
        cells.append((Number(gaps.mean(), 3), interval_cell(gaps), counts, *tests))
    return cells


def _lines(rows: Mapping[str, Sequence[Run]], protocol: str) -> Iterator[tuple[Cell, ...]]:
    """Best first."""
    kappas = np.array([[run.score(protocol, "kappa") for run in runs] for runs in rows.values()])
    tests, labels = against_first(kappas), list(rows)
    for index in np.argsort(-kappas.mean(axis=1), kind="stable"):
        runs = rows[labels[index]]
        worn = (it.outcome(protocol).details.get("electrodes") for it in runs)
        own = (run.model.inputs.electrodes for run in runs)
        electrodes = fmean(len(shared or each) for shared, each in zip(worn, own, strict=True))
        accuracy = fmean(run.score(protocol, "accuracy") for run in runs)
        yield (
            *(labels[index], runs[0].analysis, protocol, Number(electrodes, 1)),
            *(
                Number(accuracy, 3),
                Number(kappas[index].mean(), 3),
                interval_cell(kappas[index], -1, 1),
            ),
            *tests[index],
        )


def interval_cell(
    values: Floats, least: float = -np.inf, most: float = np.inf, digits: int = 2
) -> str:
    """Of the mean over subjects. With few, it would reach beyond what the score can be."""
    low, high = np.clip(mean_interval(values), least, most)
    return "" if np.isnan(low) else f"{Number(low, digits)} to {Number(high, digits)}"


def _check_same_trials(rows: Mapping[str, Sequence[Run]]) -> None:
    def trials(run: Run) -> tuple[object, ...]:
        return run.identity, run.classes, run.model.split, run.model.session, run.model.n_trials

    (first, expected), *others = ((label, list(map(trials, rows[label]))) for label in rows)
    for label, found in others:
        if found != expected:
            cause = f"'{label}' and '{first}' are not trained and tested on the same trials"
            fix = "Give a leaderboard's analyses one dataset, classes and split, with all sessions."
            raise InputError(cause, fix)
