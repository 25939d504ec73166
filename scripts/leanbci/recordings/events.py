"""Event names as a person would type them, and the classes they stand for."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from statistics import median
from typing import TypeAlias

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.recording import Event
from leanbci.records import Floats

Classes: TypeAlias = Mapping[str, Sequence[str]]  # class name -> the events that cue it

HIDDEN_CUE = "783"  # GDF's cue whose class is not told
GDF_NOT_CUES = ("768", "781", HIDDEN_CUE, "785", "786", "800", "1023", "32766")
# Of a column or channel that holds events, in lower case and without punctuation.
MARKER_NAME = re.compile(
    r"(?:marker|event|trigger|trig|stim|stimulus|sti|label|class|annotation|cue)(?:e?s)?"
    r"(?:channel|id|code|type|name|value|label|\d+)?|status|condition|trialtype"
)
_WHOLE_NUMBER = re.compile(r"([+-]?\d+)(?:[.,]0*)?")
_CODE = re.compile(r"(?:s|condition|ovtkstimulationid|trigger|marker)?(\d+)")
_GDF_CUES = {"769": "left", "770": "right", "771": "feet", "772": "tongue"}
_GDF_TRIAL_START, _GDF_REJECTED = "768", "1023"
_CUE_WORD = re.compile(
    r"(?:ovtk|gdf|cue|class|mi|imagery|imagined?)*"
    r"(left|right|feet|foot|tongue)(?:hand|fist|mi|imagery|cue)*"
)
_MOST_EVENTS_LISTED = 20
_IDLE = ("", "0")
_SHORTEST_STATE = 0.5  # s
_LONGEST_STRAY = 1  # sample
_SHORTEST_TRIAL = 1.0  # s
_FEWEST_TO_SEE_PAIRS = 8


def event_name(value: object) -> str:
    """A marker as text: 769.000 is `769`, and runs of blanks are one."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return str(int(number[1])) if (number := _WHOLE_NUMBER.fullmatch(text)) else text


def matching_events(typed: str, names: Collection[str]) -> list[str]:
    """The names that `typed` can mean, at the strictest reading that finds any.

    `Stimulus/S  1` answers to itself, to `stimulus/s1`, to `S1` and to `1`.
    """
    # A typed prefix is meant: Response/R 1 is not Stimulus/R 1.
    loosely = [name for name in names if "/" not in typed or "/" not in name]
    for key, among in (
        (event_name, names),
        (_folded, names),
        (_last_part, loosely),
        (_code, loosely),
    ):
        if key(typed) and (found := [name for name in among if key(name) == key(typed)]):
            return found
    return []


def cued_class(name: str) -> str | None:
    """The motor-imagery class that an event names, by GDF's code or in words."""
    word = _CUE_WORD.fullmatch(_last_part(name))
    return word[1].replace("foot", "feet") if word else _GDF_CUES.get(_code(name))


def obvious_classes(names: Collection[str]) -> dict[str, tuple[str, ...]]:
    """The classes that events name; none if a class has rival events, such as cue and response."""
    classes: dict[str, tuple[str, ...]] = {}
    for name in names:
        if label := cued_class(name):
            classes[label] = (*classes.get(label, ()), name)
    has_rivals = any(len(set(map(_folded, events))) > 1 for events in classes.values())
    return {} if has_rivals else dict(sorted(classes.items()))


def class_of_event(classes: Classes, counts: Mapping[str, int]) -> dict[str, str]:
    """Event name -> class name. An event of `classes` that is not in `counts` is passed over."""
    labels: dict[str, str] = {}
    for label, typed_events in classes.items():
        for typed in typed_events:
            found = matching_events(typed, counts)
            if len({_folded(name) for name in found}) > 1:
                cause = f"'{typed}' could be any of the events {', '.join(found)}"
                raise InputError(cause, "Give its full name.")
            for name in found:
                if labels.setdefault(name, label) != label:
                    cause = f"the event '{name}' is given for both '{labels[name]}' and '{label}'"
                    raise InputError(cause, "Give each event to one class.")
    return labels


