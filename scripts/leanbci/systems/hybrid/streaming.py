"""The hybrid interface on a stream from a file or an amplifier."""

from collections.abc import Iterator
from typing import NamedTuple

from leanbci.amplifiers.stream import Chunk, Note, Pause, Stream
from leanbci.systems.hybrid.interface import HybridModel, Interface


class Said(NamedTuple):
    """A `Message` at the stream's time; or a "pause", with its reason."""

    time: float
    event: str
    direction: str = ""
    why: str = ""


def run_interface(model: HybridModel, stream: Stream) -> Iterator[Said | Note]:
    """`stream` holds the model's electrodes in µV, without faults.

    A pause cancels a waiting saccade and puts the interface to sleep; it then starts afresh.
    """
    interface: Interface | None = None
    reasons: set[str] = set()  # of the present pause, which the stream repeats
    for item in stream:
        if isinstance(item, Chunk):
            interface, reasons = interface or Interface(model, model.electrodes, item.sfreq), set()
            first = interface.count
            for sample, event, direction in interface.push(item.data):
                yield Said(item.start + (sample - first) / item.sfreq, event, direction)
        elif isinstance(item, Pause):
            for message in interface.close() if interface else ():
                yield Said(item.time, message.event, message.direction)
            if item.is_fault and item.reason not in reasons:
                yield Said(item.time, "pause", why=item.reason)
            interface, reasons = None, {*reasons, item.reason}
        elif isinstance(item, Note):
            yield item
