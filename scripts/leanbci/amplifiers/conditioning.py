"""What `predict` does to a whole file, done causally: gaps, units and the sampling rate.

No step's output depends on how its input was cut into chunks.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from leanbci.amplifiers.resampler import Resampler
from leanbci.amplifiers.stream import Chunk, Note, Pause, Stream
from leanbci.recordings.epoching import LONGEST_BRIDGED_GAP
from leanbci.recordings.likeness import differences, profile
from leanbci.recordings.units import match_amplitude, to_microvolts
from leanbci.records import Floats, Ints

_JUDGED_AFTER = (2.0, 10.0, 60.0)  # s of signal; an early verdict is quick, a later one is sure
_COMPARED_AFTER = 30.0  # s
_SAME_SCALE = 0.1  # a smaller correction is not worth restarting the filters for


def without_faults(stream: Stream, channels: Sequence[str]) -> Stream:
    """Bridge short runs of NaN as epoching does; pause while a channel stays NaN or flat."""
    watch = _FaultWatch(channels)
    for item in stream:
        if isinstance(item, Chunk):
            yield from watch.check(item)
            continue
        if isinstance(item, Pause):
            watch.forget()
        yield item


def in_microvolts(stream: Stream, reference: Floats | None = None, rescale: bool = True) -> Stream:
    """Judge the unit from the signal so far, and against calibration's `amplitudes` if given.

    The first two seconds are held back until the first verdict. Without `rescale` it only warns.
    """
    judge: _UnitJudge | None = None
    for item in stream:
        if isinstance(item, Chunk):
            if judge is None or judge.source != item.source:
                judge = _UnitJudge(item, reference, rescale)
            yield from judge.scaled(item)
            continue
        if judge and isinstance(item, Pause):
            judge.held.clear()
        yield item


def compared(stream: Stream, channels: Sequence[str], trained: Mapping[str, Any]) -> Stream:
    """With notes on how each source's first half minute differs from a model's `calibration`."""
    seen: list[Floats] = []
    source, missing = None, 0.0  # samples
    for item in stream:
        yield item
        if isinstance(item, Chunk) and item.source != source:
            source, seen, missing = item.source, [], _COMPARED_AFTER * item.sfreq
        if isinstance(item, Chunk) and missing > 0:
            seen.append(item.data[:, : math.ceil(missing)])
            if (missing := missing - item.data.shape[1]) <= 0:
                now = profile(np.hstack(seen), item.sfreq, channels)
                yield from map(Note, differences(now, trained, "the calibration data"))


def resampled(stream: Stream, sfreq: float) -> Stream:
    """Chunks at `sfreq`, whose times allow for the delay of the resampler."""
    resampler, told = None, sfreq
    for item in stream:
        if isinstance(item, Pause):
            resampler = None
        if not isinstance(item, Chunk) or item.sfreq == sfreq:
            yield item
            continue
        if told != item.sfreq:
            told = item.sfreq
            yield Note(f"resampled from {item.sfreq:g} to {sfreq:g} Hz")
        resampler = resampler or Resampler(item.sfreq, sfreq)
        data, place = resampler(item.data)
        if data.size:
            yield item._replace(data=data, start=item.start + place / item.sfreq, sfreq=sfreq)


class _FaultWatch:
    def __init__(self, channels: Sequence[str]) -> None:
        self._channels, self._has_bridged = channels, False
        self.forget()

    def forget(self) -> None:
        self._last = np.full((len(self._channels), 1), np.nan)  # the latest finite sample
        self._unchanged = np.zeros((len(self._channels), 1), dtype=int)  # samples since it changed

    def check(self, chunk: Chunk) -> Stream:
        missing = ~np.isfinite(chunk.data)
        held, unchanged = self._hold(chunk.data)
        faulty = (unchanged > LONGEST_BRIDGED_GAP * chunk.sfreq) | np.isnan(held)
        is_bad = faulty.sum(axis=0) > 0
        edges = [0, *(np.flatnonzero(is_bad[1:] != is_bad[:-1]) + 1).tolist(), len(is_bad)]
        for first, stop in pairwise(edges):
            part = chunk._replace(data=held).part(first, stop)
            if is_bad[first]:
                rows = np.flatnonzero(faulty[:, first])
                state = "NaN" if missing[rows, first].any() else "flat"
                yield Pause(part.start, f"{self._named(rows.tolist())} {state}")
                continue
            if not self._has_bridged and missing[:, first:stop].any():
                self._has_bridged = True
                yield Note(f"NaN samples: up to {LONGEST_BRIDGED_GAP:g} s of them are bridged")
            yield part

    def _hold(self, data: Floats) -> tuple[Floats, Ints]:
        """`data` with each NaN as the sample before, and for how many samples that has stood."""
        signal = np.hstack([self._last, data])
        places = np.arange(signal.shape[1])
        if not (finite := np.isfinite(signal)).all():
            signal = np.take_along_axis(signal, np.maximum.accumulate(finite * places, 1), 1)
        changes = np.where(signal[:, 1:] != signal[:, :-1], places[1:], -self._unchanged)
        unchanged = places[1:] - np.maximum.accumulate(changes, axis=1)
        self._last, self._unchanged = signal[:, -1:], unchanged[:, -1:]
        return signal[:, 1:], unchanged

    def _named(self, rows: list[int]) -> str:
        if len(rows) == len(self._channels) > 1:
            return "every channel is"
        names = ", ".join(self._channels[row] for row in rows)
        return f"channels {names} are" if len(rows) > 1 else f"channel {names} is"


class _UnitJudge:
    def __init__(self, first: Chunk, reference: Floats | None, rescale: bool) -> None:
        self.source, self._reference, self._rescale = first.source, reference, rescale
        self.held: list[Chunk] = []
        self._due = [round(seconds * first.sfreq) for seconds in _JUDGED_AFTER]
        self._seen = np.empty((len(first.data), self._due[-1]))
        self._count, self._has_warned = 0, False
        self._scale = None if rescale else 1.0

    def scaled(self, chunk: Chunk) -> Stream:
        while self._due and chunk.data.size:
            length = min(self._due[0] - self._count, chunk.data.shape[1])
            part, chunk = chunk.part(0, length), chunk.part(length)
            self._seen[:, self._count : self._count + length] = part.data
            self._count += length
            yield from self._passed(part)
            if self._count == self._due[0]:
                self._due.pop(0)
                yield from self._judge(part)
        if chunk.data.size:
            yield from self._passed(chunk)

    def _passed(self, chunk: Chunk) -> Stream:
        if self._scale is None:
            self.held.append(chunk)
        else:
            yield chunk._replace(data=chunk.data * self._scale)

    def _judge(self, latest: Chunk) -> Stream:
        scale, notes = self._verdict(self._seen[:, : self._count], latest.sfreq)
        if self._scale is None:
            self._scale = scale
            yield from map(Note, notes if scale != 1 else ())
            data = np.hstack([chunk.data for chunk in self.held]) * scale
            start = latest.end - data.shape[1] / latest.sfreq
            yield latest._replace(data=data, start=start, held_back=True)
        elif abs(np.log(scale / self._scale)) > _SAME_SCALE:
            self._scale = scale
            yield from map(Note, notes)
            yield Pause(latest.end, "the unit was judged again, on more signal")
        elif scale == 1 and notes and not self._has_warned:
            self._has_warned = True
            yield from map(Note, notes)

    def _verdict(self, seen: Floats, sfreq: float) -> tuple[float, tuple[str, ...]]:
        data = seen.copy()  # both helpers rescale in place
        notes = to_microvolts(data, sfreq, None if self._rescale else "uV")
        if self._reference is not None:
            whose = "the calibration data"
            notes += match_amplitude(data, sfreq, self._reference, whose, rescale=self._rescale)
        return float(np.abs(data).max() / np.abs(seen).max()), notes
