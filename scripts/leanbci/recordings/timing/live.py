"""The same judgement as `fitting`, made as the samples come."""

from collections import deque
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import numpy as np

from leanbci.recordings.epoching import LONGEST_BRIDGED_GAP
from leanbci.recordings.timing.fitting import floor_of, lags
from leanbci.records import Bools, Floats

LONGEST_BURST = 1.1  # s between the deliveries of an amplifier that still counts as working
_PATIENCE = 0.15  # s for the rest of a burst to come
_MEMORY = 3.0  # s over which the floor and the rhythm of deliveries are taken
_SHORTEST_BURST, _ONE_DELIVERY, _HIGHEST_TOOTH = 0.1, 0.002, 0.4  # s


class Piece(NamedTuple):
    data: Floats  # (channels, samples)
    start: float  # when the first sample was taken, on the stamps' clock
    follows_a_loss: bool


class LiveClock:
    """After a step in the stamps it holds samples back, until they catch up or plainly do not."""

    def __init__(self, sfreq: float) -> None:
        self._period = 1 / sfreq
        self._arrivals: deque[float] = deque()
        self.forget()

    def forget(self) -> None:
        """Start afresh after a pause. The rhythm of deliveries is kept."""
        self._data: Floats = np.empty((0, 0))
        self._lag: Floats = np.empty(0)  # of the samples that are held
        self._passed = 0  # samples
        self._recent: deque[tuple[int, float]] = deque()  # each piece's end, and its least lag
        self._latest: float | None = None  # the lag of the last sample that was passed
        self._held_since: float | None = None
        self._ends: deque[tuple[float, float]] = deque()  # of each delivery: arrival, last lag

    @property
    def burst(self) -> float:
        """The seconds between deliveries, if they come in regular bursts; otherwise 0."""
        gaps = np.diff(self._arrivals)
        long = gaps[gaps > _SHORTEST_BURST].tolist()
        is_regular = len(long) > 1 and sum(long) > 0.7 * gaps.sum()
        return median(long) if is_regular and median(long) <= LONGEST_BURST else 0.0

    def add(self, data: Floats, stamps: Floats, now: float) -> None:
        """(channels, samples) that have just come."""
        self._arrivals.append(now)
        while now - self._arrivals[0] > _MEMORY:
            self._arrivals.popleft()
        lag = lags(stamps, self._period, self._passed + len(self._lag))
        self._data = np.hstack([self._data, data]) if len(self._lag) else data
        self._lag = np.append(self._lag, lag)
        if self._ends and now - self._ends[-1][0] < _ONE_DELIVERY:
            self._ends.pop()
        self._ends.append((now, float(lag[-1])))
        while now - self._ends[0][0] > _MEMORY:
            self._ends.popleft()

    def pieces(self, now: float) -> Iterator[Piece]:
        """The samples whose time is settled."""
        while len(self._lag):
            breaks, is_loss = self._breaks(), False
            if breaks[0]:
                self._held_since = self._held_since or now
                if now - self._held_since < _PATIENCE:
                    return
                self._recent.clear()
                breaks[0], is_loss = False, True
            self._held_since = None
            yield self._passed_on(int(breaks.argmax()) or len(breaks), is_loss)

    def _breaks(self) -> Bools:
        """Whether each held sample follows a step that later samples have not made up for."""
        lag = self._lag
        before = np.append(lag[0] if self._latest is None else self._latest, lag[:-1])
        level = min((least for _, least in self._recent), default=np.inf)
        lowest = np.minimum(np.minimum.accumulate(before), level)
        is_lost = floor_of(lag) - before > LONGEST_BRIDGED_GAP + self._tooth()
        return is_lost | (lowest - lag > LONGEST_BRIDGED_GAP + self._period)

    def _tooth(self) -> float:
        """How far the lag has lately come back by itself, as in the OpenBCI GUI's stream."""
        lag = np.array([each for _, each in self._ends])
        return min(float((np.maximum.accumulate(lag) - lag).max(initial=0)), _HIGHEST_TOOTH)

    def _passed_on(self, count: int, follows_a_loss: bool) -> Piece:
        first, self._passed = self._passed, self._passed + count
        self._latest = float(self._lag[count - 1])
        self._recent.append((self._passed, float(self._lag[:count].min())))
        while (self._passed - self._recent[0][0]) * self._period > _MEMORY:
            self._recent.popleft()
        start = min(least for _, least in self._recent) + first * self._period
        data, self._data = self._data[:, :count], self._data[:, count:]
        self._lag = self._lag[count:]
        return Piece(data, start, follows_a_loss)
