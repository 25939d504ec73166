"""A column or variable of time stamps: its unit, and the rate that it implies."""

import re
from collections.abc import Sequence

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.timing.clock import RATE_TOLERANCE, Clock
from leanbci.recordings.timing.rate import USUAL_RATES
from leanbci.records import Floats

DAY = 86_400.0
_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "ms": 1e-3, "msec": 1e-3, "millisecond": 1e-3}
_SECONDS |= {"us": 1e-6, "μs": 1e-6, "microsecond": 1e-6, "ns": 1e-9}
_TIME_OF_DAY = re.compile(r"(?:.*[T\s])?(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)\s*(?:Z|[+-][\d:]+)?")
_UNIX_YEARS = (1e9, 4e9)  # s: from 2001 to 2096


def seconds_per(unit: str) -> float | None:
    name = unit.casefold()
    return _SECONDS.get(name) or _SECONDS.get(name.removesuffix("s"))


def clock_of(stamps: Floats, unit: str, sfreq: float | None) -> Clock:
    """From a time column in `unit`, or else in the one that gives a rate that EEG can have."""
    if not np.isfinite(stamps).all():
        row = int(np.isfinite(stamps).argmin()) + 1
        raise InputError(f"sample {row} has no time stamp", "Fill it in, or remove the column.")
    steps = np.diff(stamps)
    if not len(rising := steps[steps > 0]):
        raise InputError("its time stamps do not rise", "Sort the rows, or remove the column.")
    span = float(np.minimum(rising, 1000 * np.median(rising)).sum())  # pauses count for little
    tick = seconds_per(unit) or _likely_tick(len(steps) / span, stamps, sfreq)
    seconds = stamps * tick
    if steps.min() * tick < -1 and seconds[steps.argmin() + 1] <= seconds[0] + 1:
        cause = f"its time stamps jump back at sample {steps.argmin() + 2}, to where they began"
        raise InputError(cause, "Save each run as a file of its own, or remove the time column.")
    if not (seconds % 1).any() and np.median(steps) == 0:
        seconds += 1  # a clock that shows whole seconds is nearly one behind when it turns
    return Clock.of(seconds, sfreq, tick)


def unix_tick(stamp: float) -> float | None:
    """The seconds in one unit, if `stamp` can be a Unix time in s, ms, µs or ns."""
    ticks = (1.0, 1e-3, 1e-6, 1e-9)
    return next((tick for tick in ticks if _UNIX_YEARS[0] < stamp * tick < _UNIX_YEARS[1]), None)


def nominal_rate(measured: float) -> tuple[float, tuple[str, ...]]:
    """The usual rate that a measured one stands for, or itself with a note that it is odd."""
    nearest = min(USUAL_RATES, key=lambda usual: abs(usual - measured))
    if abs(measured / nearest - 1) <= RATE_TOLERANCE:
        return float(nearest), ()
    note = (
        f"its time stamps show {measured:.1f} samples a second, which is no usual rate; if the "
        f"amplifier ran at {nearest} Hz and samples were lost, give --sfreq {nearest}"
    )
    return round(measured, 1), (note,)


def times_of_day(cells: Sequence[str]) -> Floats | None:
    """Stamps such as `17:31:02.331`, with or without a date, in seconds; None if they are not."""
    matches = [match for cell in cells if (match := _TIME_OF_DAY.fullmatch(cell.strip()))]
    if len(matches) < len(cells):
        return None
    parts = [[float(part.replace(",", ".")) for part in match.groups()] for match in matches]
    return np.unwrap(np.array(parts).reshape(-1, 3) @ [3600, 60, 1], period=DAY)


def _likely_tick(per_unit: float, stamps: Floats, sfreq: float | None) -> float:
    if sfreq is None and per_unit == 1 and stamps[0] in (0, 1):
        cause = "its time column counts 1, 2, 3, which may be samples or milliseconds"
        raise InputError(cause, "Give the sampling rate with --sfreq.")
    if sfreq and per_unit == 1:
        return 1 / sfreq
    ticks = np.array([1.0, 1e-3, 1e-6, 1e-9])
    return float(ticks[np.abs(np.log(per_unit / ticks / (sfreq or 500))).argmin()])
