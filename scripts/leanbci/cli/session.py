"""`leanbci session`."""

import os
import sys
import threading
import webbrowser
import zlib
from contextlib import ExitStack, closing, nullcontext
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from leanbci.amplifiers.amplifier import Description
from leanbci.calibration.arguments import runs_of
from leanbci.calibration.built_in import model_named
from leanbci.calibration.timing import find_epoch
from leanbci.calibration.wording import as_text
from leanbci.cli.calibrate import progress
from leanbci.cli.common import FILE, FOLDER, out_option
from leanbci.cli.live import send_option, stop_requests
from leanbci.cli.model_options import built_in_options
from leanbci.cli.recording_options import classes_option, echo_notes
from leanbci.cli.source_options import amplifier_of, amplifier_options, is_live, say_waiting
from leanbci.decoding.sending import Sender
from leanbci.errors import InputError, blame, unknown
from leanbci.methods import BUILT_IN, make_method
from leanbci.methods.live import steering_names
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.paradigms.base import Paradigm
from leanbci.paradigms.protocol import MOST_TRIALS, Protocol
from leanbci.recordings.events import Classes
from leanbci.recordings.formats import ReadOptions
from leanbci.recordings.runs import RunReader
from leanbci.recordings.trials import Trials
from leanbci.records import Window
from leanbci.session import PARADIGMS
from leanbci.session.disk.folder import Folder
from leanbci.session.experiment import last_model, new_folder
from leanbci.session.participant import RecordedParticipant, VirtualParticipant
from leanbci.session.protocol_file import read_protocol
from leanbci.session.running import Plan, Sitting
from leanbci.session.scores import in_words
from leanbci.session.screen import Screen
from leanbci.session.sources import LiveSource, PlayedSource, Source

_VIRTUAL = {"virtual": "the virtual participant", "virtual:idle": "an idle virtual participant"}


@click.command("session")
@click.option(
    "--source",
    required=True,
    help="virtual, virtual:idle, lsl[:NAME], brainflow:BOARD, or a labelled recording.",
)
@out_option("A new folder for the recording; with --subject, the experiment's dataset.", FOLDER)
@click.option("--subject", help="Add the recording to the dataset in --out, as this person's.")
@click.option("--session", help="Its label; by default the person's next number.")
@click.option("--protocol", type=FILE, help="A YAML file of classes, trials, durations and words.")
@click.option("--paradigm", type=click.Choice(list(PARADIGMS)), help="By default graz.")
@click.option(
    "--trials",
    type=click.IntRange(1, MOST_TRIALS),
    help="Of all classes together; by default the paradigm's own number.",
)
@click.option(
    "--model", help="A model's file, starter, last (the subject's), or none to calibrate first."
)
@click.option(
    "--retrain/--no-retrain",
    default=None,
    help="Learn from each trial after deciding it; by default only a built-in model does.",
)
@classes_option
@built_in_options
@click.option("--unattended", is_flag=True, help="Run with no page, and wait for no key.")
@click.option(
    "--speed", type=float, help="Of a source that is not live: times real time; 0 never waits."
)
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="By default a free one.")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    help="Of the cues' order, and of `virtual`; by default a new one.",
)
@send_option
@amplifier_options
def command(
    source: str,
    out: Path,
    unattended: bool,
    speed: float | None,
    port: int,
    no_browser: bool,
    subject: str | None = None,
    session: str | None = None,
    send: tuple[str, ...] = (),
    **options: Any,
) -> None:
    """Run an experiment: check the signal, show cues and feedback on a page, and record it all.

    The folder becomes a BIDS dataset, with a model and a report in derivatives/leanbci. With
    --subject, it holds a whole experiment, which a study reads with `source: bids`.

    \b
    Examples:
      leanbci session --source virtual --out me
      leanbci session --source lsl --paradigm berlin --out anna
      leanbci session --source lsl --subject 07 --protocol lab.yaml --model last --out experiment
      leanbci session --source brainflow:cyton --board-option serial_port=COM3 --out anna
    """
    folder, screen = new_folder(out, subject, session), None if unattended else Screen()
    if options["model"] == "last" and not Path("last").is_file():
        options["model"] = str(last_model(folder))
        click.echo(f"Beginning with {options['model']}")
    if screen and find_spec("websockets") is None:
        fix = "Install it: pip install 'leanbci[session]'; or give --unattended."
        raise InputError("the page needs the package websockets", fix)
    with ExitStack() as stack:
        sender = stack.enter_context(Sender(send))
        plan, signal = _set_up(source, speed, stack, folder, **options)
        plan.first_model(signal.description)
        stops = stack.enter_context(stop_requests())
        if screen:
            from leanbci.session.server import serving

            report = folder.result("report.html")
            _invite(stack.enter_context(serving(screen, signal.clock, report, port)), no_browser)
        sitting = Sitting(
            plan, signal, folder, screen, partial(click.echo, err=True), stops, sender
        )
        summary, failure = sitting.run(progress)
        echo_result(summary, folder)
        sitting.show_result(summary, failure)
    if failure:
        raise failure


