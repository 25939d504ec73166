"""`leanbci replay`."""

import shlex
import sys
from functools import partial
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from leanbci import store
from leanbci.amplifiers.files import file_stream, in_turn, paced
from leanbci.amplifiers.liblsl import pylsl
from leanbci.amplifiers.stream import Marker
from leanbci.calibration import applying
from leanbci.calibration.arguments import runs_of
from leanbci.calibration.built_in import model_named
from leanbci.calibration.wording import origin_in_words
from leanbci.cli import live
from leanbci.cli.recording_options import RECORDING, echo_notes, reading_options
from leanbci.decoding import outlets
from leanbci.decoding.feedback import make_rule
from leanbci.decoding.sending import Sender
from leanbci.decoding.session import Session
from leanbci.errors import InputError, blame
from leanbci.methods import BUILT_IN
from leanbci.methods.live import steering_classes
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.recordings.cutting import event_counts
from leanbci.recordings.events import Classes
from leanbci.recordings.exclusions import exclusions_in_words
from leanbci.recordings.formats import FileRecording, ReadOptions
from leanbci.recordings.formats.companions import recordings_in
from leanbci.recordings.likeness import seen_before
from leanbci.recordings.origin import origin_of
from leanbci.recordings.runs import names_of, read_signals
from leanbci.recordings.trials import TrialInfo, Trials, least_real_origin
from leanbci.records import Window
from leanbci.session.disk.folder import sessions_in


@click.command("replay")
@click.argument("files", metavar="[MODEL] FILE...", nargs=-1, required=True, type=RECORDING)
@live.live_options
@click.option("--ignore-cues", is_flag=True, help="Let the feedback run freely, as without events.")
@click.option(
    "--speed",
    type=float,
    help="Times real time; 0 never waits. By default 1 in a terminal or over LSL, 0 with --out.",
)
@click.option("--chunk", type=click.IntRange(min=1), help="Samples at a time; 40 ms if none.")
@click.option("--publish", is_flag=True, help="Play FILE as an LSL stream instead of decoding it.")
@click.option("--name", default="leanbci-replay", show_default=True, help="Of that stream.")
@reading_options
def command(
    files: tuple[Path, ...],
    publish: bool,
    name: str,
    speed: float | None,
    chunk: int | None,
    reading: ReadOptions,
    **decoding: Any,
) -> None:
    """Run MODEL over FILE chunk by chunk, as if it were live.

    It gives probabilities every 40 ms, and after each cue the decision that `predict` gives.
    Several files are played in turn. With --publish, FILE stands in for an amplifier, for `leanbci
    online` to read; MODEL is not needed. MODEL may be `starter`, which needs no calibration.

    Given only the folder of a session, it plays that session's paradigm again on the saved samples,
    and checks every cursor position and outcome against what was shown.

    \b
    Examples:
      leanbci replay calibration/model.h5 tuesday.edf --feedback relative
      leanbci replay tuesday.edf --publish
      leanbci replay me
    """
    if len(files) == 1 and not publish and sessions_in(files[0]):
        _repeat(files[0], decoding["out"], decoding["trust"])
        return
    if len(files) > 2 if publish else len(files) < 2:
        raise click.UsageError("Give MODEL and FILE, or FILE and --publish, or a session's folder.")
    require(speed is None or 0 <= speed < 1e6, "--speed", speed, "0, or a positive number")
    if not publish:
        _decode(files[0], [*map(_one_recording, files[1:])], speed, chunk, reading, **decoding)
        return
    if decoding.pop("feedback") != "none" or any(decoding.values()):
        raise click.UsageError("--publish decodes nothing: give those options to `leanbci online`.")
    require(speed != 0, "--speed", speed, "a positive number with --publish")
    _publish((*files[:-1], _one_recording(files[-1])), name, speed or 1.0, chunk, reading)


def _repeat(folder: Path, out: Path | None, trust: bool) -> None:
    from leanbci.cli.replay_session import repeat_session  # it imports all of calibration

    context = click.get_current_context()
    for option in context.command.params:
        is_given = context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
        if is_given and option.name not in ("files", "out", "trust"):
            flag = option.opts[0]
            raise click.UsageError(f"A session is replayed as it ran; {flag} needs MODEL.")
    repeat_session(folder, out, trust)


