"""Feedback rules: from a decoder's scores to a cursor and, now and then, a command.

A rule's options are the fields of its class. The first class steers to -1, the second to +1.
"""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import copysign
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from leanbci.errors import unknown
from leanbci.methods.classifiers import probabilities
from leanbci.options import build, require
from leanbci.records import Floats

MIDDLE = -1  # the command of the basket between the two classes' own
ROUNDING = 1e-6  # s; times are sums of steps
_REMEMBERED = 1500  # outputs, for their typical size: a minute
# Without cues, in standard deviations of the outputs' noise: what moves nothing, and how far beyond
# that an output counts as a typical one.
_QUIET, _REACH = 2.0, 1.5
_LEAK = 0.98  # of the relative cursor's distance from the centre, each step that nothing moves it
_MEMORY, _SETTLING, _REVISED_EVERY = 60.0, 5.0, 0.5  # s, of the resting level
_MEDIAN_CHANGE = 0.954  # between two independent values, in their standard deviations


class Move(NamedTuple):
    cursor: float  # -1 to 1
    command: int | None = None  # the index of a class, or MIDDLE
    ends_game: bool = False  # with a command or without


@dataclass
class Rule:
    """No game: the cursor shows the probabilities, and each cued decision is a command."""

    needs_two_classes: ClassVar[bool] = False
    moves_on: ClassVar[Literal["anything", "updates", "trials"]] = "anything"

    def __post_init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Forget all evidence: a trial begins, or the signal was interrupted."""

    def run_freely(self, length: float, step: float) -> None:
        """No cues will come, so the person may rest. Outputs span `length` s, `step` s apart."""

    def watch(self, scores: Floats) -> None:
        """Takes the place of `update` between two cued games."""

    def update(self, scores: Floats, time: float) -> Move:
        return Move(_lean(probabilities(scores)))

    def trial(self, scores: Floats, target: str) -> Move:
        return Move(_lean(probabilities(scores)), int(scores.argmax()))


@dataclass
class _Cursor(Rule):
    """Steps 5 and 6 of the translation (Blankertz et al. 2005, 4.4), on the log-odds."""

    # None: `gain` over the outputs' root mean square so far. Log-odds differ tenfold between
    # people, which is why the report's experimenter set the scale by hand.
    scale: float | None = None
    bias: float = 0.0
    integrate: int = 8  # outputs that are averaged
    # Log-odds to either side of the bias that move nothing.
    dead_zone: float = field(default=0.0, kw_only=True)

    needs_two_classes: ClassVar[bool] = True
    moves_on: ClassVar[Literal["updates"]] = "updates"
    gain: ClassVar[float] = 1.0  # a typical output reaches the edge

    def __post_init__(self) -> None:
        require(self.scale is None or self.scale > 0, "scale", self.scale, "a positive number")
        require(1 <= self.integrate <= 1000, "integrate", self.integrate, "1 to 1000")
        require(self.dead_zone >= 0, "dead_zone", self.dead_zone, "0 or more")
        self._seen, self._mean_square = 0, 0.0
        self._rest: RestingLevel | None = None
        self.reset()

    @property
    def is_active(self) -> bool:
        """False from a hit of the absolute cursor until it is back in the centre."""
        return self._is_active

    def run_freely(self, length: float, step: float) -> None:
        """Scaled to their own size, the outputs of rest would steer as those of imagery do."""
        if self.scale is None:
            self._rest = RestingLevel(length, step)

    def reset(self) -> None:
        # Neutral outputs fill the average, so that a single one cannot reach a target.
        self._outputs = deque([self.bias] * self.integrate, maxlen=self.integrate)
        self._position, self._is_active = 0.0, True
        self._released: float | None = None

    def watch(self, scores: Floats) -> None:
        self._seen = min(self._seen + 1, _REMEMBERED)
        square = float(scores[1] - scores[0] - self.bias) ** 2
        self._mean_square += (square - self._mean_square) / self._seen

    def _control(self, scores: Floats) -> float:
        self.watch(scores)
        self._outputs.append(float(scores[1] - scores[0]))
        output = sum(self._outputs) / self.integrate - self.bias
        if self._rest:
            return self.gain * _beyond(self._rest.deviation(output), _QUIET) / _REACH
        scale = self.scale or self.gain / (self._mean_square**0.5 or 1.0)
        return scale * _beyond(output, self.dead_zone)


@dataclass
class AbsoluteCursor(_Cursor):
    """Section 3.2.1. After a hit it selects nothing until it has been back in the centre."""

    centre: float = 0.5  # the half-width of the central area
    pause: ClassVar[float] = 0.5  # s from a hit to the next target

    def __post_init__(self) -> None:
        require(0 < self.centre < 1, "centre", self.centre, "a number between 0 and 1")
        super().__post_init__()

    def update(self, scores: Floats, time: float) -> Move:
        position = _on_screen(self._control(scores))
        self._is_active = self._is_active or abs(position) < self.centre
        if not (self._is_active and abs(position) == 1):
            return Move(position)
        self._is_active = False
        return Move(position, int(position > 0), ends_game=True)


@dataclass
class RelativeCursor(_Cursor):
    """Section 3.2.2: the output is the cursor's speed. A hit puts it back in the centre."""

    pause: float = 1.0  # s that it is then held

    gain: ClassVar[float] = 0.04  # a typical output reaches the edge in 25 steps

    def __post_init__(self) -> None:
        require(self.pause >= 0, "pause", self.pause, "0 or more seconds")
        super().__post_init__()

    def update(self, scores: Floats, time: float) -> Move:
        speed = self._control(scores)
        if self._released is None:
            self._released = time
        if time < self._released - ROUNDING:
            return Move(0.0)
        if (self._rest or self.dead_zone) and not speed:
            self._position *= _LEAK  # or else the noise of rest would add up in the end
        self._position = position = _on_screen(self._position + speed)
        if (command := self._reached(position, time - self._released)) is None:
            return Move(position)
        self._position, self._released = 0.0, time + self.pause
        return Move(position, command, ends_game=True)

    def _reached(self, position: float, elapsed: float) -> int | None:
        return int(position > 0) if abs(position) == 1 else None


