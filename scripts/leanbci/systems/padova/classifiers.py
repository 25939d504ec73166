"""The four classifiers that Schiavon (2016) compares. Every class has the same prior."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from leanbci.methods.classifiers import Classifier
from leanbci.records import Floats, Ints

FrameClassifierName: TypeAlias = Literal["lda", "qda", "knn", "gau"]
_RIDGE = 1e-6  # added to variances of log-power, which are about 1
_NO_VOTE = 1e-6  # stands in for a share of zero under the logarithm


@dataclass(frozen=True)
class Gaussians(Classifier):
    """Each class is a mixture of Gaussians; QDA has one a class."""

    means: Floats  # (classes, prototypes, features)
    whiteners: Floats  # (classes, prototypes, features, features)
    log_weights: Floats  # (classes, prototypes), with the determinants

    def scores(self, vectors: Floats) -> Floats:
        white = (vectors - self.means[:, :, None]) @ self.whiteners
        densities = self.log_weights[..., None] - (white**2).sum(axis=-1) / 2
        return np.logaddexp.reduce(densities, axis=1).T


@dataclass(frozen=True)
class Neighbours(Classifier):
    """The votes of the nearest training frames, each weighed against the size of its class."""

    points: Floats  # (samples, features)
    labels: Ints
    count: int

    def scores(self, vectors: Floats) -> Floats:
        nearest = self._tree.query(vectors, range(1, self.count + 1))[1]
        sizes = np.bincount(self.labels)
        votes = (self.labels[nearest, None] == np.arange(len(sizes))).sum(axis=1) / sizes
        return np.log(np.maximum(votes / votes.sum(axis=1, keepdims=True), _NO_VOTE))

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.points)


def quadratic(x: Floats, y: Ints) -> Gaussians:
    groups = [x[y == label] for label in range(y.max() + 1)]
    means = np.array([[group.mean(axis=0)] for group in groups])
    spreads = np.array([[np.atleast_2d(np.cov(group.T))] for group in groups])
    return _gaussians(means, spreads + _RIDGE * np.eye(x.shape[1]), np.ones((len(groups), 1)))


def prototypes(x: Floats, y: Ints, count: int, seed: int) -> Gaussians:
    """`count` Gaussians a class with diagonal covariances, by expectation-maximisation."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.mixture import GaussianMixture

    count = min(count, np.bincount(y).min())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # any step of it is a valid mixture
        fitted = [
            GaussianMixture(count, covariance_type="diag", random_state=seed % 2**32).fit(x[y == k])
            for k in range(y.max() + 1)
        ]
    means, variances, weights = (
        np.array([getattr(each, name) for each in fitted])
        for name in ("means_", "covariances_", "weights_")
    )
    return _gaussians(means, variances[..., None] * np.eye(x.shape[1]), weights)


def _gaussians(means: Floats, covariances: Floats, weights: Floats) -> Gaussians:
    whiteners = np.linalg.inv(np.linalg.cholesky(covariances)).swapaxes(-1, -2)
    return Gaussians(means, whiteners, np.log(weights) + np.linalg.slogdet(whiteners)[1])
