"""Calibration of the saccades and of the confirming blink (thesis 3.6.2 and 3.7.2)."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from leanbci.errors import InputError
from leanbci.features.extraction import Features, extract
from leanbci.features.recipes import Recipe
from leanbci.methods.base import Decoder, Method
from leanbci.methods.classifiers import LinearClassifier
from leanbci.methods.metrics import paired_t_test
from leanbci.options import require
from leanbci.recordings.trials import Trials
from leanbci.records import Floats, Names, Record, Window
from leanbci.systems.hybrid.cues import BLINK, CUE_NAMES, DIRECTIONS, saccade_of
from leanbci.systems.hybrid.eye_movements import (
    ASYMMETRY,
    HORIZONTAL,
    PEAK,
    PLATEAU,
    VERTICAL,
    EyeMovements,
    eog_derivation,
    measure_movements,
)

AXES = {"left": HORIZONTAL, "right": HORIZONTAL, "up": VERTICAL, "down": VERTICAL}
_BLOCK = "eye_movements"
_THESIS_BLINK = (550.0, 0.1)  # µV, and asymmetry
_LEAST_ANSWER = 0.25  # of the median amplitude a degree; with less, a cue was not answered
_SHARE_OF_PEAK = 2 / 3  # of the cued blinks' median, for a learnt threshold
_ASYMMETRY_MARGIN = 1.25  # over the most uneven cued blink
_MOST_ASYMMETRY = 1.5  # beyond it, closing the eyes would pass for a blink


@dataclass(frozen=True)
class AmplitudeLine(Record):
    """Eq. 3.5 for one direction: the plateau is polarity * (a * degrees + b) in µV."""

    polarity: float
    a: float
    b: float
    r_squared: float  # Eq. 3.8; NaN for fewer than three angles, which any line fits
    p_repeat: float  # paired t-test of the first against the second saccade of each angle
    angles: Floats  # (saccades,) in degrees
    amplitudes: Floats  # (saccades,) in µV, times the polarity
    left_out: int  # cues that no plateau answered

    def at(self, angle: float) -> float:
        return self.polarity * (self.a * angle + self.b)

    def angle_of(self, plateau: float) -> float:
        """Eq. 3.9: the degrees of a saccade with this plateau in µV."""
        m, n = inverse_line(self.a, self.b)
        return m * self.polarity * plateau + n


@dataclass(frozen=True)
class EyeRules(Record):
    """All that the saccade and blink detectors need."""

    lines: dict[str, AmplitudeLine]  # by direction
    angle: float
    tolerance: float
    duration: tuple[float, float]
    blink_polarity: float
    blink_threshold: float  # µV
    blink_asymmetry: float

    def interval(self, direction: str) -> tuple[float, float]:
        """The lowest and highest deflection of a command, in µV."""
        centre = self.lines[direction].at(self.angle)
        return centre - self.tolerance * abs(centre), centre + self.tolerance * abs(centre)

    def command_of(self, label: str) -> str | None:
        """The direction, if the cue asks for a saccade of a command's angle."""
        saccade = saccade_of(label)
        return saccade.direction if saccade and saccade.angle in (None, self.angle) else None

    def summary(self) -> dict[str, Any]:
        intervals = {name: self.interval(name) for name in self.lines}
        blink = {"blink_threshold": self.blink_threshold, "blink_asymmetry": self.blink_asymmetry}
        return {"angle": self.angle, "intervals": intervals, **blink}


@dataclass(frozen=True, kw_only=True)
class SaccadeDecoder(Decoder):
    """Its scores name a cued trial by the nearest class mean; `rules` drive the interface."""

    rules: EyeRules

    def vectors(self, features: Features) -> Floats:
        return _sizes(features.blocks[_BLOCK].values[:, 0, 0])

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        return _sizes(measure_movements(filtered[:, 0], sfreq, self.rules.duration[0]))


