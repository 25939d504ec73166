"""A laboratory's own design of a session: its classes, counts, durations and words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from leanbci.errors import unknown
from leanbci.options import require

Duration: TypeAlias = float | tuple[float, float]  # s; of two, a random time between them
MOST_TRIALS = 10_000
_SHORTEST_TASK, _LONGEST = 1.5, 120.0  # s
_LONGEST_TEXT = 600  # characters
_VARYING = ("rest",)
_NOT_THIS = "none with this paradigm, whose timing is fixed"


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """What it leaves out is the paradigm's own."""

    paradigm: str | None = None
    classes: tuple[str, ...] = ()
    trials: int | None = None  # of all classes and runs together
    runs: int | None = None
    durations: dict[str, Duration] = field(default_factory=dict)
    tasks: dict[str, str] = field(default_factory=dict)  # by class: what the person is to do
    instructions: tuple[str, ...] = ()  # paragraphs, in place of ours on how to imagine

    def __post_init__(self) -> None:
        is_once = len({name.casefold() for name in self.classes}) == len(self.classes)
        require(is_once, "classes", list(self.classes), "each class once")
        for name, count in (("trials", self.trials), ("runs", self.runs)):
            require(count is None or 0 < count <= MOST_TRIALS, name, count, f"1 to {MOST_TRIALS}")
        for name, seconds in self.durations.items():
            _check_duration(name, seconds)
        for text in (*self.tasks.values(), *self.instructions):
            wanted = f"text of up to {_LONGEST_TEXT} characters; a list holds several paragraphs"
            require(0 < len(text.strip()) <= _LONGEST_TEXT, "instructions", text[:40], wanted)

    def check_against(self, classes: tuple[str, ...], durations: Mapping[str, Duration]) -> None:
        """`durations` are those that the paradigm has."""
        for name in self.tasks:
            if name not in classes:
                raise unknown("class in tasks", name, classes)
        require(bool(durations) or not self.durations, "durations", self.durations, _NOT_THIS)
        for name in self.durations:
            if name not in durations:
                raise unknown("duration", name, durations)
        require(bool(durations) or self.runs is None, "runs", self.runs, _NOT_THIS)


def _check_duration(name: str, seconds: Duration) -> None:
    key, least = f"durations.{name}", _SHORTEST_TASK if name in ("task", "timeout") else 0.1
    require(isinstance(seconds, float) or name in _VARYING, key, seconds, "one number of seconds")
    shortest, longest = (seconds, seconds) if isinstance(seconds, float) else seconds
    require(least <= shortest <= longest <= _LONGEST, key, seconds, f"{least} to {_LONGEST:g} s")
