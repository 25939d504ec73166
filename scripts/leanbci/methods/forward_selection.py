"""Our selector: add the channel that best tells the classes apart, given those already chosen.

A channel is judged twice. Whitened against the whole cap, it shows whether a source lies under it.
Less what the chosen channels predict of it, it shows whether it adds anything: a copy of a chosen
one does not, and a neighbour that cancels noise does. The product, per new electrode, decides.
"""

import numpy as np

from leanbci.methods.auto_regions import Regions, levelled, runs, scatter, typical_scales
from leanbci.methods.auto_ridge import f_scores
from leanbci.records import Bools, Floats, Ints

_STEPS = 16  # the channels after these keep the order of the last step
_BAND_RUNS = ((2, 2),)
_FLOOR = 1e-6  # of a channel's mean power
_FREE = 0.5  # what a channel costs whose electrodes are all worn already


def forward_order(spectra: Floats, y: Ints, needs: Bools) -> Ints:
    """spectra: (trials, frames, frequencies, 2, channels); needs: (channels, electrodes)."""
    n_channels = len(needs)
    covariances = scatter(levelled(spectra, typical_scales(spectra))) / len(y)
    in_cap = _merit(Regions.fit(covariances, spectra.shape[1]).log_powers(spectra), y, n_channels)
    bands = runs(spectra.shape[2], _BAND_RUNS)
    residuals = np.stack([spectra[:, :, low:high] for low, high in bands])
    by_trial = residuals.reshape(len(bands), len(y), -1, n_channels)  # a view
    floors = _FLOOR * _powers(by_trial).mean(axis=0) + np.finfo(float).tiny
    order: list[int] = []
    rest = np.arange(n_channels)
    for _ in range(min(_STEPS, n_channels)):
        added = _merit(np.log(_powers(by_trial) + floors), y, n_channels)
        costs = np.maximum((needs & ~needs[order].any(axis=0)).sum(axis=1), _FREE)
        rest = rest[np.argsort(-(in_cap * added / costs)[rest], kind="stable")]
        order.append(int(rest[0]))
        rest = rest[1:]
        for rows in residuals.reshape(len(bands), -1, n_channels):
            chosen = rows[:, order[-1]].copy()
            rows -= np.outer(chosen, chosen @ rows / (chosen @ chosen or 1))
    return np.array([*order, *rest])


def _powers(signals: Floats) -> Floats:
    """(bands, trials, coefficients, channels) -> (trials, bands * channels)."""
    return np.hstack(list(np.einsum("bnkc,bnkc->bnc", signals, signals)))


def _merit(logs: Floats, y: Ints, n_channels: int) -> Floats:
    """(trials, regions * channels) -> (channels,): the norm of each one's F scores."""
    return np.linalg.norm(f_scores(logs, y).reshape(-1, n_channels), axis=0)