def echo_result(summary: dict[str, Any], folder: Folder) -> None:
    echo_notes(summary["notes"])
    click.echo(as_text(in_words(summary)))
    click.echo(f"\nRecording: {folder.own}\nReport: {folder.result('report.html')}")


def _set_up(
    source: str,
    speed: float | None,
    stack: ExitStack,
    folder: Folder,
    *,
    paradigm: str | None,
    trials: int | None,
    model: str | None,
    retrain: bool | None,
    classes: Classes,
    channels: tuple[str, ...],
    window: Window | None,
    seed: int | None,
    trust: bool,
    protocol: Path | None = None,
    **live: Any,
) -> tuple[Plan, Source]:
    require(speed is None or 0 <= speed < 1e6, "--speed", speed, "0, or a positive number")
    require(live["wait"] > 0, "--wait", live["wait"], "a positive number of seconds, or inf")
    file = read_protocol(protocol) if protocol else None
    design = file.protocol if file else Protocol()
    with blame(protocol) if protocol else nullcontext():
        _check_given_once(design, paradigm, trials, classes)
        if design.classes:
            _check_names(design.classes, "classes")
        paradigm = paradigm or design.paradigm or "graz"
        kind = PARADIGMS[paradigm]
    classes = classes or {name: (name,) for name in design.classes}
    is_played_file = not is_live(source) and source not in _VIRTUAL
    played = _trials_of(Path(source), classes, kind, live) if is_played_file else None
    name = model or kind.default_model
    is_built_in = name in BUILT_IN and not Path(name).is_file()
    learns = is_built_in if retrain is None else retrain
    names = tuple(classes) or (played.info.class_names() if played else ())
    names = names or (("left", "right") if is_built_in else kind.default_classes)
    chosen = None
    if name != "none":
        window = window or (kind.window if is_built_in else None)
        chosen = model_named(Path(name), {n: (n,) for n in names}, learns, channels, window, trust)
    elif channels or window:
        raise InputError("--channels and --window are for a built-in model", "Leave them out.")
    if isinstance(chosen, Model):
        names = _classes_of(chosen, classes, played)
        is_same = not design.classes or {*names} == {*design.classes} or kind.needs_two_classes
        require(is_same, "classes", list(design.classes), f"the model's own: {', '.join(names)}")
    _check_names(names)
    made = kind(trials or design.trials or kind.default_trials, tuple(sorted(names)), design)
    with blame(protocol) if protocol else nullcontext():
        made.check_protocol()
    # Nobody must meet the same order twice; but a virtual subject keeps the same head.
    person = zlib.crc32(folder.subject.encode()) if folder.session or seed is None else None
    seed = int.from_bytes(os.urandom(4)) if seed is None else seed
    plan = Plan(paradigm, made, chosen, learns, seed, live["wait"], file)
    if is_live(source):
        require(speed is None, "--speed", speed, "it only with a source that is not live")
        return plan, _live_source(source, stack, live)
    return plan, _played_source(source, played, made, seed, 1.0 if speed is None else speed, person)


