"""The selector `swap`: the standard sites, of which one is given up only for a clear gain.

With some tens of trials a free search mostly finds noise. So a set is rated by the evidence that it
separates the classes, less a cost for each electrode that has moved, which grows with the distance.
The two are a log-likelihood ratio and a log-prior, so more trials can pay for more moves.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from leanbci.features.spectra import Spectra
from leanbci.methods.auto.regions import levelled, typical_scales
from leanbci.methods.linear.lda import membership
from leanbci.methods.linear.symmetric import of_eigenvalues
from leanbci.methods.selection.standard import distances
from leanbci.records import Bools, Floats, Ints

Channels: TypeAlias = tuple[int, ...]
BANDS = ((8.0, 14.0), (16.0, 30.0))  # mu and beta
MOST_SEARCHED = 8  # channels; a larger set adds standard sites to these
_MOVE, _STEP = 2.0, 1.0  # the costs of leaving the standard sites, and of each step away from them
_LOCAL = 0.5
_SHRINKAGE, _FLOOR = 0.01, 1e-3  # of a channel's power: in whitening, and under the logarithm
_VALUES_AT_ONCE = 2**20


class Search(NamedTuple):
    """The sets that may be reached from `start`, one swap at a time."""

    start: Channels
    costs: Floats  # (channels,), infinite for those that are not allowed
    needs: Bools  # (channels, electrodes)
    budget: int  # electrodes

    def neighbours(self, current: Channels) -> list[Channels]:
        """`current` itself, and each set within the budget that differs from it in one channel."""
        free = [it for it in np.flatnonzero(np.isfinite(self.costs)).tolist() if it not in current]
        swapped = (tuple(sorted({*current, new} - {old})) for old in current for new in free)
        sets = [current, *swapped]
        fits = self.needs[np.array(sets)].any(axis=1).sum(axis=1) <= self.budget
        return [each for each, is_fit in zip(sets, fits, strict=True) if is_fit]

    def best(self, sets: Sequence[Channels], evidence: Floats) -> Channels:
        return sets[int((evidence - self.costs[np.array(sets)].sum(axis=1)).argmax())]

    def run(self, evidence_of: Callable[[Sequence[Channels]], Floats]) -> Channels:
        current = self.start
        while True:
            sets = self.neighbours(current)
            if (better := self.best(sets, evidence_of(sets))) == current:
                return current
            current = better


def moving_costs(places: Floats, usual: Sequence[int], allowed: Bools) -> Floats:
    """(channels,): what it costs to wear each instead of the `usual` ones."""
    costs = _MOVE + _STEP * distances(places, places[list(usual)]).min(axis=1)
    costs[list(usual)] = 0
    return np.where(allowed, costs, np.inf)


def has_bands(recipe: object) -> bool:
    frequencies = recipe.frequencies if isinstance(recipe, Spectra) else (0,)
    return min(frequencies) <= BANDS[0][0] and max(frequencies) >= BANDS[-1][1]


def band_covariances(spectra: Floats, frequencies: Sequence[float]) -> Floats:
    """(trials, frames, frequencies, 2, channels) -> (trials, bands, channels, channels).

    Each frame is normalised in power first, so that a burst of noise weighs no more than the rest.
    """
    hertz = np.array(frequencies)
    wanted = [(hertz >= low) & (hertz <= high) for low, high in BANDS]
    scales = typical_scales(spectra) * np.any(wanted, axis=0)[:, None]
    normalised, matrices = levelled(spectra, scales), []
    for inside in wanted:
        rows = normalised[:, :, inside].reshape(len(spectra), -1, spectra.shape[-1]).astype(float)
        matrices.append(rows.swapaxes(1, 2) @ rows / rows.shape[1])
    return np.stack(matrices, axis=1)


def rater(covariances: Floats, y: Ints) -> Callable[[Sequence[Channels]], Floats]:
    """Rates sets by their `evidence`, and by half of each channel's own when the whole cap is
    whitened. The first knows what the set can measure, and the second where the sources lie."""
    n_channels = covariances.shape[-1]
    logs = _log_powers(covariances, np.arange(n_channels)[None]).reshape(len(y), -1, n_channels)
    local = _LOCAL * _log_likelihood_ratio(logs.transpose(2, 0, 1), y)
    return lambda sets: evidence(covariances, y, sets) + local[np.array(sets)].sum(axis=1)


def evidence(covariances: Floats, y: Ints, sets: Sequence[Channels]) -> Floats:
    """(sets,): the log-likelihood ratio that the classes differ in a set's whitened log-powers.

    It is -n/2 ln of Wilks's lambda, which for two classes is a function of Hotelling's T squared.
    """
    rows = np.array(sets)
    step = max(_VALUES_AT_ONCE // (len(y) * len(BANDS) * rows.shape[1] ** 2), 1)
    parts = (_log_powers(covariances, rows[at : at + step]) for at in range(0, len(rows), step))
    return np.concatenate([_log_likelihood_ratio(x, y) for x in parts])


def _log_powers(covariances: Floats, sets: Ints) -> Floats:
    """-> (sets, trials, bands * channels of a set), each set whitened by itself."""
    own = covariances[..., sets[:, :, None], sets[:, None, :]]
    means = own.mean(axis=0)
    powers = np.diagonal(means, axis1=-2, axis2=-1)
    scales = (powers > 0) / np.sqrt(np.where(powers > 0, powers, 1))
    correlations = means * scales[..., :, None] * scales[..., None, :]
    whiteners = scales[..., None] * of_eigenvalues(
        correlations, lambda it: (it + _SHRINKAGE) ** -0.5
    )
    logs = np.log(((own @ whiteners) * whiteners).sum(axis=-2) + _FLOOR)
    return logs.transpose(2, 0, 1, 3).reshape(len(sets), len(own), -1)


def _log_likelihood_ratio(x: Floats, y: Ints) -> Floats:
    """Of (sets, trials, features). The scatter within classes is shrunk by a trial a feature."""
    members, (_, n_trials, n_features) = membership(y), x.shape
    means = (members / members.sum(axis=1, keepdims=True)) @ x
    residuals, effects = x - means[:, y], means[:, y] - x.mean(axis=1, keepdims=True)
    within, between = (each.swapaxes(1, 2) @ each for each in (residuals, effects))
    weight = n_features / (n_features + n_trials)
    usual = np.trace(within, axis1=1, axis2=2)[:, None, None] / n_features + _FLOOR**2
    within = (1 - weight) * within + weight * usual * np.eye(n_features)
    bartletts_count = max(n_trials - 1 - (n_features + len(members)) / 2, 1)
    ratio = np.linalg.slogdet(within + between)[1] - np.linalg.slogdet(within)[1]
    return bartletts_count / 2 * ratio
