"""The alpha switch of the hybrid interface: eyes closed is off, eyes open is on (thesis 3.6.1)."""

from dataclasses import dataclass

import numpy as np

from leanbci.errors import InputError
from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe
from leanbci.methods.base import Decoder, Method
from leanbci.methods.classifiers import LinearClassifier
from leanbci.options import require
from leanbci.records import Band, Floats, Record, Window
from leanbci.systems.hybrid.alpha import SETTLING, AlphaActivity, alpha_activity
from leanbci.systems.hybrid.cues import RESTS

_BLOCK = "alpha"


@dataclass(frozen=True)
class SwitchRule(Record):
    """The eyes count as open while Eq. 3.1 is below the threshold."""

    band: Band
    width: float  # s
    threshold: float  # µV²


@dataclass(frozen=True, kw_only=True)
class AlphaDecoder(Decoder):
    rule: SwitchRule

    def vectors(self, features: Features) -> Floats:
        return features.blocks[_BLOCK].values[:, 0, 0, 0]

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        return alpha_activity(filtered[:, 0, 0], filtered.shape[-1])


@dataclass(frozen=True)
class AlphaSwitch(Method):
    default_channels = ("Oz",)

    band: Band = (8.0, 13.0)
    width: float = 4.0  # s, of the sliding window
    window: Window = (SETTLING, 29.0)  # the part of each rest that it slides over

    def __post_init__(self) -> None:
        require(0.5 <= self.width <= 20, "width", self.width, "0.5 to 20 seconds")
        is_long = self.window[1] - self.window[0] > self.width
        require(is_long, "window", list(self.window), f"more than the width, {self.width:g} s")

    def recipes(self) -> dict[str, Recipe]:
        return {_BLOCK: AlphaActivity((self.band,), (self.window,), self.width)}

    def fit(self, features: Features, seed: int = 0) -> AlphaDecoder:
        if len(features.channels) != 1:
            cause = f"the alpha switch reads one channel, and has {len(features.channels)}"
            raise InputError(cause, "Name one over the visual cortex, such as Oz, in 'channels'.")
        if (found := features.info.class_names()) != RESTS:
            cause = f"the alpha switch needs {' and '.join(RESTS)}, found: {', '.join(found)}"
            raise InputError(cause, "Give the two rests these names, and keep only them.")
        courses = features.blocks[_BLOCK].values[:, 0, 0, :, 0]
        closed, opened = (courses[features.info.labels == name].ravel() for name in RESTS)
        rule = self.learn(closed, opened)
        slope = np.array([1.0, -1.0]) / rule.threshold
        return AlphaDecoder(
            classes=RESTS,
            channels=(0,),
            bands=(self.band,),
            window=(self.window[0], self.window[0] + self.width),
            classifier=LinearClassifier(slope[None], -slope * rule.threshold),
            choices={"threshold": rule.threshold, "overlap": overlap(closed, opened)},
            evidence={"midpoint": midpoint(closed, opened)},
            rule=rule,
        )

    def learn(self, closed: Floats, opened: Floats) -> SwitchRule:
        """From the values of Eq. 3.1 in each state."""
        if not (closed.any() and opened.any()):
            raise InputError("the EEG channel is flat in a rest", "Choose another channel.")
        return SwitchRule(self.band, self.width, fewest_errors(closed, opened))


def overlap(closed: Floats, opened: Floats) -> bool:
    return bool(closed.min() <= opened.max())


def midpoint(closed: Floats, opened: Floats) -> float:
    """Eq. 3.2 as printed."""
    return float(closed.min() + opened.max()) / 2


def fewest_errors(closed: Floats, opened: Floats) -> float:
    """The threshold that is wrong for the least time, both states weighing the same.

    Where the states do not overlap this is Eq. 3.2. Where they do, that equation is the mean of
    two extremes, either of which one artefact can set.
    """
    if not overlap(closed, opened):
        return midpoint(closed, opened)
    values = np.union1d(closed, opened)
    cuts = (values[:-1] + values[1:]) / 2 if len(values) > 1 else values
    missed_closed = np.searchsorted(np.sort(closed), cuts)
    missed_open = len(opened) - np.searchsorted(np.sort(opened), cuts)
    errors = missed_closed * len(opened) + missed_open * len(closed)
    best = cuts[errors == errors.min()]
    return float(best[len(best) // 2])


def shares_right(closed: Floats, opened: Floats, threshold: float) -> tuple[float, float]:
    """The share of the time that the switch is off with closed eyes, and on with open eyes."""
    return float(np.mean(closed >= threshold)), float(np.mean(opened < threshold))
