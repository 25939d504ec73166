"""The options of every command that reads a user's recording."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from leanbci.cli.common import FILE, option_group
from leanbci.recordings.events import parse_classes
from leanbci.recordings.formats import ReadOptions


def _bits(_: click.Context, __: click.Parameter, text: str | None) -> int | None:
    try:
        return None if text is None else int(text, 0)
    except ValueError:
        raise click.BadParameter(f"'{text}' is no whole number, such as 255 or 0xFF") from None


RECORDING = click.Path(path_type=Path)  # a file, or a BIDS folder
_options = option_group(
    click.option("--sfreq", type=float, help="The sampling rate in Hz, if the file lacks it."),
    click.option("--unit", help="Of the stored values: V, mV, uV, or the microvolts in one count."),
    click.option(
        "--events", type=FILE, help="A table of events (onset, label), or a list of labels."
    ),
    click.option(
        "--marker",
        help="What holds the events: a column (or its number from 1), a channel, a BCI2000 state, "
        "an XDF stream, or STREAM/CHANNEL.",
    ),
    click.option("--stream", help="The XDF stream with the EEG; of namesakes, NAME@NUMBER."),
    click.option("--tmin", type=float, help="Of ready-cut epochs, in seconds from the cue."),
    click.option(
        "--channel-names",
        metavar="A,B",
        help="For a file's channels, its EEG or its pins in use, in order; - skips a pin.",
    ),
    click.option(
        "--mask", metavar="BITS", callback=_bits, help="Of a trigger channel, such as 255 or 0xFF."
    ),
    click.option("--onset", help="The column of --events that holds the times."),
    click.option("--events-offset", type=float, help="Seconds to add to the times of the events."),
    click.option(
        "--variables",
        metavar="signal=X,labels=Y",
        help="Which variable of a .mat or .npz file is what.",
    ),
    click.option(
        "--axes", metavar="channels,samples,trials", help="Of that file's signal, in order."
    ),
    click.option("--board", help="BrainFlow's name or number for the board that wrote the file."),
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

    return _options(with_reading)


def echo_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"Note: {note}", err=True)
