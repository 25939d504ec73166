"""The vertical and horizontal EOG, and the size of a saccade or blink in them (thesis 3.6.2)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from leanbci.errors import InputError, unknown
from leanbci.features.derivations import Derivation
from leanbci.features.recipes import Recipe
from leanbci.recordings.channels import find_channel
from leanbci.records import Floats

VERTICAL, HORIZONTAL = 0, 1  # the order of the two channels, everywhere
PLATEAU, PEAK, ASYMMETRY = 0, 1, 2  # the order of `measure_movements`
BLINK_WINDOW = 0.6  # s
_THESIS_CHANNELS = ("E1-E3+E2-E4", "E5-E6")  # Eqs. 3.3 and 3.4
_EXAMPLE = ",".join(_THESIS_CHANNELS)
_NAMES = ("VEOG", "HEOG")
_SMOOTHING = 3 / 512  # s: the thesis's Gaussian has a sigma of 3 samples at 512 Hz
# A median over 2 s is not moved by the longest saccade, and takes 1 s to follow a lasting shift
# of gaze, which is then too long to pass for a saccade.
_BASELINE, _BASELINE_STEP = 2.0, 0.1  # s
_STEADINESS = 3  # a plateau is this many times as high as it is uneven


class Eog(NamedTuple):
    """Both are (channels, samples) in µV."""

    smoothed: Floats
    deflection: Floats  # from the resting level


class EogFilter:
    """Smooths, and follows the resting level. It is causal, and takes chunks of any size."""

    def __init__(self, sfreq: float) -> None:
        sigma = _SMOOTHING * sfreq
        reach = int(np.ceil(3 * sigma))
        kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
        self._kernel = kernel / kernel.sum()
        self._memory = round(_BASELINE * sfreq)
        self._step = max(round(_BASELINE_STEP * sfreq), 1)
        self._count = 0
        self._raw = self._past = self._level = np.empty((0, 0))

    def __call__(self, chunk: Floats) -> Eog:
        """Take the next (channels, samples), of which there is at least one."""
        if not self._count:
            self._level = chunk[:, :1].astype(float)
            self._raw = self._level.repeat(len(self._kernel) - 1, axis=1)
            self._past = np.empty((len(chunk), 0))
        n_samples, raw = chunk.shape[1], np.hstack([self._raw, chunk])
        # Term by term, so that a sample's rounding does not depend on the size of its chunk.
        smoothed = np.zeros(chunk.shape)
        for lag, weight in enumerate(self._kernel):
            smoothed += weight * raw[:, lag : lag + n_samples]
        deflection = smoothed - self._resting_levels(smoothed)
        self._raw, self._count = raw[:, n_samples:], self._count + n_samples
        return Eog(smoothed, deflection)

    def _resting_levels(self, smoothed: Floats) -> Floats:
        known, offset = np.hstack([self._past, smoothed]), self._past.shape[1]
        levels = self._level.repeat(smoothed.shape[1], axis=1)
        for at in range(-self._count % self._step, smoothed.shape[1], self._step):
            stop = offset + at + 1
            self._level = np.median(known[:, max(stop - self._memory, 0) : stop], 1, keepdims=True)
            levels[:, at : at + self._step] = self._level
        self._past = known[:, -self._memory :]
        return levels


@dataclass(frozen=True)
class EyeMovements(Recipe):
    """The size of the saccade or blink in a window, which must begin with the eyes at rest."""

    plateau: float = 0.15  # s, the shortest stay on a target

    def summarise(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> Floats:
        """-> (trials, spans, 3, channels)."""
        measures = [measure_movements(signals[..., span], sfreq, self.plateau) for span in spans]
        return np.stack(measures, axis=1)


def measure_movements(signals: Floats, sfreq: float, plateau: float) -> Floats:
    """(trials, channels, samples) -> (trials, 3, channels): plateau, peak and its asymmetry.

    The first is the level of the `plateau` seconds that are furthest from rest for how steady they
    are, so neither an overshoot nor a blink is taken for it. It and the peak are in signed µV.
    """
    smoothed, deflection = EogFilter(sfreq)(signals.reshape(-1, signals.shape[-1]))
    length = min(max(round(plateau * sfreq), 1), signals.shape[-1])
    half = round(BLINK_WINDOW * sfreq / 2)
    measures = []
    for smooth, signal in zip(smoothed, deflection, strict=True):
        pieces = sliding_window_view(signal, length)
        levels = pieces.mean(axis=1)
        level = levels[np.argmax(np.abs(levels) - _STEADINESS * np.ptp(pieces, axis=1))]
        top = int(np.abs(signal).argmax())
        around = smooth[max(top - half, 0) : top + half + 1]
        measures.append((level, signal[top], asymmetry(np.diff(around))))
    return np.reshape(measures, (*signals.shape[:2], 3)).swapaxes(1, 2)


def asymmetry(slopes: Floats) -> float:
    """How much the steepest rise and fall differ, as a share of their mean: 0 to 2."""
    rise, fall = slopes.max(initial=0), -slopes.min(initial=0)
    return float(2 * abs(rise - fall) / (rise + fall)) if rise + fall else 2.0


def eog_derivation(labels: Sequence[str], channels: Sequence[str] = ()) -> Derivation:
    """VEOG and HEOG from two sums of electrodes such as "E5-E6", the vertical one first.

    With none given: the channels of those names, or else the thesis's E1 to E6.
    """
    if not channels:
        is_derived = all(find_channel(name, labels) is not None for name in _NAMES)
        channels = _NAMES if is_derived else _THESIS_CHANNELS
    if len(channels) != len(_NAMES):
        cause = f"the EOG is two channels, not {len(channels)}: {', '.join(channels)}"
        raise InputError(cause, f"Give the vertical and the horizontal: {_EXAMPLE}.")
    weights = np.array([_weights(text, labels) for text in channels])
    if np.linalg.matrix_rank(weights) < len(_NAMES):
        cause = f"{' and '.join(channels)} are not two different signals"
        raise InputError(cause, f"Give the vertical and the horizontal: {_EXAMPLE}.")
    return Derivation(_NAMES, tuple(labels), weights).subset((VERTICAL, HORIZONTAL))


def _weights(text: str, labels: Sequence[str]) -> Floats:
    """A label may itself hold a hyphen, so the longest that is known is taken."""
    row, terms = np.zeros(len(labels)), re.findall(r"[+-]?[^+-]+", text)
    while terms:
        names = ["".join(terms[:n]).lstrip("+-").strip() for n in range(len(terms), 0, -1)]
        found = [find_channel(name, labels) for name in names]
        longest = next((at for at, index in enumerate(found) if index is not None), None)
        if longest is None:
            error = unknown("EOG channel", names[-1], labels)
            raise InputError(error.cause, f"{error.fix} Name yours in the form {_EXAMPLE}.")
        row[found[longest]] += -1 if terms[0].startswith("-") else 1
        terms = terms[len(terms) - longest :]
    return row
