"""`leanbci inspect`."""

import json
import re
import shlex
import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from leanbci.cli.recording_options import RECORDING, reading_options
from leanbci.errors import blame
from leanbci.features.mu_indicator import mu_indicator
from leanbci.recordings.events import as_typed, list_events
from leanbci.recordings.formats import ReadOptions
from leanbci.recordings.formats.companions import recordings_in
from leanbci.recordings.formats.file_names import files_of_classes
from leanbci.recordings.inspection import describe, likely_cues, trial_notes
from leanbci.recordings.origin import origin_of
from leanbci.recordings.runs import Run

_INDENT, _WIDTH = 12, 88


@click.command("inspect")
@click.argument("file", type=RECORDING)
@click.option("--json", "as_json", is_flag=True, help="Print the facts as JSON.")
@click.option("--rest", is_flag=True, help="FILE is a minute of rest: measure its mu rhythm.")
@reading_options
def command(file: Path, as_json: bool, rest: bool, reading: ReadOptions) -> None:
    """Say what FILE holds, what looks wrong in it, and how to calibrate on it.

    FILE is anything that MNE reads, such as EDF, BDF, GDF, BrainVision, EEGLAB or FIF; XDF; text,
    such as CSV or OpenBCI's and BrainFlow's files; .npz or .mat; or a BIDS folder with one subject.

    \b
    Example:
      leanbci inspect monday.edf
    """
    first, *others = recordings_in(file)
    content, is_by_name = Run(first, reading, may_lack_cues=rest or first != file).read_and_name()
    facts = {"file": str(first), **describe(content)}
    if rest:
        with blame(first):
            mu = mu_indicator(content.data, content.sfreq, content.channels)
        facts["mu_indicator"] = mu._asdict()
    facts["origin"] = origin_of(first)
    if others:
        facts["notes"] += [f"this is the first of {len(others) + 1} recordings"]
    events = getattr(content, "events", ())
    files, cues = [file], [] if facts["classes"] else likely_cues(facts["events"], events)
    if is_by_name:
        files, cues = files_of_classes(file), []
        facts["classes"] = {name: [name] for name in facts["events"]}
    facts["notes"] += trial_notes(content, facts["classes"] or {name: [name] for name in cues})
    facts["command"] = _calibrate_command(files, reading, cues, bool(facts["classes"]))
    click.echo(json.dumps(facts, indent=2) if as_json else "\n".join(_lines(facts)))


def _calibrate_command(
    files: list[Path], reading: ReadOptions, cues: list[str], has_classes: bool
) -> str:
    words = ["leanbci", "calibrate", *map(str, files), "--out", "calibration"]
    for name, value in asdict(reading).items():
        if value is not None:
            text = f"{value:.15g}" if isinstance(value, float) else str(value)
            words += [f"--{name.replace('_', '-')}", text]
    if cues:
        words += ["--classes", ",".join(map(as_typed, cues))]
    elif not has_classes and not reading.events:
        words += ["--events", "EVENTS.tsv"]
    return shlex.join(words)


def _lines(facts: dict[str, Any]) -> Iterator[str]:
    yield facts["file"] + (" (simulated data)" if facts["origin"] == "simulated" else "")
    for title, text in _rows(facts):
        yield f"  {title:<{_INDENT - 2}}{_wrapped(text)}"
    if facts["classes"]:
        yield "\nTry:"
    elif "--classes" in facts["command"]:
        yield "\nThe classes are not obvious. If these events are the cues, try:"
    else:
        yield "\nCalibration needs cues. With a table of them (columns onset and label), try:"
    yield f"  {facts['command']}"


def _rows(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "rate", f"{facts['sfreq']:g} Hz"
    if "n_trials" in facts:
        end = facts["tmin"] + facts["duration"]
        yield "epochs", f"{facts['n_trials']}, from {facts['tmin']:g} to {end:g} s"
    else:
        bad = f", {facts['bad_spans']} span(s) marked BAD" if facts["bad_spans"] else ""
        yield "duration", f"{facts['duration']:.1f} s ({facts['n_samples']} samples{bad})"
    names = facts["standard_names"]
    matched = sum(map(bool, names.values()))
    spelt = [
        f"{label} = {name}" if name not in (None, label) else label for label, name in names.items()
    ]
    listed = spelt if all(names) and len(names) == len(facts["channels"]) else facts["channels"]
    yield "channels", f"{len(facts['channels'])}, {matched} with a 10-05 name: {', '.join(listed)}"
    if facts["eeg"] != facts["channels"]:
        yield "to use", f"{len(facts['eeg'])}: {', '.join(facts['eeg']) or 'none'}"
    yield "amplitude", f"{facts['amplitude']:.3g} µV RMS in 8-30 Hz"
    yield "events", list_events(facts["events"])
    if facts["classes"]:
        cues = (f"{label} = {', '.join(events)}" for label, events in facts["classes"].items())
        yield "classes", "; ".join(cues)
    for title, key in (("set aside", "set_aside"), ("problems", "problems")):
        if facts[key]:
            yield title, _by_reason(facts[key])
    if mu := facts.get("mu_indicator"):
        sites = ", ".join(f"{name} {area:.1f}" for name, area in mu["areas"].items())
        said = (
            f"{mu['value']:.1f} dB·Hz above the noise floor in 7-15 Hz, 0 being no peak ({sites})"
        )
        yield "mu rhythm", "; ".join([said, *mu["notes"]])
    for note in facts["notes"]:
        yield "note", note


def _by_reason(reasons: dict[str, str]) -> str:
    names: dict[str, list[str]] = {}
    for name, why in reasons.items():
        names.setdefault(why, []).append(name)
    return "; ".join(f"{', '.join(each)}: {why}" for why, each in names.items())


def _wrapped(text: str) -> str:
    """A list breaks only between its items."""
    items = re.split(r"(?<=[,;]) ", text)
    kept_whole = (item.replace(" ", "\0") if len(item) < _WIDTH / 2 else item for item in items)
    lines = textwrap.wrap(
        " ".join(kept_whole), _WIDTH, break_on_hyphens=False, break_long_words=False
    )
    return f"\n{' ' * _INDENT}".join(lines).replace("\0", " ")