def _check_given_once(
    design: Protocol, paradigm: str | None, trials: int | None, classes: Classes
) -> None:
    """The saved protocol must be true of the recording."""
    given = {"paradigm": paradigm, "trials": trials, "classes": sorted(classes)}
    stated = {
        "paradigm": design.paradigm,
        "trials": design.trials,
        "classes": sorted(design.classes),
    }
    for key, value in given.items():
        if value and stated[key] and value != stated[key]:
            raise InputError(f"sets '{key}', and --{key} differs", "Leave out one of them.")


def _classes_of(model: Model, given: Classes, played: Trials | None) -> tuple[str, ...]:
    names = steering_names(model.decoder)
    if strangers := [name for name in given if name not in model.decoder.classes]:
        raise unknown("class of the model", strangers[0], model.decoder.classes)
    if played and (absent := [name for name in names if name not in played.info.class_names()]):
        cause = f"the recording has no trial of the model's class '{absent[0]}'"
        raise InputError(cause, "Name its events with --classes, or use another model.")
    return names


def _check_names(names: tuple[str, ...], key: str = "--classes") -> None:
    require(len(names) > 1, key, ",".join(names), "two classes or more")
    for name in names:
        is_plain = name.isprintable() and not name.upper().startswith(("BAD", "N/A", '"'))
        require(is_plain, key, name, 'a printable name that does not start with BAD or "')


def _live_source(source: str, stack: ExitStack, options: dict[str, Any]) -> Source:
    amplifier = stack.enter_context(closing(amplifier_of(source, **options)))
    found = amplifier.describe(say_waiting)
    click.echo(f"Reading {found.name}: {len(found.channels)} channels at {found.sfreq:g} Hz")
    return LiveSource(
        "lsl" if source.startswith("lsl") else "brainflow",
        amplifier,
        found,
        lambda note: echo_notes([note]),
        options["max_delay"],
        is_unit_given=bool(options["unit"]),
    )


def _played_source(
    source: str, trials: Trials | None, paradigm: Paradigm, seed: int, speed: float, who: int | None
) -> Source:
    if trials is not None:
        name = f"the trials of {Path(source).name}"
        found = Description(name, trials.channels, trials.sfreq, trials.identity.origin)
        return PlayedSource("recording", found, RecordedParticipant(trials, seed), speed)
    is_idle = source == "virtual:idle"
    person = paradigm.participant(seed, is_idle) or VirtualParticipant(seed, is_idle, person=who)
    found = Description(_VIRTUAL[source], person.channels, person.sfreq, "simulated")
    return PlayedSource("virtual", found, person, speed)


def _trials_of(path: Path, classes: Classes, kind: type[Paradigm], given: dict[str, Any]) -> Trials:
    if not path.exists():
        fix = "Give virtual, lsl, lsl:NAME, brainflow:BOARD, or the path of a recording."
        raise InputError("is no source and no file", fix, path)
    if not kind.decodes_imagery:
        raise InputError("a recording cannot play this paradigm", "Use --source virtual.", path)
    names = ",".join(given["labels"]) or None
    reading = ReadOptions(sfreq=given["sfreq"], unit=given["unit"], channel_names=names)
    reader = RunReader(classes, find_epoch=partial(find_epoch, make_method("auto")))
    with blame(path):
        for run in runs_of(path, reading):
            reader.add(run)
        trials = reader.joined()
    echo_notes(trials.notes)
    return trials


def _invite(address: str, no_browser: bool) -> None:
    click.echo(f"Open {address}\nCtrl-C ends the session, and keeps what was recorded.")
    # Without a desktop, a text browser would take over this terminal.
    has_desktop = sys.platform != "linux" or any(
        name in os.environ for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    )
    if has_desktop and not no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
