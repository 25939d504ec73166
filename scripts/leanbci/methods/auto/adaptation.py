"""Unsupervised adaptation of `auto`'s features: a changed signal is mapped back onto training's.

An electrode's contact changes its gain and its noise, and a moved cap mixes the channels anew. So
the latest trials give each channel's power at each frequency, and the channels' correlations in a
few bands. Their departure from training is undone as far as it exceeds what chance, or a run of one
class, would give. Spectra are (trials, frames, frequencies, 2, channels).
"""

from collections import deque
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from leanbci.methods.linear.symmetric import of_eigenvalues
from leanbci.records import Floats, Ints, Record

_REMEMBERED = 12  # trials
_HALF_UNDONE = 0.8  # a mean squared departure, in units of the variance from trial to trial
_BANDS = 3
_SHRINKAGE = 0.03  # keeps any reference or duplicate invertible
_RANGE = 1e4  # of a power, either way from the typical one
_LEAST_VARIANCE = 1e-4
_MOST_TRIALS = 150  # of training that are looked at


class Summary(NamedTuple):
    log_powers: Floats  # (..., frequencies, channels), 0 for the median training trial
    correlations: Floats  # (..., bands, channels, channels)


@dataclass(frozen=True)
class Adaptation(Record):
    """What training's trials were like, and how much they varied from one to the next."""

    scales: Floats  # (frequencies, channels): 1 over the median power; 0 for a flat channel
    bands: Ints  # (frequencies,): the band of each
    correlations: Floats  # (bands, channels, channels)
    power_variances: Floats  # (frequencies, channels)
    correlation_variances: Floats  # (bands, channels, channels)

    @classmethod
    def fit(cls, spectra: Floats, scales: Floats) -> Self:
        bands = np.arange(len(scales)) * min(_BANDS, len(scales)) // len(scales)
        each = [_summary(it, scales, bands) for it in spectra[:: len(spectra) // _MOST_TRIALS + 1]]
        powers, correlations = map(np.array, zip(*each, strict=True))
        # Differences between neighbours leave out the drift within training.
        variances = (np.mean(np.diff(it, axis=0) ** 2, axis=0) / 2 for it in (powers, correlations))
        return cls(scales, bands, correlations.mean(0), *(it + _LEAST_VARIANCE for it in variances))

    def summary(self, trial: Floats) -> Summary:
        return _summary(trial, self.scales, self.bands)

    def mixing(self, earlier: list[Summary]) -> Floats | None:
        """(frequencies, channels, channels), to multiply the next trial by; None for no change."""
        powers, correlations = map(np.array, zip(*earlier, strict=True))
        trust = len(earlier) / (len(earlier) + 1)  # training counts as one more trial
        moved = trust * np.median(powers, axis=0)
        turned = trust * (correlations.mean(axis=0) - self.correlations)
        sizes = moved**2 / self.power_variances, turned**2 / self.correlation_variances
        size = np.mean([each.mean() for each in sizes]) - trust**2 / len(earlier)
        if size <= 0:
            return None
        share = size**2 / (size**2 + _HALF_UNDONE**2)
        remix = of_eigenvalues(self.correlations + share * turned, _inverse_root) @ self._roots
        units = np.sqrt(np.where(self.scales > 0, self.scales, 1))
        gains = units * np.exp(-share * moved / 2)
        return gains[:, :, None] * remix[self.bands] / units[:, None, :]

    @cached_property
    def _roots(self) -> Floats:
        return of_eigenvalues(self.correlations, lambda values: 1 / _inverse_root(values))


class Adapter:
    """Within one run: each trial is adapted by the earlier ones alone."""

    def __init__(self, adaptation: Adaptation) -> None:
        self._adaptation, self._earlier = adaptation, deque[Summary](maxlen=_REMEMBERED)
        self._mixing: Floats | None = None

    def adapted(self, trial: Floats) -> Floats:
        """(frames, frequencies, 2, channels) -> the same."""
        if self._mixing is None:
            return trial
        rows = trial.swapaxes(0, 1).reshape(len(self._mixing), -1, trial.shape[-1])
        mixed = rows @ self._mixing.astype(trial.dtype)
        return mixed.reshape(trial.swapaxes(0, 1).shape).swapaxes(0, 1)

    def see(self, trial: Floats) -> None:
        self._earlier.append(self._adaptation.summary(trial))
        self._mixing = self._adaptation.mixing(list(self._earlier))


def _summary(trial: Floats, scales: Floats, bands: Ints) -> Summary:
    """Each frame counts alike in the correlations. A flat channel says nothing of its gain."""
    powers = np.einsum("tfpc,tfpc->fc", trial, trial) / (2 * len(trial))
    is_alive = (relative := powers * scales) > 1 / _RANGE**2
    unit = trial * (is_alive / np.sqrt(np.where(is_alive, powers, 1)))[:, None].astype(trial.dtype)
    correlations = []
    for band in range(bands[-1] + 1):
        frames = unit[:, bands == band].reshape(len(trial), -1, trial.shape[-1])
        frames = frames / np.sqrt(np.mean(frames**2, axis=(1, 2), keepdims=True) + 1 / _RANGE)
        rows = frames.reshape(-1, trial.shape[-1])
        correlations.append(rows.T @ rows / len(rows))
    logs = np.log(np.where(is_alive, relative, 1).clip(1 / _RANGE, _RANGE))
    return Summary(logs, np.array(correlations, dtype=float))


def _inverse_root(values: Floats) -> Floats:
    return (np.maximum(values, 0) + _SHRINKAGE) ** -0.5
