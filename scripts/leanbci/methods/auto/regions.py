"""What `auto` measures in each of many overlapping bands and windows.

In every band the channels are whitened, which sharpens each one much as a Laplacian would. A
region then gives the log-power of each whitened channel, and the tangent vector of the few sources
in which the classes differ most. The powers keep a trial's loudness; the tangents ignore it.

Spectra are (trials, frames, frequencies, 2, channels) throughout, and are filtered in the
precision that they have.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

import numpy as np

from leanbci.errors import InputError
from leanbci.methods.linear.symmetric import of_eigenvalues
from leanbci.records import Floats, Ints, Record

_BAND_RUNS = ((2, 1), (4, 2))  # length and step, in frequencies
_WINDOW_RUNS = ((5, 4), (9, 4))  # in frames
_SOURCES = 4
_SHRINKAGE = 0.01  # of each channel's own power: keeps any reference or duplicate invertible
_FLAT = 1e-12  # of the strongest channel's power
_FLOOR = 1e-3  # of the mean whitened power, under a logarithm
_BYTES_AT_ONCE = 2**19  # of the spectra: a batch this small stays in the cache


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


def typical_scales(spectra: Floats) -> Floats:
    """(frequencies, channels): 1 over the power of the median trial, and 0 for a flat channel."""
    powers = np.einsum("ntfpc,ntfpc->nfc", spectra, spectra) / (2 * spectra.shape[1])
    typical = np.median(powers, axis=0).astype(float)
    if not typical.any():
        raise InputError("every channel is flat in most trials", "Check the recording.")
    alive = typical > _FLAT * typical.max()
    return alive / np.where(alive, typical, 1)


def levelled(spectra: Floats, scales: Floats) -> Floats:
    """Every frame at the same loudness, so that a burst of noise weighs no more than the rest."""
    return spectra / np.sqrt(_loudness(spectra, scales))[..., None, None, None]


def _loudness(spectra: Floats, scales: Floats) -> Floats:
    """(trials, frames): the power, of which a typical frame has 1."""
    powers = np.einsum("ntfpc,ntfpc->ntfc", spectra, spectra)
    powers = powers.reshape(*spectra.shape[:2], scales.size)
    total = powers @ scales.ravel().astype(spectra.dtype)
    return total / (2 * int(np.count_nonzero(scales))) + _FLOOR


def scatter(spectra: Floats) -> Floats:
    """(frequencies, channels, channels): the covariance at each frequency, summed over trials."""
    by_frequency = (each.reshape(-1, spectra.shape[-1]) for each in np.moveaxis(spectra, 2, 0))
    return np.array([rows.T @ rows for rows in by_frequency], float) / (2 * spectra.shape[1])


@dataclass(frozen=True)
class Regions(Record):
    """The part that needs no labels."""

    bands: Ints  # (bands, 2): runs of frequencies
    windows: Ints  # (windows, 2): runs of frames
    whiteners: Floats  # (bands, channels, channels), a whitened channel in each column

    @classmethod
    def fit(cls, covariances: Floats, n_frames: int) -> Self:
        """From the mean covariances (frequencies, channels, channels)."""
        bands = runs(len(covariances), _BAND_RUNS)
        means = np.tensordot(averaging(bands), covariances, 1)
        powers = np.diagonal(means, axis1=1, axis2=2)
        alive = powers > _FLAT * powers.max()
        scales = alive / np.sqrt(np.where(alive, powers, 1))
        correlations = means * scales[:, :, None] * scales[:, None, :]
        whiteners = of_eigenvalues(correlations, lambda values: (values + _SHRINKAGE) ** -0.5)
        return cls(bands, runs(n_frames, _WINDOW_RUNS), scales[:, :, None] * whiteners)

    def log_powers(self, spectra: Floats) -> Floats:
        """-> (trials, bands * windows * channels)."""
        return self.measure(spectra)[0]

    def rotations(self, by_class: Floats) -> Floats:
        """The whitened directions in which the classes differ most; for two classes, CSP's.

        (classes, frequencies, channels, channels) -> (bands, channels, sources).
        """
        differences = by_class - by_class.mean(axis=0)
        if len(differences) == 2:  # the second only mirrors the first
            differences = differences[:1]
        by_band = np.tensordot(averaging(self.bands), differences, (1, 1))
        white = self.whiteners.swapaxes(1, 2)[:, None] @ by_band @ self.whiteners[:, None]
        alive = int(self.whiteners.any(axis=(0, 1)).sum())
        return np.linalg.eigh((white @ white).sum(axis=1))[1][..., -min(_SOURCES, alive) :]

    def tangents(self, spectra: Floats, rotations: Floats) -> Floats:
        """-> (trials, bands * windows * pairs of sources): logarithms of their covariances."""
        return tangents_of(self.measure(spectra, [rotations])[1][0])

    def measure(
        self, spectra: Floats, rotations: Sequence[Floats] = (), scales: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The `log_powers`, and for each of `rotations` its sources' covariances, (trials, bands,
        windows, sources, sources). With `scales` those are of the levelled spectra."""
        whiteners = self.whiteners.astype(spectra.dtype, copy=False)
        sources = rotations[0].shape[-1] if rotations else 0
        turns = np.array(rotations, spectra.dtype).reshape(
            len(rotations), *whiteners.shape[:2], sources
        )
        regions = len(spectra), len(self.bands), len(self.windows)
        powers = np.empty((*regions, whiteners.shape[-1]))
        products = np.empty((len(rotations), sources, sources, *regions))
        step, means = max(1, _BYTES_AT_ONCE // spectra[0].nbytes), self._window_means
        for rows in (slice(first, first + step) for first in range(0, len(spectra), step)):
            gains = 1 if scales is None else 1 / _loudness(spectra[rows], scales)
            for bands, white in self._whitened(spectra[rows], whiteners):
                powers[rows, bands] = means @ _powers(white)
                products[..., rows, bands, :] = _products(white, turns[:, bands], gains) @ means.T
        powers += _FLOOR
        np.log(powers, out=powers)
        return powers.reshape(len(spectra), -1), products.transpose(0, 3, 4, 5, 1, 2)

    def by_channel(self, values: Floats, rotations: Floats) -> Floats:
        """A value for each power and tangent feature -> (bands, windows, channels), same sum.

        A source's value goes to the whitened channels that it is made of.
        """
        shape = len(self.bands), len(self.windows), -1
        powers, tangents = np.split(values, [shape[0] * shape[1] * rotations.shape[1]])
        first, second = np.triu_indices(rotations.shape[-1])
        parts = (rotations[..., first] ** 2 + rotations[..., second] ** 2) / 2
        return powers.reshape(shape) + tangents.reshape(shape) @ parts.swapaxes(1, 2)

    def _whitened(self, spectra: Floats, whiteners: Floats) -> Iterator[tuple[list[int], Floats]]:
        """The bands of each width, and their (bands, coefficients, trials, frames, channels)."""
        n_trials, n_frames, *_, n_channels = spectra.shape
        rows = spectra.transpose(2, 3, 0, 1, 4).reshape(spectra.shape[2], -1, n_channels)
        for width, starts in self._starts_by_width.items():
            white = np.empty((len(starts), width * rows.shape[1], n_channels), rows.dtype)
            for out, (band, start) in zip(white, starts.items(), strict=True):
                np.matmul(rows[start : start + width].reshape(-1, n_channels), whiteners[band], out)
            yield list(starts), white.reshape(len(starts), 2 * width, n_trials, n_frames, -1)

    @cached_property
    def _starts_by_width(self) -> dict[int, dict[int, int]]:
        """Width -> band -> its first frequency."""
        groups: dict[int, dict[int, int]] = {}
        for band, (start, stop) in enumerate(self.bands.tolist()):
            groups.setdefault(stop - start, {})[band] = start
        return groups

    @cached_property
    def _window_means(self) -> Floats:
        return averaging(self.windows)


def tangents_of(covariances: Floats) -> Floats:
    """(trials, ..., sources, sources) -> (trials, features): the triangles of their logarithms."""
    logs = of_eigenvalues(covariances, _floored_log)[..., *_triangle(covariances.shape[-1])]
    return np.ascontiguousarray(logs, float).reshape(len(logs), -1)


_triangle = cache(np.triu_indices)


def _powers(white: Floats) -> Floats:
    """-> (trials, bands, frames, channels), the mean over the coefficients."""
    return np.einsum("bkntc,bkntc->bntc", white, white).swapaxes(0, 1) / white.shape[1]


def _products(white: Floats, rotations: Floats, gains: Floats | float) -> Floats:
    """-> (rotations, sources, sources, trials, bands, frames), each frame's times its gain."""
    n_bands, n_coefficients, *frames, n_channels = white.shape
    count, size = len(rotations), rotations.shape[-1]
    filters = rotations.transpose(1, 0, 3, 2).reshape(n_bands, count * size, n_channels)
    sources = filters @ white.reshape(n_bands, -1, n_channels).swapaxes(1, 2)
    sources = sources.reshape(n_bands, count, size, n_coefficients, *frames)
    sums = np.einsum("briknt,brjknt->brijnt", sources, sources) * (gains / n_coefficients)
    return sums.transpose(1, 2, 3, 4, 0, 5)


def _floored_log(values: Floats) -> Floats:
    return np.log(np.maximum(values, 0) + _FLOOR)
