"""Our selector: add the channel that best tells the classes apart, given those already chosen.

A channel is judged twice. Whitened against the whole cap, it shows whether a source lies under it.
Less what the chosen channels predict of it, it shows whether it adds anything: a copy of a chosen
one does not, and a neighbour that cancels noise does. The product, per new electrode, decides.
"""

import numpy as np

from leanbci.methods.auto.regions import Regions, levelled, runs, scatter, typical_scales
from leanbci.methods.auto.ridge import f_scores
from leanbci.records import Bools, Floats, Ints

_STEPS = 16  # the channels after these keep the order of the last step
_BAND_RUNS = ((2, 2),)
_FLOOR = 1e-6  # of a channel's mean power
_FREE = 0.5  # what a channel costs whose electrodes are all worn already


def forward_order(spectra: Floats, y: Ints, needs: Bools, prior: Floats | None = None) -> Ints:
    """spectra: (trials, frames, frequencies, 2, channels); needs: (channels, electrodes).

    `prior` (channels,) multiplies each one's merit, and a channel with none is left out.
    """
    n_channels = len(needs)
    covariances = scatter(levelled(spectra, typical_scales(spectra))) / len(y)
    in_cap = _merit(Regions.fit(covariances, spectra.shape[1]).log_powers(spectra), y, n_channels)
    residuals = [
        spectra[:, :, low:high].copy().reshape(len(y), -1, n_channels)
        for low, high in runs(spectra.shape[2], _BAND_RUNS)
    ]
    floors = _FLOOR * _powers(residuals).mean(axis=0) + np.finfo(float).tiny
    order: list[int] = []
    prior = np.ones(n_channels) if prior is None else prior
    rest = np.flatnonzero(prior)
    for _ in range(min(_STEPS, len(rest))):
        added = _merit(np.log(_powers(residuals) + floors), y, n_channels)
        costs = np.maximum((needs & ~needs[order].any(axis=0)).sum(axis=1), _FREE)
        rest = rest[np.argsort(-(prior * in_cap * added / costs)[rest], kind="stable")]
        order.append(int(rest[0]))
        rest = rest[1:]
        for band in residuals:
            rows = band.reshape(-1, n_channels)  # a view
            chosen = rows[:, order[-1]].copy()
            rows -= np.outer(chosen, chosen @ rows / (chosen @ chosen or 1))
    return np.array([*order, *rest])


def _powers(bands: list[Floats]) -> Floats:
    """For each band (trials, coefficients, channels) -> (trials, bands * channels)."""
    return np.hstack([np.einsum("nkc,nkc->nc", band, band) for band in bands])


def _merit(logs: Floats, y: Ints, n_channels: int) -> Floats:
    """(trials, regions * channels) -> (channels,): the norm of each one's F scores."""
    return np.linalg.norm(f_scores(logs, y).reshape(-1, n_channels), axis=0)
