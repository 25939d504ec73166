"""Event names as a person would type them, and the classes they stand for."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce
from itertools import groupby, pairwise
from operator import or_
from statistics import median
from typing import TypeAlias

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.recording import Event
from leanbci.records import Floats

Classes: TypeAlias = Mapping[str, Sequence[str]]  # class name -> the events that cue it

HIDDEN_CUE = "783"  # GDF's cue whose class is not told
UNLABELLED = "unlabelled"  # our name for such a cue in other formats
HIDDEN_CUES = (HIDDEN_CUE, UNLABELLED)
GDF_NOT_CUES = ("768", "781", HIDDEN_CUE, "785", "786", "800", "1023", "32766")
# Of a column or channel that holds events, in lower case and without punctuation.
MARKER_NAME = re.compile(
    r"(?:marker|event|trigger|trig|stim|stimulus|sti|label|class|annotation|cue)(?:e?s)?"
    r"(?:channel|id|code|type|name|value(?:int)?|label|\d+)?|status|condition|trialtype"
    r"|elements|(?:eeg)?markerhardware"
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
_MOST_CODES = 32
_IDLE = ("", "0")
_SHORTEST_STATE = 0.5  # s
_LONGEST_STRAY = 1  # sample
_SHORTEST_TRIAL = 1.0  # s
_FEWEST_TO_SEE_PAIRS = 8
_OWN_TURN = 0.7  # of the usual time between cues


def event_name(value: object) -> str:
    """A marker as text: 769.000 is `769`, and runs of blanks are one."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return str(int(number[1])) if (number := _WHOLE_NUMBER.fullmatch(text)) else text


def matching_events(typed: str, names: Collection[str]) -> list[str]:
    """The names that `typed` can mean, at the strictest reading that finds any.

    `Stimulus/S  1` answers to itself, to `stimulus/s1`, to `S1` and to `1`. As in MNE,
    `left/run1` also answers to any of its tags.
    """
    # A typed prefix is meant: Response/R 1 is not Stimulus/R 1.
    loosely = [name for name in names if "/" not in typed or "/" not in name]
    tagged = [name for name in names if "/" in name and _tags(typed) <= _tags(name)]
    readings = (event_name, names), (_folded, names), (_last_part, loosely), (_code, loosely)
    for key, among in readings:
        if key(typed) and (found := [name for name in among if key(name) == key(typed)]):
            if key is _last_part:
                found += [name for name in tagged if not _are_rivals([found[0], name])]
            return list(dict.fromkeys(found))
    return tagged


def cued_class(name: str) -> str | None:
    """The motor-imagery class that an event names, by GDF's code or in words."""
    word = _CUE_WORD.fullmatch(_last_part(name))
    return word[1].replace("foot", "feet") if word else _GDF_CUES.get(_code(name))


def tagged_class(name: str) -> str | None:
    """The one class that any part of a name such as `left/run1` stands for."""
    found = {label for tag in name.split("/") if (label := cued_class(tag))}
    return found.pop() if len(found) == 1 else None


def obvious_classes(names: Collection[str]) -> dict[str, tuple[str, ...]]:
    """The classes that events name; none if a class has rival events, such as cue and response."""
    classes: dict[str, tuple[str, ...]] = {}
    for name in names:
        if label := tagged_class(name):
            classes[label] = (*classes.get(label, ()), name)
    has_rivals = any(map(_are_rivals, classes.values()))
    return {} if has_rivals else dict(sorted(classes.items()))


def class_of_event(classes: Classes, counts: Mapping[str, int]) -> dict[str, str]:
    """Event name -> class name. An event of `classes` that is not in `counts` is passed over."""
    labels: dict[str, str] = {}
    for label, typed_events in classes.items():
        for typed in typed_events:
            found = matching_events(typed, counts)
            is_tag = all(_tags(typed) <= _tags(name.rpartition("/")[0]) for name in found)
            if _are_rivals(found) and not is_tag:
                cause = f"'{typed}' could be any of the events {', '.join(found)}"
                raise InputError(cause, "Give its full name.")
            for name in found:
                if labels.setdefault(name, label) != label:
                    cause = f"the event '{name}' is given for both '{labels[name]}' and '{label}'"
                    raise InputError(cause, "Give each event to one class.")
    return labels


