"""`leanbci calibrate`."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from leanbci import store
from leanbci.cli.common import FOLDER, names_option, out_option, seed_option, settings_option
from leanbci.cli.reading import RECORDING, classes_option, echo_notes, reading_options
from leanbci.cli.stage import parameters_option
from leanbci.datasets.runs import Run, RunReader
from leanbci.errors import InputError, blame
from leanbci.evaluation.budget import within_budget
from leanbci.evaluation.calibration import Calibration, calibrate, prepare, working_rate
from leanbci.evaluation.crossval import NestedCv
from leanbci.features.derivations import DERIVATIONS
from leanbci.methods import HYBRID_DETECTORS, IMAGERY_METHODS, make_method
from leanbci.options import build
from leanbci.recordings.events import Classes
from leanbci.recordings.formats import ReadOptions
from leanbci.recordings.formats.companions import entities, recordings_in
from leanbci.records import Window
from leanbci.report.verdict import answer, dropped_in_words

_OUTPUTS = ("model.h5", "report.html", "summary.json")
_FEW_ELECTRODES = 8
_REPEATS, _MANY_TRIALS = 3, 200  # with many trials, repeating the folds only costs time


def _window(_: click.Context, __: click.Parameter, text: str | None) -> Window | None:
    if text is None:
        return None
    try:
        start, end = map(float, text.split(","))
    except ValueError:
        raise click.BadParameter(f"'{text}' is not START,END in seconds") from None
    return start, end


@click.command("calibrate")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=RECORDING)
@out_option("The folder for model.h5, report.html and summary.json.", FOLDER)
@click.option(
    "--method", default="auto", show_default=True, help=f"One of {', '.join(IMAGERY_METHODS)}."
)
@parameters_option
@classes_option
@names_option("--channels", help="The channels to choose from; by default, all EEG.")
@click.option(
    "--max-electrodes",
    type=click.IntRange(min=1),
    help="Use at most this many, and show the accuracy against their number.",
)
@click.option("--derivation", type=click.Choice(DERIVATIONS), default="none", show_default=True)
@click.option(
    "--epoch", metavar="START,END", callback=_window, help="Seconds from the cue.  [default: -2,4]"
)
@settings_option("--cv", help="Of the cross-validation: folds=10, repeats=3, order=shuffled|time.")
@click.option("--overwrite", is_flag=True, help="Replace a model that is already in the folder.")
@seed_option
@reading_options
def command(
    files: tuple[Path, ...],
    out: Path,
    method: str,
    parameters: dict[str, Any],
    classes: Classes,
    channels: tuple[str, ...],
    max_electrodes: int | None,
    derivation: str,
    epoch: Window | None,
    cv: dict[str, Any],
    overwrite: bool,
    seed: int,
    reading: ReadOptions,
) -> None:
    """Find the electrodes, band and window that decode one person's runs, and write a model.

    The accuracy comes from nested cross-validation. `leanbci inspect FILE` lists a file's events.

    \b
    Examples:
      leanbci calibrate monday.gdf --out calibration
      leanbci calibrate run1.edf run2.edf --classes left=T1,right=T2 --out calibration
    """
    if (out / _OUTPUTS[0]).exists() and not overwrite:
        raise InputError("exists", "Give another --out, or --overwrite.", out / _OUTPUTS[0])
    if method in HYBRID_DETECTORS:
        raise InputError(f"'{method}' decodes no imagery", "Use `leanbci hybrid-calibrate`.")
    if max_electrodes:
        method, parameters = within_budget(method, parameters, max_electrodes)
    chosen = make_method(method, parameters)
    protocol = build(NestedCv, {"repeats": _REPEATS} | cv, "--cv")
    runs = _runs(files, reading)
    electrodes = channels if derivation == "none" else ()
    reader = RunReader(classes, epoch, electrodes, partial(working_rate, chosen))
    with blame(", ".join(map(str, files))):
        for run in runs:
            click.echo(f"Reading {run.path}", err=True)
            reader.add(run)
        prepared = prepare(reader.joined(), reader.classes_found(), chosen, derivation, channels)
        if len(prepared.features) >= _MANY_TRIALS and "repeats" not in cv:
            protocol = replace(protocol, repeats=1)
        result = calibrate(prepared, method, parameters, protocol, seed, _progress)
    failures = _write(out, result, runs, seed)
    echo_notes([*dropped_in_words(result.dropped), *result.notes, *failures])
    for title, sentence in answer(result.summary()):
        click.echo(f"{title:<11} {sentence}")
    if not result.curve and len(result.model.inputs.electrodes) > _FEW_ELECTRODES:
        click.echo(f"\nTo see whether fewer will do, add --max-electrodes {_FEW_ELECTRODES}.")
    click.echo(f"\nWrote {', '.join(_OUTPUTS)} in {out}")


def _runs(files: Sequence[Path], reading: ReadOptions) -> list[Run]:
    found = [(path, given.is_dir()) for given in files for path in recordings_in(given)]
    if reading.events and len(found) > 1:
        cause = "one table of events cannot serve several recordings"
        raise InputError(cause, "Put each beside its recording as NAME_events.tsv.", reading.events)
    return [
        Run(path, reading, entities(path).get("ses", str(number)), may_lack_cues=in_folder)
        for number, (path, in_folder) in enumerate(found, 1)
    ]


@contextmanager
def _progress(step: str, parts: int) -> Iterator[Callable[[], object]]:
    """A bar on a terminal, and one line anywhere else."""
    with click.progressbar(length=parts, label=f"{step}, {parts} folds", file=sys.stderr) as bar:
        yield partial(bar.update, 1)


def _write(out: Path, result: Calibration, runs: Sequence[Run], seed: int) -> list[str]:
    """All three files or none. Returns the figures that could not be drawn."""
    from leanbci.report.calibration import write_calibration

    inputs = [path for run in runs for path in run.files()]
    title = f"Calibration on {runs[0].path.name}" + f" and {len(runs) - 1} more" * (len(runs) > 1)
    with ExitStack() as stack:
        model, report, summary = (
            stack.enter_context(store.atomic_path(out / name)) for name in _OUTPUTS
        )
        store.save(model, result.model, inputs=inputs, parameters={"seed": seed})
        store.write_text(summary, json.dumps(result.summary(), indent=2) + "\n")
        return write_calibration(report, result, title)
