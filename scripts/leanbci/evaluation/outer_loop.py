"""The one outer loop over folds, for the protocols, the budget and `calibrate`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from leanbci.evaluation.scoring import Decisions
from leanbci.features.extraction import Features
from leanbci.methods.base import Decoder
from leanbci.methods.live import steering_classes
from leanbci.recordings.trials import TrialInfo
from leanbci.records import Bools, Floats, Ints, Window


class Fold(NamedTuple):
    repeat: int
    held_out: Bools  # (trials,)


class Tested(NamedTuple):
    """What a decoder made of a fold's held-out trials, and what it had chosen."""

    fold: Fold
    scores: Floats  # (held-out trials, classes)
    answers: list[int]  # the classes that it can answer with
    channels: tuple[int, ...]
    window: Window


class Validated(NamedTuple):
    decisions: Decisions
    folds: list[Tested]


FoldTest: TypeAlias = Callable[[Fold], Mapping[Any, Tested]]


def tested(decoder: Decoder, features: Features, fold: Fold) -> Tested:
    """The decoder never sees the labels of the held-out trials."""
    test = features.take(fold.held_out).unlabelled()
    scores = decoder.scores(decoder.vectors(test), test.info.sessions)
    return Tested(fold, scores, steering_classes(decoder), decoder.channels, decoder.window)


def cross_validate(
    test: FoldTest,
    info: TrialInfo,
    assigned: Ints,
    tick: Callable[[], object] = lambda: None,
    *,
    answerable_only: bool = False,
    run: Callable[[FoldTest, list[Fold]], Iterable[Mapping[Any, Tested]]] = map,
) -> dict[Any, Validated]:
    """`test` trains and tests any number of decoders on a fold, each under a key of its own.

    `assigned` is (repeats, trials): the fold that tests each trial, or -1. `run` may take the folds
    in any order. With `answerable_only`, trials of a class that a decoder left out do not count.
    """
    folds = [
        Fold(at, row == it) for at, row in enumerate(assigned) for it in np.unique(row[row >= 0])
    ]
    found: dict[Any, list[Tested]] = {}
    for results in run(test, folds):
        for key, result in results.items():
            found.setdefault(key, []).append(result)
        tick()
    return {key: _gathered(each, info, assigned, answerable_only) for key, each in found.items()}


def _gathered(
    results: list[Tested], info: TrialInfo, assigned: Ints, answerable_only: bool
) -> Validated:
    classes = info.class_names()
    y = np.searchsorted(classes, info.labels)
    scores = np.full((*assigned.shape, len(classes)), np.nan)
    folds, scored = np.full_like(assigned, -1), np.zeros(assigned.shape, dtype=bool)
    for each in results:
        scores[each.fold], folds[each.fold] = each.scores, assigned[each.fold]
        is_answerable = np.isin(y[each.fold.held_out], each.answers)
        scored[each.fold] = is_answerable if answerable_only else True
    decisions = Decisions.of(classes, scores, info, scored)
    return Validated(replace(decisions, cross_validated=True, folds=folds), results)
