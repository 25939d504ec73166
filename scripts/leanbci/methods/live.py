"""What a decoder may add for live use: its own pace, following a session, and learning."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from leanbci.methods.base import Decoder
from leanbci.records import Floats, Names

STEP = 0.04  # s between two outputs (Blankertz et al. 2005, section 4.4)


@dataclass(frozen=True, kw_only=True)
class PacedDecoder(Decoder, ABC):
    """Live, it looks at less than its `window`: `measure` takes a signal of any length."""

    live_length: float  # s
    live_step: float = STEP


@dataclass(frozen=True, kw_only=True)
class LearningDecoder(Decoder, ABC):
    learns_slowly: ClassVar[bool] = False  # so that, live, it has to learn beside the updates

    @property
    def has_learnt(self) -> bool:
        """False while it only collects trials."""
        return True

    @abstractmethod
    def after(self, vector: Floats, label: str) -> Self:
        """The decoder once it has been told the class of one more trial."""


class Follower(ABC):
    """A decoder within one session. It sees each trial after deciding it, but never its class."""

    needs_history = False  # whether it should be shown the running signal where there are no cues

    @abstractmethod
    def scores(self, vector: Floats) -> Floats:
        """-> (classes,)."""

    @abstractmethod
    def see(self, vector: Floats) -> None: ...


@dataclass(frozen=True, kw_only=True)
class FollowingDecoder(Decoder, ABC):
    """A decoder that is written as its follower."""

    @abstractmethod
    def follower(self) -> Follower: ...

    def scores(self, vectors: Floats, sessions: Names | None = None) -> Floats:
        if sessions is None:
            return np.array(list(map(self.follower().scores, vectors)))
        scores, followers = [], {name: self.follower() for name in set(sessions.tolist())}
        for vector, name in zip(vectors, sessions.tolist(), strict=True):
            scores.append(followers[name].scores(vector))
            followers[name].see(vector)
        return np.array(scores)


class _ShiftFollower(Follower):
    """Re-centring shifts the scores by the earlier trials alone, so any next vector shows the
    shift, and a sliding window can share it at no cost."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder, self._shift = decoder, np.zeros(len(decoder.classes))
        self._earlier: list[Floats] = []

    def scores(self, vector: Floats) -> Floats:
        return self._decoder.scores(vector[None])[0] + self._shift

    def see(self, vector: Floats) -> None:
        if adapts(self._decoder):
            self._earlier.append(vector)
            vectors = np.array([*self._earlier, vector])
            shifted = self._decoder.scores(vectors, np.full(len(vectors), ""))[-1]
            self._shift = shifted - self._decoder.scores(vector[None])[0]


def follower_of(decoder: Decoder) -> Follower:
    inner = _innermost(decoder)
    return inner.follower() if isinstance(inner, FollowingDecoder) else _ShiftFollower(decoder)


class InUse:
    """A decoder from trial to trial: decide, then `see` the trial, then `adopt` what was learnt."""

    def __init__(self, decoder: Decoder, learns: bool = False) -> None:
        self.learns = learns
        self.decoder, self.follower = decoder, follower_of(decoder)

    def adopt(self, decoder: LearningDecoder) -> None:
        self.decoder = decoder
        if decoder.has_learnt:
            self.follower = follower_of(decoder)

    def decide_all(self, vectors: Floats, labels: Names) -> Floats:
        """(trials, classes). Each is decided first, and then learnt from if it has a label."""
        scores = []
        for vector, label in zip(vectors, labels.tolist(), strict=True):
            scores.append(self.follower.scores(vector))
            self.follower.see(vector)
            if label and self.learns and isinstance(self.decoder, LearningDecoder):
                self.adopt(self.decoder.after(vector, label))
        return np.array(scores)


def own_pace(decoder: Decoder) -> PacedDecoder | None:
    inner = _innermost(decoder)
    return inner if isinstance(inner, PacedDecoder) else None


def adapts(decoder: Decoder) -> bool:
    """Whether its scores may depend on a session's earlier trials."""
    return type(_innermost(decoder)).scores is not Decoder.scores


def live_pace(decoder: Decoder) -> tuple[float, float]:
    """The seconds of signal in one live output, and the seconds between two."""
    if paced := own_pace(decoder):
        return paced.live_length, paced.live_step
    return decoder.window[1] - decoder.window[0], STEP


def steering_names(decoder: Decoder) -> tuple[str, ...]:
    """The classes that give feedback: all, unless the method kept a pair."""
    return tuple(decoder.choices.get("pair", decoder.classes))


def steering_classes(decoder: Decoder) -> list[int]:
    """The indices of `steering_names`."""
    return [decoder.classes.index(name) for name in steering_names(decoder)]


def _innermost(decoder: Decoder) -> Decoder:
    """Looks inside a decoder that only picks the channels of another."""
    return getattr(decoder, "inner", decoder)
