"""`leanbci recover`."""

from pathlib import Path

import click

from leanbci.cli.calibrate import progress
from leanbci.cli.common import FOLDER
from leanbci.cli.session import echo_result
from leanbci.errors import InputError
from leanbci.session.disk.folder import session_at, sessions_in
from leanbci.session.results import recover


@click.command("recover")
@click.argument("folder", type=FOLDER)
def command(folder: Path) -> None:
    """Finish the FOLDER of a session that was killed, or whose disk filled.

    It marks the trial that was under way, learns again what the model had learnt, and writes the
    events, the model and the report. In an experiment's dataset, it finishes every such session.

    \b
    Example:
      leanbci recover me
    """
    found = sessions_in(folder)
    unfinished = [each for each in found if not each.is_finished]
    if len(found) > 1 and not unfinished:
        raise InputError("holds only finished sessions", "There is nothing to recover.", folder)
    for each in unfinished or [session_at(folder)]:
        summary = recover(each.own, progress)
        click.echo(f"Recovered {summary['seconds']:.1f} s of signal.")
        echo_result(summary, each)
