"""What happened in a session, read back from its journal.

The journal has one JSON object a line, each with a `kind`. Times are seconds of the recording.

    session    the first line: the fields of `Header`, the rules' `edition`, and the `protocol`
    check      `problems`: each electrode's, as the signal check was left
    part       `name`, `choices`, `is_counted`: the trials after it belong to it
    cue        `time`, `name`, `mark`, `is_decoded`
    outcome    `time`, `result`, `predicted`: of the last cue
    pace       `seconds` that the last trial took, with its pauses
    feedback   `time`, `value`: what the screen showed
    tuning     `time`, and the cursor's new `bias` and `scale`
    model      `time`, and `learns` or a `summary`: feedback begins
    pause      `time`, `reason`
    gap        `time`, `duration`: lost samples, stored as NaN
    unit       `time`, `scale`: the microvolts in a stored value, as it is judged from then on
    note       `text`, for the reader of the result
    end        `time`, `reason`, `notes`
"""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from leanbci.errors import InputError
from leanbci.options import build
from leanbci.paradigms.base import Paradigm
from leanbci.paradigms.protocol import Protocol
from leanbci.recordings.trials import Origin
from leanbci.session import PARADIGMS

INTERRUPTED = "interrupted"
SCORED = ("hit", "miss", "undecided")  # the results of a trial with feedback
DEAD = ("flat", "railed", "missing")  # the problems that leave an electrode without a signal


class Header(NamedTuple):
    paradigm: str
    source: str  # virtual, recording, lsl or brainflow
    source_name: str
    origin: Origin
    channels: tuple[str, ...]
    sfreq: float
    classes: tuple[str, ...]
    seed: int
    started: str  # in ISO 8601
    version: str


@dataclass
class Trial:
    onset: float
    name: str
    part: str
    is_decoded: bool  # the model was told of its cue
    end: float | None = None
    result: str = INTERRUPTED
    predicted: str = ""


@dataclass
class Part:
    choices: int
    is_counted: bool
    seconds: float = 0.0


@dataclass
class Journal:
    header: Header
    trials: list[Trial] = field(default_factory=list)
    parts: dict[str, Part] = field(default_factory=dict)
    gaps: list[tuple[float, float]] = field(default_factory=list)  # onset, duration
    latest: dict[str, dict[str, Any]] = field(default_factory=dict)  # the last entry of each kind
    scales: list[tuple[float, float]] = field(default_factory=list)  # from when, and which
    notes: list[str] = field(default_factory=list)

    def paradigm(self, trials: int = 0) -> Paradigm:
        """As it was run, but for the count of its `trials`, which is on the tape."""
        header, first = self.header, self.latest.get("session", {})
        protocol = build(Protocol, first.get("protocol") or {}, "the protocol")
        return PARADIGMS[header.paradigm](trials, header.classes, protocol, first.get("edition", 1))

    def scale_at(self, time: float = math.inf) -> float:
        """The microvolts in a stored value, as judged at that time."""
        return next((scale for start, scale in reversed(self.scales) if start <= time + 1e-9), 1.0)

    def add(self, entry: dict[str, Any]) -> None:
        self.latest[entry["kind"]] = entry
        part = self.latest.get("part", {}).get("name", "")
        match entry["kind"]:
            case "part":
                self.parts[part] = Part(entry["choices"], entry["is_counted"])
            case "cue":
                self.trials.append(Trial(entry["time"], entry["name"], part, entry["is_decoded"]))
            case "outcome":
                trial = self.trials[-1]
                trial.end, trial.result = entry["time"], entry["result"]
                trial.predicted = entry["predicted"]
            case "pace":
                self.parts[part].seconds += entry["seconds"]
            case "gap":
                self.gaps.append((entry["time"], entry["duration"]))
            case "note":
                self.notes.append(entry["text"])
            case "unit":
                self.scales.append((entry["time"], entry["scale"]))


def read_journal(path: Path) -> Journal:
    try:
        found = entries(path)
        first = next(found)
        first |= {key: tuple(first[key]) for key in ("channels", "classes")}
        journal = Journal(Header(**{key: first[key] for key in Header._fields}))
        for entry in chain([first], found):
            journal.add(entry)
    except (StopIteration, KeyError, IndexError, TypeError, ValueError) as error:
        fix = "Restore it from a copy. The samples beside it can still be read as BrainVision."
        raise InputError("is damaged, or is no session's journal", fix, path) from error
    return journal


def entries(path: Path) -> Iterator[Any]:
    """A line that a crash cut short has no end, and is passed over."""
    with path.open("rb") as file:
        yield from (json.loads(line) for line in file if line.endswith(b"\n"))
