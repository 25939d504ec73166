"""Weighing what `auto` has learnt against what it knew before."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leanbci.methods.linear.lda import membership
from leanbci.records import Floats, Ints

_LEAST_WEIGHT = 0.02  # of the learnt scores, which alone know classes other than the hands


class Opinion(NamedTuple):
    scores: Floats  # (trials, classes), of trials that it was not trained on, centred
    expected: float  # its weight before any trial; alone, that is its correlation with the class


def stacked_weights(opinions: Sequence[Opinion], y: Ints, prior_trials: float) -> Floats:
    """(opinions,): factors for their scores, of which the first are the learnt ones.

    A regression on the classes, drawn towards the expected weights as if by `prior_trials`
    trials. Real trials soon outweigh those, and can turn a weight negative.
    """
    members = membership(y)
    importance = np.sqrt(len(y) / len(members) ** 2 / members.sum(axis=1))[y, None]
    targets = (members.T - 1 / len(members)) * len(members) / np.sqrt(len(members) - 1)
    sizes = np.array([np.sqrt(np.mean(each.scores**2)) or 1.0 for each in opinions])
    x = np.column_stack([(each.scores * importance).ravel() for each in opinions]) / sizes
    expected = np.array([each.expected for each in opinions])
    weights = np.linalg.solve(
        x.T @ x + prior_trials * np.eye(len(opinions)),
        x.T @ (targets * importance).ravel() + prior_trials * expected,
    )
    weights[0] = max(weights[0], _LEAST_WEIGHT)
    return weights / sizes
