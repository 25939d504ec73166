"""`leanbci hybrid`."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

import click

from leanbci import store
from leanbci.amplifiers.conditioning import in_microvolts, without_faults
from leanbci.amplifiers.files import file_stream
from leanbci.amplifiers.liblsl import clock
from leanbci.amplifiers.lsl import LslOptions, lsl_stream
from leanbci.amplifiers.stream import AgeLimit, Note, Stream, for_seconds
from leanbci.calibration.wording import origin_in_words
from leanbci.cli import live
from leanbci.cli.common import FILE, names_option
from leanbci.cli.recording_options import echo_notes
from leanbci.csv_text import csv_text
from leanbci.decoding.outlets import Outlet
from leanbci.errors import InputError, blame
from leanbci.options import require
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.formats import ReadOptions, read_recording
from leanbci.recordings.origin import origin_of
from leanbci.systems.hybrid.interface import HybridModel
from leanbci.systems.hybrid.streaming import Said, run_interface

_NAME = "leanbci-hybrid"


@click.command("hybrid")
@click.argument("model_file", metavar="MODEL", type=FILE)
@click.argument("file", type=FILE, required=False)
@click.option("--out", type=FILE, help="A CSV file to write, a row for each message.")
@click.option("--stream", help="The LSL or XDF stream to read; the only EEG stream if none.")
@click.option("--sfreq", type=float, help="The sampling rate in Hz, if the source lacks it.")
@click.option("--unit", help="Of the values: V, mV, uV, or the microvolts in one count.")
@click.option("--duration", default=math.inf, help="Stop after this many seconds of signal.")
@click.option("--name", default=_NAME, show_default=True, help="LSL: of the stream to publish.")
@names_option("--labels", help="LSL: all the stream's channels in order, if it does not name them.")
@click.option("--max-delay", default=LslOptions.max_delay, help="LSL: as for `leanbci online`.")
@click.option("--wait", default=LslOptions.wait, help="LSL: as for `leanbci online`.")
def command(
    model_file: Path, file: Path | None, out: Path | None, duration: float, name: str, **source: Any
) -> None:
    """Run the hybrid interface over FILE or, without one, on an LSL stream until Ctrl-C.

    Opening the eyes wakes it, a saccade chooses a direction, and a blink within 3 s makes that a
    command. Over LSL, its messages are published as markers, such as "command left".

    \b
    Examples:
      leanbci hybrid hybrid/model.h5 testing.edf --out messages.csv
      leanbci hybrid hybrid/model.h5
    """
    require(duration > 0, "--duration", duration, "a positive number of seconds")
    require(bool(name.strip()), "--name", name, "a name")
    live.check_targets(out, None, [file] if file else [])
    options, model = LslOptions(**source), store.load(model_file, HybridModel)
    origin = origin_in_words(origin_of(file) if file else "real", model.origin)
    said: list[Said] = []
    if file:
        without_lsl = LslOptions(stream=options.stream, sfreq=options.sfreq, unit=options.unit)
        if name != _NAME or options != without_lsl:
            raise click.UsageError("--name, --labels, --max-delay and --wait are for LSL only.")
        stream, send = _from_file(model, file, options), None
    else:
        limit = AgeLimit(options.max_delay)
        stream = limit.following(_from_lsl(model, options))
        send = partial(_send, Outlet(name, "Markers"), limit)
        click.echo(f"Publishing stream '{name}'{origin}. Ctrl-C stops.")
    try:
        with live.stop_requests() as stops, suppress(KeyboardInterrupt):
            stream = for_seconds(stream, duration, math.inf if file else options.wait)
            until_stopped = takewhile(lambda _: not stops, stream)
            _follow(run_interface(model, until_stopped), send, said)
    except InputError:
        if all(each.event == "pause" for each in said):
            out = None  # nothing worth an earlier session's file
        raise
    finally:
        if send:
            said.append(send(Said(clock(), "pause", why="stopped")))
        if out:
            _write(out, said)
    commands = [each.direction for each in said if each.event == "command"]
    click.echo(f"Commands{origin}: {', '.join(commands) or 'none'}")
    if not any(each.event == "wake" for each in said):
        echo_notes(["it never woke: it needs some seconds of unbroken signal with the eyes open"])


def _from_file(model: HybridModel, file: Path, options: LslOptions) -> Stream:
    reading = ReadOptions(sfreq=options.sfreq, unit=options.unit, stream=options.stream)
    recording = read_recording(file, reading)
    echo_notes(recording.notes)
    with blame(file):
        channel_indices(model.electrodes, recording.channels)
    return without_faults(file_stream(recording, model.electrodes), model.electrodes)


def _from_lsl(model: HybridModel, options: LslOptions) -> Stream:
    stream = without_faults(lsl_stream(model.electrodes, options), model.electrodes)
    return in_microvolts(stream, rescale=not options.unit)


def _send(outlet: Outlet, limit: AgeLimit, message: Said) -> Said:
    """Publish, and return what was published: a command that has gone stale is cancelled."""
    if message.event == "command" and clock() - message.time > limit.seconds:
        message = message._replace(event="cancel", why="too late to act on")
    outlet.push([f"{message.event} {message.direction}".strip()], message.time)
    return message


def _follow(
    events: Iterator[Said | Note], send: Callable[[Said], Said] | None, said: list[Said]
) -> None:
    for event in events:
        if isinstance(event, Note):
            echo_notes([event.text])
            continue
        said.append(message := send(event) if send else event)
        words = " ".join(filter(None, message[1:]))
        click.echo(f"{message.time:10.2f} s  {words}")


def _write(path: Path, said: list[Said]) -> None:
    rows = [(f"{each.time:.4f}", *each[1:]) for each in said]
    store.write_text(path, csv_text([Said._fields, *rows]))
