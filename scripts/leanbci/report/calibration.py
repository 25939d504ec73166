"""The page that `calibrate` writes: the answer, how sure it is, and the decoder's evidence."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from leanbci.evaluation.budget import Curve
from leanbci.evaluation.calibration import Calibration
from leanbci.methods.model import Model
from leanbci.methods.subset import SubsetDecoder
from leanbci.recordings.trials import Origin
from leanbci.report import style
from leanbci.report.blocks import Block, Explained, Plot, Section, Verbatim
from leanbci.report.build import model_plots
from leanbci.report.figures.electrodes import electrodes_plot
from leanbci.report.head import Cap, head_map
from leanbci.report.page import write_page
from leanbci.report.tables.table import Number, Table
from leanbci.report.verdict import answer, dropped_in_words

_ANSWER = Section("The answer", order=0)
_BUDGET = Section("How few electrodes will do", order=1)
_EVIDENCE = Section("What the decoder uses", order=2)
_NEXT = Section("Using the model", order=3)
_CONFUSION_GUIDE = (
    "Rows are the cued class and columns the decision, in trials that the decoder was not trained "
    "on, averaged over the repeats. Expect less on another day."
)
_BUDGET_GUIDE = (
    "Left: held-out accuracy with its 95 % interval, the electrodes being chosen inside each fold. "
    "The ring is the smallest set within one standard error of the full cap; it is picked from "
    "this curve, so its own accuracy is slightly optimistic. Right: where that set lies, and the "
    "share of folds that chose each electrode."
)


def write_calibration(path: Path, result: Calibration, title: str) -> list[str]:
    """Returns the figures that could not be drawn, as `write_page` does."""
    summary, origin = result.summary(), result.model.identity.origin
    sections: dict[Section, list[Block]] = {
        _ANSWER: list(_answer(summary, origin)),
        _BUDGET: list(_budget(result.curve, summary, origin)) if result.curve else [],
        _EVIDENCE: [electrodes_plot(result.model), *model_plots(_unwrapped(result.model))[1:]],
        _NEXT: [Verbatim("leanbci predict model.h5 ANOTHER_RECORDING --out predictions.csv")],
    }
    return write_page(path, title, origin, sections)


def _answer(summary: dict[str, Any], origin: Origin) -> Iterator[Block]:
    yield Table("What calibration found", ("What", "Result"), tuple(answer(summary)), origin)
    yield from (
        f"Note: {note}." for note in (*dropped_in_words(summary["dropped"]), *summary["notes"])
    )
    rows = zip(summary["classes"], summary["confusion"], strict=True)
    cells = tuple((name, *(Number(count, 1) for count in row)) for name, row in rows)
    table = Table("Held-out decisions", ("Cue", *summary["classes"]), cells, origin)
    yield Explained(table, _CONFUSION_GUIDE)


def _budget(curve: Curve, summary: dict[str, Any], origin: Origin) -> Iterator[Block]:
    draw = partial(_draw_budget, curve, summary["chance_threshold"])
    yield Plot("budget", "Accuracy against the number of electrodes", _BUDGET_GUIDE, origin, draw)
    rows = tuple(
        (Number(budget, 0), Number(value), ", ".join(curve.electrodes_at(budget)))
        for budget, value in zip(curve.budgets, curve.accuracy, strict=True)
    )
    table = Table(
        "The electrodes at each budget", ("Budget", "Accuracy", "Electrodes"), rows, origin
    )
    yield Explained(table, "", folded=True)


def _draw_budget(curve: Curve, chance: float) -> Figure:
    figure, (left, right) = style.panels(2, size=(3.1, 2.3))
    places, at = np.arange(len(curve.budgets)), curve.budgets.index(curve.smallest)
    left.fill_between(places, *curve.intervals.T, color=style.FAINT, linewidth=0)
    left.plot(places, curve.accuracy, **style.series(0))
    left.scatter(at, curve.accuracy[at], 150, facecolors="none", edgecolors=style.COLOURS[1])
    line = left.axhline(chance, color=style.GREY, linestyle="--", linewidth=0.8)
    left.set_xticks(places, [str(budget) for budget in curve.budgets])
    left.set(xlabel="Electrodes", ylabel="Held-out accuracy")
    worn = curve.electrodes_at(curve.smallest)
    named = worn if len(worn) <= 12 else ()
    cap = Cap.of_electrodes(curve.cap)
    head_map(
        right, cap, 100 * curve.stability[at], limits=(0, 100), cmap="Blues", bold=worn, named=named
    )
    style.colour_bar([right], "Blues", (0, 100), "Folds (%)")
    style.legend(figure, {"what chance can reach": line})
    return figure


def _unwrapped(model: Model) -> Model:
    """Under a budget the inner decoder has the evidence, numbered within its own channels."""
    if not isinstance(decoder := model.decoder, SubsetDecoder):
        return model
    name, derivation = model.parameters["method"], model.derivation.subset(decoder.offered)
    return replace(model, decoder=decoder.inner, derivation=derivation, method=name, analysis=name)