@dataclass(frozen=True)
class Saccades(Method):
    angle: float = 15.0  # degrees of a command
    tolerance: float = 0.15  # of the amplitude, either way
    duration: tuple[float, float] = (0.15, 0.6)  # s that the gaze stays on the target
    blink_threshold: float | None = None  # µV; if none, from cued blinks, or else the thesis's
    blink_asymmetry: float | None = None  # likewise
    window: Window = (-1.0, 2.0)  # holds a cued movement, and some rest before it

    def __post_init__(self) -> None:
        require(0 < self.angle <= 90, "angle", self.angle, "degrees, up to 90")
        require(0 < self.tolerance < 1, "tolerance", self.tolerance, "a share between 0 and 1")
        is_short = 0 < self.duration[0] < self.duration[1] < 1
        require(is_short, "duration", list(self.duration), "two rising times below 1 s")
        for name in ("blink_threshold", "blink_asymmetry"):
            value = getattr(self, name)
            require(value is None or value > 0, name, value, "a positive number")

    def recipes(self) -> dict[str, Recipe]:
        return {_BLOCK: EyeMovements((), (self.window,), self.duration[0])}

    def extract(
        self, trials: Trials, derivation: str = "none", channels: Sequence[str] = ()
    ) -> Features:
        """`channels` are the vertical and the horizontal EOG, each a sum such as "E5-E6"."""
        require(derivation == "none", "derivation", derivation, "none, and sums as the channels")
        return extract(trials, eog_derivation(trials.channels, channels), self.recipes())

    def fit(self, features: Features, seed: int = 0) -> SaccadeDecoder:
        measures, labels = features.blocks[_BLOCK].values[:, 0, 0], features.info.labels
        rules = self.learn(measures, labels)
        return SaccadeDecoder(
            classes=features.info.class_names(),
            channels=(VERTICAL, HORIZONTAL),
            bands=(),
            window=self.window,
            classifier=_nearest_mean(_sizes(measures), labels),
            choices=rules.summary(),
            evidence={"lines": {name: asdict(line) for name, line in rules.lines.items()}},
            rules=rules,
        )

    def learn(self, measures: Floats, labels: Names) -> EyeRules:
        """From `measure_movements` of cued trials, (trials, 3, 2), in time order."""
        saccades = {row: cue for row, name in enumerate(labels) if (cue := saccade_of(name))}
        lines = {}
        for name in DIRECTIONS:
            if rows := [row for row, cue in saccades.items() if cue.direction == name]:
                angles = np.array([saccades[row].angle or self.angle for row in rows])
                lines[name] = fit_line(angles, measures[rows, PLATEAU, AXES[name]])
                self._check_held(name, measures[rows, :, AXES[name]])
        _check_lines(lines, self.angle)
        blink = self._blink(measures[labels == BLINK, :, VERTICAL], lines)
        return EyeRules(lines, self.angle, self.tolerance, self.duration, *blink)

    def _check_held(self, direction: str, measures: Floats) -> None:
        """Behind a high-pass, the rebound after a brief look is steadier than the look itself."""
        rebounds = measures[:, PLATEAU] * measures[:, PEAK] <= 0
        if AXES[direction] == HORIZONTAL and rebounds.mean() > 0.5:  # blinks peak on the other
            cause = f"the saccades {direction} hold no level for {self.duration[0]:g} s"
            fix = "Check the EOG channels, stay longer on the targets, or shorten 'duration'."
            raise InputError(cause, fix)

    def _blink(self, blinks: Floats, lines: dict[str, AmplitudeLine]) -> tuple[float, float, float]:
        """Polarity, threshold and asymmetry. A blink moves the VEOG as looking up does."""
        polarity = lines["up"].polarity if "up" in lines else 1.0
        threshold, asymmetry = _THESIS_BLINK
        if len(blinks):
            peak = float(np.median(blinks[:, PEAK]))
            polarity, threshold = float(np.copysign(1, peak)), _SHARE_OF_PEAK * abs(peak)
            seen = blinks[polarity * blinks[:, PEAK] >= threshold, ASYMMETRY].max()
            asymmetry = float(np.clip(_ASYMMETRY_MARGIN * seen, asymmetry, _MOST_ASYMMETRY))
        return polarity, self.blink_threshold or threshold, self.blink_asymmetry or asymmetry


def fit_line(angles: Floats, plateaus: Floats) -> AmplitudeLine:
    """Eqs. 3.5-3.8 on one value an angle. With only one angle, the line passes through zero."""
    polarity = float(np.copysign(1, np.median(plateaus)))
    gains = polarity * plateaus / angles
    answered = gains >= _LEAST_ANSWER * np.median(gains)
    angles, amplitudes = angles[answered], polarity * plateaus[answered]
    distinct = np.unique(angles)
    repeats = [amplitudes[angles == angle] for angle in distinct]
    y = np.array([np.median(each) for each in repeats])
    a, b = np.polyfit(distinct, y, 1) if len(y) > 1 else (y[0] / distinct[0], 0.0)
    ss_err, ss_tot = np.sum((y - (a * distinct + b)) ** 2), np.sum((y - y.mean()) ** 2)
    r_squared = 1 - ss_err / ss_tot if len(y) > 2 and ss_tot else np.nan
    first, second = np.reshape([each[:2] for each in repeats if len(each) > 1], (-1, 2)).T
    fit = float(a), float(b), float(r_squared), paired_t_test(first, second)
    return AmplitudeLine(polarity, *fit, angles, amplitudes, int(np.sum(~answered)))


def inverse_line(a: float, b: float) -> tuple[float, float]:
    """m and n of Eq. 3.9; NaN for a level line, which tells no angle."""
    return (1 / a, -b / a) if a else (np.nan, np.nan)


def _check_lines(lines: dict[str, AmplitudeLine], angle: float) -> None:
    if not lines:
        raise InputError("there is no saccade to learn from", f"The cues are {CUE_NAMES}.")
    fix = "Check the cues and the EOG channels, which are the vertical and then the horizontal."
    for name, line in lines.items():
        if line.polarity * line.at(angle) <= 0:
            raise InputError(f"the saccades {name} give no amplitude at {angle:g} degrees", fix)
    for one, other in (("left", "right"), ("up", "down")):
        if one in lines and other in lines and lines[one].polarity == lines[other].polarity:
            raise InputError(f"the saccades {one} and {other} move the EOG the same way", fix)


def _sizes(measures: Floats) -> Floats:
    return measures[:, [PLATEAU, PEAK]].reshape(len(measures), -1)


def _nearest_mean(vectors: Floats, labels: Names) -> LinearClassifier:
    classes, indices = np.unique(labels, return_inverse=True)
    means = np.array([vectors[labels == name].mean(axis=0) for name in classes])
    variance = np.mean((vectors - means[indices]) ** 2) or 1.0
    return LinearClassifier(means.T / variance, -np.sum(means**2, axis=1) / (2 * variance))
