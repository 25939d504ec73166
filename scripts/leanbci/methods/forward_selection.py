"""Our selector: add the channel that tells the classes apart best, given those already chosen.

A channel is judged by its own power and by the power that the chosen ones do not predict. So a
copy of a chosen channel is worth little, and a neighbour that cancels noise can be worth much.
"""

import numpy as np

from leanbci.methods.auto_regions import runs
from leanbci.methods.auto_ridge import class_means
from leanbci.records import Bools, Floats, Ints

_BAND_RUNS = ((2, 1), (4, 2))
_FLOOR = 1e-4  # of a channel's mean power


def forward_order(spectra: Floats, y: Ints, needs: Bools, budget: int) -> Ints:
    """spectra: (trials, frames, frequencies, 2, channels); needs: (channels, electrodes)."""
    n_channels = len(needs)
    residuals = [
        spectra[:, :, low:high].reshape(len(y), -1, n_channels).copy()
        for low, high in runs(spectra.shape[2], _BAND_RUNS)
    ]
    floors = [_FLOOR * (each**2).sum(axis=1).mean(axis=0) + 1e-200 for each in residuals]
    order: list[int] = []
    while True:
        logs = np.hstack([np.log((r**2).sum(axis=1) + f) for r, f in zip(residuals, floors)])
        between = class_means(logs, y).var(axis=0)
        scores = between / np.maximum(logs.var(axis=0) - between, 1e-9)
        gains = (scores.reshape(-1, n_channels) ** 2).sum(axis=0)
        worn = needs[order].any(axis=0)
        gains /= np.maximum((needs & ~worn).sum(axis=1), 0.5)
        rest = [each for each in np.argsort(-gains, kind="stable").tolist() if each not in order]
        if not rest or (worn | needs[rest[0]]).sum() > budget:
            return np.array(order + rest)
        order.append(rest[0])
        for each in residuals:
            rows = each.reshape(-1, n_channels)
            chosen = rows[:, rest[0]].copy()
            rows -= np.outer(chosen, chosen @ rows / (chosen @ chosen or 1))
