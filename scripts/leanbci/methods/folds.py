"""Stratified folds. They sit beside the methods because some methods search with them."""

import numpy as np

from leanbci.options import require
from leanbci.records import Bools, Ints

MOST_FOLDS = 100_000  # folds x repeats


def check_folds(folds: int, repeats: int) -> None:
    require(folds >= 2, "folds", folds, "2 or more")
    most = max(MOST_FOLDS // folds, 1)
    require(1 <= repeats <= most, "repeats", repeats, f"a number from 1 to {most}")


def assign_folds(y: Ints, folds: int, repeats: int, seed: int) -> Ints:
    """(repeats, trials): the fold that tests each trial. Folds are as even as the classes allow."""
    shuffled = np.random.default_rng(seed).random((repeats, len(y)))
    by_class = np.argsort(y + shuffled, axis=1)
    return by_class.argsort(axis=1) % min(folds, len(y))


def time_ordered_folds(y: Ints, folds: int) -> Ints:
    """(1, trials): each fold tests a consecutive stretch of every class's trials."""
    assigned = np.empty((1, len(y)), dtype=int)
    for label in np.unique(y):
        rows = np.flatnonzero(y == label)
        assigned[0, rows] = np.arange(len(rows)) * min(folds, len(y)) // len(rows)
    return assigned


def held_out_masks(assigned: Ints) -> Bools:
    """(repeats, trials) -> (repeats * folds, trials), true for the trials a fold tests."""
    masks = assigned[:, None, :] == np.unique(assigned)[:, None]
    return masks.reshape(-1, assigned.shape[1])
