"""Common spatial patterns (Eqs. 4.1-4.5), for one training set or a stack of folds."""

import numpy as np

from leanbci.errors import InputError
from leanbci.features.recipes import safe_log
from leanbci.methods.linear.lda import forward_substitute
from leanbci.records import Floats

_RANK_TOLERANCE = 1e-10  # of the largest variance; single precision leaves about 1e-14
_FEW_FILTERS = 32  # for so few, picking out the triangles costs more than it saves


def signal_subspace(covariances: Floats) -> Floats:
    """(trials, channels, channels) -> (channels, rank), whitening the directions with any signal.

    An average reference, or a flat, duplicated or interpolated channel, takes one direction away.
    """
    variances, directions = np.linalg.eigh(covariances.mean(axis=0))
    kept = variances > _RANK_TOLERANCE * variances[-1]
    if kept.sum() < 2:
        cause = f"spatial filters need two independent channels, but there are {kept.sum()}"
        raise InputError(cause, "Add channels that are not flat, or use a method such as fscore.")
    return directions[:, kept] / np.sqrt(variances[kept])


def csp(covariances: Floats, members: Floats) -> tuple[Floats, Floats]:
    """Each class against the rest (Eq. 4.5). Two classes are one problem, so no filter repeats.

    covariances: (trials, rank, rank), of full rank on average; members: (..., classes, trials).
    Returns eigenvalues (..., problems, rank), falling, and filters (..., problems, rank, rank) in
    rows.
    """
    return csp_of_means(class_covariances(covariances, members))


def class_covariances(covariances: Floats, members: Floats) -> Floats:
    """(trials, n, n) and (..., classes, trials) -> the means, (..., classes, n, n)."""
    n_trials, *matrix = covariances.shape
    shares = (members / members.sum(axis=-1, keepdims=True)).reshape(-1, n_trials)
    return (shares @ covariances.reshape(n_trials, -1)).reshape(*members.shape[:-1], *matrix)


def csp_of_means(means: Floats) -> tuple[Floats, Floats]:
    """`csp`, from the classes' covariances (..., classes, rank, rank)."""
    rank = means.shape[-1]
    common = means.sum(axis=-3, keepdims=True) + _RANK_TOLERANCE * np.eye(rank)
    whitener = forward_substitute(np.linalg.cholesky(common), np.eye(rank))
    targets = means[..., :1, :, :] if means.shape[-3] == 2 else means
    eigenvalues, rotations = np.linalg.eigh(whitener @ targets @ whitener.swapaxes(-1, -2))
    return eigenvalues[..., ::-1], (rotations.swapaxes(-1, -2) @ whitener)[..., ::-1, :]


def discriminability(eigenvalues: Floats) -> Floats:
    """FD(i) = R(w_i) + R(w_(N-i+1)), with Eq. 4.4: (..., rank) -> (..., pairs)."""
    rayleigh = np.abs(2 * eigenvalues - 1)
    return (rayleigh + rayleigh[..., ::-1])[..., : eigenvalues.shape[-1] // 2]


def first_pairs(filters: Floats, pairs: int) -> Floats:
    """(..., problems, rank, channels) -> (..., pairs * problems * 2, channels), pair by pair."""
    ends = np.stack([np.arange(pairs), -1 - np.arange(pairs)], axis=1)
    chosen = filters[..., ends, :].swapaxes(-4, -3)
    return chosen.reshape(*filters.shape[:-3], -1, filters.shape[-1])


def filtered_log_variances(covariances: Floats, filters: Floats) -> Floats:
    """Eq. 4.1: (trials, channels, channels), (..., filters, channels) -> (..., trials, filters)."""
    n_trials, n_channels, _ = covariances.shape
    if filters.ndim == 2 and len(filters) <= _FEW_FILTERS:
        outer = (filters[:, :, None] * filters[:, None]).reshape(len(filters), -1)
        return safe_log(outer @ covariances.reshape(n_trials, -1).T).T
    rows, columns = np.triu_indices(n_channels)
    triangles = covariances[:, rows, columns] * np.where(rows == columns, 1, 2)
    # w'Cw is the sum of C_ij w_i w_j, so all trials and filters take one product of triangles.
    weights = filters.reshape(-1, n_channels).T.copy()
    products = np.empty((len(rows), weights.shape[1]))
    for row, first in enumerate(np.flatnonzero(rows == columns).tolist()):
        np.multiply(weights[row], weights[row:], out=products[first : first + n_channels - row])
    variances = (products.T @ triangles.T).reshape(*filters.shape[:-1], n_trials)
    return safe_log(variances).swapaxes(-1, -2)
