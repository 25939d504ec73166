"""`leanbci online`."""

import math
from contextlib import closing
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click
import numpy as np

from leanbci.amplifiers.amplifier import Amplifier
from leanbci.amplifiers.liblsl import clock
from leanbci.amplifiers.stream import AgeLimit, Marker, Pause, Stream, for_seconds
from leanbci.calibration.applying import cues_for
from leanbci.calibration.built_in import BuiltIn, model_named
from leanbci.calibration.wording import origin_in_words
from leanbci.cli import live
from leanbci.cli.common import FILE
from leanbci.cli.recording_options import echo_notes
from leanbci.cli.source_options import amplifier_of, amplifier_options, say_waiting
from leanbci.decoding.feedback import make_rule
from leanbci.decoding.outlets import Outlet
from leanbci.decoding.sending import Sender
from leanbci.decoding.session import Output, Session
from leanbci.errors import InputError, unknown
from leanbci.methods.live import steering_classes
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.recordings.events import Classes, class_of_event, doubled
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.not_eeg import not_eeg
from leanbci.recordings.recording import Event
from leanbci.records import Window

_LAST_WORD = 0.3  # s for readers to learn that there is no decision any more


@click.command("online")
@click.argument("model_file", metavar="MODEL", type=FILE)
@click.option(
    "--source",
    default="lsl",
    show_default=True,
    help="lsl, lsl:NAME, or brainflow:BOARD by BrainFlow's name or number.",
)
@click.option(
    "--stream",
    help="The EEG stream's NAME, or NAME@ID with its source id or host; by default the only EEG.",
)
@click.option("--markers", help="The name of a stream of events, for a decision after each cue.")
@click.option("--name", default="leanbci", show_default=True, help="Of the stream to publish.")
@live.live_options
@amplifier_options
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
    channels: tuple[str, ...] = (),
    window: Window | None = None,
    trust: bool = False,
    send: tuple[str, ...] = (),
    send_all: bool = False,
    **source: Any,
) -> None:
    """Run MODEL on an amplifier until Ctrl-C, and publish its outputs as an LSL stream.

    The published channels are p_CLASS for each class, then decision, cursor, command and trial.
    While the signal is late, missing, NaN or flat, they hold no decision and no command.

    MODEL may be `starter`, which tells the left hand from the right with no calibration.

    \b
    Examples:
      leanbci online calibration/model.h5 --feedback evidence --set threshold=0.8
      leanbci online starter --source brainflow:unicorn --feedback relative
    """
    require(duration > 0, "--duration", duration, "a positive number of seconds")
    require(bool(name.strip()), "--name", name, "a name")
    live.check_targets(out, retrain)
    is_cued = bool(source["markers"])
    if (classes or cues) and not is_cued:
        raise InputError("--classes and --cues name markers", "Give their stream with --markers.")
    given = model_named(model_file, classes, retrain is not None, channels, window, trust)
    sender = click.get_current_context().with_resource(Sender(send, send_all))
    n_classes = len(steering_classes(given.decoder) if isinstance(given, Model) else classes)
    rule = make_rule(feedback, settings, max(n_classes, 2))
    amplifier = amplifier_of(**source)
    click.get_current_context().with_resource(closing(amplifier))
    model = given if isinstance(given, Model) else _set_up(given, amplifier)
    names = model.decoder.classes
    if wrong := [label for label in classes if label not in names]:
        raise unknown("class of the model", wrong[0], names)
    session = Session(model, rule, cued=is_cued, learns=retrain is not None, real_time=True)
    columns = [*(f"p_{each}" for each in names), "decision", "cursor", "command", "trial"]
    outlet = Outlet(name, "BCI", columns) if not send or find_spec("pylsl") else None
    limit = AgeLimit(source["max_delay"])

    def publish(event: Output | Pause) -> None:
        # The source has checked the samples' age, but this process may have stalled since.
        if isinstance(event, Output) and amplifier.clock() - event.time > limit.seconds:
            event = Pause(event.time, "the decision came late")
        sender.follow(event, names)
        if outlet:
            _send(outlet, names, limit.seconds, event)

    origin = origin_in_words("real", model.identity.origin)
    said = [f"Publishing stream '{name}'{origin}: {', '.join(columns)}."] if outlet else []
    click.echo(" ".join([*said, *(f"Sending to {url}{origin}." for url in send), "Ctrl-C stops."]))
    stream = limit.following(amplifier.stream(model.inputs.electrodes))
    stream = for_seconds(stream, duration, source["wait"])
    events = session.run(_as_cues(stream, model, classes, cues), unit_given=bool(source["unit"]))
    try:
        count, failure = live.follow(session, events, out, retrain, publish)
    finally:
        if outlet:
            _send(outlet, names, limit.seconds, Pause(clock(), "stopped"))
            outlet.linger(_LAST_WORD)
    echo_notes(sender.notes())
    click.echo(f"Published {count} outputs.")
    live.echo_scores(session, [out, retrain], recorded=False)
    if failure:
        raise failure


def _set_up(built_in: BuiltIn, amplifier: Amplifier) -> Model:
    found = amplifier.describe(say_waiting)
    eeg = [name for name in found.channels if name not in not_eeg(found.channels)]
    return built_in.for_stream(found.channels if built_in.channels else eeg, found.sfreq)


def _send(outlet: Outlet, classes: tuple[str, ...], limit: float, event: Output | Pause) -> None:
    """Classes are numbered from 1, so that 0 is "none"; the middle basket follows the last."""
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
