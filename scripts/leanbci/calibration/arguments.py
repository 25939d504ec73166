"""From what a person types in Python to what the library works with."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from leanbci.errors import InputError
from leanbci.options import build
from leanbci.recordings.events import Classes, event_name, parse_classes
from leanbci.recordings.formats import ReadOptions
from leanbci.recordings.formats.companions import entities, recordings_in
from leanbci.recordings.runs import Run, whole_runs

Place: TypeAlias = str | PathLike[str]
Recordings: TypeAlias = Any  # a path, MNE's Raw or Epochs, or a list of these
NamedClasses: TypeAlias = str | Mapping[str, Any] | None


def runs_of(recordings: Recordings, reading: ReadOptions) -> list[Run]:
    """A run for each file, each recording of a BIDS folder, and each MNE object."""
    is_one = isinstance(recordings, str | PathLike) or hasattr(recordings, "info")
    runs: list[Run] = []
    for given in [recordings] if is_one else recordings:
        if not isinstance(given, str | PathLike):
            name = Path(f"{type(given).__name__} {len(runs) + 1}")
            runs.append(Run(name, reading, signal=given))
            continue
        for path in recordings_in(Path(given)):
            session = entities(path).get("ses", "1")
            runs.append(Run(path, reading, session, may_lack_cues=Path(given).is_dir()))
    if not runs:
        raise InputError("no recording was given", "Give a path, or MNE's Raw or Epochs.")
    runs = whole_runs(runs)
    if reading.events and len(runs) > 1:
        cause = "one table of events cannot serve several recordings"
        raise InputError(cause, "Put each beside its recording as NAME_events.tsv.", reading.events)
    return runs


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    """The commands' reading options, with a path or a unit in any usual type."""
    values = {key: value for key, value in given.items() if value is not None}
    if "events" in values:
        values["events"] = Path(values["events"])
    if "unit" in values:
        values["unit"] = str(values["unit"])
    return build(ReadOptions, values, "reading")


def classes_of(given: NamedClasses) -> Classes:
    """From `{"left": 769}`, `{"left": ["T1", "T3"]}`, or the text of `--classes`."""
    if given is None or isinstance(given, str):
        return parse_classes(given or "")
    return {
        str(label): tuple(map(event_name, events if isinstance(events, list | tuple) else [events]))
        for label, events in given.items()
    }


def names_of(given: str | Sequence[object]) -> tuple[str, ...]:
    """From a list, or from text with commas."""
    names = given.split(",") if isinstance(given, str) else map(str, given)
    return tuple(name.strip() for name in names if name.strip())
