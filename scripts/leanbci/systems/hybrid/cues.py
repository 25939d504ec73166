"""The cues of the hybrid interface's sessions (thesis 3.5): rests, saccades and blinks."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from leanbci.errors import InputError
from leanbci.recordings.events import Classes, class_of_event, list_events

EYES_CLOSED, EYES_OPEN, BLINK = "eyes_closed", "eyes_open", "blink"
RESTS = (EYES_CLOSED, EYES_OPEN)
EYE_CONTROL = "eye control"  # the session of eyes-open trials in which the person gives commands
DIRECTIONS = ("left", "right", "up", "down")
CUE_NAMES = "eyes_closed, eyes_open, blink, and a direction with its degrees, such as left_15"
_SACCADE = re.compile(rf"({'|'.join(DIRECTIONS)})_?(\d+(?:\.\d+)?)?")


class Saccade(NamedTuple):
    direction: str
    angle: float | None  # degrees; None for whatever angle the commands have

    @property
    def label(self) -> str:
        return self.direction if self.angle is None else f"{self.direction}_{self.angle:g}"


def saccade_of(label: str) -> Saccade | None:
    """What a label such as `left_15`, `Left 26.6` or `up` asks for; None if it is no saccade."""
    match = _SACCADE.fullmatch(_folded(label))
    if not match or (match[2] and not 0 < float(match[2]) <= 90):
        return None
    return Saccade(match[1], float(match[2]) if match[2] else None)


def cue_label(name: str) -> str | None:
    """Our spelling of the cue that an event names; None for any other event."""
    if saccade := saccade_of(name):
        return saccade.label
    return _folded(name) if _folded(name) in (*RESTS, BLINK) else None


def cue_labels(classes: Classes, counts: Mapping[str, int]) -> dict[str, str]:
    """Event name -> cue, for the events that name a cue themselves and those in `classes`."""
    for name in classes:
        if cue_label(name) is None:
            raise InputError(f"'{name}' is no cue of the hybrid interface", f"Use {CUE_NAMES}.")
    named = {name: name for name in counts} | class_of_event(classes, counts)
    return {event: label for event, name in named.items() if (label := cue_label(name))}


def unused_notes(labels: Mapping[str, str], counts: Mapping[str, int]) -> tuple[str, ...]:
    """Names the events that `labels` passes over, since a misspelt cue would be one."""
    others = {name: count for name, count in counts.items() if name not in labels}
    return (f"events that are no cue: {list_events(others)}",) if others else ()


def _folded(name: str) -> str:
    last_part = name.rpartition("/")[2].strip().removesuffix("°").casefold()
    return re.sub(r"[\s_-]+", "_", last_part).replace(",", ".")
