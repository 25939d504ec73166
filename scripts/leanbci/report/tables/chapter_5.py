"""Channel selection using time information."""

from collections.abc import Callable, Iterator, Mapping
from itertools import compress, product
from typing import Any

import numpy as np

from leanbci.methods.metrics import paired_t_test
from leanbci.recordings.channels import grid_cell
from leanbci.report.results import Run
from leanbci.report.tables.roles import Role, role
from leanbci.report.tables.table import PairedTest, Table
from leanbci.report.tables.view import MEAN, View, layout, scores

_SELECTORS = {"CSL": role("csl"), "CSTI": role("csti")}
_KINDS = {"BP": "bandpower", "TDP": "tdp"}
# From the standard electrodes: the sign of the shift to the back, and of that to the right.
_PLACES = {"Standard": (0, 0), "Left": (0, -1), "Right": (0, 1), "Forward": (-1, 0)}
_PLACES["Backward"] = (1, 0)


def _three_channels(place: str, kind: str) -> Role:
    def lie_there(names: tuple[str, ...]) -> bool:
        cells = [grid_cell(name) for name in names]
        if not names or None in cells:  # their names do not say where they are
            return len(names) in (0, 3)
        shift = np.mean(np.array(cells), axis=0) - np.array(grid_cell("Cz"))
        return len(names) == 3 and tuple(np.sign(shift)) == _PLACES[place]

    return role("bandpower", features=_KINDS[kind], channels=lie_there)


_METHODS = {
    "CSP BP": role("csp", "csp-auto", features="bandpower"),
    "CSP TDP": role("csp", features="tdp"),
    **{f"3C {kind}": _three_channels("Standard", kind) for kind in _KINDS},
    **_SELECTORS,
}
_PLACEMENTS = {
    f"{place} {kind}": _three_channels(place, kind) for kind, place in product(_KINDS, _PLACES)
}


@layout("Table 5.1: test accuracy with each segment's own electrodes", ["CSTI"], ["transfer"])
def table_5_1(view: View) -> Table:
    tested = {
        key: run.outcome("transfer").details["alternatives"] for key, run in view.first.items()
    }
    for segment in dict.fromkeys(name for each in tested.values() for name in each):
        accuracies = {key: each.get(segment) for key, each in tested.items()}
        view.add(f"{segment} s", accuracies, "accuracy")
    chosen = {key: run.model.decoder.window for key, run in view.first.items()}
    view.add("Chosen in training, s", chosen, "window (s)", digits=1)
    return view.down("Subject", view.subjects)


@layout("Table 5.2: electrodes and test accuracy of CSL and CSTI", _SELECTORS, ["transfer"])
def table_5_2(view: View) -> Table:
    for label, runs in view.rows.items():
        counts = {key: len(run.model.inputs.electrodes) for key, run in runs.items()}
        view.add(f"{label} electrodes", counts, "electrodes", digits=0)
    return _accuracies(view)


def _accuracies(view: View) -> Table:
    for label, runs in view.rows.items():
        view.add(label, scores(runs, "transfer", "accuracy"), "accuracy")
    return view.down("Subject", [*view.subjects, MEAN])


table_5_3 = layout("Table 5.3: test accuracy of each method", _METHODS, ["transfer"])(_accuracies)


@layout("Table 5.4: test accuracy of the 3C set-up when displaced", _PLACEMENTS, ["transfer"])
def table_5_4(view: View) -> Table:
    for label, runs in view.rows.items():
        place, kind = label.split() if label in _PLACEMENTS else (label, "other")
        view.add(place, scores(runs, "transfer", "accuracy"), "accuracy", part=kind)
    return view.down("Subject", view.subjects, "Features")


@layout(
    "Table 5.5: electrodes selected in any of the random splits, and the inclusion ratio",
    _SELECTORS,
    ["random_splits"],
    needs_every_row=True,
)
def table_5_5(view: View) -> Table:
    unions = {label: _electrodes(view.rows[label], np.any) for label in _SELECTORS}
    for label, sets in unions.items():
        view.add(label, {key: len(names) for key, names in sets.items()}, "electrodes", digits=0)
    ratios = {
        key: 100 * len(set(names) & set(unions["CSTI"][key])) / len(names)  # Eq. 5.15
        for key, names in unions["CSL"].items()
    }
    view.add("IR(CSL : CSTI), %", ratios, "inclusion ratio (%)", digits=0)
    return view.down("Subject", [*view.subjects, MEAN])


@layout("Table 5.6: electrodes selected in every random split", _SELECTORS, ["random_splits"])
def table_5_6(view: View) -> Table:
    for label, runs in view.rows.items():
        always = _electrodes(runs, np.all)
        view.add(label, {key: " ".join(names) or "none" for key, names in always.items()}, "")
    return view.across("Method", view.subjects)


@layout("Table 5.7: accuracy over the random splits", _METHODS, ["random_splits"])
def table_5_7(view: View) -> Table:
    for label, runs in view.rows.items():
        view.add(label, scores(runs, "random_splits", "accuracy"), "accuracy", part="mean")
        view.add(label, scores(runs, "random_splits", "accuracy_sd"), "SD of accuracy", part="SD")
    view.tests += _tests_over_splits(view)
    view.notes.append("The splits share trials, so these t-tests overstate the evidence.")
    return view.down("Subject", [*view.subjects, MEAN], "Statistic")


def _electrodes(runs: Mapping[str, Run], over_splits: Callable[..., Any]) -> dict[str, list[str]]:
    details = {key: run.outcome("random_splits").details for key, run in runs.items()}
    return {
        key: list(compress(each["channels"], over_splits(each["chosen"], axis=0)))
        for key, each in details.items()
    }


def _tests_over_splits(view: View) -> Iterator[PairedTest]:
    for test in view.published.tests:
        printed = dict(zip(view.published.rows["CSTI / mean"], test["p"], strict=False))
        for key in view.subjects if set(test["of"]) <= view.rows.keys() else ():
            first, second = (
                view.rows[label][key].outcome("random_splits").details["accuracy"]
                for label in test["of"]
            )
            if len(first) == len(second):
                name, p = f"{' vs '.join(test['of'])}, {key}", paired_t_test(first, second)
                yield PairedTest(name, len(first), p, np.nan, printed.get(key, ""))
