"""What `replay` and `online` share: the feedback options, and where the outputs go."""

import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from typing import Any

import click

from leanbci import store
from leanbci.amplifiers.stream import Note, Pause
from leanbci.calibration.applying import not_scored
from leanbci.calibration.wording import accuracy_in_words
from leanbci.cli.common import FILE, names_option, option_group, settings_option
from leanbci.cli.model_options import built_in_options, retrain_option
from leanbci.cli.recording_options import classes_option, echo_notes
from leanbci.csv_text import csv_line
from leanbci.decoding.display import Display
from leanbci.decoding.feedback import RULES
from leanbci.decoding.session import Output, Session
from leanbci.errors import InputError
from leanbci.methods.live import steering_classes
from leanbci.recordings.trials import TrialInfo

send_option = click.option(
    "--send",
    metavar="URL",
    multiple=True,
    help="Send each command to udp://HOST:PORT as JSON, or to osc://HOST:PORT.",
)
live_options = option_group(
    click.option(
        "--feedback",
        type=click.Choice(list(RULES)),
        default="none",
        show_default=True,
        help="The rule that moves the cursor and issues commands.",
    ),
    settings_option("--set", "settings", help="An option of that rule, such as threshold=0.8."),
    click.option("--out", type=FILE, help="A CSV file to write, a row for each output."),
    send_option,
    click.option("--send-all", is_flag=True, help="Send every output, with a command or without."),
    retrain_option,
    classes_option,
    names_option("--cues", help="Events that start a trial whose class is not known."),
    built_in_options,
)


def check_targets(out: Path | None, retrain: Path | None, inputs: Sequence[Path] = ()) -> None:
    is_input = out and out.resolve() in [path.resolve() for path in inputs]
    if out and out.exists() and (out.suffix.lower() != ".csv" or is_input):
        raise InputError("would be overwritten", "Give --out the name of a new .csv file.", out)
    if retrain and (retrain.exists() or retrain == out):
        raise InputError("would be overwritten", "Give --retrain a new file's name.", retrain)


def follow(
    session: Session,
    events: Iterator[Output | Pause | Note],
    out: Path | None,
    retrain: Path | None,
    send: Callable[[Output | Pause], None] = lambda _: None,
) -> tuple[int, InputError | None]:
    """Show, send and write until the stream ends, is given up, or the user stops it.

    The files are complete in each case. Returns the count of outputs, and why it was given up.
    """
    decoder = session.model.decoder
    watcher = _Watcher(Display(sys.stderr, decoder.classes, steering_classes(decoder)))
    failure = None
    with _csv_rows(out, decoder.classes) as write, stop_requests() as stops:
        try:
            for event in takewhile(lambda _: not stops, events):
                if isinstance(event, Note):
                    watcher.display.say(f"Note: {event.text}")
                    continue
                send(event)
                if watcher.is_news(event):
                    write(event)
        except KeyboardInterrupt:
            pass
        except InputError as error:
            failure = error
        finally:
            watcher.display.status("")
        if stops and not watcher.outputs:
            raise click.Abort
        if not watcher.outputs:  # raised here, so that no file is left
            fix = (
                "It needs a stretch of signal longer than its window, with no flat or NaN channel."
            )
            raise failure or InputError("the model gave no output", fix)
    if retrain and (retrained := session.retrained()):
        store.save(retrain, retrained)
    return watcher.outputs, failure


def echo_scores(
    session: Session,
    written: Sequence[Path | None],
    *,
    recorded: bool,
    info: TrialInfo | None = None,
) -> None:
    found, games = session.decisions(info), session.games
    echo_notes([*not_scored(session.model, found), *found.cautions()])
    if found.n_scored:
        accuracy = accuracy_in_words(found.summary())
        click.echo(f"Accuracy on {found.n_scored} labelled trials: {accuracy}")
    if session.trials["lost"]:
        click.echo(f"Cues that got no decision: {session.trials['lost']}")
    if games["played"]:
        undecided = games["played"] - games["hit"] - games["miss"]
        loop = " (open loop: the person did not see this feedback)" if recorded else ""
        click.echo(
            f"Games{loop}: {games['hit']} hit, {games['miss']} missed, {undecided} undecided"
        )
    for path in written:
        if path and path.exists():
            click.echo(f"Wrote {path}")


class _Watcher:
    """Keeps the display up to date, and tells of each pause once."""

    def __init__(self, display: Display) -> None:
        self.display, self.outputs = display, 0
        self._reasons: set[str] = set()  # of the present pause
        self._was_fault = False

    def is_news(self, event: Output | Pause) -> bool:
        if isinstance(event, Output):
            if self._was_fault:
                self.display.say("Decoding again.")
            self._reasons, self._was_fault = set(), False
            self.outputs += 1
            self.display.show(event)
            return True
        is_new = event.reason not in self._reasons
        self._reasons.add(event.reason)
        if is_new and event.is_fault:
            self._was_fault = True
            self.display.say(f"Paused: {event.reason}")
        self.display.status("no commands until the signal is back" if self._was_fault else "...")
        return is_new


@contextmanager
def _csv_rows(path: Path | None, classes: Sequence[str]) -> Iterator[Callable[[Any], object]]:
    if path is None:
        yield lambda _: None
        return
    with store.atomic_path(path) as part, part.open("w", encoding="utf-8", newline="") as file:
        shares = [f"p_{name}" for name in classes]
        header = ["time", "kind", "label", "predicted", *shares, "cursor", "command", "why"]
        file.write(csv_line(header))
        yield lambda event: file.write(csv_line(_row(event, len(classes))))


def _row(event: Output | Pause, n_classes: int) -> list[str]:
    if isinstance(event, Pause):
        return [f"{event.time:.4f}", "pause", *[""] * (n_classes + 4), event.reason]
    numbers = [f"{value:z.4f}" for value in (*event.probabilities, event.cursor)]
    named = [event.kind, event.label, event.predicted]
    return [f"{event.time:.4f}", *named, *numbers, event.command, ""]


@contextmanager
def stop_requests() -> Iterator[list[int]]:
    """Collects Ctrl-C and termination, so that the files are finished. Only a second interrupts.

    An exception would be lost where it met the closing of an LSL inlet.
    """
    requests: list[int] = []

    def note(number: int, _: object) -> None:
        requests.append(number)
        if len(requests) > 1:
            raise KeyboardInterrupt

    before = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield requests
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
