"""Packets that a radio link has lost, found by a board's own counter and replaced by NaN."""

from typing import NamedTuple

import numpy as np

from leanbci.records import Floats

_TO_TRUST, _MOSTLY = 8, 0.6  # steps of the counter, and the share of them that must be regular
_EARLY = 0.6  # s by which a sample's stamp may precede its time: a dongle delivers in bursts
_LONGEST = 10.0  # s; a larger step is a counter that began again


class Counting(NamedTuple):
    step: int = 1  # from one packet to the next
    samples: int = 1  # in a packet
    cycle: float = np.inf  # at which it begins again; if not known, a fall is no loss


# By the start of a board's name in BrainFlow, whose drivers pass on the device's own numbers.
_COUNTINGS = {
    "cyton_daisy": Counting(2, 1, 256),
    "cyton": Counting(1, 1, 256),
    "ganglion_wifi": Counting(),
    "ganglion": Counting(1, 2, 100),
    "muse_s_athena": Counting(),
    "muse": Counting(1, 12, 2**16),
}


def counting_of(board: str) -> Counting:
    return next((it for name, it in _COUNTINGS.items() if board.startswith(name)), Counting())


class PacketWatch:
    """It believes the counter only while that mostly counts as expected."""

    def __init__(self, counting: Counting, sfreq: float) -> None:
        self._counting, self._period = counting, 1 / sfreq
        self._last: tuple[float, float] | None = None  # the counter, and the stamp
        self._regular, self.received, self.lost = 0, 0, 0  # steps, samples, samples
        self._spread = 0  # samples still to come of a packet whose stamps span a loss

    def filled(self, data: Floats, stamps: Floats, counter: Floats) -> tuple[Floats, Floats]:
        """(channels, samples) and their stamps, with NaN wherever samples are missing."""
        columns, times = [], []
        for at, (stamp, number) in enumerate(zip(stamps.tolist(), counter.tolist(), strict=True)):
            if self._last:
                earlier = self._last[1]
                if missing := self._missing(number, stamp):
                    columns += [-1] * missing
                    times += (earlier + self._period * np.arange(1, missing + 1)).tolist()
                    earlier, self._spread = times[-1], self._counting.samples
                    self.lost += missing
                if self._spread:  # a Muse's stamps begin where the last packet's ended
                    stamp, self._spread = max(stamp, earlier + self._period), self._spread - 1
            self._last, self.received = (number, stamp), self.received + 1
            columns.append(at)
            times.append(stamp)
        return np.hstack([data, np.full((len(data), 1), np.nan)])[:, columns], np.array(times)

    def _missing(self, number: float, stamp: float) -> int:
        assert self._last
        step, samples, cycle = self._counting
        steps = (number - self._last[0]) % cycle / step
        self._regular += steps == 1
        is_counting = self._regular >= max(_TO_TRUST, _MOSTLY * self.received / samples)
        seconds = (steps - 1) * samples * self._period
        most = min((stamp - self._last[1]) * samples + _EARLY, _LONGEST)
        return round((steps - 1) * samples) if is_counting and 0 < seconds <= most else 0
