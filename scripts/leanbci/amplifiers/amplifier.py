"""What the live sources share: how they are asked for a signal, and how they watch it arrive."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from leanbci.amplifiers.stream import Chunk, Note, Pause, Stream
from leanbci.errors import InputError
from leanbci.recordings.channels import channel_indices, find_channel
from leanbci.recordings.formats.base import channel_names
from leanbci.recordings.not_eeg import with_unused_named
from leanbci.recordings.timing.live import LiveClock
from leanbci.recordings.timing.rate import OFF, RateWatch, true_rate
from leanbci.recordings.trials import Origin
from leanbci.records import Floats

Clock: TypeAlias = Callable[[], float]
POLL = 0.1  # s; so also how often a pause is repeated
_SILENT_TOO_LONG = 3.0  # s beyond `max_delay`; the amplifier may be back as a new stream
_STAMPS_JUDGED, _NO_SECONDS = 9, 500  # samples, and the periods between their stamps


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
    """Turns stamped samples into chunks, and says when they are lost, late or absent.

    With `wait`, it gives up once samples have come for so many seconds and none could be used.
    Unless the rate `is_given` by the user, it takes the one at which the samples plainly come.
    """

    def __init__(
        self,
        name: str,
        source: str,
        sfreq: float,
        clock: Clock,
        max_delay: float,
        keeps_all: bool,
        wait: float = math.inf,
        is_given: bool = False,
    ) -> None:
        self._name, self._source, self._sfreq, self._now = name, source, sfreq, clock
        self._max_delay, self._keeps_all, self._wait = max_delay, keeps_all, wait
        self._timing, self._opened = LiveClock(sfreq), clock()
        self._rates: RateWatch | None = RateWatch()  # until a wrong rate has been told
        self._is_given = is_given
        self._latest_stamps: Floats = np.empty(0)
        self._unused_since: float | None = None
        self.trusts_stamps = True  # if not, samples are stamped as they arrive
        self.heard: float | None = None  # when a sample last came
        self.is_silent = False  # for so long that it should be looked for afresh

    def take(self, data: Floats, stamps: Floats) -> Stream:
        """(channels, samples) that have just come, which may be none."""
        if len(stamps):
            self.heard = now = self._now()
            yield from self._check_stamps(stamps, now)
            yield from self._check_rate(stamps, now)
            if not self.trusts_stamps:
                stamps = now - np.arange(len(stamps))[::-1] / self._sfreq
            self._timing.add(data, stamps, now)
            self._unused_since = self._unused_since or now
        yield from self._chunks()
        if len(stamps) and self._now() > (self._unused_since or math.inf) + self._wait:
            cause = f"gave up after {self._wait:g} s, in which {self._name} sent only late samples"
            raise InputError(cause, "Check its clock and its rate, or give a longer --max-delay.")
        silence = self._now() - (self.heard or self._opened) - self._timing.burst
        if not len(stamps) and silence > self._max_delay:
            self._timing.forget()
            self.is_silent = silence > self._max_delay + _SILENT_TOO_LONG
            yield Pause(self._now(), f"{self._name} sends no samples")

    def _check_stamps(self, stamps: Floats, now: float) -> Stream:
        """Stamps in milliseconds would make every sample look like a loss."""
        self._latest_stamps = latest = np.append(self._latest_stamps, stamps)[-_STAMPS_JUDGED:]
        is_racing = self.trusts_stamps and len(latest) == _STAMPS_JUDGED and latest[-1] > now
        if is_racing and np.median(np.diff(latest)) * self._sfreq > _NO_SECONDS:
            self.trusts_stamps = False
            self._timing.forget()
            yield Note(f"the stamps of {self._name} are no seconds, so its arrival is used")

    def _check_rate(self, stamps: Floats, now: float) -> Stream:
        if not (rates := self._rates and self._rates.add(len(stamps), stamps[-1], now)):
            return
        (measured, stamped), declared = rates, self._sfreq
        is_played_fast = measured > declared and abs(stamped / declared - 1) < OFF
        if abs(measured / declared - 1) < OFF or is_played_fast:
            return
        said = (
            f"{self._name} sends {measured:.0f} samples a second, where {declared:g} are declared"
        )
        if self._is_given or (sfreq := true_rate(declared, measured)) == declared:
            yield Note(f"{said}: samples are lost, or --sfreq should give its true rate")
        else:
            self.trusts_stamps &= abs(stamped / measured - 1) < OFF
            self._sfreq, self._timing = sfreq, LiveClock(sfreq)
            yield Note(f"{said}, so it is read at {sfreq:g} Hz; --sfreq {sfreq:g} saves this wait")
            yield Pause(now, "the rate was measured", is_fault=False)
        self._rates = None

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
                self._unused_since = None
                yield chunk


def named_channels(name: str, count: int, labels: Sequence[str]) -> tuple[str, ...]:
    """The tidied names of all `count` channels of the source `name`."""
    if len(labels) != count or not any(labels):
        cause = f"{name} has {count} channels, but {sum(map(bool, labels))} are named"
        raise InputError(cause, _naming_them(count))
    return tuple(channel_names(with_unused_named(labels)))


def rows_of(wanted: Sequence[str], name: str, count: int, labels: Sequence[str]) -> list[int]:
    tidied = zip(named_channels(name, count, labels), labels, strict=True)
    names = [label if label in wanted else tidy for tidy, label in tidied]
    if absent := [each for each in wanted if find_channel(each, names) is None]:
        cause = f"{name} lacks the channel(s) {', '.join(absent)}; it has {', '.join(names)}"
        raise InputError(cause, _naming_them(count))
    return channel_indices(wanted, names)


def _naming_them(count: int) -> str:
    return (
        f"Name all {count} in order with --labels (- skips a pin), or use another stream or model."
    )