def parse_classes(text: str) -> dict[str, tuple[str, ...]]:
    """`left=769,right=770`; a bare `left` is its own event, and a class may be named twice.

    A backslash makes the comma or the equals sign after it part of a name.
    """
    classes: dict[str, tuple[str, ...]] = {}
    for item in filter(str.strip, re.findall(r"(?:\\[,=\\]|[^,])+", text)):
        parts = re.fullmatch(r"(?s)((?:\\[,=\\]|[^=])*)(=?)(.*)", item)
        assert parts
        label, equals, event = (re.sub(r"\\([,=\\])", r"\1", it.strip()) for it in parts.groups())
        if not label or (equals and not event):
            raise InputError(f"'{item}' is not CLASS=EVENT", "Write it as left=769,right=770.")
        classes[label] = (*classes.get(label, ()), event or label)
    return classes


def as_typed(name: str) -> str:
    """An event's name as `parse_classes` takes it."""
    return re.sub(r"[,=\\]", r"\\\g<0>", name)


def list_events(counts: Mapping[str, int]) -> str:
    """The commonest events with their counts, for a message."""
    commonest = sorted(Counter(counts).most_common(_MOST_EVENTS_LISTED))
    listed = ", ".join(f"{name[:40]} ({count})" for name, count in commonest)
    if len(counts) > len(commonest):
        listed += ", ..."
    return listed or "none"


def other_cues(events: Sequence[Event], cues: Collection[str]) -> list[str]:
    """The events that look like further cues: by their name, or since they take turns with `cues`.

    What belongs to each trial, such as its start or its feedback, lies nearer to a cue than that.
    """
    cued = np.array([sample for sample, name in events if name in cues])
    gaps = np.diff(cued)
    turn = np.quantile(gaps[gaps > 0], 0.25, method="lower") if gaps.any() else np.inf
    counts = Counter(name for _, name in events)
    fewest = max(3, min((counts[name] for name in cues if name in counts), default=0) / 4)

    def takes_turns(name: str) -> bool:
        own = np.array([sample for sample, each in events if each == name])
        after = np.searchsorted(cued, own).clip(1, len(cued) - 1)
        nearest = np.minimum(abs(cued[after] - own), abs(cued[after - 1] - own))
        return bool(np.quantile(nearest, 0.25) >= _OWN_TURN * turn)

    named = {tagged_class(name) for name in cues}
    return [
        name
        for name in sorted(counts.keys() - {*cues})
        if name in HIDDEN_CUES
        or tagged_class(name) not in (None, *named)
        or (
            name not in GDF_NOT_CUES and counts[name] >= fewest and gaps.any() and takes_turns(name)
        )
    ]


def typical_durations(stated: Iterable[tuple[str, float]]) -> dict[str, float]:
    """From each event's name and length in seconds, the median of those that have a length."""
    lengths: dict[str, list[float]] = {}
    for name, seconds in stated:
        if seconds > 0:
            lengths.setdefault(name, []).append(float(seconds))
    return {name: median(values) for name, values in lengths.items()}


def stretch_durations(
    events: Sequence[Event], changes: Sequence[Event], n_samples: int, sfreq: float
) -> dict[str, float]:
    """How long the `events` of a marker column last, where they are states rather than pulses."""
    if not events:
        return {}
    lasting = _lasting(changes, n_samples)
    edges = sorted({*(edge.sample for edge in (*lasting, *events)), n_samples})
    ends = np.take(edges, np.searchsorted(edges, [event.sample for event in events], "right"))
    names = {change.sample: change.name for change in changes}
    is_held = {change.sample for change in lasting}
    lengths = (
        (name, (end - sample) / sfreq)
        for (sample, name), end in zip(events, ends.tolist(), strict=True)
        if sample in is_held or sample not in names
    )
    return {name: it for name, it in typical_durations(lengths).items() if it >= _SHORTEST_STATE}


def value_column(titles: Sequence[str]) -> int | None:
    """Of a marker's several columns, such as its time, type and value, the one that names it."""
    keys = [re.sub(r"[\W_]", "", title.casefold()) for title in titles]
    valued = [at for at, key in enumerate(keys) if re.search("value|code", key)]
    found = valued or [at for at, key in enumerate(keys) if MARKER_NAME.fullmatch(key)]
    return found[0] if len(found) == 1 else None


