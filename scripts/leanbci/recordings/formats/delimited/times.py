"""The clock and the sampling rate, from the columns of time."""

import re
from dataclasses import replace

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.formats.delimited.columns import Columns
from leanbci.recordings.formats.layout import Layout
from leanbci.recordings.tables import split_unit
from leanbci.recordings.timing.clock import RATE_TOLERANCE, Clock
from leanbci.recordings.timing.columns import DAY, clock_of, nominal_rate, times_of_day, unix_tick
from leanbci.records import Floats


def clock_from(columns: Columns, layout: Layout, sfreq: float | None) -> Clock | None:
    if columns.time is None:
        return None
    stamps = np.concatenate(columns.stamps)
    if layout.numeric[columns.time]:
        clock = clock_of(stamps, split_unit(layout.titles[columns.time])[1], sfreq)
    else:
        stamps = np.unwrap(stamps, period=DAY)
        clock = clock_of(stamps, "s", sfreq)
    others = filter(None, map(_moment, columns.other_times.values()))
    return replace(clock, other_zeros=tuple(stamps[0] * clock.tick - other for other in others))


def _moment(cell: str) -> float | None:
    """The seconds in a time of day or a Unix time."""
    if (of_day := times_of_day([cell])) is not None:
        return float(of_day[0])
    stamp = float(cell) if re.fullmatch(r"\s*\d+\.?\d*(?:E\+?\d+)?\s*", cell) else 0.0
    return stamp * (unix_tick(stamp) or 0)


def sampling_rate(
    stated: float | None, clock: Clock | None, stamps: list[Floats]
) -> tuple[float, tuple[str, ...]]:
    if clock is None:
        if stated is None:
            cause = "has no time column and does not state its sampling rate"
            raise InputError(cause, "Give the rate with --sfreq.")
        return stated, ()
    sfreq, notes = (stated, ()) if stated else nominal_rate(clock.rate())
    span = (stamps[-1][-1] - stamps[0][0]) * clock.tick
    if notes and abs((len(clock.seconds) - 1) / (span or 1) / sfreq - 1) < RATE_TOLERANCE:
        sfreq, notes = nominal_rate((len(clock.seconds) - 1) / span)  # which a user can check
    return sfreq, notes + clock.notes(sfreq)
