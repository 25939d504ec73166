"""The classifier of `auto`: a ridge regression that trusts each feature as far as its F score."""

from collections.abc import Sequence

import numpy as np

from leanbci.methods.classifiers import LinearClassifier, probabilities
from leanbci.methods.criteria import f_score
from leanbci.methods.linear.class_scatter import class_means
from leanbci.methods.linear.lda import membership
from leanbci.records import Floats, Ints, Names

_PENALTY = 0.015  # a trial, against features whose weighted variances sum to 1
_SHORTEST_SESSION = 50  # trials, on average
_VALUES_AT_ONCE = 2**16  # so many stay in the cache
_NO_SPREAD = 1e-12  # a variance of logarithms below this is rounding


def centred_by_session(x: Floats, y: Ints, sessions: Names) -> Floats:
    """`x` less the mean of its session's class means: the shift between days is no noise to learn.

    Where a session lacks a class, shift and class cannot be told apart, and all count as one.
    So they do where sessions are short. Those are mostly runs of one sitting, whose means differ
    by the same noise as their trials do; removing it hides that noise from the classifier, which
    then meets it in every held-out trial.
    """
    _, days = np.unique(sessions, return_inverse=True)
    counts = membership(days) @ membership(y).T  # (sessions, classes)
    if len(counts) == 1 or len(y) < _SHORTEST_SESSION * len(counts) or not counts.all():
        return x - class_means(x, y).mean(axis=0)
    weights = membership(days) / (counts[days, y] * counts.shape[1])
    return x - (weights @ x)[days]


def weighted_ridge(families: Sequence[Floats], y: Ints, sessions: Names) -> LinearClassifier:
    """Train on kinds of features, each (trials, features), that get an equal say."""
    members = membership(y)
    importance = np.sqrt(len(y) / len(members) / members.sum(axis=1))[y, None]  # equal priors
    scaled = [centred_by_session(x, y, sessions) for x in families]
    scales = [_scales(x, y) / np.sqrt(len(families)) for x in scaled]
    for x, factors in zip(scaled, scales, strict=True):
        x *= factors  # in place: with many electrodes these are hundreds of megabytes
        x *= importance
    targets = (members.T - 1 / len(members)) * importance
    weights = np.concatenate(scales)[:, None] * _ridge(scaled, targets, _PENALTY * len(y))
    centre = np.hstack([class_means(x, y).mean(axis=0) for x in families])
    return LinearClassifier(weights, -centre @ weights)


def _ridge(families: Sequence[Floats], targets: Floats, penalty: float) -> Floats:
    """(features, targets), solved over the trials or over the features, whichever are fewer."""
    if len(targets) > sum(x.shape[1] for x in families):
        x = np.hstack(families)
        return np.linalg.solve(x.T @ x + penalty * np.eye(x.shape[1]), x.T @ targets)
    dual = np.linalg.solve(
        sum((x @ x.T for x in families), penalty * np.eye(len(targets))), targets
    )
    return np.vstack([x.T @ dual for x in families])


def f_scores(x: Floats, y: Ints) -> Floats:
    """(trials, features) -> (features,): the F score of each class against the rest, summed."""
    centred = (x - x.mean(axis=0))[..., None]
    labels = range(y.max() + 1 if y.max() > 1 else 1)
    return np.sum([f_score(centred, y == label) for label in labels], axis=0)


def _scales(centred: Floats, y: Ints) -> Floats:
    """Factors that give each feature a variance in proportion to its F score; they sum to 1."""
    step = max(_VALUES_AT_ONCE // len(y), 1)
    blocks = [centred[:, first : first + step] for first in range(0, centred.shape[1], step)]
    variances = np.hstack([class_means(x**2, y).mean(axis=0) for x in blocks])
    scores = np.where(variances > _NO_SPREAD, np.hstack([f_scores(x, y) for x in blocks]), 0)
    return np.sqrt(scores / (scores.sum() or 1) / np.maximum(variances, _NO_SPREAD))


def sharpness(scores: Floats, y: Ints) -> float:
    """The factor that turns held-out `scores` into log-probabilities, by Platt scaling.

    It is always positive, so it changes no decision.
    """
    members = membership(y)
    counts, n_classes = members.sum(axis=1)[y, None], len(members)
    targets = (members.T * counts + 1) / (counts + n_classes)  # no class is ever certain
    factors = np.geomspace(0.05, 200, 200)
    likely = np.maximum(probabilities(factors[:, None, None] * scores), np.finfo(float).tiny)
    return float(factors[(targets / counts * np.log(likely)).sum(axis=(1, 2)).argmax()])
