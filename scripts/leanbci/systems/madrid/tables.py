"""Martínez Pérez and Barrientos: Figs. 4 to 9 in numbers."""

import numpy as np

from leanbci.features.sliding_spectra import TAPERS
from leanbci.methods.metrics import paired_t_test
from leanbci.records import Floats
from leanbci.report.tables.other_data import ONE_ANALYSIS, marked, value, with_mean
from leanbci.report.tables.table import Cell, Number, Table
from leanbci.report.tables.view import View, layout
from leanbci.systems.madrid.contrasts import ALPHA, CONDITIONS

_KINDS = {"fitted": "optimistic", "held_out": "held out"}
_NOTE = (
    "d is the distance between the classes' frames on the first LDA coordinate, in standard "
    "deviations. Optimistic: on the frames that LDA was fitted to, each tested as independent, as "
    "published. Held out: on the later half of each class, with a trial's mean as one sample of "
    "the test."
)
_SMALLEST_P = 1e-99


@layout("Madrid: tests under seven windows", ONE_ANALYSIS, ["contrasts"])
def table_madrid_windows(view: View) -> Table:
    by_row: dict[tuple[str, ...], list[Floats]] = {}
    for run in view.first.values():
        details = run.outcome("contrasts").details
        for condition, tests in details["tests"].items():
            for pair, channel, taper in np.ndindex(tests.shape[2::-1]):
                names = details["pairs"][pair], details["channels"][channel], list(TAPERS)[taper]
                by_row.setdefault((condition, *names), []).append(tests[taper, channel, pair])
    rows = [
        (*key, *_summary(np.array(tests)[:, 0]), *_summary(np.array(tests)[:, 1]))
        for key, tests in by_row.items()
    ]
    header = ["Feedback", "Classes", "Channel", "Window"]
    measures = ("d", "Median p", "Significant")
    header += [f"{measure} ({kind})" for kind in _KINDS.values() for measure in measures]
    note = (
        f"Over subjects: the mean d, and how many have p under {ALPHA:g}. The t-tests are "
        "two-sided, with Welch's correction where an F-test rejects equal variances."
    )
    return marked(view, header, rows, _NOTE, note)


@layout("Madrid: without and with feedback", ONE_ANALYSIS, ["contrasts"])
def table_madrid_feedback(view: View) -> Table:
    columns = [(condition, kind) for kind in _KINDS for condition in CONDITIONS]
    effects = np.array(
        [
            [value(run, "contrasts", f"effect_{condition}_{kind}") for condition, kind in columns]
            for run in view.first.values()
        ]
    )
    rows: list[tuple[Cell, ...]] = [
        (name, *map(Number, row)) for name, row in zip(view.first, effects, strict=True)
    ]
    header = ["Subject", *(f"d {condition} ({_KINDS[kind]})" for condition, kind in columns)]
    notes = [_NOTE, "Means over channels and pairs of classes, under the model's window."]
    if len(both := effects[np.isfinite(effects).all(axis=1)]) > 1:
        p = paired_t_test(*both.T[2:])
        notes.append(
            f"Held out, without against with feedback: p = {p:.3f} (paired t-test, {len(both)} "
            "subjects). The feedback was that of the original recording. It "
            "came in later sessions, so its effect cannot be told from that of practice."
        )
    return marked(view, header, with_mean(rows), *notes)


def _summary(tests: Floats) -> list[Cell]:
    """(subjects, effect and p)."""
    effects, p_values = tests.T
    median = float(np.median(p_values))
    return [
        Number(float(effects.mean())),
        f"{median:.1e}" if median > _SMALLEST_P else f"under {_SMALLEST_P:g}",
        f"{np.count_nonzero(p_values < ALPHA)} of {len(tests)}",
    ]
