"""The one record of what was offered and not used. Readers make it, and every output shows it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from leanbci.errors import first_few
from leanbci.records import Record

Kind: TypeAlias = Literal["file", "channel", "event", "trial"]
_MOST_NAMED = 12


@dataclass(frozen=True)
class Exclusion(Record):
    kind: Kind
    name: str  # of a trial: its run, if it has one, and its number among that run's cues
    reason: str
    routine: bool = False  # to be expected, so it is listed in tables but gets no note


def excluded(
    kind: Kind, reasons: Mapping[str, str], routine: bool = False
) -> tuple[Exclusion, ...]:
    return tuple(Exclusion(kind, name, reason, routine) for name, reason in reasons.items())


def exclusions_in_words(exclusions: Iterable[Exclusion], routine_too: bool = False) -> list[str]:
    """A sentence for each kind of thing, and for each reason to drop trials."""
    found: dict[Kind, dict[str, list[str]]] = {}
    for each in dict.fromkeys(exclusions):
        if routine_too or not each.routine:
            found.setdefault(each.kind, {}).setdefault(each.reason, []).append(each.name)
    trials = found.pop("trial", {}).items()
    said = dropped_in_words({f"{why} ({first_few(it, 4)})": len(it) for why, it in trials})
    for kind, reasons in found.items():
        parts = [f"{first_few(names, _MOST_NAMED)} ({why})" for why, names in reasons.items()]
        said.append(f"{kind}s left out: {first_few(parts, _MOST_NAMED)}")
    return said


def dropped_in_words(dropped: Mapping[str, int]) -> list[str]:
    return [f"dropped {count} trial(s): {reason}" for reason, count in dropped.items()]