@dataclass
class Basket(RelativeCursor):
    """Section 3.2.3: the ball falls for a fixed time into one of three baskets."""

    pause: float = 0.25
    fall: float = 2.0  # s
    middle: float = 0.4  # the half-width of the middle basket, which is the widest

    def __post_init__(self) -> None:
        require(self.fall > 0, "fall", self.fall, "a positive number of seconds")
        require(0 <= self.middle < 1, "middle", self.middle, "a number from 0 to below 1")
        super().__post_init__()

    def _reached(self, position: float, elapsed: float) -> int | None:
        if elapsed < self.fall - ROUNDING:
            return None
        return MIDDLE if abs(position) < self.middle else int(position > 0)


@dataclass
class Evidence(Rule):
    """Exponential accumulation (Schiavon 2016, section 4), for any number of classes."""

    smoothing: float = 0.95
    threshold: float = 0.7
    start: Literal["chance", "first"] = "chance"  # the report starts at the first posterior
    pause: float = 1.0  # s after a command

    moves_on: ClassVar[Literal["updates"]] = "updates"

    def __post_init__(self) -> None:
        require(0 <= self.smoothing < 1, "smoothing", self.smoothing, "from 0 to below 1")
        require(0 < self.threshold < 1, "threshold", self.threshold, "above chance, and below 1")
        require(self.pause >= 0, "pause", self.pause, "0 or more seconds")
        self.reset()

    def reset(self) -> None:
        self._belief: Floats | None = None
        self._released = -np.inf

    def accumulate(self, belief: Floats | None, posterior: Floats) -> Floats:
        """Eq. 1 on (..., classes); `belief` is none at the start of a trial."""
        if belief is None and self.start == "first":
            return posterior
        earlier = 1 / posterior.shape[-1] if belief is None else belief
        return self.smoothing * earlier + (1 - self.smoothing) * posterior

    def update(self, scores: Floats, time: float) -> Move:
        if time < self._released - ROUNDING:
            return Move(0.0)
        self._belief = belief = self.accumulate(self._belief, probabilities(scores))
        cursor = _on_screen(_lean(belief) / max(2 * self.threshold - 1, ROUNDING))
        if belief.max() <= self.threshold:
            return Move(cursor)
        self._belief, self._released = None, time + self.pause
        return Move(cursor, int(belief.argmax()), ends_game=True)


