"""The options of every command that reads a user's recording."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from leanbci.cli.common import FILE
from leanbci.recordings.events import parse_classes
from leanbci.recordings.formats import ReadOptions

RECORDING = click.Path(path_type=Path)  # a file, or a BIDS folder
_OPTIONS = (
    click.option("--sfreq", type=float, help="The sampling rate in Hz, if the file lacks it."),
    click.option("--unit", help="Of the stored values: V, mV, uV, or the microvolts in one count."),
    click.option("--events", type=FILE, help="A table of events, with columns onset and label."),
    click.option("--marker", help="The column, channel or XDF stream that holds the events."),
    click.option("--stream", help="The XDF stream that holds the EEG."),
    click.option("--tmin", type=float, help="Of ready-cut epochs, in seconds from the cue."),
)

classes_option = click.option(
    "--classes",
    metavar="left=769,right=770",
    callback=lambda _, __, text: parse_classes(text or ""),
    help="Each class and the event that cues it; not needed for 769/770 or left/right.",
)


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options of `ReadOptions`, and pass them on as the one argument `reading`."""

    @wraps(command)
    def with_reading(**arguments: Any) -> None:
        given = {field.name: arguments.pop(field.name) for field in fields(ReadOptions)}
        command(reading=ReadOptions(**given), **arguments)

    decorated: Callable[..., None] = with_reading
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def echo_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"Note: {note}", err=True)
