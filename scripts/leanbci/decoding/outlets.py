"""LSL streams that we publish: a decoder's numbers or words, or a file in place of an amplifier."""

import time
from collections.abc import Sequence

import numpy as np

from leanbci.amplifiers.files import paced
from leanbci.amplifiers.liblsl import clock, pylsl
from leanbci.amplifiers.stream import Chunk, Marker, Stream

_POLL = 0.1  # s
# Closing an outlet discards what its readers have not taken yet, so it stays open for a while.
_LINGER, _LONGEST_LINGER = 2.0, 30.0  # s; the longest is for a file played faster than real time


class Outlet:
    """Numbers in named `channels`, or with none, text markers. `sfreq` 0 means irregular."""

    def __init__(
        self, name: str, kind: str, channels: Sequence[str] = (), sfreq: float = 0.0, unit: str = ""
    ) -> None:
        values = "float32" if channels else "string"
        info = pylsl().StreamInfo(name, kind, len(channels) or 1, sfreq, values, f"leanbci:{name}")
        if channels:
            info.set_channel_labels(list(channels))
        if unit:
            info.set_channel_units(unit)
        self._outlet = pylsl().StreamOutlet(info)

    def push(self, sample: Sequence[float] | Sequence[str], stamp: float) -> None:
        self._outlet.push_sample(list(sample), stamp)

    def push_chunk(self, chunk: Chunk, origin: float) -> None:
        """`origin` is the moment on the LSL clock that the chunk's times count from."""
        stamps = origin + chunk.start + np.arange(chunk.data.shape[1]) / chunk.sfreq
        self._outlet.push_chunk(chunk.data.T, stamps.tolist())

    def linger(self, seconds: float) -> None:
        """Give readers that long to take the last samples."""
        deadline = clock() + seconds
        while self.is_read and clock() < deadline:
            time.sleep(_POLL)

    @property
    def is_read(self) -> bool:
        return self._outlet.have_consumers()


def marker_stream_name(name: str) -> str:
    return f"{name}-markers"


def publish(
    stream: Stream, name: str, channels: Sequence[str], sfreq: float, speed: float = 1.0
) -> None:
    """Play a file's stream as EEG in µV, with its events, from when a reader connects."""
    markers = Outlet(marker_stream_name(name), "Markers")
    signal = Outlet(name, "EEG", channels, sfreq, "microvolts")
    while not signal.is_read:
        time.sleep(_POLL)
    origin, played = clock(), 0.0
    for item in paced(stream, speed):
        if isinstance(item, Chunk):
            signal.push_chunk(item, origin)
            played = item.end
        elif isinstance(item, Marker):
            markers.push([item.name], origin + item.time)
    signal.linger(min(max(origin + played - clock(), 0) + _LINGER, _LONGEST_LINGER))
