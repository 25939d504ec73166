"""The three detectors. Each takes finite samples in chunks of any size, and counts them from 0."""

from typing import NamedTuple

import numpy as np

from leanbci.features.filters import BandPass
from leanbci.records import Floats
from leanbci.systems.hybrid.alpha import SETTLING, alpha_activity
from leanbci.systems.hybrid.alpha_switch import SwitchRule
from leanbci.systems.hybrid.eye_movements import BLINK_WINDOW, VERTICAL, Eog, asymmetry
from leanbci.systems.hybrid.saccades import AXES, EyeRules


class Detection(NamedTuple):
    sample: int  # the one that made it known
    kind: str  # "open", "closed", "saccade" or "blink"
    since: int  # where a saccade's plateau began, or a blink peaked
    direction: str = ""


class AlphaMeter:
    """Eq. 3.1 at every sample; NaN until the filter has settled and the window is full."""

    def __init__(self, band: tuple[float, float], width: float, sfreq: float) -> None:
        self._filter, self._length = BandPass(band, sfreq), round(width * sfreq)
        self._unsettled = round(SETTLING * sfreq)
        self._past: Floats = np.empty(0)

    def __call__(self, eeg: Floats) -> Floats:
        """(samples,) in µV -> (samples,) in µV²."""
        alpha = np.concatenate([self._past, self._filter(eeg)[self._unsettled :]])
        self._unsettled = max(self._unsettled - len(eeg), 0)
        self._past = alpha[1 - self._length :]
        activity = alpha_activity(alpha, self._length)
        return np.concatenate([np.full(len(eeg) - len(activity), np.nan), activity])


class AlphaDetector:
    """Reports each crossing of the threshold. The eyes count as closed until it knows better."""

    def __init__(self, rule: SwitchRule, sfreq: float) -> None:
        self._meter, self._threshold = AlphaMeter(rule.band, rule.width, sfreq), rule.threshold
        self._is_open, self._count = False, 0

    def __call__(self, eeg: Floats) -> list[Detection]:
        is_open = self._meter(eeg) < self._threshold
        changes = np.flatnonzero(np.diff(is_open, prepend=self._is_open)).tolist()
        first, self._count, self._is_open = self._count, self._count + len(eeg), is_open[-1]
        return [
            Detection(first + at, "open" if is_open[at] else "closed", first + at) for at in changes
        ]


class SaccadeDetector:
    """Fig. 3.7: the deflection stays within a direction's interval for the time of a saccade."""

    def __init__(self, rules: EyeRules, sfreq: float) -> None:
        self._intervals = {name: rules.interval(name) for name in rules.lines}
        self._shortest, self._longest = (time * sfreq for time in rules.duration)
        self._begun: dict[str, int] = {}  # the directions whose interval the signal is in
        self._count = 0

    def __call__(self, eog: Eog) -> list[Detection]:
        found = []
        for name, (low, high) in self._intervals.items():
            signal = eog.deflection[AXES[name]]
            inside = (low <= signal) & (signal <= high)
            edges = self._count + np.flatnonzero(np.diff(inside, prepend=name in self._begun))
            for sample in edges.tolist():
                if (begun := self._begun.pop(name, None)) is None:
                    self._begun[name] = sample
                elif self._shortest <= sample - begun <= self._longest:
                    found.append(Detection(sample, "saccade", begun, name))
        self._count += eog.deflection.shape[1]
        return sorted(found)


class BlinkDetector:
    """Fig. 3.8: a triangle above the threshold, judged when its peak is in mid-window."""

    def __init__(self, rules: EyeRules, sfreq: float) -> None:
        self._rules, self._half = rules, round(BLINK_WINDOW * sfreq / 2)
        self._past: Floats = np.empty((2, 0))
        self._count = 0

    def __call__(self, eog: Eog) -> list[Detection]:
        half, first = self._half, self._count - self._past.shape[1]
        new = self._rules.blink_polarity * np.stack([each[VERTICAL] for each in eog])
        known = np.hstack([self._past, new])
        self._past, self._count = known[:, -2 * half :], self._count + new.shape[1]
        smoothed, deflection = known
        centres = np.arange(half, len(smoothed) - half)
        centres = centres[deflection[centres] > self._rules.blink_threshold]
        return [
            Detection(first + top + half, "blink", first + top)
            for top in centres.tolist()
            if self._is_triangle(smoothed[top - half : top + half + 1])
        ]

    def _is_triangle(self, window: Floats) -> bool:
        if window.argmax() != self._half:
            return False
        slopes = np.diff(window)
        rise, fall = slopes.argmax(), slopes.argmin()
        crossings = np.count_nonzero(np.diff(slopes[rise : fall + 1] > 0))
        return crossings == 1 and asymmetry(slopes) < self._rules.blink_asymmetry
