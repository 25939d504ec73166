"""Time stamps: the rate they imply, the breaks in them, and the sample at a given time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leanbci.errors import InputError
from leanbci.records import Floats, Ints

_LONGEST_STALL = 1.0  # s; wireless amplifiers deliver in bursts, but not this far apart
_USUAL_RATES = (100, 125, 128, 160, 200, 250, 256, 300, 500, 512, 600, 1000, 1024, 1200, 2000, 2048)
_RATE_TOLERANCE = 0.005
_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "ms": 1e-3, "msec": 1e-3, "millisecond": 1e-3}
_SECONDS |= {"us": 1e-6, "μs": 1e-6, "microsecond": 1e-6, "ns": 1e-9}
_TIME_OF_DAY = re.compile(r"(?:.*[T\s])?(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)\s*(?:Z|[+-][\d:]+)?")
_DAY = 86_400.0


@dataclass(frozen=True)
class Clock:
    seconds: Floats  # (samples,), never falling
    tick: float = 1.0  # the seconds in one unit of the file's own stamps

    def breaks(self) -> Ints:
        """The samples that follow a pause in the recording."""
        steps = np.diff(self.seconds)
        return np.flatnonzero(steps > max(_LONGEST_STALL, 5 * float(np.median(steps)))) + 1

    def rate(self) -> float:
        """Samples a second, not counting the breaks."""
        steps = np.delete(np.diff(self.seconds), self.breaks() - 1)
        return float(len(steps) / steps.sum()) if steps.sum() > 0 else 0.0

    def samples_at(self, seconds: Floats, sfreq: float) -> Ints:
        """The nearest samples; times beyond either end give samples beyond it."""
        inside = np.interp(seconds, self.seconds, np.arange(len(self.seconds)))
        beyond = seconds - np.clip(seconds, self.seconds[0], self.seconds[-1])
        return np.round(inside + beyond * sfreq).astype(int)

    def break_spans(self) -> tuple[tuple[int, int], ...]:
        return tuple((at - 1, at + 1) for at in self.breaks().tolist())

    def notes(self, sfreq: float) -> tuple[str, ...]:
        notes, rate = [], self.rate()
        if abs(rate / sfreq - 1) > 4 * _RATE_TOLERANCE:
            notes.append(
                f"read at {sfreq:g} Hz, but its time stamps show {rate:.0f} samples a second; "
                "samples may have been lost"
            )
        if count := len(self.breaks()):
            notes.append(f"its time stamps show {count} break(s), marked as BAD")
        return tuple(notes)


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
    if steps.min() * tick < -_LONGEST_STALL:
        cause = f"its time stamps jump back at sample {steps.argmin() + 2}"
        raise InputError(cause, "Save each run as a file of its own, or remove the time column.")
    return Clock(np.maximum.accumulate(stamps * tick), tick)


def nominal_rate(measured: float) -> tuple[float, tuple[str, ...]]:
    """The usual rate that a measured one stands for, or itself with a note that it is odd."""
    nearest = min(_USUAL_RATES, key=lambda usual: abs(usual - measured))
    if abs(measured / nearest - 1) <= _RATE_TOLERANCE:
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
    return np.unwrap(np.array(parts).reshape(-1, 3) @ [3600, 60, 1], period=_DAY)


def _likely_tick(per_unit: float, stamps: Floats, sfreq: float | None) -> float:
    if sfreq is None and per_unit == 1 and stamps[0] in (0, 1):
        cause = "its time column counts 1, 2, 3, which may be samples or milliseconds"
        raise InputError(cause, "Give the sampling rate with --sfreq.")
    if sfreq and per_unit == 1:
        return 1 / sfreq
    ticks = np.array([1.0, 1e-3, 1e-6, 1e-9])
    return float(ticks[np.abs(np.log(per_unit / ticks / (sfreq or 500))).argmin()])
