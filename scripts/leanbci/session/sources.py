"""Where a session's signal comes from. Its time counts samples, from the first one recorded."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from leanbci.amplifiers.amplifier import Amplifier, Clock, Description
from leanbci.amplifiers.conditioning import resampled
from leanbci.amplifiers.stream import Chunk, Note, Pause
from leanbci.paradigms.base import Participant
from leanbci.paradigms.scenes import Scene
from leanbci.records import Floats
from leanbci.session.disk.recorder import stored_chunk
from leanbci.session.live_unit import LiveUnit

Kind: TypeAlias = Literal["virtual", "recording", "lsl", "brainflow"]
Pace: TypeAlias = Literal["halted", "real", "chosen"]
LIVE_KINDS = ("lsl", "brainflow")
_CHUNK = 0.04  # s
_NAP = 0.005  # s
_CATCHING_UP = 0.2  # s; a played signal that has fallen further behind does not hurry after
_SHORTEST_GAP, _LONGEST_GAP = 0.25, 10.0  # s of NaN that stand for lost samples
_STILL_CONTINUOUS = 0.1  # s by which the time of the next sample may be off

_LATE = "The signal comes late. If it always does, begin again with a longer --max-delay."


class Source(ABC):
    kind: Kind
    description: Description
    clock: Clock
    obstacle = ""  # why its signal cannot be used now
    scale = 1.0  # the microvolts in one of its own values, as far as is known
    _count = 0  # samples so far

    @property
    def is_live(self) -> bool:
        return self.kind in LIVE_KINDS

    @property
    def now(self) -> float:
        return self._count / self.description.sfreq

    @abstractmethod
    def read(self, pace: Pace) -> list[Chunk]:
        """The next samples in µV, if any come within a moment. Lost ones are NaN."""

    @abstractmethod
    def see(self, scene: Scene) -> None: ...

    @abstractmethod
    def time_of(self, moment: float) -> float:
        """The time of the sample that was taken at a recent `moment` of `clock`."""

    def _counted(self, data: Floats) -> Chunk:
        """In single precision, as it is stored, so that a replay decides the same."""
        chunk = stored_chunk(data.astype(np.float32), self.now, self.description.sfreq, self.scale)
        self._count += data.shape[1]
        return chunk


class PlayedSource(Source):
    """A participant who can wait: the signal halts until the page has shown each cue."""

    def __init__(
        self, kind: Kind, description: Description, participant: Participant, speed: float
    ) -> None:
        self.kind, self.description, self.clock = kind, description, time.perf_counter
        self.participant, self._speed, self._due = participant, speed, 0.0

    def read(self, pace: Pace) -> list[Chunk]:
        if pace == "halted":
            time.sleep(_NAP)
            return []
        n_samples = max(round(_CHUNK * self.description.sfreq), 1)
        if speed := 1.0 if pace == "real" else self._speed:
            self._due = max(self._due, self.clock() - _CATCHING_UP)
            self._due += n_samples / self.description.sfreq / speed
            time.sleep(max(self._due - self.clock(), 0))
        return [self._counted(self.participant.record(n_samples))]

    def see(self, scene: Scene) -> None:
        self.participant.see(scene)

    def time_of(self, moment: float) -> float:
        return self.now


class LiveSource(Source):
    """An amplifier. Every sample is kept, however late; trials just do not run on late ones."""

    def __init__(
        self,
        kind: Kind,
        amplifier: Amplifier,
        found: Description,
        tell: Callable[[str], None],
        max_delay: float,
        is_unit_given: bool,
    ) -> None:
        self.kind, self.clock, self._tell, self._max_delay = kind, amplifier.clock, tell, max_delay
        self.description, self._sfreq = found, found.sfreq
        self._stream = resampled(amplifier.stream(found.channels, keeps_all=True), found.sfreq)
        self._unit = None if is_unit_given else LiveUnit(found.channels, found.sfreq, tell)
        self._held: list[Floats] = []  # until the unit has been judged
        self._end: float | None = None  # of the samples so far, on the clock
        self._may_have_lost = False

    def read(self, pace: Pace) -> list[Chunk]:
        item = next(self._stream)
        if isinstance(item, Pause):
            self._may_have_lost = True
            self.obstacle = f"No signal: {item.reason.rstrip('.')}."
        if isinstance(item, Note) and not item.text.startswith("reading"):
            self._tell(item.text)
        if not isinstance(item, Chunk):
            return []
        is_late = self.clock() - item.end > self._max_delay + item.burst
        self.obstacle = _LATE if is_late else ""
        pieces = [*self._gap_before(item), item.data]
        if len(pieces) > 1:
            self.obstacle = "Some samples were lost."
        self._end, self._may_have_lost = item.end, False
        return [self._counted(data) for data in self._of_known_unit(pieces)]

    def see(self, scene: Scene) -> None:
        """The person looks at the page."""

    def time_of(self, moment: float) -> float:
        return self.now + (moment - self._end if self._end else 0.0)

    def _gap_before(self, chunk: Chunk) -> list[Floats]:
        if self._end is None or not self._may_have_lost:
            return []
        if abs(chunk.start - self._end) < _STILL_CONTINUOUS:  # it was held up, not lost
            return []
        seconds = min(max(chunk.start - self._end, _SHORTEST_GAP), _LONGEST_GAP)
        return [np.full((len(chunk.data), round(seconds * chunk.sfreq)), np.nan)]

    def _of_known_unit(self, pieces: list[Floats]) -> list[Floats]:
        """The source's own values, which are held until their unit has first been judged."""
        if self._unit is None:
            return pieces
        self._held += pieces
        for data in pieces:
            self._unit.see(data)
        if self._unit.scale is None:
            return []
        self.scale, pieces, self._held = self._unit.scale, self._held, []
        return pieces
