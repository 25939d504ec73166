"""The cursor's bias and scale, which the report's experimenter set by eye (3.2.4)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from leanbci.decoding.feedback import AbsoluteCursor, RelativeCursor
from leanbci.records import Floats

_BIAS_STEP, _SCALE_STEP, _MOST_STEPS = 0.1, 1.2, 8  # of a typical output; a factor; either way
_QUIET = 1.0  # standard deviations of the output that move nothing
_SHORTEST_REACH = 2.0  # standard deviations, from there to the edge
_AVERAGED = 75  # outputs under the absolute cursor, 3 s: a single one is as noisy as it is large
# Each is the larger of so many standard deviations, and such a share of a typical output:
_EDGE, _DEAD_ZONE = (1.1, 0.7), (0.5, 0.45)
_FULL_SPEED = 2.0  # standard deviations beyond the dead zone that reach the edge in a second
_UNKNOWN_SIZE = 2.0  # standard deviations that a typical output is taken for, without training


@dataclass
class Tuning:
    """In log-odds. From a rest alone, as sessions of the first edition had it."""

    bias: float
    size: float  # of a typical output during imagery, from the bias
    noise: float  # the output's standard deviation at rest
    scale: float = 1.0  # the person's own factor

    @classmethod
    def of(cls, at_rest: Floats, levels: Floats) -> Self:
        """From the outputs of a rest, and the mean output of each side where that is known."""
        bias, noise = float(np.mean(at_rest)), float(np.std(at_rest))
        least = (_QUIET + _SHORTEST_REACH) * noise
        return cls(bias, max(np.abs(levels - bias).min() if len(levels) else 0, least), noise)

    def press(self, key: str) -> None:
        self.bias += _BIAS_STEP * self.size * {"left": 1, "right": -1}.get(key, 0)
        self.scale *= _SCALE_STEP ** {"up": 1, "down": -1}.get(key, 0)

    def apply(self, rule: AbsoluteCursor | RelativeCursor) -> None:
        """Typical imagery reaches the edge, unless then the noise of rest would too."""
        rule.bias, rule.dead_zone = self.bias, _QUIET * self.noise
        reach = (self.size - rule.dead_zone) or 1.0
        rule.scale = self.scale * rule.gain / reach

    def in_words(self) -> str:
        return f"Bias {self.bias:z.1f}, scale {self.scale:.2f}"


@dataclass
class TrainedTuning(Tuning):
    """Real rest often resembles one class, so the bias lies between it and the classes' middle."""

    shift: int = 0  # the person's own steps to the right
    gain: int = 0  # likewise, of the scale

    @classmethod
    def of(cls, at_rest: Floats, levels: Floats) -> Self:
        rest, noise = float(np.mean(at_rest)), float(np.std(at_rest)) or 1.0
        if not len(levels):
            return cls(rest, _UNKNOWN_SIZE * noise, noise)
        return cls((rest + float(np.mean(levels))) / 2, float(np.ptp(levels)) / 2, noise)

    def press(self, key: str) -> None:
        steps = np.array([self.shift, self.gain]) * (key != "reset")
        steps += {"left": (-1, 0), "right": (1, 0), "down": (0, -1), "up": (0, 1)}.get(key, (0, 0))
        self.shift, self.gain = steps.clip(-_MOST_STEPS, _MOST_STEPS).tolist()
        self.scale = _SCALE_STEP**self.gain

    def apply(self, rule: AbsoluteCursor | RelativeCursor) -> None:
        rule.bias = self.bias - _BIAS_STEP * self.shift * max(self.size, self.noise)
        if isinstance(rule, AbsoluteCursor):
            rule.integrate, rule.scale = _AVERAGED, self.scale / self._larger(*_EDGE)
        else:
            rule.dead_zone = self._larger(*_DEAD_ZONE) / self.scale
            rule.scale = self.scale * rule.gain / (_FULL_SPEED * self.noise)

    def in_words(self) -> str:
        side = f"{abs(self.shift)} to the {'right' if self.shift > 0 else 'left'}"
        return f"Bias {side if self.shift else '0'}, scale {self.scale:.0%}"

    def _larger(self, deviations: float, share: float) -> float:
        return max(deviations * self.noise, share * self.size)
