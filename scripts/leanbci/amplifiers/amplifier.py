"""What the live sources share: how they are asked for a signal, and how they watch it arrive."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from leanbci.amplifiers.stream import Chunk, Pause, Stream
from leanbci.errors import InputError
from leanbci.recordings.channels import channel_indices, find_channel
from leanbci.recordings.formats.base import channel_names
from leanbci.recordings.timing.live import LiveClock
from leanbci.recordings.trials import Origin
from leanbci.records import Floats

Clock: TypeAlias = Callable[[], float]
POLL = 0.1  # s; so also how often a pause is repeated
_SILENT_TOO_LONG = 3.0  # s beyond `max_delay`; the amplifier may be back as a new stream


class Description(NamedTuple):
    name: str  # in words, such as "LSL stream 'amp'"
    channels: tuple[str, ...]
    sfreq: float
    origin: Origin = "real"


class Amplifier(ABC):
    """A live signal, whose times are on `clock`."""

    clock: Clock

    @abstractmethod
    def describe(self, tell: Callable[[str], None]) -> Description:
        """Wait until it is there. `tell` is given each new reason why it is not."""

    @abstractmethod
    def stream(self, channels: Sequence[str], keeps_all: bool = False) -> Stream:
        """`channels`, found by name. With `keeps_all`, as for a recorder, late samples are passed
        on too, and it never gives up."""

    @abstractmethod
    def close(self) -> None: ...


class Arrivals:
    """Turns stamped samples into chunks, and says when they are lost, late or absent."""

    def __init__(
        self, name: str, source: str, sfreq: float, clock: Clock, max_delay: float, keeps_all: bool
    ) -> None:
        self._name, self._source, self._sfreq, self._now = name, source, sfreq, clock
        self._max_delay, self._keeps_all = max_delay, keeps_all
        self._timing, self._opened = LiveClock(sfreq), clock()
        self.heard: float | None = None  # when a sample last came
        self.is_silent = False  # for so long that it should be looked for afresh

    def take(self, data: Floats, stamps: Floats) -> Stream:
        """(channels, samples) that have just come, which may be none."""
        if len(stamps):
            self.heard = self._now()
            self._timing.add(data, stamps, self.heard)
        yield from self._chunks()
        silence = self._now() - (self.heard or self._opened) - self._timing.burst
        if not len(stamps) and silence > self._max_delay:
            self._timing.forget()
            self.is_silent = silence > self._max_delay + _SILENT_TOO_LONG
            yield Pause(self._now(), f"{self._name} sends no samples")

    def _chunks(self) -> Stream:
        for data, start, follows_a_loss in self._timing.pieces(self._now()):
            if follows_a_loss:
                yield Pause(self._now(), f"{self._name} skipped samples")
            chunk = Chunk(data, start, self._sfreq, self._source, burst=self._timing.burst)
            n_late = math.ceil((self._now() - self._max_delay - chunk.burst - start) * self._sfreq)
            if n_late > 0 and not self._keeps_all:
                chunk = chunk.part(n_late)
                reason = f"{self._name} is over {self._max_delay:g} s late (--max-delay)"
                yield Pause(self._now(), reason)
            if chunk.data.size:
                yield chunk


def named_channels(name: str, count: int, labels: Sequence[str]) -> tuple[str, ...]:
    """The tidied names of all `count` channels of the source `name`."""
    if len(labels) != count or not any(labels):
        cause = f"{name} has {count} channels, but {sum(map(bool, labels))} are named"
        raise InputError(cause, _naming_them(count))
    return tuple(channel_names(labels))


def rows_of(wanted: Sequence[str], name: str, count: int, labels: Sequence[str]) -> list[int]:
    tidied = zip(named_channels(name, count, labels), labels, strict=True)
    names = [label if label in wanted else tidy for tidy, label in tidied]
    if absent := [each for each in wanted if find_channel(each, names) is None]:
        cause = f"{name} lacks the channel(s) {', '.join(absent)}; it has {', '.join(names)}"
        raise InputError(cause, _naming_them(count))
    return channel_indices(wanted, names)


def _naming_them(count: int) -> str:
    return f"Name all {count} in order with --labels, or use another stream or model."
