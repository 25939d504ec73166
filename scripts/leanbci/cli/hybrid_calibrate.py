"""`leanbci hybrid-calibrate`."""

import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from leanbci import store
from leanbci.calibration.outputs import check_folder
from leanbci.cli.common import FILE, FOLDER, names_option, out_option, settings_option
from leanbci.cli.recording_options import echo_notes, reading_options
from leanbci.errors import InputError, blame, unknown
from leanbci.options import build, option_names
from leanbci.recordings.events import Classes, list_events, parse_classes
from leanbci.recordings.formats import ReadOptions, read_recording
from leanbci.recordings.formats.base import FileRecording
from leanbci.recordings.origin import origin_of
from leanbci.recordings.recording import Event, Recording
from leanbci.recordings.runs import Run
from leanbci.systems.hybrid.alpha_switch import AlphaSwitch
from leanbci.systems.hybrid.cues import CUE_NAMES, RESTS, cue_label, cue_labels, unused_notes
from leanbci.systems.hybrid.learning import Learner
from leanbci.systems.hybrid.saccades import Saccades

_SHORTEST_REST = 17.0  # s
_SWITCH_PARAMETERS = ("band", "width")


@click.command("hybrid-calibrate")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@out_option("The folder for model.h5 and summary.json.", FOLDER)
@click.option("--eeg", default="Oz", show_default=True, help="The channel of the alpha switch.")
@names_option("--eog", help="Vertical, then horizontal.  [default: VEOG,HEOG or E1-E3+E2-E4,E5-E6]")
@click.option(
    "--classes",
    metavar="left_15=21,blink=9",
    callback=lambda _, __, text: parse_classes(text or ""),
    help="Each cue and its event, where the events have other names.",
)
@settings_option("--set", "parameters", help="A parameter of the switch or of the saccades.")
@click.option("--overwrite", is_flag=True, help="Replace a model that is already in the folder.")
@reading_options
def command(
    files: tuple[Path, ...],
    out: Path,
    eeg: str,
    eog: tuple[str, ...],
    classes: Classes,
    parameters: dict[str, Any],
    overwrite: bool,
    reading: ReadOptions,
) -> None:
    """Learn one person's alpha threshold, saccades and blink, and write a model for `hybrid`.

    The events are eyes_closed and eyes_open, each lasting until the next cue or for its stated
    duration; saccades with their degrees, such as left_15; and blink. A file without cues that has
    eyes_closed or eyes_open in its name is all that rest.

    \b
    Example:
      leanbci hybrid-calibrate learning.edf --out hybrid
    """
    check_folder(out, overwrite)
    if reading.events and len(files) > 1:
        cause = "one table of events cannot serve several recordings"
        raise InputError(cause, "Put each beside its recording as NAME_events.tsv.", reading.events)
    learner, cued = Learner(*_methods(parameters), eeg, eog), set[str]()
    for path in files:
        with blame(path):
            as_read = read_recording(path, reading)
            recording = _with_cues(as_read, classes, path)
            echo_notes(f"{path.name}: {note}" for note in recording.notes)
            learner.add(recording, _stated_lengths(as_read, classes))
        cued |= set(recording.event_counts())
    with blame(", ".join(map(str, files))):
        _check_cued(classes, cued)
        model, summary = learner.finish()
    model = replace(model, origin=origin_of(*files))
    summary |= {"data": model.origin, "notes": learner.notes}
    inputs = [each for path in files for each in Run(path, reading).files()]
    settings = {"switch": asdict(learner.switch), "saccades": asdict(learner.saccades)}
    with store.atomic_path(out / "summary.json") as scratch:
        scratch.write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
        store.save(out / "model.h5", model, inputs=inputs, parameters=settings)
    echo_notes(learner.notes)
    for title, sentence in _in_words(summary):
        click.echo(f"{title:<11} {sentence}")
    click.echo(f"\nWrote model.h5, summary.json in {out}")


def _methods(parameters: dict[str, Any]) -> tuple[AlphaSwitch, Saccades]:
    valid = (*_SWITCH_PARAMETERS, *option_names(Saccades))
    if strangers := [key for key in parameters if key not in valid]:
        raise unknown("parameter", strangers[0], valid)
    of_switch = {key: value for key, value in parameters.items() if key in _SWITCH_PARAMETERS}
    others = {key: value for key, value in parameters.items() if key not in of_switch}
    return build(AlphaSwitch, of_switch, "--set"), build(Saccades, others, "--set")


def _stated_lengths(recording: FileRecording, classes: Classes) -> dict[str, float]:
    """Of each rest that is cued once. A shorter duration is that of its marker."""
    counts = recording.event_counts()
    labels = cue_labels(classes, counts)
    cued = [labels[event.name] for event in recording.events if event.name in labels]
    return {
        labels[name]: seconds
        for name, seconds in recording.durations.items()
        if name in labels and cued.count(labels[name]) == 1 and seconds >= _SHORTEST_REST
    }


def _with_cues(recording: Recording, classes: Classes, path: Path) -> Recording:
    counts = recording.event_counts()
    labels = cue_labels(classes, counts)
    events = [Event(sample, labels[name]) for sample, name in recording.events if name in labels]
    named = [Event(0, rest) for rest in RESTS if rest in path.stem.lower().replace("-", "_")]
    if not events and len(named) != 1:
        cause = f"has no cue of the hybrid interface; its events are {list_events(counts)}"
        raise InputError(cause, f"The cues are {CUE_NAMES}; --classes maps other names to them.")
    notes = recording.notes + unused_notes(labels, counts)
    return replace(recording, events=tuple(events or named), notes=notes)


def _check_cued(classes: Classes, cued: set[str]) -> None:
    for name, events in classes.items():
        if cue_label(name) not in cued:
            cause = f"has no event '{events[0]}' for the cue '{name}'"
            raise InputError(cause, "`leanbci inspect FILE` lists the events.")


def _in_words(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "Electrodes", f"{', '.join(summary['electrodes'])} ({summary['data']} data)"
    if switch := summary.get("switch"):
        how = "the rests overlap, so the fewest errors" if switch["overlap"] else "Eq. 3.2"
        yield "Switch", f"awake below {switch['threshold']:.1f} µV² ({how})"
        shares = f"{switch['share_asleep']:.0%} of eyes closed, {switch['share_awake']:.0%} of open"
        yield "", f"learnt on each rest's first third, right in its last for {shares}"
    if eyes := summary.get("eyes"):
        for name, (low, high) in eyes["intervals"].items():
            r_squared = eyes["lines"][name]["r_squared"]
            fit = "" if r_squared is None else f", R² {r_squared:.3f}"
            yield name.capitalize(), f"{low:.0f} to {high:.0f} µV at {eyes['angle']:g} degrees{fit}"
        limits = f"{eyes['blink_threshold']:.0f} µV, asymmetry below {eyes['blink_asymmetry']:.2f}"
        yield "Blink", f"above {limits}"
        counts = (f"{eyes[k]['detected']} of {eyes[k]['cued']} {k}" for k in ("saccades", "blinks"))
        yield "Detected", f"{' and '.join(counts)} (optimistic: it learnt from them)"