def without_marker_types(titles: Sequence[str]) -> list[int]:
    """The places of `titles`, but for Emotiv's kind of marker where its value is there too."""
    keys = [re.sub(r"[\W_]", "", title.casefold()) for title in titles]
    has_value = any(key.startswith("markervalue") for key in keys)
    return [at for at, key in enumerate(keys) if not (has_value and key == "markertype")]


def are_codes(values: Floats) -> bool:
    """Whether a channel holds a few whole numbers that seldom change."""
    is_steady = 0 < np.count_nonzero(np.diff(values)) < len(values) / 10
    return bool(is_steady and not (values % 1).any() and len(np.unique(values)) <= _MOST_CODES)


def value_changes(values: Floats, mask: int | None = None) -> list[Event]:
    """The first sample of a marker channel, and each where its value under `mask` changes."""
    values = np.nan_to_num(values, posinf=0, neginf=0)
    if mask is not None:
        values = (np.round(values).astype(np.int64) & mask).astype(float)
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
    lengths = [length for it, length in _stretches(changes, n_samples) if it.name not in _IDLE]
    is_state = bool(lengths) and median(lengths) >= _SHORTEST_STATE * sfreq
    if not is_state:
        return [it for it in without_glitches(changes, n_samples) if it.name not in _IDLE]
    return [start for start in _lasting(changes, n_samples) if start.name]


def without_glitches(changes: Sequence[Event], n_samples: int, longest: int = 1) -> list[Event]:
    """Without the values that a trigger line passes through while its bits settle, or that flash
    up for `longest` samples at most, where the same code otherwise lasts much longer."""
    stretches = _stretches(changes, n_samples)
    usual = typical_durations((change.name, length) for change, length in stretches)
    kept: list[Event] = []
    for at, (change, length) in enumerate(stretches):
        beside = [
            it.name for it, lasts in stretches[max(at - 1, 0) : at + 2] if lasts > 2 * longest
        ]
        is_stray = usual[change.name] > 2 * longest or _is_between(change.name, beside)
        is_glitch = length <= longest and is_stray and 0 < at < len(stretches) - 1
        if not is_glitch and (not kept or kept[-1].name != change.name):
            kept.append(change)
    return kept


def _is_between(code: str, beside: Sequence[str]) -> bool:
    """Whether its bits are among those of the codes before and after it."""
    bits = reduce(or_, (int(name) for name in beside if name.isdecimal()), 0)
    return code.isdecimal() and code != "0" and not int(code) & ~bits


def one_spelling(names: Iterable[str]) -> dict[str, str]:
    """Each name -> the commonest spelling among the words that differ from it in case alone."""
    commonest_first = [name for name, _ in Counter(names).most_common()]
    keys = {name: name.casefold() if len(name) > 1 else name for name in commonest_first}
    usual: dict[str, str] = {}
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


def _stretches(changes: Sequence[Event], n_samples: int) -> list[tuple[Event, int]]:
    """Each change of value, and the samples until the next."""
    ends = [change.sample for change in changes[1:]] + [n_samples]
    return [(change, end - change.sample) for change, end in zip(changes, ends, strict=False)]


def _lasting(changes: Sequence[Event], n_samples: int) -> list[Event]:
    """The start of each stretch. A stray cell inside one must not start a second trial."""
    lasting = [it for it, length in _stretches(changes, n_samples) if length > _LONGEST_STRAY]
    return [next(same) for _, same in groupby(lasting, key=lambda change: change.name)]


def _tags(name: str) -> set[str]:
    return set(map(_folded, name.split("/")))


def _are_rivals(names: Collection[str]) -> bool:
    """Whether they differ in more than their spelling and a tag such as `run1` or `run2`."""
    return len({frozenset(filter(_is_no_run, _tags(name))) for name in names}) > 1


def _is_no_run(tag: str) -> bool:
    return not re.fullmatch(r"(?:run|ses|session|block|trial|day|rep)\d+", tag)


def _folded(name: str) -> str:
    return re.sub(r"[\s_]|(?<=\w)-", "", event_name(name).casefold())


def _last_part(name: str) -> str:
    return _folded(name.rpartition("/")[2])


def _code(name: str) -> str:
    return str(int(code[1])) if (code := _CODE.fullmatch(_last_part(name))) else ""
