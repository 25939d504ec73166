"""What a decoder may add for live use: its own pace, and learning from each trial."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

from leanbci.methods.base import Decoder
from leanbci.records import Floats

STEP = 0.04  # s between two outputs (Blankertz et al. 2005, section 4.4)


@dataclass(frozen=True, kw_only=True)
class PacedDecoder(Decoder, ABC):
    """Live, it looks at less than its `window`: `measure` takes a signal of any length."""

    live_length: float  # s
    live_step: float = STEP


@dataclass(frozen=True, kw_only=True)
class LearningDecoder(Decoder, ABC):
    @abstractmethod
    def after(self, vector: Floats, label: str) -> Self:
        """The decoder once it has been told the class of one more trial."""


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


def steering_classes(decoder: Decoder) -> list[int]:
    """The indices of the classes that give feedback: all, unless the method kept a pair."""
    return [decoder.classes.index(name) for name in decoder.choices.get("pair", decoder.classes)]


def _innermost(decoder: Decoder) -> Decoder:
    """Looks inside a decoder that only picks the channels of another."""
    return getattr(decoder, "inner", decoder)
