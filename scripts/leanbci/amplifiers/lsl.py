"""An amplifier's LSL stream as a source that waits for it, watches it and finds it again."""

import math
import time
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from leanbci.amplifiers.amplifier import (
    POLL,
    Amplifier,
    Arrivals,
    Clock,
    Description,
    named_channels,
    rows_of,
)
from leanbci.amplifiers.liblsl import clock, pylsl
from leanbci.amplifiers.stream import Item, Marker, Note, Pause, Stream
from leanbci.errors import InputError
from leanbci.options import require
from leanbci.recordings.events import event_name, value_column
from leanbci.recordings.formats.base import check_rate
from leanbci.recordings.origin import SIMULATED_MARK
from leanbci.recordings.trials import Origin
from leanbci.recordings.units import given_scale, microvolts_per
from leanbci.records import Floats

_DISCOVERY = 0.7  # s for every stream on the network to answer
_CONNECTING = 3.0  # s
_ANOTHER_CLOCK = 60.0  # s; stamps further off than this are not on the LSL clock
_MOST_SAMPLES = 4096  # in one pull
_SIGNAL_TYPES = ("signal", "exg")  # the first is OpenViBE's
_MARKER_TYPES = ("marker", "event", "trigger", "stim")


@dataclass(frozen=True)
class LslOptions:
    stream: str | None = None  # its name, or NAME@ID; none: the only stream of type EEG
    markers: str | None = None  # the name of a stream of events
    labels: tuple[str, ...] = ()  # of all its channels, where it gives none or wrong ones
    sfreq: float | None = None  # Hz, where it gives none or a wrong one
    unit: str | None = None  # V, mV, uV, or the microvolts in one count
    max_delay: float = 0.5  # s; older samples are dropped, and a longer silence is a pause
    wait: float = 60.0  # s without a sample before giving up

    def __post_init__(self) -> None:
        require(self.max_delay > 0, "--max-delay", self.max_delay, "a positive number of seconds")
        require(self.wait > 0, "--wait", self.wait, "a positive number of seconds, or inf")
        if self.sfreq is not None:
            check_rate(self.sfreq)
        if self.unit is not None:
            given_scale(self.unit)

    def arrivals(
        self, name: str, source: str, sfreq: float, now: Clock, keeps_all: bool
    ) -> Arrivals:
        wait = math.inf if keeps_all else self.wait
        return Arrivals(name, source, sfreq, now, self.max_delay, keeps_all, wait, bool(self.sfreq))


class LslAmplifier(Amplifier):
    def __init__(self, options: LslOptions) -> None:
        self._options, self.clock = options, clock

    def describe(self, tell: Callable[[str], None]) -> Description:
        connecting, told = _connect((), self._options, clock() + self._options.wait), set()
        try:
            while True:
                item = next(connecting)
                if isinstance(item, Pause) and item.is_fault and item.reason not in told:
                    told.add(item.reason)
                    tell(item.reason)
        except StopIteration as connected:
            return connected.value.description

    def stream(self, channels: Sequence[str], keeps_all: bool = False) -> Stream:
        options = replace(self._options, wait=math.inf) if keeps_all else self._options
        return lsl_stream(channels, options, keeps_all)

    def close(self) -> None:
        """An inlet closes with the stream that reads it."""


def lsl_stream(channels: Sequence[str], options: LslOptions, keeps_all: bool = False) -> Stream:
    """`channels`, found by name, for as long as it is read. No chunk is older than `max_delay`,
    beyond the length of a burst where the amplifier delivers in bursts, unless it `keeps_all`.

    Raises `InputError` once no sample has come for `options.wait` seconds.
    """
    heard = clock()
    while True:
        connection = yield from _connect(channels, options, heard + options.wait)
        name, sfreq = connection.name, connection.description.sfreq
        arrivals = options.arrivals(name, connection.uid, sfreq, clock, keeps_all)
        try:
            yield from connection.read(arrivals)
        except (pylsl().util.LostError, pylsl().util.TimeoutError):
            yield Pause(clock(), f"{name} was lost")
        heard = arrivals.heard or heard
        if arrivals.is_silent and clock() > heard + options.wait:
            cause = f"{name} has sent nothing for {options.wait:g} s"
            raise InputError(cause, "Start the acquisition, or give a longer --wait.")
        del connection  # closes its inlets


