"""A continuous recording, whatever file it came from."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from leanbci.records import Floats


class Event(NamedTuple):
    sample: int  # 0-based
    name: str


@dataclass(frozen=True)
class Recording:
    data: Floats  # (channels, samples) in µV, NaN where a sample is missing
    sfreq: float
    channels: tuple[str, ...]
    events: tuple[Event, ...] = ()  # in time order
    bad_spans: tuple[tuple[int, int], ...] = ()  # first sample, and one past the last
    notes: tuple[str, ...] = ()  # what the reader noticed and the user should know

    @property
    def duration(self) -> float:
        return self.data.shape[1] / self.sfreq

    def event_counts(self) -> dict[str, int]:
        return dict(sorted(Counter(event.name for event in self.events).items()))
