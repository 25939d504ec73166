"""What a check is given, and what it returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from leanbci.evaluation.effects import Effects, Peak, class_effects, signed_t, slow_trends
from leanbci.features.cap_zones import Zone, hand_contrast, places_of, zones_at
from leanbci.features.local_powers import RHYTHMS, LocalPowers
from leanbci.recordings.events import cued_class
from leanbci.recordings.trials import Trials
from leanbci.records import Bools, Floats, Ints, Names, Window

# A confound is named below this p-value. There are seven checks, and a clean recording should
# seldom fail any of them.
SUSPICIOUS = 0.01
_ENOUGH_TRIALS = 12
FILTERED_AWAY = 0.04  # of beta's power: a band this weak holds mostly what leaks into it


class Finding(NamedTuple):
    name: str
    result: Literal["passed", "failed", "unclear", "not checked"]
    evidence: str  # whole sentences
    advice: str = ""

    def summary(self) -> dict[str, str]:
        return {"result": self.result, "evidence": self.evidence, "advice": self.advice}

    def __str__(self) -> str:
        return f"{self.evidence} {self.advice}".strip()


class Verdict(NamedTuple):
    word: Literal["likely", "doubtful", "unknown"]
    reasons: tuple[str, ...]
    findings: tuple[Finding, ...] = ()
    signals: "Signals | None" = None  # for the report's figures


@dataclass(frozen=True)
class Signals:
    """A recording's trials, and the window in which its rhythms differ most."""

    trials: Trials
    powers: LocalPowers
    classes: tuple[str, ...]
    y: Ints
    window: Window

    @cached_property
    def places(self) -> Floats:
        return places_of(self.trials.channels)

    def in_zone(self, *zones: Zone) -> Bools:
        return np.isin(zones_at(self.places), zones)

    @cached_property
    def trends(self) -> Floats:
        """Drift is taken out of every test, and has a check of its own."""
        return slow_trends(len(self.y))

    @cached_property
    def logs(self) -> Floats:
        """(trials, bands, channels): log-power in the window; mu and beta come first."""
        return self.powers.logs(self.window)

    @property
    def n_rhythms(self) -> int:
        return sum(band in RHYTHMS for band in self.powers.bands)

    @property
    def n_above(self) -> int:
        """The bands above beta that the amplifier has let through."""
        levels = self.powers.levels
        is_there = levels[self.n_rhythms :] > FILTERED_AWAY * levels[self.n_rhythms - 1]
        return int(np.cumprod(is_there).sum())

    @cached_property
    def rhythms(self) -> Effects:
        """(bands, channels): how surely the class changes mu and beta."""
        return class_effects(self.logs[:, : self.n_rhythms], self.y, self.trends)

    @cached_property
    def hands(self) -> Names:
        """(trials,): "left" or "right" for the trials of a hand, whatever the class is called."""
        return np.array([cued_class(name) or "" for name in self.classes])[self.y]

    @cached_property
    def asymmetry(self) -> float | None:
        """Student's t, positive if mu and beta are lower opposite the imagined hand."""
        contrast = hand_contrast(self.places)
        if contrast is None or not {"left", "right"} <= set(self.hands.tolist()):
            return None
        rows = np.isin(self.hands, ("left", "right"))
        values = self.logs[rows, : self.n_rhythms].mean(axis=1) @ contrast
        return float(signed_t(values[:, None], self.hands[rows] == "right", self.trends[rows])[0])

    @cached_property
    def strip_t(self) -> float:
        """The sensorimotor cortex's strongest effect, which any other is weighed against."""
        on_strip = self.in_zone("sensorimotor")
        return max(self.rhythms.peak(on_strip).t, abs(self.asymmetry or 0)) if on_strip.any() else 0

    @cached_property
    def is_scaled(self) -> bool:
        """Whether each trial was brought to one variance or range, on each channel or over all."""
        data = self.trials.data[:_ENOUGH_TRIALS]
        sizes = data.std(axis=2), np.ptp(data, axis=2), data.std(axis=(1, 2))
        return any((np.ptp(each, axis=0) < 1e-3 * each.mean(axis=0)).all() for each in sizes)

    def in_words(self, peak: Peak, first_band: int = 0) -> str:
        band, channel = peak.at
        low, high = self.powers.bands[first_band + band]
        return f"{self.trials.channels[channel]}, {low:g}-{high:g} Hz ({statistic(peak)})"


def statistic(peak: Peak) -> str:
    return f"t = {peak.t:.1f}, {p_in_words(peak.p)}"


def p_in_words(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"
