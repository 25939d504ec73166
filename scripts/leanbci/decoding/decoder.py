"""Any model on a signal that arrives in chunks."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from leanbci.amplifiers.stream import Chunk, Marker
from leanbci.features.filters import BandPass
from leanbci.features.recipes import span_of
from leanbci.methods.base import Decoder
from leanbci.methods.live import InUse, LearningDecoder, live_pace, own_pace
from leanbci.methods.model import Model
from leanbci.records import Floats

IsDone: TypeAlias = Callable[[Future[Any]], bool]
SETTLING = 0.25  # s that band-passes get after a pause, before a sliding window may begin
_TO_LEARN = 1.0  # s after a trial's decision at which the sliding window gets the retrained decoder


class Update(NamedTuple):
    time: float  # of the end of the signal that it is computed from
    scores: Floats | None  # (classes,); none for a cue whose window was not wholly received
    cue: Marker | None = None  # set for the one decision of a trial, as `predict` makes it


class StreamDecoder:
    """Scores a sliding window at every step, and the trained window after every cue.

    Samples wait until an output is due and are filtered then, so the size of the chunks does not
    change even the last bit.

    A slow decoder learns in another thread. In `real_time` the sliding window never waits for it;
    otherwise it does, so that every output is the same from run to run. A trial's decision always
    has all that the earlier trials taught. `is_done` is asked whether a lesson is ready.
    """

    def __init__(
        self,
        model: Model,
        *,
        learns: bool = False,
        cued: bool = True,
        real_time: bool = False,
        is_done: IsDone = Future.done,
    ) -> None:
        self._in_use = InUse(model.decoder, learns)
        self._cued, self._real_time, self._is_done = cued, real_time, is_done
        self._lesson: tuple[Future[LearningDecoder], float] | None = None  # and when it is due
        self._last_seen = -np.inf
        self._weights, self._sfreq = model.inputs.weights, model.sfreq
        self._trial = span_of(self.decoder.window, 0.0, model.sfreq)
        self._trial_length = self._trial.stop - self._trial.start
        length, step = live_pace(self.decoder)
        is_paced = own_pace(self.decoder) is not None
        self._length = round(length * model.sfreq) if is_paced else self._trial_length
        self._step = max(step * model.sfreq, 1.0)
        shape = (len(self.decoder.bands) or 1, len(self._weights))
        self._filtered = _Ring(shape, max(self._length, self._trial_length))
        self._cues: list[Marker] = []
        self._warm_up()
        self.reset()

    @property
    def decoder(self) -> Decoder:
        """With all that it has been taught."""
        self._adopt_lesson()
        return self._in_use.decoder

    def reset(self) -> None:
        """Forget the signal. Cues stay, since the window of one may still lie ahead."""
        self._filters = [BandPass(band, self._sfreq) for band in self._in_use.decoder.bands]
        self._waiting: list[Floats] = []
        self._received = 0
        settling = int(SETTLING * self._sfreq) if self._filters else 0
        self._steps = int((self._length + settling) / self._step)
        while self._next_slide < self._length + settling:
            self._steps += 1

    def start_afresh(self) -> None:
        """Forget what it has adapted to without labels."""
        self._in_use = InUse(self.decoder, self._in_use.learns)

    def expect(self, cue: Marker) -> None:
        """`cue.name` is the trial's class, or "" if that is not known."""
        self._cues.append(cue)

    def forget_cues(self) -> None:
        """Those that have not been decided yet will not be."""
        self._cues.clear()

    def push(self, chunk: Chunk) -> Iterator[Update]:
        """`chunk` holds the model's electrodes, in their order, at the model's rate."""
        first, last = self._received, self._received + chunk.data.shape[1]
        # Two roundings: a cue halfway between samples must not depend on the chunk it is met in.
        ends = [
            round(first + round((cue.time - chunk.start) * self._sfreq, 4)) + self._trial.stop
            for cue in self._cues
        ]
        while (due := min([self._next_slide, *ends])) <= last:
            is_fresh = due == last if chunk.held_back else due > first
            time = chunk.start + (due - first) / self._sfreq
            if due > self._received:
                self._waiting.append(chunk.data[:, self._received - first : due - first])
                self._filter_waiting(due)
            if due in ends:
                cue = self._cues.pop(ends.index(due))
                ends.remove(due)
                yield from self._decide(cue, time, is_fresh and due >= self._trial_length)
            else:
                self._steps += 1
                if is_fresh:
                    yield from self._slide(time)
        if last > self._received:
            self._waiting.append(chunk.data[:, self._received - first :])
            self._received = last

    @property
    def _next_slide(self) -> int:
        return round(self._steps * self._step)

    def _filter_waiting(self, received: int) -> None:
        signals = self._weights @ np.hstack(self._waiting)
        self._filtered.extend(np.stack([each(signals) for each in self._filters] or [signals]))
        self._waiting, self._received = [], received

    def _vector(self, length: int) -> Floats:
        return self._in_use.decoder.measure(self._filtered.latest(length)[None], self._sfreq)[0]

    def _slide(self, time: float) -> Iterator[Update]:
        if self._lesson:
            work, due = self._lesson
            if time >= due and (not self._real_time or self._is_done(work)):
                self._adopt_lesson()
        vector, follower = self._vector(self._length), self._in_use.follower
        yield Update(time, follower.scores(vector))
        is_new = time >= self._last_seen + self._length / self._sfreq - 1e-6
        if follower.needs_history and not self._cued and is_new:
            follower.see(vector)  # without cues, windows that do not overlap stand in for trials
            self._last_seen = time

    def _decide(self, cue: Marker, time: float, is_whole: bool) -> Iterator[Update]:
        """The decision goes out first, and only then is the trial learnt from."""
        if not is_whole:
            yield Update(time, None, cue)
            return
        decoder, vector = self.decoder, self._vector(self._trial_length)
        yield Update(time, self._in_use.follower.scores(vector), cue)
        self._in_use.follower.see(vector)
        if not (cue.name and self._in_use.learns and isinstance(decoder, LearningDecoder)):
            return
        if decoder.learns_slowly:
            worker = ThreadPoolExecutor(1)
            self._lesson = worker.submit(decoder.after, vector, cue.name), time + _TO_LEARN - 1e-6
            worker.shutdown(wait=False)
        else:
            self._in_use.adopt(decoder.after(vector, cue.name))

    def _adopt_lesson(self) -> None:
        if self._lesson:
            self._in_use.adopt(self._lesson[0].result())
            self._lesson = None

    def _warm_up(self) -> None:
        """Imports and caches fill now, and not while the first command is awaited."""
        shape = self._filtered.latest(self._length).shape
        self._filtered.extend(np.random.default_rng(0).standard_normal(shape))
        self._in_use.follower.scores(self._vector(self._length))


class _Ring:
    """The latest samples. Each is written twice, so that any window is one slice and no copy."""

    def __init__(self, shape: tuple[int, ...], length: int) -> None:
        self._values, self._length, self._next = np.zeros((*shape, 2 * length)), length, 0

    def extend(self, samples: Floats) -> None:
        samples = samples[..., -self._length :]
        places = (self._next + np.arange(samples.shape[-1])) % self._length
        self._values[..., places] = self._values[..., places + self._length] = samples
        self._next = (self._next + samples.shape[-1]) % self._length

    def latest(self, count: int) -> Floats:
        stop = self._next + self._length
        return self._values[..., stop - count : stop]
