"""The rate at which samples really come, where that is not the declared one."""

from collections import deque

import numpy as np

USUAL_RATES = (100, 125, 128, 160, 200, 250, 256, 300, 500, 512, 600, 1000, 1024, 1200, 2000, 2048)
OFF = 0.04  # a share of the declared rate, within which a rate counts as that one
_NEAR_USUAL, _BEYOND_LOSSES, _ABSURD = 0.015, 0.15, 0.8
_SHORTEST, _LONGEST, _SURE = 3.0, 15.0, 0.025  # s that are measured; the error that they may leave


def true_rate(declared: float, measured: float) -> float:
    """Another usual rate, or one that is too far off for lost samples; or else the declared one."""
    usual = min(USUAL_RATES, key=lambda rate: abs(rate - measured))
    off = 1 - min(declared, measured) / max(declared, measured)
    if not OFF < off < _ABSURD:
        return declared
    if abs(measured / usual - 1) <= _NEAR_USUAL:
        return float(usual)
    return float(round(measured)) if off > _BEYOND_LOSSES else declared


class RateWatch:
    """Counts the samples of a live stream against the clock, and against their own stamps."""

    def __init__(self) -> None:
        self._seen: deque[tuple[float, float, int]] = deque()  # arrival, stamp, samples until then
        self._count = 0

    def add(self, count: int, stamp: float, now: float) -> tuple[float, float] | None:
        """The rates by the clock and by the stamps, a few times a second, once they are steady."""
        self._count += count
        if self._seen and now < self._seen[-1][0] + 0.2:
            return None
        self._seen.append((now, stamp, self._count))
        while now - self._seen[0][0] > _LONGEST:
            self._seen.popleft()
        arrivals, stamps, counts = (np.array(self._seen) - self._seen[0]).T
        if arrivals[-1] < _SHORTEST or len(arrivals) < 5:
            return None
        period = np.polyfit(counts, arrivals, 1)[0]
        if np.ptp(arrivals - period * counts) > _SURE * arrivals[-1]:
            return None
        return 1 / period, counts[-1] / max(stamps[-1], 1e-9)
