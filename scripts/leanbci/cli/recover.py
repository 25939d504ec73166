"""`leanbci recover`."""

from pathlib import Path

import click

from leanbci.cli.calibrate import progress
from leanbci.cli.common import FOLDER
from leanbci.cli.session import echo_result
from leanbci.session.disk.folder import Folder
from leanbci.session.results import recover


@click.command("recover")
@click.argument("folder", type=FOLDER)
def command(folder: Path) -> None:
    """Finish the FOLDER of a session that was killed, or whose disk filled.

    It marks the trial that was under way, and writes the events, the model and the report.

    \b
    Example:
      leanbci recover me
    """
    summary = recover(folder, progress)
    click.echo(f"Recovered {summary['seconds']:.1f} s of signal.")
    echo_result(summary, Folder(folder))
