"""The classifier that is retrained after every trial (Jylänki 2006, section 2.3)."""

from dataclasses import dataclass

import numpy as np

from leanbci.methods.classifiers import Classifier
from leanbci.methods.linear.class_scatter import class_means
from leanbci.records import Floats, Ints

_RANK_TOLERANCE = 1e-10  # of the largest eigenvalue
_PRIOR_PRECISION = 0.1  # keeps the logistic weights finite where the classes do not overlap
_MOST_ITERATIONS, _CONVERGED = 50, 1e-8


@dataclass(frozen=True)
class FisherLogistic(Classifier):
    mean: Floats  # (features,)
    projection: Floats  # (features, 1 + 2 * components): F of Eq. 2.37, over the deviations
    weights: Floats  # v of Eq. 2.38; the last is the bias

    def scores(self, vectors: Floats) -> Floats:
        log_odds = _inputs((vectors - self.mean) @ self.projection) @ self.weights
        return log_odds[:, None] * [-0.5, 0.5]


def fisher_logistic(x: Floats, y: Ints, retained: float, components: int) -> FisherLogistic:
    """Train on (trials, features) of two classes. `retained` is the thesis's a, `components` n."""
    mean, spread = x.mean(axis=0), x.std(axis=0, ddof=1)
    spread = np.where(spread > 0, spread, np.inf)
    standard = (x - mean) / spread  # Eq. 2.18
    whitener = _whitener(standard, max(int(retained * np.bincount(y).min() + 1e-9), 1))
    directions = whitener @ _directions(standard @ whitener, y, components)
    weights = _logistic_weights(_inputs(standard @ directions), y)
    return FisherLogistic(mean, directions / spread[:, None], weights)


def _whitener(standard: Floats, dimensions: int) -> Floats:
    """Eq. 2.24, transposed."""
    variances, vectors = np.linalg.eigh(standard.T @ standard / (len(standard) - 1))
    kept = np.flatnonzero(variances > _RANK_TOLERANCE * variances[-1])[::-1][:dimensions]
    return vectors[:, kept] / np.sqrt(variances[kept]) if len(kept) else vectors[:, :1] * 0


def _directions(white: Floats, y: Ints, components: int) -> Floats:
    """Fisher's direction, then those in which each class varies most apart from it."""
    means = class_means(white, y)
    centred = [white[y == label] - means[label] for label in (0, 1)]
    scatters = [each.T @ each for each in centred]
    fisher = np.linalg.lstsq(scatters[0] + scatters[1], means[1] - means[0])[0]  # Eq. 2.27
    fisher /= np.linalg.norm(fisher) or 1  # Eq. 2.32
    columns = [fisher[:, None]]
    for scatter in scatters:
        deflated = scatter - (fisher @ scatter @ fisher) * np.outer(fisher, fisher)  # Eq. 2.31
        columns.append(np.linalg.eigh(deflated)[1][:, ::-1][:, : min(components, len(fisher) - 1)])
    return np.hstack(columns)


def _inputs(projected: Floats) -> Floats:
    """Only the size of a class's own component says anything."""
    return np.hstack([projected[:, :1], np.abs(projected[:, 1:]), np.ones((len(projected), 1))])


def _logistic_weights(inputs: Floats, y: Ints) -> Floats:
    """Iteratively reweighted least squares. The classes weigh the same, as their buffers would."""
    importance = (len(y) / 2 / np.bincount(y))[y]
    prior = _PRIOR_PRECISION * np.eye(inputs.shape[1])
    weights = np.zeros(inputs.shape[1])
    for _ in range(_MOST_ITERATIONS):
        p = (1 + np.tanh(inputs @ weights / 2)) / 2  # Eq. 2.38, without overflow
        curvature = inputs.T * (importance * p * (1 - p)) @ inputs + prior
        step = np.linalg.solve(curvature, inputs.T @ (importance * (y - p)) - prior @ weights)
        weights += step
        if np.abs(step).max() < _CONVERGED:
            break
    return weights
