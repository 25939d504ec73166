"""A recording as a stream, as fast as it is read or at the pace of the clock."""

import time
from collections import deque
from collections.abc import Sequence

from leanbci.amplifiers.stream import BETWEEN_FILES, Chunk, Marker, Pause, Stream
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.cutting import channels_as_asked
from leanbci.recordings.recording import Recording
from leanbci.recordings.trials import Trials
from leanbci.records import Floats

_CHUNK = 0.04  # s
_BETWEEN_EPOCHS = 1.0  # s


def file_stream(
    content: Recording | Trials,
    channels: Sequence[str],
    size: int | None = None,
    start: float = 0.0,
) -> Stream:
    """`channels`, found by name, in chunks of `size` samples (40 ms if none), with the events.

    Ready-cut epochs follow one another with a pause between, each with its label as an event.
    The first sample comes at `start` seconds.
    """
    rows, sfreq = channel_indices(channels, channels_as_asked(content, channels)), content.sfreq
    size = size or max(round(_CHUNK * sfreq), 1)
    if isinstance(content, Recording):
        markers = [Marker(start + sample / sfreq, name) for sample, name in content.events]
        yield from _stretch(content.data, rows, start, sfreq, size, markers)
        return
    duration = content.data.shape[-1] / sfreq
    for number, label in enumerate(content.info.labels.tolist()):
        first = start + number * (duration + _BETWEEN_EPOCHS)
        yield Marker(first - round(content.tmin * sfreq) / sfreq, label)
        yield from _stretch(content.data[number], rows, first, sfreq, size, ())
        yield Pause(first + duration, "between epochs", is_fault=False)


def in_turn(
    contents: Sequence[Recording | Trials], channels: Sequence[str], size: int | None
) -> Stream:
    """Several files on one clock. Each is a source of its own, whose unit is judged anew."""
    start = end = 0.0
    for number, content in enumerate(contents):
        if number:
            yield Pause(end, BETWEEN_FILES, is_fault=False)
        for item in file_stream(content, channels, size, start):
            if isinstance(item, Chunk):
                item, end = item._replace(source=str(number)), item.end
            yield item
        start = end + _BETWEEN_EPOCHS


def paced(stream: Stream, speed: float = 1.0) -> Stream:
    """Hand over each chunk of a file when its last sample is due; a speed of 0 never waits."""
    began = time.monotonic()
    for item in stream:
        if speed and isinstance(item, Chunk):
            time.sleep(max(began + item.end / speed - time.monotonic(), 0))
        yield item


def _stretch(
    data: Floats, rows: list[int], start: float, sfreq: float, size: int, markers: Sequence[Marker]
) -> Stream:
    waiting = deque(markers)
    for first in range(0, data.shape[1], size):
        chunk = Chunk(data[rows, first : first + size].astype(float), start + first / sfreq, sfreq)
        while waiting and waiting[0].time < chunk.end:
            yield waiting.popleft()
        yield chunk