def parse_classes(text: str) -> dict[str, tuple[str, ...]]:
    """`left=769,right=770`; a bare `left` is its own event, and a class may be named twice."""
    classes: dict[str, tuple[str, ...]] = {}
    for item in filter(str.strip, text.split(",")):
        label, equals, event = (part.strip() for part in item.partition("="))
        if not label or (equals and not event):
            raise InputError(f"'{item}' is not CLASS=EVENT", "Write it as left=769,right=770.")
        classes[label] = (*classes.get(label, ()), event or label)
    return classes


def list_events(counts: Mapping[str, int]) -> str:
    """The commonest events with their counts, for a message."""
    commonest = sorted(Counter(counts).most_common(_MOST_EVENTS_LISTED))
    listed = ", ".join(f"{name[:40]} ({count})" for name, count in commonest)
    return listed + ", ..." * (len(counts) > len(commonest)) or "none"


def typical_durations(stated: Iterable[tuple[str, float]]) -> dict[str, float]:
    """From each event's name and length in seconds, the median of those that have a length."""
    lengths: dict[str, list[float]] = {}
    for name, seconds in stated:
        if seconds > 0:
            lengths.setdefault(name, []).append(float(seconds))
    return {name: median(values) for name, values in lengths.items()}


def value_changes(values: Floats) -> list[Event]:
    """The first sample of a marker channel, and each where its value changes."""
    values = np.nan_to_num(values)
    starts = np.flatnonzero(np.diff(values, prepend=np.nan)).tolist()
    return [Event(start, event_name(float(values[start]))) for start in starts]


def artefact_flags(events: Sequence[Event], cues: Sequence[int]) -> list[bool]:
    """Whether each cue's trial was rejected, which GDF marks at the start of the trial."""
    rejected = [event.sample for event in events if event.name == _GDF_REJECTED]
    starts = {event.sample for event in events if event.name == _GDF_TRIAL_START}
    flagged = np.searchsorted(cues, [sample for sample in rejected if sample in starts])
    return np.isin(np.arange(len(cues)), flagged).tolist()


def marker_events(changes: Sequence[Event], n_samples: int, sfreq: float) -> list[Event]:
    """The events of a marker column, from each sample where its value changes.

    A 0 is the pause between short markers, but a label like any other between long stretches.
    """
    ends = [change.sample for change in changes[1:]] + [n_samples]
    lengths = [
        end - at for (at, name), end in zip(changes, ends, strict=False) if name not in _IDLE
    ]
    is_state = bool(lengths) and median(lengths) >= _SHORTEST_STATE * sfreq
    if not is_state:
        return [change for change in changes if change.name not in _IDLE]
    # A stray cell inside a stretch must not start a second trial.
    stretches = zip(changes, ends, strict=True)
    lasting = [change for change, end in stretches if end - change.sample > _LONGEST_STRAY]
    starts = [next(same) for _, same in groupby(lasting, key=lambda change: change.name)]
    return [start for start in starts if start.name]


def one_spelling(names: Iterable[str]) -> dict[str, str]:
    """Each name -> the commonest spelling among the words that differ from it in case alone."""
    usual: dict[str, str] = {}
    keys = {
        name: name.casefold() if len(name) > 1 else name for name, _ in Counter(names).most_common()
    }
    return {name: usual.setdefault(key, name) for name, key in keys.items()}


def doubled(cues: Sequence[Event], sfreq: float) -> set[int]:
    """The indices of cues that only repeat the one before: at once, or later in every trial."""
    gaps = [later.sample - cue.sample for cue, later in pairwise(cues)]
    same = [later.name == cue.name for cue, later in pairwise(cues)]
    if len(cues) >= _FEWEST_TO_SEE_PAIRS and all(same[::2]):
        within, between = sorted(gaps[::2]), sorted(gaps[1::2])
        if within[-1] < 0.9 * between[0] or within[0] > 1.1 * median(between):
            return set(range(1, len(cues), 2))
    return {at + 1 for at, gap in enumerate(gaps) if same[at] and gap < _SHORTEST_TRIAL * sfreq}


def _folded(name: str) -> str:
    return re.sub(r"[\s_]|(?<=\w)-", "", event_name(name).casefold())


def _last_part(name: str) -> str:
    return _folded(name.rpartition("/")[2])


def _code(name: str) -> str:
    return str(int(code[1])) if (code := _CODE.fullmatch(_last_part(name))) else ""