def _one_recording(path: Path) -> Path:
    """The file itself, or the only recording of a BIDS folder, such as a session's."""
    first, *others = recordings_in(path)
    if others:
        raise InputError(f"holds {len(others) + 1} recordings", f"Name one, such as {first}.", path)
    return first


def _decode(
    model_file: Path,
    files: list[Path],
    speed: float | None,
    chunk: int | None,
    reading: ReadOptions,
    *,
    feedback: str,
    settings: dict[str, Any],
    out: Path | None,
    retrain: Path | None,
    classes: Classes,
    cues: tuple[str, ...],
    ignore_cues: bool,
    channels: tuple[str, ...],
    window: Window | None,
    trust: bool,
    send: tuple[str, ...] = (),
    send_all: bool = False,
) -> None:
    live.check_targets(out, retrain, [*files, *filter(None, [reading.events])])
    runs = runs_of(files, reading)
    sender = click.get_current_context().with_resource(Sender(send, send_all))
    given = model_named(model_file, classes, retrain is not None, channels, window, trust)
    contents, infos = [], []
    for run, name in zip(runs, names_of(files), strict=True):
        content = read_signals(run.path, reading)
        with blame(run.path):
            given = model = given if isinstance(given, Model) else given.for_recording(content)
            applying.check_electrodes(model, content.channels)
            labels = {} if ignore_cues else _labels(model, content, classes, cues)
            played, trials = applying.as_played(model, content, labels)
        echo_notes([*exclusions_in_words(trials.of_run(name).exclusions), *trials.notes])
        if count := seen_before(trials, model.trained_on).sum():
            echo_notes([f"the model was calibrated on {count} of these trials: it is optimistic"])
        contents.append(played)
        infos.append(trials.info)
    info = TrialInfo.joined(infos)
    rule = make_rule(feedback, settings, len(steering_classes(model.decoder)))
    session = Session(model, rule, cued=len(info) > 0, learns=retrain is not None)
    stream = in_turn(contents, model.inputs.electrodes, chunk)
    if not len(info):
        stream = (item for item in stream if not isinstance(item, Marker))
    stream = paced(stream, float(sys.stderr.isatty() and not out) if speed is None else speed)
    events = session.run(stream, unit_given=reading.unit is not None)
    with blame(", ".join(map(str, files))):
        tell = partial(sender.follow, classes=model.decoder.classes)
        count, failure = live.follow(session, events, out, retrain, tell)
        echo_notes(sender.notes())
        if failure:
            raise failure
    origin = origin_in_words(least_real_origin(map(origin_of, files)), model.identity.origin)
    click.echo(f"Replayed {', '.join(file.name for file in files)}{origin}: {count} outputs.")
    live.echo_scores(session, [out, retrain], recorded=True, info=info)


def _labels(
    model: Model, content: FileRecording | Trials, classes: Classes, cues: tuple[str, ...]
) -> dict[str, str]:
    """Event -> class. Unlike `predict`, a replay can do without cues unless some were named."""
    try:
        return applying.cues_for(model, content, classes, cues)
    except InputError:
        if classes or cues:
            raise
        echo_notes(["no event cues a class of the model, so the feedback runs freely"])
        return {}


def _publish(
    files: tuple[Path, ...], name: str, speed: float, chunk: int | None, reading: ReadOptions
) -> None:
    require(bool(name.strip()), "--name", name, "a name")
    pylsl()
    *models, file = files
    content = read_signals(file, reading)
    echo_notes(content.notes)
    for model_file in models:
        if model_file.is_file() or str(model_file) not in BUILT_IN:
            model = store.load(model_file, Model)  # only its electrodes are needed
            with blame(file):
                applying.check_electrodes(model, content.channels)
    words = ["leanbci", "online", str(models[0]) if models else "MODEL", "--stream", name]
    if event_counts(content):
        words += ["--markers", outlets.marker_stream_name(name)]
    origin = origin_in_words(origin_of(file))
    click.echo(f"{file.name}{origin} starts to play when a reader connects, such as:")
    click.echo(f"  {shlex.join(words)}")
    stream = file_stream(content, content.channels, chunk)
    try:
        outlets.publish(stream, name, content.channels, content.sfreq, speed)
    except KeyboardInterrupt:
        return
    click.echo("Played to the end.")