@dataclass
class Circle(Rule):
    """Jylänki 2006, 2.1.2: each trial moves the circle by scale x (P - 0.5).

    Each cued class has its own circle, since recordings mix the classes from trial to trial.
    """

    scale: float = 1.0  # two certain trials reach a target
    limit: int = 10  # trials in a game

    needs_two_classes: ClassVar[bool] = True
    moves_on: ClassVar[Literal["trials"]] = "trials"

    def __post_init__(self) -> None:
        require(self.scale > 0, "scale", self.scale, "a positive number")
        require(self.limit >= 1, "limit", self.limit, "1 or more")
        self._games: dict[str, tuple[float, int]] = {}  # by target: position and trials

    def trial(self, scores: Floats, target: str) -> Move:
        position, trials = self._games.pop(target, (0.0, 0))
        position = _on_screen(position + self.scale * (float(probabilities(scores)[1]) - 0.5))
        if abs(position) == 1:
            return Move(position, int(position > 0), ends_game=True)
        if trials + 1 < self.limit:
            self._games[target] = position, trials + 1
        return Move(position, ends_game=trials + 1 == self.limit)


RULES: dict[str, type[Rule]] = {
    "none": Rule,
    "absolute": AbsoluteCursor,
    "relative": RelativeCursor,
    "basket": Basket,
    "evidence": Evidence,
    "circle": Circle,
}


def make_rule(name: str, options: Mapping[str, Any] | None = None, n_classes: int = 2) -> Rule:
    if name not in RULES:
        raise unknown("feedback", name, RULES)
    usual = {"threshold": threshold_for(n_classes)} if RULES[name] is Evidence else {}
    rule = build(RULES[name], {**usual, **(options or {})}, f"feedback '{name}'")
    if isinstance(rule, Evidence):
        wanted = f"from {1 / n_classes:.2g}, which is chance, to below 1"
        require(rule.threshold >= 1 / n_classes, "threshold", rule.threshold, wanted)
    return rule


def threshold_for(n_classes: int, for_two: float = Evidence.threshold) -> float:
    """The evidence that is as many times chance as `for_two` is with two classes."""
    return for_two * 2 / n_classes


def _lean(shares: Floats) -> float:
    """With more than two classes there is no left and right, so the cursor rests."""
    return float(shares[1] - shares[0]) if len(shares) == 2 else 0.0


def _beyond(value: float, dead_zone: float) -> float:
    return copysign(max(abs(value) - dead_zone, 0.0), value)


def _on_screen(position: float) -> float:
    return max(-1.0, min(position, 1.0))


class RestingLevel:
    """The output when the person does nothing: the median. Its noise comes from the changes between
    windows that do not overlap, so imagery that is kept up for a while hardly adds to it."""

    def __init__(self, length: float, step: float) -> None:
        """Each output spans `length` seconds, and they are `step` seconds apart."""
        self._lag, self._period = max(round((length + 0.3) / step), 1), round(_REVISED_EVERY / step)
        self._fewest = self._lag + round(_SETTLING / step)
        self._outputs: deque[float] = deque(maxlen=max(round(_MEMORY / step), self._fewest))
        self._count, self._level, self._noise = 0, 0.0, np.inf

    def deviation(self, output: float) -> float:
        """How far the next output lies from the level, in standard deviations; 0 at first."""
        self._outputs.append(output)
        self._count += 1
        if self._count >= self._fewest and self._count % max(self._period, 1) == 0:
            values = np.array(self._outputs)
            changes = np.abs(values[self._lag :] - values[: -self._lag])
            self._level = float(np.median(values))
            self._noise = float(np.median(changes)) / _MEDIAN_CHANGE or np.inf
        return (output - self._level) / self._noise
