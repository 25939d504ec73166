"""What `auto` measures in each of many overlapping bands and windows.

In every band the channels are whitened, which sharpens each one much as a Laplacian would. A
region then gives the log-power of each whitened channel, and the tangent vector (Barachant and
others, 2012) of the few sources in which the classes differ most.

Spectra are (trials, frames, frequencies, 2, channels) throughout.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from leanbci.errors import InputError
from leanbci.records import Floats, Ints, Record

SOURCES = 4
_SHRINKAGE = 0.01  # of each channel's own power: keeps any reference or duplicate invertible
_FLAT = 1e-12  # of the strongest channel's power
_FLOOR = 1e-3  # of the mean whitened power, under a logarithm
_BAND_RUNS = ((2, 1), (4, 2))  # length and step, in frequencies
_WINDOW_RUNS = ((5, 4), (9, 4))  # in frames


def matrix_function(matrices: Floats, function: Callable[[Floats], Floats]) -> Floats:
    """`function` of the eigenvalues of symmetric (..., n, n)."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)


def _inverse_root(matrices: Floats) -> Floats:
    return matrix_function(matrices, lambda values: values**-0.5)


def runs(count: int, shapes: tuple[tuple[int, int], ...]) -> Ints:
    """(runs, 2): start and stop of overlapping runs over `count` items, and of all of them."""
    found = {(0, count)}
    for length, step in shapes:
        if length < count:
            starts = {*range(0, count - length, step), count - length}
            found |= {(start, start + length) for start in starts}
    return np.array(sorted(found))


def averaging(spans: Ints) -> Floats:
    """(runs, items): the weights that average each run."""
    items = np.arange(spans.max())
    inside = (items >= spans[:, :1]) & (items < spans[:, 1:])
    return inside / inside.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class Regions(Record):
    """The part that needs no labels."""

    bands: Ints  # (bands, 2): runs of frequencies
    windows: Ints  # (windows, 2): runs of frames
    whiteners: Floats  # (bands, channels, channels), the whitened channels in columns

    @classmethod
    def fit(cls, spectra: Floats) -> Self:
        bands = runs(spectra.shape[2], _BAND_RUNS)
        means = np.tensordot(averaging(bands), scatter(spectra, trial_weights(spectra)), 1)
        powers = np.diagonal(means, axis1=1, axis2=2)
        if not powers.max(axis=1).all():
            raise InputError("every channel is flat", "Check the recording and the channels.")
        alive = powers > _FLAT * powers.max(axis=1, keepdims=True)
        scales = alive / np.sqrt(np.where(alive, powers, 1))
        correlations = means * scales[:, :, None] * scales[:, None, :]
        whiteners = _inverse_root(correlations + _SHRINKAGE * np.eye(spectra.shape[-1]))
        return cls(bands, runs(spectra.shape[1], _WINDOW_RUNS), scales[:, :, None] * whiteners)

    def log_powers(self, spectra: Floats) -> Floats:
        """-> (trials, bands, windows, channels)."""
        by_frame = [(each**2).mean(axis=2) for each in self._filtered(spectra, self.whiteners)]
        return np.log(averaging(self.windows) @ np.stack(by_frame, axis=1) + _FLOOR)

    def rotations(self, by_class: Floats) -> Floats:
        """The whitened directions in which the classes differ most; for two classes, CSP's.

        (classes, frequencies, channels, channels) -> (bands, channels, sources).
        """
        differences = by_class - by_class.mean(axis=0)
        by_band = np.tensordot(averaging(self.bands), differences, (1, 1))
        white = self.whiteners.swapaxes(1, 2)[:, None] @ by_band @ self.whiteners[:, None]
        return np.linalg.eigh((white @ white).sum(axis=1))[1][..., -SOURCES:]

    def tangents(self, spectra: Floats, rotations: Floats) -> Floats:
        """-> (trials, bands, windows, sources, sources): logarithms of whitened covariances."""
        sources = self._filtered(spectra, self.whiteners @ rotations)
        by_frame = np.stack([each.swapaxes(2, 3) @ each / each.shape[2] for each in sources], 1)
        size = rotations.shape[-1]
        pooled = averaging(self.windows) @ by_frame.reshape(*by_frame.shape[:3], -1)
        covariances = pooled.reshape(*pooled.shape[:3], size, size)
        return matrix_function(covariances, lambda values: np.log(np.maximum(values, 0) + _FLOOR))

    def _filtered(self, spectra: Floats, filters: Floats) -> Iterator[Floats]:
        """For each band, (trials, frames, coefficients, filters)."""
        rows = spectra.reshape(-1, 2 * spectra.shape[2], spectra.shape[-1])
        for (low, high), matrix in zip(self.bands.tolist(), filters, strict=True):
            yield (rows[:, 2 * low : 2 * high] @ matrix).reshape(
                *spectra.shape[:2], -1, matrix.shape[1]
            )


def trial_weights(spectra: Floats) -> Floats:
    """(trials, frequencies): 1, or less for a trial so loud that it would rule a mean."""
    powers = np.einsum("ntfpc,ntfpc->nf", spectra, spectra)
    limit = 2 * np.median(powers, axis=0)
    return np.divide(limit, powers, out=np.ones_like(powers), where=(powers > limit) & (limit > 0))


def scatter(spectra: Floats, weights: Floats) -> Floats:
    """The covariance at each frequency, averaged over trials: (frequencies, channels, channels)."""
    matrices = []
    for index, scales in enumerate(np.sqrt(weights.T)):
        rows = (spectra[:, :, index] * scales[:, None, None, None]).reshape(-1, spectra.shape[-1])
        matrices.append(rows.T @ rows / len(rows))
    return np.stack(matrices)
