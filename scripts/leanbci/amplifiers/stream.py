"""What flows from a file or an amplifier to a stateful decoder.

A stream is an iterator of these items. A source (`files.file_stream`, an `Amplifier`) makes one,
and each step of `conditioning` turns one into a cleaner one. Whatever reads a stream must forget
its signal at every `Pause`, and must issue no command until new chunks have filled it again.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Self, TypeAlias

from leanbci.errors import InputError
from leanbci.records import Floats

BETWEEN_FILES = "between files"  # the reason of the pause before another recording begins


class Chunk(NamedTuple):
    """Samples that follow those of the chunk before, unless a `Pause` came between."""

    data: Floats  # (the channels that were asked for, samples); never empty
    start: float  # of the first sample: s from the start of the file, or on this LSL clock
    sfreq: float
    source: str = ""  # changes when another amplifier, with perhaps another unit, takes over
    held_back: bool = False  # fit for filling filters; only its very end is fresh enough to act on
    burst: float = 0.0  # s between the amplifier's deliveries, where it delivers in bursts

    @property
    def end(self) -> float:
        return self.start + self.data.shape[1] / self.sfreq

    def part(self, first: int, stop: int | None = None) -> Self:
        return self._replace(data=self.data[:, first:stop], start=self.start + first / self.sfreq)


class Pause(NamedTuple):
    """The signal cannot be trusted. It is repeated for as long as that lasts."""

    time: float
    reason: str
    is_fault: bool = True  # false between ready-cut epochs, which the user need not be told


class Marker(NamedTuple):
    """An event. It may come a little before or after the samples of its time."""

    time: float
    name: str


class Note(NamedTuple):
    """Something to tell the user, once."""

    text: str


Item: TypeAlias = Chunk | Pause | Marker | Note
Stream: TypeAlias = Iterator[Item]


class AgeLimit:
    """How old an output may be and still be acted on: `seconds`, and the length of a burst."""

    def __init__(self, seconds: float) -> None:
        self._given, self.seconds = seconds, seconds

    def following(self, stream: Stream) -> Stream:
        for item in stream:
            if isinstance(item, Chunk):
                self.seconds = self._given + item.burst
            yield item


def for_seconds(stream: Stream, seconds: float, wait: float = math.inf) -> Stream:
    """The stream until it has brought that much signal, or has taken `wait` seconds too long."""
    deadline = None
    for item in stream:
        yield item
        if isinstance(item, Chunk):
            deadline = deadline or item.start + seconds + wait
            seconds -= item.end - item.start
            if seconds < 1e-6:
                return
        elif isinstance(item, Pause) and deadline and item.time > deadline:
            cause = (
                f"gave up {wait:g} s after --duration, with {seconds:.1f} s to go: {item.reason}"
            )
            raise InputError(cause, "Check the amplifier, or give a longer --wait.")