def _connect(
    channels: Sequence[str], options: LslOptions, deadline: float
) -> Generator[Item, None, "_Connection"]:
    resolver, listed = pylsl().ContinuousResolver(forget_after=2.0), clock() + _DISCOVERY
    while clock() < listed:
        yield Pause(clock(), "looking for the stream", is_fault=False)
        time.sleep(POLL)
    while True:
        try:
            return _Connection(resolver.results(), channels, options)
        except InputError as error:
            problem = error
        except (pylsl().util.LostError, pylsl().util.TimeoutError):
            problem = InputError("the stream does not answer", "Check the amplifier and firewall.")
        if clock() > deadline:
            raise InputError(f"gave up after {options.wait:g} s: {problem.cause}", problem.fix)
        for _ in range(3):
            yield Pause(clock(), str(problem))
            time.sleep(POLL)


class _Connection:
    def __init__(self, found: list[Any], channels: Sequence[str], options: LslOptions) -> None:
        signal = choose_signal(found, options.stream)
        events = choose_markers(found, options.markers) if options.markers else None
        self.name, self.uid = f"stream '{signal.name()}'", signal.uid()
        self._patience = min(POLL, options.max_delay)
        self._inlet = pylsl().StreamInlet(signal, recover=False)
        info = self._inlet.info(_CONNECTING)
        sfreq, count = _rate(info, options), info.channel_count()
        labels = options.labels or _described(info, "label")
        self._rows = rows_of(channels, self.name, count, labels)
        names = named_channels(self.name, count, labels)
        origin: Origin = "simulated" if SIMULATED_MARK in info.source_id() else "real"
        self.description = Description(f"LSL {self.name}", names, sfreq, origin)
        self._scales = _scales(info, options.unit)[self._rows, None]
        self._inlet.time_correction(_CONNECTING)  # only the first call waits
        self._markers = pylsl().StreamInlet(events, recover=False) if events else None
        self._marker_channel = _value_channel(self._markers) if self._markers else 0
        # Streams of one machine share a clock, and two estimates of it would only add error.
        is_apart = events and events.hostname() != signal.hostname()
        self._marker_clock = self._markers if self._markers and is_apart else self._inlet
        self._marker_clock.time_correction(_CONNECTING)
        for inlet in filter(None, (self._markers, self._inlet)):
            inlet.open_stream(_CONNECTING)
        self._shift: float | None = None  # from a foreign clock to LSL's; known at the first sample

    def read(self, arrivals: Arrivals) -> Stream:
        """Ends when the stream has been silent for long."""
        yield Note(f"reading {self.name} at {self.description.sfreq:g} Hz")
        while not arrivals.is_silent:
            data, stamps = self._inlet.pull_chunk(
                self._patience, _MOST_SAMPLES, min_samples=1, as_numpy=True
            )
            if len(stamps):
                stamps = stamps + self._inlet.time_correction(_CONNECTING)
                yield from self._check_clock(stamps[-1])
                data, stamps = data.T[self._rows] * self._scales, stamps + self._shift
            yield from self._read_markers()
            yield from arrivals.take(data, stamps)

    def _check_clock(self, newest: float) -> Stream:
        if self._shift is None:
            lag = clock() - newest
            self._shift = lag if abs(lag) > _ANOTHER_CLOCK else 0.0
            if self._shift:
                yield Note("the time stamps are not on LSL's clock, so only added delay is noticed")

    def _read_markers(self) -> Stream:
        if self._markers:
            values, stamps = self._markers.pull_chunk(0.0, 64, as_numpy=True)
            for value, stamp in zip(values, stamps, strict=True):
                stamp += self._marker_clock.time_correction(_CONNECTING)
                shift = (self._shift or 0.0) if abs(clock() - stamp) > _ANOTHER_CLOCK else 0.0
                yield Marker(float(stamp + shift), event_name(value[self._marker_channel]))


