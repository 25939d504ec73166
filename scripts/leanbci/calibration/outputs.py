"""The files that calibrating and predicting write, and what they refuse to overwrite."""

import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from leanbci import store
from leanbci.calibration.fitting import Calibration
from leanbci.calibration.predictions import Predictions
from leanbci.errors import InputError
from leanbci.recordings.runs import Run

FILES = ("model.h5", "report.html", "summary.json")


def check_folder(out: Path, overwrite: bool) -> None:
    if (out / FILES[0]).exists() and not overwrite:
        raise InputError("exists", "Give another --out, or --overwrite.", out / FILES[0])


def check_table(out: Path, runs: Sequence[Run]) -> None:
    inputs = {path.resolve() for run in runs for path in run.files()}
    if out.exists() and (out.suffix.lower() != ".csv" or out.resolve() in inputs):
        raise InputError("would be overwritten", "Give --out the name of a new .csv file.", out)


def check_new_model(path: Path | None, table: Path | None) -> None:
    if path and (path.exists() or path == table):
        raise InputError("would be overwritten", "Give --retrain a new file's name.", path)


def write_predictions(
    result: Predictions, runs: Sequence[Run], table: Path | None, model: Path | None
) -> None:
    """Both files that are asked for, or neither."""
    with ExitStack() as stack:
        if table:
            store.write_text(stack.enter_context(store.atomic_path(table)), result.as_csv())
        if model and result.retrained:
            store.save(model, result.retrained, inputs=[p for run in runs for p in run.files()])


def write_folder(
    out: Path, result: Calibration, runs: Sequence[Run], seed: int, overwrite: bool = True
) -> Calibration:
    """All three files or none. Returns `result`, with a note for any figure that failed."""
    from leanbci.calibration.page import write_calibration  # Matplotlib is slow to import

    inputs = [path for run in runs for path in run.files()]
    others = f" and {len(runs) - 1} more" if len(runs) > 1 else ""
    with store.locked(out / FILES[0]), ExitStack() as stack:
        check_folder(out, overwrite)  # again, as another run may have ended meanwhile
        model, report, summary = (
            stack.enter_context(store.atomic_path(out / name)) for name in FILES
        )
        store.save(model, result.model, inputs=inputs, parameters={"seed": seed})
        store.write_text(summary, json.dumps(result.summary(), indent=2) + "\n")
        title = f"Calibration on {runs[0].path.name}{others}"
        failures = write_calibration(report, result, title, model_file=out / FILES[0])
    return replace(result, notes=(*result.notes, *failures))
