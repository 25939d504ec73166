"""The page that `calibrate` writes: the answer, how sure it is, and the decoder's evidence."""

import shlex
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from leanbci.calibration.advice import advise
from leanbci.calibration.figures import signal_plots
from leanbci.calibration.fitting import Calibration
from leanbci.calibration.wording import VERDICTS, answer
from leanbci.evaluation.base import Outcome
from leanbci.evaluation.budget import Curve
from leanbci.methods.model import Model
from leanbci.methods.selection.subset import SubsetDecoder
from leanbci.recordings.trials import Origin
from leanbci.report.blocks import Block, Explained, Section, Study, Verbatim, Verdicts
from leanbci.report.build import model_plots
from leanbci.report.figures.budget import budget as budget_plots
from leanbci.report.figures.electrodes import electrodes_plot
from leanbci.report.page import write_page
from leanbci.report.results import Results, Run
from leanbci.report.tables.table import Cell, Number, Table

_ANSWER = Section("The answer", order=0, stays_open=True)
_IMAGERY = Section("Is it motor imagery?", order=1, stays_open=True)
_SIGNALS = Section("The signals", order=2)
_BUDGET = Section("How few electrodes will do", order=3)
_EVIDENCE = Section("What the decoder uses", order=4)
_ANSWER_GUIDE = (
    "Band and Window are all that the model reads. The checks further down test the recording, "
    "not the model, so the band that they name can be another."
)
_CHECKS_GUIDE = (
    "Each t is the largest among the electrodes and bands concerned, and its p is corrected for "
    "their number. A check that passes has found nothing; with few trials it can miss something."
)
_CONFUSION_GUIDE = (
    "Rows are the cued class and columns the decision, in trials that the decoder was not trained "
    "on, averaged over the repeats. Expect less on another day."
)


def write_calibration(
    path: Path,
    result: Calibration,
    title: str,
    more: Mapping[Section, list[Block]] | None = None,
    model_file: Path = Path("model.h5"),
) -> list[str]:
    """With `more` sections, if any. Returns the figures that could not be drawn.

    `model_file` is the model's place, as seen from where the user gave the command.
    """
    summary, model, origin = result.summary(), result.eeg_model, result.model.identity.origin
    signals = result.verdict and result.verdict.signals
    sections: dict[Section, list[Block]] = {
        _ANSWER: list(_answer(summary, origin, model_file)),
        _IMAGERY: list(_imagery(summary)),
        _SIGNALS: list(signal_plots(signals, model)) if signals else [],
        _BUDGET: list(_budget(result.curve, model)) if result.curve else [],
        _EVIDENCE: [electrodes_plot(model), *model_plots(_unwrapped(model))[1:]],
    }
    return write_page(path, title, origin, sections | dict(more or {}))


def _answer(summary: dict[str, Any], origin: Origin, model_file: Path) -> Iterator[Block]:
    yield (advice := advise(summary))
    if advice.level != "bad":
        model = shlex.quote(str(model_file))
        yield Verbatim(f"leanbci predict {model} ANOTHER_RECORDING --out predictions.csv")
    titled = tuple(line for line in answer(summary) if line[0])  # the reasons have their section
    table = Table("What calibration found", ("What", "Result"), titled, origin)
    yield Explained(table, _ANSWER_GUIDE)
    yield from (f"Note: {note}." for note in summary["notes"])
    rows = zip(summary["classes"], summary["confusion"], strict=True)
    cells = tuple((name, *(Number(count, 1) for count in row)) for name, row in rows)
    table = Table("Held-out decisions", ("Cue", *summary["classes"]), cells, origin)
    yield Explained(table, _CONFUSION_GUIDE)


def _imagery(summary: dict[str, Any]) -> Iterator[Block]:
    yield f"The verdict is {VERDICTS[summary['imagery']['verdict']]}."
    yield from summary["imagery"]["reasons"]
    if checks := summary["checks"]:
        items = [(it["result"], name.capitalize(), it["evidence"]) for name, it in checks.items()]
        yield Verdicts("The checks", sorted(items, key=lambda item: item[0] != "failed"))
        yield _CHECKS_GUIDE


def _budget(curve: Curve, model: Model) -> Iterator[Block]:
    outcomes = {"budget": Outcome((), {"curves": {model.parameters["selector"]: curve}})}
    name, origin = model.parameters["method"], model.identity.origin
    titled = replace(model.identity, subject="Electrodes")  # panels are headed by the subject
    run = Run(titled, name, model.method, model.decoder.classes, outcomes)
    study = Study(Results({name: {model.identity.subject: run}}, [], [], []), {})
    yield from (plot for _, plot in budget_plots(study))
    shown = [curve, *filter(None, [curve.standard])]
    rows = tuple(
        (Number(budget, 0), *chain(*(_point(each, budget) for each in shown)))
        for budget in curve.budgets
    )
    columns = ("At most", "Accuracy", "Chosen", "Accuracy of the standard sites", "Standard sites")[
        : len(rows[0])
    ]
    table = Table("The electrodes at each count", columns, rows, origin)
    yield Explained(table, "", folded=True)


def _point(curve: Curve, budget: int) -> list[Cell]:
    accuracy = curve.accuracy[curve.budgets.index(budget)]
    return [Number(accuracy), ", ".join(curve.electrodes_at(budget))]


def _unwrapped(model: Model) -> Model:
    """Under a budget the inner decoder has the evidence, numbered within its own channels."""
    if not isinstance(decoder := model.decoder, SubsetDecoder):
        return model
    name, derivation = model.parameters["method"], model.derivation.subset(decoder.offered)
    return replace(model, decoder=decoder.inner, derivation=derivation, method=name, analysis=name)
