"""Functions of symmetric matrices, such as the logarithm. pyRiemann's would cost its import."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from leanbci.records import Floats

_SMALL, _MANY = 4, 800  # rows, and matrices: then rotating all at once beats LAPACK's loop
_AT_ONCE = 2**15  # matrices: their entries stay in the cache, and threads seldom wait for Python
_MOST_SWEEPS, _CONVERGED = 12, 50  # in units of the last place
_MOST_STEPS = 100


def of_eigenvalues(matrices: Floats, function: Callable[[Floats], Floats]) -> Floats:
    """(..., n, n) -> the same, with `function` applied to each matrix's eigenvalues.

    Many small ones go fastest where each entry's values lie together in memory.
    """
    size = matrices.shape[-1]
    if size > _SMALL or matrices.size < _MANY * size**2:
        values, vectors = np.linalg.eigh(matrices)
        return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
    entries = np.moveaxis(matrices, (-2, -1), (0, 1)).reshape(size, size, -1)
    results = np.empty(entries.shape, entries.dtype)
    for first in range(0, entries.shape[-1], _AT_ONCE):
        part = np.s_[..., first : first + _AT_ONCE]
        values, vectors = _jacobi(entries[part].copy())
        np.einsum("kim,kjm->ijm", vectors * function(values)[:, None], vectors, out=results[part])
    return np.moveaxis(results, -1, 0).reshape(matrices.shape)


def _jacobi(a: Floats) -> tuple[Floats, Floats]:
    """(n, n, matrices), which it overwrites -> eigenvalues (n, matrices), and their vectors as
    the rows of (n, n, matrices). Each of Jacobi's rotations zeroes one entry above the diagonal."""
    size, pairs = len(a), list(combinations(range(len(a)), 2))
    vectors = np.zeros_like(a)
    vectors[range(size), range(size)] = 1
    precision = np.finfo(a.dtype)
    negligible = _CONVERGED * precision.eps * np.abs(a[range(size), range(size)]).max(axis=0)
    tiny = np.sqrt(precision.tiny)  # anything smaller has no square
    for _ in range(_MOST_SWEEPS):
        if all((np.abs(a[pair]) <= negligible).all() for pair in pairs):
            break
        for p, q in pairs:
            half = (a[q, q] - a[p, p]) / 2
            tangent = a[p, q] / (half + np.copysign(np.sqrt(half**2 + a[p, q] ** 2) + tiny, half))
            cosine = 1 / np.sqrt(1 + tangent**2)
            sine, moved = tangent * cosine, tangent * a[p, q]
            a[p, p] -= moved
            a[q, q] += moved
            a[p, q] = 0
            for k in set(range(size)) - {p, q}:
                _rotate(a[min(k, p), max(k, p)], a[min(k, q), max(k, q)], cosine, sine)
            _rotate(vectors[p], vectors[q], cosine, sine)
    return a[range(size), range(size)], vectors


def _rotate(x: Floats, y: Floats, cosine: Floats, sine: Floats) -> None:
    turned = sine * x
    x *= cosine
    x -= sine * y
    y *= cosine
    y += turned


def riemannian_mean(matrices: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """The mean of (matrices, n, n), and the logarithm of each once that mean is whitened away.

    Gradient descent from halfway between the arithmetic and the harmonic mean, which is all but
    there. It ends when the mean logarithm's entries are within `tolerance` of zero, in RMS.
    """
    root = of_eigenvalues(matrices.mean(axis=0), np.sqrt)
    between = of_eigenvalues(root @ np.linalg.inv(matrices).mean(axis=0) @ root, inverse_root)
    mean, step, before = root @ between @ root, 1.0, np.inf
    for _ in range(_MOST_STEPS):
        whitener = of_eigenvalues(mean, inverse_root)
        logs = of_eigenvalues(whitener @ matrices @ whitener, np.log)
        gradient = logs.mean(axis=0)
        if (error := np.sqrt(np.mean(gradient**2))) <= tolerance:
            break
        step, before = step / 2 if error > before else step, error
        root = np.linalg.inv(whitener)
        mean = root @ of_eigenvalues(step / _curvature(logs) * gradient, np.exp) @ root
    return mean, logs


def _curvature(logs: Floats) -> float:
    """About the mean second derivative of the squared distances: the best step is its inverse."""
    size = logs.shape[-1]
    variance = np.mean(logs**2) * size - np.mean((np.einsum("nii->n", logs) / size) ** 2)
    half_gap = np.sqrt(max(variance, 1e-12) / 2)  # between two of a logarithm's eigenvalues
    return half_gap / np.tanh(half_gap)


def tangent_vectors(logs: Floats) -> Floats:
    """(..., n, n) -> their upper triangles, weighted so that each keeps its matrix's norm."""
    rows, columns = np.triu_indices(logs.shape[-1])
    return logs[..., rows, columns] * np.where(rows == columns, 1, np.sqrt(2))


def inverse_root(values: Floats) -> Floats:
    return values**-0.5
