"""`leanbci predict`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from leanbci.calibration.api import predict
from leanbci.cli.common import FILE, names_option, out_option
from leanbci.cli.model_options import built_in_options, retrain_option
from leanbci.cli.recording_options import RECORDING, classes_option, echo_notes, reading_options
from leanbci.recordings.formats import ReadOptions


@click.command("predict")
@click.argument("model_file", metavar="MODEL", type=FILE)
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=RECORDING)
@out_option("The CSV file to write, a row for each trial.")
@classes_option
@names_option("--cues", help="Events that start a trial whose class is not known.")
@retrain_option
@built_in_options
@reading_options
def command(
    model_file: Path, files: tuple[Path, ...], out: Path, reading: ReadOptions, **options: Any
) -> None:
    """Apply MODEL to each trial of FILE, and score it where the trials have labels.

    FILE needs only the model's electrodes, in any order and at any sampling rate. Its cues are
    found by the events used in calibration. Several files are scored together.

    MODEL may be `starter`, which tells the left hand from the right with no calibration.

    \b
    Examples:
      leanbci predict calibration/model.h5 tuesday.edf --out tuesday.csv
      leanbci predict starter run1.edf run2.edf --retrain me.h5 --out runs.csv
    """
    result = predict(model_file, files, out, **options, **asdict(reading))
    echo_notes(result.notes)
    click.echo(result)
    for path in filter(None, (out, options["retrain"])):
        click.echo(f"Wrote {path}")
