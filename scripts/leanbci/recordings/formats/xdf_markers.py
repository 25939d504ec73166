"""The events of an XDF stream of markers, each at its own time stamp."""

from typing import Any

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.events import event_name, marker_events, value_changes, value_column
from leanbci.records import Floats, Ints

LONGEST_SAMPLE = 0.5  # s; a slower stream sends one sample an event, whatever rate it declares


def marker_samples(
    name: str, series: Any, stamps: Floats, rate: float, labels: list[str], channel: int | None
) -> tuple[Ints, list[str]]:
    """Which of a stream's samples are events, and their names. `rate` is the declared one."""
    channel = _value_channel(name, series, labels) if channel is None else channel
    if isinstance(series, np.ndarray) and _is_sampled(stamps, rate):
        events = marker_events(value_changes(series[:, channel]), len(stamps), rate)
        return np.array([at for at, _ in events], dtype=int), [text for _, text in events]
    names = [event_name(values[channel]) for values in series]
    return np.flatnonzero(list(map(bool, names))), list(filter(None, names))


def _is_sampled(stamps: Floats, rate: float) -> bool:
    """Whether it really sends its state at that rate, so that only a change is an event."""
    if rate <= 0 or len(stamps) < 2:
        return False
    usual = min(float(np.median(np.diff(stamps))), float(np.ptp(stamps)) / (len(stamps) - 1))
    return usual < min(2 / rate, LONGEST_SAMPLE)


def _value_channel(name: str, series: Any, labels: list[str]) -> int:
    """The one that its label names; or else the only one whose values change and come again."""
    if len(labels) == 1:
        return 0
    if (named := value_column(labels)) is not None:
        return named
    counts = [len({str(values[at]) for values in series}) for at in range(len(labels))]
    varying = [at for at, count in enumerate(counts) if count > 1]
    recurring = [at for at in varying if 2 * counts[at] <= len(series)]
    if len(recurring) == 1:
        return recurring[0]
    if len(varying) < 2:
        return varying[0] if varying else 0
    listed = ", ".join(label or str(at) for at, label in enumerate(labels, 1))
    cause = f"any channel of the marker stream '{name}' may hold the events: {listed}"
    raise InputError(cause, f"Name one, as in --marker '{name}/{labels[0] or 1}'.")
