"""The derivation for a method that needs local channels, where the user has named none."""

from collections.abc import Sequence
from typing import NamedTuple

from leanbci.errors import InputError
from leanbci.features.derivations import derive
from leanbci.methods.base import Method
from leanbci.recordings.channels import grid_cell, standard_name
from leanbci.recordings.trials import Trials

_HAND_AREAS = ("C3", "C4")
_FEWEST_FOR_AVERAGE = 5  # fewer channels are often bipolar ones, named after their place
_IN_WORDS = {
    "bipolar": "bipolar channels, each the electrode in front less the one behind",
    "small_laplacian": "Laplacians, each an electrode less its four neighbours",
    "large_laplacian": "Laplacians, each an electrode less its four next-nearest neighbours",
    "car": "the common average reference, as the cap is too sparse for a more local one",
}


class Choice(NamedTuple):
    derivation: str
    notes: tuple[str, ...] = ()


def may_need_neighbours(method: Method, channels: Sequence[str]) -> bool:
    """Whether `choose` could take electrodes beyond the named `channels`."""
    return bool(method.local_derivations()) and all(map(grid_cell, channels))


def choose(method: Method, trials: Trials, channels: Sequence[str]) -> Choice:
    """The first of the method's derivations that the cap allows. Only names are looked at."""
    if not may_need_neighbours(method, channels):
        return Choice("none")
    for kind in method.local_derivations():
        if _fits(kind, method, trials, channels):
            note = (
                f"this method needs local channels, so it gets {_IN_WORDS[kind]} "
                f"(--derivation {kind}); the electrodes that this takes are counted, and "
                "--derivation none uses the channels as recorded"
            )
            return Choice(kind, (note,))
    if not _is_a_cap(trials):
        return Choice("none")
    note = (
        "this method can be at chance on channels that share one reference, but no local "
        "derivation fits these electrodes or their budget, so they are used as recorded"
    )
    return Choice("none", (note,))


def advice(method: Method, trials: Trials, channels: Sequence[str]) -> tuple[str, ...]:
    """For a study, which keeps the channels as recorded unless it names a derivation."""
    kind, notes = choose(method, trials, channels)
    if kind == "none":
        return notes
    note = (
        "no derivation is named, and this method can be at chance on channels that share one "
        f"reference; give `derivation: {kind}`, or `none` to keep them as recorded"
    )
    return (note,)


def _is_a_cap(trials: Trials) -> bool:
    """Single electrodes by their names, and too many to be a few bipolar channels."""
    return len(trials.channels) >= _FEWEST_FOR_AVERAGE and all(map(standard_name, trials.channels))


def _fits(kind: str, method: Method, trials: Trials, channels: Sequence[str]) -> bool:
    """It must reach both hand areas, or else the named channels, within any budget."""
    if kind == "car" and (channels or not _is_a_cap(trials)):
        return False  # who names channels does not mean to wear the whole cap
    try:
        needed = derive(trials, kind, channels or _HAND_AREAS)
        derive(trials, kind, channels or method.usual_channels(trials))
    except InputError:
        return False
    for_two_channels = int(needed.weights[:2].any(axis=0).sum())
    return for_two_channels <= getattr(method, "max_electrodes", for_two_channels)
