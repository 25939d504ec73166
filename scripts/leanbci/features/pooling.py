"""Several people's features as one set, over the channels and the windows that all of them have."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from leanbci.errors import InputError, first_few
from leanbci.features.derivations import Derivation
from leanbci.features.extraction import Features
from leanbci.recordings.channels import channel_indices, find_channel
from leanbci.recordings.trials import Identity, TrialInfo, least_real_origin

_MOST_NAMED = 6


def shared_cap(subjects: Sequence[str], caps: Sequence[Derivation]) -> Derivation:
    """The first person's channels that everybody has."""
    if len(set(subjects)) < len(subjects):
        raise InputError("a subject is given twice", "Give one file of features for each.")
    names = enumerate(caps[0].channels)
    shared = [at for at, it in names if all(find_channel(it, c.channels) is not None for c in caps)]
    return caps[0].subset(shared)


def made_alike(people: Sequence[Features]) -> list[Features]:
    """Each person on what all share, or an error that says why they cannot be pooled."""
    cap = shared_cap([it.identity.subject for it in people], [it.derivation for it in people])
    if not cap.channels:
        fix = "Give the channels the same names, or exclude a subject."
        raise InputError("the subjects cannot be pooled, as they share no channel", fix)
    fix = "Name the `classes` that all have, or exclude a subject."
    _require_same(people, "classes", lambda it: ", ".join(it.info.class_names()), fix)
    if any(block.recipe.depends_on_rate for block in people[0].blocks.values()):
        fix = "This method's features depend on it: exclude the others, or use riemann or csp."
        _require_same(people, "sampling rate", lambda it: f"{it.sfreq:g} Hz", fix)
    alike = [it.pick_channels(channel_indices(cap.channels, it.channels)) for it in people]
    for name, block in people[0].blocks.items():
        windows = [w for w in block.windows if all(w in it.blocks[name].windows for it in people)]
        if not windows:
            fix = "Cut the same epoch for all."
            raise InputError("the subjects cannot be pooled, as they share no window", fix)
        for person in alike:
            person.blocks[name] = person.blocks[name].pick_windows(windows)
    fix = "This method's features depend on the cap: name the `channels` that all have."
    _require_same(alike, "shape of features", _shapes, fix)
    return alike


def pooled(people: Sequence[Features]) -> Features:
    """Of people who are `made_alike`. Each session is named by its person too."""
    first = people[0]
    blocks = {
        name: replace(block, values=np.concatenate([it.blocks[name].values for it in people]))
        for name, block in first.blocks.items()
    }
    infos = [
        replace(it.info, sessions=np.char.add(f"{it.identity.subject}/", it.info.sessions))
        for it in people
    ]
    origin = least_real_origin(it.identity.origin for it in people)
    identity = Identity(first.identity.dataset, "", origin)
    return Features(blocks, TrialInfo.joined(infos), first.derivation, first.sfreq, identity)


def _shapes(person: Features) -> str:
    return ", ".join(str(block.values.shape[1:]) for block in person.blocks.values())


def _require_same(
    people: Sequence[Features], what: str, of: Callable[[Features], str], fix: str
) -> None:
    groups: dict[str, list[str]] = {}
    for person in people:
        groups.setdefault(of(person), []).append(person.identity.subject)
    if len(groups) > 1:
        listed = "; ".join(f"{key} ({first_few(groups[key], _MOST_NAMED)})" for key in groups)
        raise InputError(f"the subjects cannot be pooled, as they differ in {what}: {listed}", fix)
