"""Making people and days alike, without labels: each one's usual trial is mapped to the same place.

Channels are whitened by their mean covariance (He and Wu 2020), with every trial at the same power
so that no artefact decides. Log-variances, which cannot be mixed, lose their mean instead.
"""

from collections.abc import Callable

import numpy as np

from leanbci.features.recipes import FLAT_VARIANCE, Recipe
from leanbci.records import Floats

_RIDGE = 1e-3  # of each channel's power: keeps any reference, duplicate or single trial invertible


def trial_statistics(recipe: Recipe, values: Floats) -> Floats:
    """What `aligner` needs of each trial of a block's (trials, bands, windows, ..., channels)."""
    size = values.shape[-1]
    if recipe.in_channels == "logarithmic":
        return values
    if recipe.in_channels == "quadratic":
        return values.reshape(*values.shape[:3], -1, size, size)[:, :, :, 0]
    rows = values.reshape(*values.shape[:2], 1, -1, size)
    return rows.swapaxes(-1, -2) @ rows / rows.shape[-2]


def aligner(recipe: Recipe, statistics: Floats) -> Callable[[Floats], Floats]:
    """From the `trial_statistics` of one person's trials, the function that aligns their values."""
    if recipe.in_channels == "logarithmic":
        usual = statistics.mean(axis=0)
        return lambda values: values - usual
    whiteners = _whiteners(statistics)[:, :, None]  # (bands, windows or 1, 1, channels, channels)

    def whiten(values: Floats) -> Floats:
        matrices = values.reshape(*values.shape[:3], -1, *values.shape[-2:]) @ whiteners
        if recipe.in_channels == "quadratic":
            matrices = whiteners.swapaxes(-1, -2) @ matrices
        return matrices.reshape(values.shape)

    return whiten


def _whiteners(covariances: Floats) -> Floats:
    """(trials, ..., channels, channels) -> (..., channels, channels), a channel in each column.

    The correlations are whitened, so that no electrode's gain matters.
    """
    powers = np.einsum("...cc->...c", covariances)
    loudness = (powers / (np.median(powers, axis=0) + FLAT_VARIANCE)).mean(axis=-1) + _RIDGE
    gains = np.exp(np.log(loudness).mean(axis=0)) / loudness / len(loudness)
    mean = np.einsum("n...ij,n...->...ij", covariances, gains)
    scales = (np.einsum("...cc->...c", mean) + FLAT_VARIANCE) ** -0.5
    values, vectors = np.linalg.eigh(mean * scales[..., :, None] * scales[..., None, :])
    roots = vectors / np.sqrt(values + _RIDGE)[..., None, :] @ vectors.swapaxes(-1, -2)
    return scales[..., :, None] * roots
