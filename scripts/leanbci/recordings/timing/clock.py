"""A recording's clock: the breaks in it, and the sample at which a marker falls."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from leanbci.recordings.timing.fitting import Step, fit_stamps
from leanbci.recordings.timing.rate import true_rate
from leanbci.records import Bools, Floats, Ints

RATE_TOLERANCE = 0.005
_LONGEST_STALL = 1.0  # s
_TO_SHOW_A_RATE = 5.0  # s
_WRITTEN_WITHIN = 3.0  # s between a marker and the samples that a recorder writes beside it


class Placed(NamedTuple):
    """Markers on the samples of a recording."""

    samples: Ints
    bad_spans: tuple[tuple[int, int], ...] = ()  # over those whose sample is not certain
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Clock:
    seconds: Floats  # (samples,), never falling: when each was taken
    tick: float = 1.0  # the seconds in one unit of the file's own stamps
    dropouts: tuple[Step, ...] | None = None  # None: wherever `seconds` pause
    jumps: tuple[Step, ...] = ()  # back; `seconds` run on through them
    doubts: tuple[Step, ...] = ()
    other_zeros: tuple[float, ...] = ()  # where the file's other time columns read 0, in `seconds`

    @classmethod
    def of(cls, stamps: Floats, sfreq: float | None = None, tick: float = 1.0) -> Self:
        """From a stamp in seconds for each sample, with its jitter, bursts, losses and jumps."""
        fit = fit_stamps(stamps, sfreq)
        return cls(fit.seconds, tick, fit.dropouts, fit.jumps, fit.doubts)

    def breaks(self) -> Ints:
        """The samples that follow a dropout or a jump."""
        return np.array([step.first for step in self._breaks()], dtype=int)

    def break_spans(self) -> tuple[tuple[int, int], ...]:
        return tuple((step.first - 1, step.last + 1) for step in self._breaks())

    def rate(self) -> float:
        """Samples a second, not counting the breaks."""
        steps = np.delete(np.diff(self.seconds), self.breaks() - 1)
        return float(len(steps) / steps.sum()) if steps.sum() > 0 else 0.0

    def rate_instead_of(self, declared: float) -> tuple[float, tuple[str, ...]]:
        """The declared rate; or, with a note, the one at which the samples plainly came."""
        is_long = self.seconds[-1] - self.seconds[0] > _TO_SHOW_A_RATE
        if not is_long or (sfreq := true_rate(declared, self.rate())) == declared:
            return declared, ()
        return sfreq, (
            f"it declares {declared:g} Hz, but its time stamps show {sfreq:g} samples a second, so "
            "it is read at that rate; --sfreq overrides this",
        )

    def samples_at(self, seconds: Floats, sfreq: float) -> Ints:
        """The nearest samples; times beyond either end give samples beyond it."""
        inside = np.interp(seconds, self.seconds, np.arange(len(self.seconds)))
        beyond = seconds - np.clip(seconds, self.seconds[0], self.seconds[-1])
        return whole_samples(inside + beyond * sfreq)

    def place(self, stamps: Floats, sfreq: float, written_at: Ints | None = None) -> Placed:
        """Markers by their own stamps, in the order sent. They are never smoothed.

        `written_at` is how many samples the recorder had written when it wrote each marker.
        """
        seconds, unsure, notes = self._across_jumps(stamps)
        samples = self.samples_at(seconds, sfreq)
        if jump := self._jump_forward(seconds, samples, sfreq, written_at):
            unsure |= samples >= jump.first - 1
            notes.append(
                f"the signal's time stamps jump forward by {jump.seconds:.1f} s at sample "
                f"{jump.first + 1}, and the markers' do not seem to"
            )
        for doubt in self.doubts:
            unsure |= (samples >= doubt.first - 1) & (samples <= doubt.last)
        if unsure.any():
            notes.append(
                f"the time stamps do not settle where {unsure.sum()} of {len(samples)} markers "
                "belong, so those are marked as BAD"
            )
        return Placed(samples, tuple((at, at + 1) for at in samples[unsure].tolist()), tuple(notes))

    def notes(self, sfreq: float) -> tuple[str, ...]:
        notes, rate = [], self.rate()
        if abs(rate / sfreq - 1) > 4 * RATE_TOLERANCE:
            notes.append(
                f"read at {sfreq:g} Hz, but its time stamps show {rate:.0f} samples a second; "
                + ("samples may have been lost" if rate < sfreq else "check the rate")
            )
        if lost := [step.seconds for step in self._dropouts()]:
            notes.append(
                f"its time stamps show {len(lost)} break(s), marked as BAD: "
                f"{sum(lost):.2f} s of signal are missing"
            )
        if self.jumps:
            first = self.jumps[0]
            notes.append(
                f"its time stamps jump back {len(self.jumps)} time(s), first by "
                f"{-first.seconds:.2f} s at {first.first / sfreq:.1f} s; that is marked as BAD"
            )
        return tuple(notes)

    def _breaks(self) -> list[Step]:
        return sorted((*self._dropouts(), *self.jumps))

    def _dropouts(self) -> tuple[Step, ...]:
        if self.dropouts is not None:
            return self.dropouts
        steps = np.diff(self.seconds)
        pauses = np.flatnonzero(steps > max(_LONGEST_STALL, 5 * float(np.median(steps))))
        return tuple(Step(at + 1, at + 1, float(steps[at])) for at in pauses.tolist())

    def _across_jumps(self, stamps: Floats) -> tuple[Floats, Bools, list[str]]:
        """The markers' times on `seconds`, and which are unsure, since they may jump too."""
        unsure = np.zeros(len(stamps), dtype=bool)
        if not self.jumps or not len(stamps):
            return stamps, unsure, []
        sizes = -np.array([jump.seconds for jump in self.jumps])
        falls = np.diff(stamps, prepend=stamps[0]) < -_LONGEST_STALL
        if falls.sum() == len(sizes):
            shifts = np.append(0, np.cumsum(sizes))[np.cumsum(falls)]
            return stamps + shifts, unsure, ["the markers' stamps jump back with the signal's"]
        # Had the markers shared any one jump, the last would have come after the signal's end.
        spare = self.seconds[-1] - stamps[-1]
        if not falls.any() and 0 <= spare < sizes.min() - _LONGEST_STALL:
            note = "the markers' stamps do not jump, so the signal is taken to run on with no loss"
            return stamps, unsure, [note]
        earliest = (self.seconds[[jump.first - 1 for jump in self.jumps]] - np.cumsum(sizes)).min()
        unsure = np.logical_or.accumulate((stamps >= earliest) | falls)
        return stamps, unsure, ["it is not known whether the markers' stamps jumped back too"]

    def _jump_forward(
        self, seconds: Floats, samples: Ints, sfreq: float, written_at: Ints | None
    ) -> Step | None:
        """The first dropout that is more likely a jump of the signal's clock alone."""
        for step in self._dropouts():
            if step.seconds < _WRITTEN_WITHIN or len(seconds) < 3:
                continue
            is_later = seconds > self.seconds[step.first - 1]
            if written_at is not None and is_later.any() and not is_later.all():
                is_off = np.abs(samples - written_at) > _WRITTEN_WITHIN * sfreq
                if is_off[~is_later].mean() < 0.2:  # so the order of writing can be trusted
                    if is_off[is_later].mean() > 0.5:
                        return step
                    continue
            # Otherwise: markers go on through the gap, and end as much too early as it is long.
            pace = float(np.median(np.diff(seconds)))
            is_within = is_later & (seconds < self.seconds[step.last])
            spare = self.seconds[-1] - seconds[-1] - step.seconds
            if is_within.any() and step.seconds > pace and 0 < spare < 3 * pace:
                return step
        return None


def whole_samples(places: Floats) -> Ints:
    """Rounded; absurd ones stay far outside any recording, rather than overflow into it."""
    return np.round(np.clip(np.nan_to_num(places, nan=-(2.0**53)), -(2.0**53), 2.0**53)).astype(int)
