"""`leanbci online`."""

import math
from functools import cache
from pathlib import Path
from typing import Any

import click
import numpy as np

from leanbci import store
from leanbci.calibration.applying import cues_for
from leanbci.calibration.wording import origin_in_words
from leanbci.cli import live
from leanbci.cli.common import FILE, names_option
from leanbci.errors import InputError, unknown
from leanbci.methods.model import Model
from leanbci.online.feedback import make_rule
from leanbci.online.liblsl import clock
from leanbci.online.lsl import LslOptions, lsl_stream
from leanbci.online.outlets import Outlet
from leanbci.online.session import Output, Session
from leanbci.online.stream import AgeLimit, Marker, Pause, Stream, for_seconds
from leanbci.options import require
from leanbci.recordings.events import Classes, class_of_event, doubled
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.recording import Event

_LAST_WORD = 0.3  # s for readers to learn that there is no decision any more


@click.command("online")
@click.argument("model_file", metavar="MODEL", type=FILE)
@click.option("--stream", help="The EEG stream's NAME or NAME@ID; by default the only EEG.")
@click.option("--markers", help="The name of a stream of events, for a decision after each cue.")
@click.option("--name", default="leanbci", show_default=True, help="Of the stream to publish.")
@live.live_options
@names_option("--labels", help="All the stream's channels in order, if it does not name them.")
@click.option("--sfreq", type=float, help="The sampling rate in Hz, if the stream lacks it.")
@click.option("--unit", help="Of the stream's values: V, mV, uV, or the microvolts in one count.")
@click.option(
    "--max-delay",
    default=LslOptions.max_delay,
    show_default=True,
    help="Seconds of lateness or silence after which decoding pauses.",
)
@click.option(
    "--wait",
    default=LslOptions.wait,
    show_default=True,
    help="Seconds without a sample after which to give up; inf never does.",
)
@click.option("--duration", default=math.inf, help="Stop after this many seconds of signal.")
def command(
    model_file: Path,
    name: str,
    feedback: str,
    settings: dict[str, Any],
    out: Path | None,
    retrain: Path | None,
    classes: Classes,
    cues: tuple[str, ...],
    duration: float,
    **source: Any,
) -> None:
    """Run MODEL on an LSL stream until Ctrl-C, and publish its outputs as another.

    The published channels are p_CLASS for each class, then decision, cursor, command and trial.
    While the signal is late, missing, NaN or flat, they hold no decision and no command.

    \b
    Example:
      leanbci online calibration/model.h5 --feedback evidence --set threshold=0.8
    """
    require(duration > 0, "--duration", duration, "a positive number of seconds")
    require(bool(name.strip()), "--name", name, "a name")
    live.check_targets(out, retrain)
    options, rule = LslOptions(**source), make_rule(feedback, settings)
    model = store.load(model_file, Model)
    names = model.decoder.classes
    if wrong := [label for label in classes if label not in names]:
        raise unknown("class of the model", wrong[0], names)
    if (classes or cues) and not options.markers:
        raise InputError("--classes and --cues name markers", "Give their stream with --markers.")
    session = Session(model, rule, cued=bool(options.markers), learns=retrain is not None)
    columns = [*(f"p_{each}" for each in names), "decision", "cursor", "command", "trial"]
    outlet = Outlet(name, "BCI", columns)
    limit = AgeLimit(options.max_delay)

    def send(event: Output | Pause) -> None:
        _send(outlet, names, limit.seconds, event)

    origin = origin_in_words("real", model.identity.origin)
    click.echo(f"Publishing stream '{name}'{origin}: {', '.join(columns)}. Ctrl-C stops.")
    stream = for_seconds(limit.following(lsl_stream(model.inputs.electrodes, options)), duration)
    events = session.run(_as_cues(stream, model, classes, cues), unit_given=bool(options.unit))
    try:
        count, failure = live.follow(session, events, out, retrain, send)
    finally:
        send(Pause(clock(), "stopped"))
        outlet.linger(_LAST_WORD)
    click.echo(f"Published {count} outputs.")
    live.echo_scores(session, [out, retrain], recorded=False)
    if failure:
        raise failure


def _send(outlet: Outlet, classes: tuple[str, ...], limit: float, event: Output | Pause) -> None:
    """Classes are numbered from 1, so that 0 is "none"; the middle basket follows the last."""
    # The source has checked the samples' age, but this process may have stalled since.
    if isinstance(event, Pause) or clock() - event.time > limit:
        outlet.push([*[math.nan] * len(classes), 0, 0, 0, 0], clock())
        return
    numbers = {"": 0} | {label: number for number, label in enumerate(classes, 1)}
    command = numbers.get(event.command, len(classes) + 1)
    values = [numbers[event.predicted], event.cursor, command, event.kind == "trial"]
    outlet.push([*event.probabilities, *values], event.time)


def _as_cues(stream: Stream, model: Model, classes: Classes, cues: tuple[str, ...]) -> Stream:
    """Markers renamed to their classes as `predict` would, and the others left out."""

    @cache
    def label_of(event: str) -> str | None:
        if event in (named := class_of_event({**classes, "": cues}, {event: 1})) or classes:
            return named.get(event)
        alone = FileRecording(np.empty((0, 0)), model.sfreq, (), (Event(0, event),))
        try:
            return cues_for(model, alone, {}).get(event)
        except InputError:
            return None

    last: list[Event] = []
    for item in stream:
        if not isinstance(item, Marker):
            yield item
        elif (label := label_of(item.name)) is not None:
            last = [*last[-1:], Event(round(item.time * model.sfreq), label)]
            if not doubled(last, model.sfreq):
                yield Marker(item.time, label)