class MarkerReader:
    """An LSL stream of events beside a signal that does not come through LSL."""

    def __init__(self, name: str) -> None:
        self._name, self._resolver = name, pylsl().ContinuousResolver(forget_after=2.0)
        self._inlet: Any = None
        self._channel, self._listed, self._problem = 0, clock() + _DISCOVERY, ""

    def read(self) -> Stream:
        """The events that have come. While the stream is absent, that is said once."""
        try:
            self._inlet = self._inlet or self._opened()
            values, stamps = self._inlet.pull_chunk(0.0, 64, as_numpy=True)
            for value, stamp in zip(values, stamps, strict=True):
                stamp += self._inlet.time_correction(_CONNECTING)
                yield Marker(float(stamp), event_name(value[self._channel]))
        except (pylsl().util.LostError, pylsl().util.TimeoutError):
            self._inlet = None
        except InputError as error:
            if clock() > self._listed and error.cause != self._problem:
                self._problem = error.cause
                yield Note(f"no cues for now: {error.cause}")

    def _opened(self) -> Any:
        found = choose_markers(self._resolver.results(), self._name)
        inlet, self._problem = pylsl().StreamInlet(found, recover=False), ""
        self._channel = _value_channel(inlet)
        inlet.open_stream(_CONNECTING)
        return inlet


def _value_channel(markers: Any) -> int:
    return value_column(_described(markers.info(_CONNECTING), "label")) or 0


def _rate(info: Any, options: LslOptions) -> float:
    if info.channel_format() == pylsl().cf_string:
        raise InputError(f"stream '{info.name()}' holds text", "Give --stream the EEG's name.")
    if not (sfreq := options.sfreq or info.nominal_srate()):
        raise InputError(f"stream '{info.name()}' has no sampling rate", "Give it with --sfreq.")
    check_rate(sfreq)
    return sfreq


def _scales(info: Any, unit: str | None) -> Floats:
    """(channels,): the microvolts in one of the stream's values, as far as anyone says."""
    count, stated = info.channel_count(), _described(info, "unit")
    if unit or len(stated) != count:
        return np.full(count, given_scale(unit) if unit else 1.0)
    powers = {"-3": 1e3, "-9": 1e-3}  # of a volt, as MNE-LSL states units; its 0 is also "none"
    return np.array([microvolts_per(each) or powers.get(each, 1.0) for each in stated])


def _described(info: Any, key: str) -> list[str]:
    values, channel = [], info.desc().child("channels").child("channel")
    while not channel.empty():
        values.append(channel.child_value(key))
        channel = channel.next_sibling("channel")
    return values


def choose_signal(found: list[Any], name: str | None) -> Any:
    """The stream of that name, or else the only EEG or other signal. Of namesakes, the EEG."""
    named = [each for each in found if name is None or _answers_to(each, name)]
    eeg = [each for each in named if each.type().casefold() == "eeg"]
    others = [each for each in named if name or each.type().casefold() in _SIGNAL_TYPES]
    return _only(eeg or others, found, name, "EEG streams", "--stream")


def choose_markers(found: list[Any], name: str) -> Any:
    named = [each for each in found if _answers_to(each, name)]
    typed = [each for each in named if any(kind in each.type().lower() for kind in _MARKER_TYPES)]
    irregular = [each for each in named if not each.nominal_srate()]
    return _only(typed or irregular or named, found, name, "marker streams", "--markers")


def _identities(stream: Any) -> list[str]:
    """What may follow `NAME@`, from what lasts longest: a restart changes only the last."""
    return [stream.source_id(), stream.hostname(), stream.uid()]


def _answers_to(stream: Any, name: str) -> bool:
    return name in (stream.name(), *(f"{stream.name()}@{it}" for it in _identities(stream)))


def _only(fitting: list[Any], found: list[Any], name: str | None, what: str, flag: str) -> Any:
    """Two of one name may be two people's, so none is taken. One that ended is soon unlisted."""
    fitting = list({each.uid(): each for each in fitting}.values())
    if len(fitting) > 1:
        names = sorted(_unique_name(each, fitting) for each in fitting)
        cause = f"there are several {what}: {', '.join(names)}"
        raise InputError(cause, f"Choose one, as in {flag} '{names[0]}'.")
    if not fitting:
        others = ", ".join(sorted({f"'{each.name()}' ({each.type()})" for each in found}))
        cause = "there is no LSL stream " + (f"named '{name}'" if name else "of type EEG")
        cause += f", only {others}" if others else ""
        fix = "Start it, or try one from a file: leanbci replay FILE --publish."
        if regular := [each for each in found if each.nominal_srate() and name is None]:
            fix = f"If one of those is the EEG, name it, as in --source 'lsl:{regular[0].name()}'."
        raise InputError(cause, fix)
    return fitting[0]


def _unique_name(stream: Any, among: list[Any]) -> str:
    names = [stream.name(), *(f"{stream.name()}@{it}" for it in _identities(stream) if it)]
    return next(name for name in names if sum(_answers_to(each, name) for each in among) == 1)
