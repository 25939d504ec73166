"""A file with no events as a trial, or a run of trials, of the class in its name."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.epoching import Cue, cut_trials
from leanbci.recordings.events import cued_class
from leanbci.recordings.exclusions import excluded
from leanbci.recordings.formats.base import FileRecording, suffix_of
from leanbci.recordings.text import natural_order
from leanbci.recordings.trials import TrialInfo, Trials

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")
_LONGEST_TRIAL = 12.0  # s; a longer file is a run
_PIECE = 4.0  # s, of the trials that a run is cut into


def class_in(text: str, named: Iterable[str] = ()) -> str | None:
    """The one class among the words of a name: of those `named`, or else an obvious one."""
    words = _words(text)
    found = {name for name in named if _words(name) and _words(name) in words}
    found = {name for name in found if not any(_is_part(name, other) for other in found)}
    if not found:
        letters = filter(str.isalpha, words.split())
        found = {label for word in letters if (label := cued_class(word))}
        found |= {"rest"} if found and " rest " in words else set()
    return found.pop() if len(found) == 1 else None


def class_of_file(path: Path, named: Collection[str] = ()) -> str | None:
    """By a word of its own name; or else by its folder's whole name, so `feet_study` is none."""
    folder = path.absolute().parent.name
    is_class = cued_class(folder) or _words(folder) in map(_words, named)
    return class_in(path.stem, named) or (class_in(folder, named) if is_class else None)


def files_of_classes(path: Path) -> list[Path]:
    """The files of its kind beside `path`, or in folders beside its own, that name a class."""
    if class_in(path.stem):
        near = path.parent.iterdir()
    else:
        near = (path.parent.parent if path.parent.name else Path("..")).glob("*/*")
    alike = (each for each in near if suffix_of(each) == suffix_of(path) and each.is_file())
    people = _people(path)
    found = (each for each in alike if class_of_file(each) and _people(each) == people)
    return sorted((each for each in found if "events" not in each.stem), key=natural_order)


def number_in(path: Path) -> int | None:
    """The last number in a file's name, which usually counts the trials."""
    numbers = re.findall(r"\d+", path.stem)
    return int(numbers[-1]) if numbers else None


def as_trials(content: FileRecording | Trials, label: str, tmin: float | None) -> Trials:
    """`tmin` is where a file of one trial starts, in seconds from its cue."""
    said = "has no events, so its class is taken from its name"
    if isinstance(content, Trials):
        info = TrialInfo.of([label] * len(content))
        return replace(content, info=info, notes=(*content.notes, said))
    length = content.data.shape[1]
    if content.duration > _LONGEST_TRIAL:
        length, tmin = round(_PIECE * content.sfreq), 0.0
        said += (
            f", and it is cut into trials of {_PIECE:g} s; whatever else differs between the "
            "files can pass for decoding"
        )
    starts = range(0, content.data.shape[1] - length + 1, length)
    # A stated type would be lost, since trials are judged again by name and signal alone.
    stated = [name for name, why in content.set_aside.items() if ", by its " not in why]
    rows = [at for at, name in enumerate(content.channels) if name not in stated]
    rows = [at for at in rows if np.isfinite(content.data[at]).any()]
    channels = tuple(content.channels[at] for at in rows)
    kept = replace(content, data=content.data[rows], channels=channels)
    trials = cut_trials(kept, [Cue(start, label) for start in starts], (0, length / content.sfreq))
    if not len(trials) or not rows:
        reason = ", ".join(trials.dropped) or "it has no EEG"
        raise InputError(f"no trial can be used ({reason})", "Leave this file out.")
    left_out = excluded("channel", {name: content.set_aside[name] for name in stated})
    return replace(trials, tmin=tmin or 0.0).noting(left_out, [said])


def _words(text: str) -> str:
    """In lower case, each with a blank on both sides; empty if there are none."""
    words = [word.lstrip("0") or "0" for word in _WORD.findall(text)]
    return f" {' '.join(words).casefold()} " if words else ""


def _is_part(name: str, other: str) -> bool:
    return _words(name) != _words(other) and _words(name) in _words(other)


def _people(path: Path) -> list[str]:
    """What may tell one person's files from another's: other words, and a subject's number."""
    words = _words(path.stem)
    others = [word for word in words.split() if word.isalpha() and not cued_class(word)]
    numbers = re.findall(r" (?:s|p|sub|subj|subject|participant) (\d+)", words)
    return [word for word in others if word not in ("hand", "fist", "both")] + numbers
