"""Making one person's runs alike, so that they can be joined: in channels, and in their epoch."""

from collections.abc import Sequence
from dataclasses import replace

from leanbci.errors import InputError, first_few
from leanbci.recordings.channels import find_channel
from leanbci.recordings.cutting import cropped
from leanbci.recordings.exclusions import excluded
from leanbci.recordings.quality import channel_problems
from leanbci.recordings.trials import Trials

_MOST_DEAD = 0.2  # of the trials, in which a channel that is kept may be dead


def on_shared_epoch(parts: Sequence[Trials]) -> list[Trials]:
    epoch = max(part.tmin for part in parts), min(part.tmax for part in parts)
    return [cropped(part, epoch) for part in parts] if len(parts) > 1 else list(parts)


def on_shared_channels(parts: Sequence[Trials]) -> list[Trials]:
    shared = parts[0].channels
    for part in parts:
        shared = tuple(name for name in shared if find_channel(name, part.channels) is not None)
    if not shared:
        raise InputError("the recordings share no channel", "Use recordings from the same cap.")
    aligned = []
    for part in parts:
        picks = [find_channel(name, part.channels) or 0 for name in shared]
        lost = {it: "not in every file" for at, it in enumerate(part.channels) if at not in picks}
        part = part.on_channels(picks).noting(excluded("channel", lost))
        aligned.append(replace(part, channels=shared))
    return aligned


def alive_in_each(parts: Sequence[Trials], names: Sequence[str]) -> list[Trials]:
    """A channel that is dead in some files is left out of all, or noted if those are few.

    One that is dead in every file is left to the check of the joined trials.
    """
    dead: dict[str, dict[int, str]] = {}  # channel -> file -> how
    for at, part in enumerate(parts if len(parts) > 1 else ()):
        problems = channel_problems(part.data, part.sfreq, part.channels)
        found = {name: problem.kind for name, problem in problems.items() if problem.is_dead}
        if len(found) == len(part.channels):
            raise InputError(f"every channel of {names[at]} is flat or railed", "Leave it out.")
        for name, kind in found.items():
            dead.setdefault(name, {})[at] = kind
    left_out, notes = {}, []
    for name, files in dead.items():
        why = f"{min(files.values())} in {first_few([names[at] for at in files], 3)}"
        if sum(len(parts[at]) for at in files) < _MOST_DEAD * sum(map(len, parts)):
            notes.append((min(files), f"channel {name} is kept, though {why}"))
        elif len(files) < len(parts):
            left_out[name] = why
    if not (kept := [at for at, name in enumerate(parts[0].channels) if name not in left_out]):
        raise InputError("no channel works in all recordings", "Leave out the faulty recordings.")
    return [
        part.on_channels(kept).noting(
            excluded("channel", left_out), (it for of, it in notes if of == at)
        )
        for at, part in enumerate(parts)
    ]
