"""The tape: all that a paradigm learnt from outside, but for the samples. A replay needs it.

It has one JSON list a line, which begins with its kind.

    step    the sizes of the chunks that came, the keys, and the obstacle
    again   how many more times the last step came, which had no sample and no key
    begin   the fields of `Beginning`: the signal check is over
    frame   when a cue was shown, or null if it had not been yet
    done    whether work in another thread had finished
"""

import json
from collections.abc import Callable, Iterator
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

from leanbci.errors import InputError
from leanbci.session.disk.journal import entries

_LARGEST_CHUNK = 2**22  # samples; no amplifier delivers so many at once


class Beginning(NamedTuple):
    trials: int
    has_model: bool
    learns: bool
    is_attended: bool


class TapeEnded(Exception):
    """The session went no further, or its files do not."""


class WentAnotherWay(Exception):
    """The replay asks for something else than the session did at this point."""


class TapeWriter:
    def __init__(self, append: Callable[[bytes], None]) -> None:
        self._append = append
        self._idle: list[Any] | None = None  # the last entry, if it brought nothing
        self._repeats = 0

    def write(self, kind: str, *values: Any) -> None:
        """Idle steps are counted, or else a session that waits overnight would fill the disk."""
        entry = [kind, *values]
        if entry == self._idle:
            self._repeats += 1
            return
        lines = [["again", self._repeats], entry] if self._repeats else [entry]
        is_idle = entry[:3] == ["step", [], []]
        self._idle = entry if is_idle else None
        self._repeats = 0
        self._append("".join(json.dumps(each) + "\n" for each in lines).encode())


class TapeReader:
    def __init__(self, path: Path) -> None:
        self._entries = _unrolled(path)
        self._next = next(self._entries, None)

    def is_at(self, kind: str) -> bool:
        return self._next is not None and self._next[0] == kind

    def read(self, kind: str) -> list[Any]:
        """The values of the next entry, which must be of that kind."""
        if self._next is None:
            raise TapeEnded
        if not self.is_at(kind):
            raise WentAnotherWay
        values, self._next = self._next[1:], next(self._entries, None)
        return values


def _unrolled(path: Path) -> Iterator[list[Any]]:
    last: list[Any] = []
    try:
        for entry in entries(path):
            match entry:
                case ["again", int(count)] if last:
                    yield from repeat(last, count)
                case ["step", list(sizes), list(), str()] if all(map(_is_size, sizes)):
                    last = entry
                    yield entry
                case (
                    ["begin", int(), bool(), bool(), bool()]
                    | ["frame", float() | None]
                    | ["done", bool()]
                ):
                    yield entry
                case _:
                    raise ValueError(entry)
    except ValueError as error:
        raise InputError("is damaged, or is no session's tape", "Restore it.", path) from error


def _is_size(value: object) -> bool:
    return isinstance(value, int) and 0 < value < _LARGEST_CHUNK
