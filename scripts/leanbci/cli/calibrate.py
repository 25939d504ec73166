"""`leanbci calibrate`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from textwrap import fill
from typing import Any

import click

from leanbci.calibration.advice import advise
from leanbci.calibration.api import calibrate
from leanbci.calibration.outputs import FILES
from leanbci.cli.common import (
    FOLDER,
    collect_garbage_seldom,
    cores_option,
    names_option,
    out_option,
    seed_option,
    settings_option,
)
from leanbci.cli.model_options import window_option
from leanbci.cli.recording_options import RECORDING, classes_option, echo_notes, reading_options
from leanbci.cli.stage import parameters_option
from leanbci.features.derivations import DERIVATIONS
from leanbci.methods import IMAGERY_METHODS
from leanbci.recordings.formats import ReadOptions

_FEW_ELECTRODES = 8


@click.command("calibrate")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=RECORDING)
@out_option("The folder for model.h5, report.html and summary.json.", FOLDER)
@click.option(
    "--method",
    default="auto",
    show_default=True,
    help=f"One of {', '.join(IMAGERY_METHODS)}; or your own classifier, as FILE.py:NAME.",
)
@parameters_option
@classes_option
@names_option("--channels", help="The channels to choose from; by default, all EEG.")
@click.option(
    "--max-electrodes",
    type=click.IntRange(min=1),
    help="Use at most this many, and show the accuracy against their number.",
)
@click.option(
    "--anywhere", is_flag=True, help="Choose those from the whole cap, not the FC, C and CP rows."
)
@click.option("--eog-regression", is_flag=True, help="Regress the EOG channels out of the EEG.")
@names_option("--eog", help="The EOG channels, if their names or types do not say so.")
@click.option(
    "--derivation",
    type=click.Choice(DERIVATIONS),
    help="By default none, but a local one for tfdf, fscore, mftfs, csti and csl on a cap.",
)
@window_option("--epoch", "Seconds from the cue; by default from -2 to where the trials end.")
@settings_option(
    "--cv",
    help="Of the cross-validation: folds (10; 5 from 500 trials), "
    "repeats (3; 2 from 100 "
    "trials; 1 from 200, or with --max-electrodes), and order (shuffled or time), which "
    "turns off the folds of whole runs.",
)
@click.option("--overwrite", is_flag=True, help="Replace a model that is already in the folder.")
@seed_option
@cores_option
@reading_options
def command(files: tuple[Path, ...], out: Path, reading: ReadOptions, **options: Any) -> None:
    """Find the electrodes, band and window that decode one person's runs, and write a model.

    The accuracy comes from nested cross-validation, of whole runs if there are three or more. The
    answer ends with a verdict on whether it is motor imagery that the model decodes.
    `leanbci inspect FILE` lists a file's events.

    \b
    Examples:
      leanbci calibrate monday.gdf --out calibration
      leanbci calibrate run1.edf run2.edf --classes left=T1,right=T2 --out calibration
    """
    collect_garbage_seldom()
    result = calibrate(files, out, progress=progress, **options, **asdict(reading))
    echo_notes(result.notes)
    click.echo(result)
    if not result.curve and len(result.model.inputs.electrodes) > _FEW_ELECTRODES:
        click.echo(f"\nTo see whether fewer will do, add --max-electrodes {_FEW_ELECTRODES}.")
    _, sentence, next_step = advise(result.summary())
    click.echo(f"\n{fill(f'{sentence} {next_step}', 100, break_on_hyphens=False)}")
    click.echo(f"\nWrote {', '.join(FILES)} in {out}")


@contextmanager
def progress(step: str, parts: int) -> Iterator[Callable[[], object]]:
    """A bar on a terminal, and one line anywhere else."""
    if not parts:
        click.echo(step, err=True)
        yield lambda: None
        return
    with click.progressbar(length=parts, label=f"{step}, {parts} folds", file=sys.stderr) as bar:
        yield partial(bar.update, 1)
