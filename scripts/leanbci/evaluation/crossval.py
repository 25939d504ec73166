"""Cross-validation on the training trials: with selection inside the folds, and as published."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal, TypeAlias

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.base import FeatureProtocol, Outcome, Score, scores_of
from leanbci.evaluation.outer_loop import Fold, Tested, cross_validate, tested
from leanbci.evaluation.scoring import BLOCK_WARNING as BLOCK_WARNING
from leanbci.evaluation.scoring import Decisions
from leanbci.evaluation.splits import Split, on_shared_folds
from leanbci.evaluation.statistics import blocks_of, units_of
from leanbci.features.extraction import Features
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.folds import assign_folds, check_folds, held_out_masks, time_ordered_folds
from leanbci.records import Ints

_Trainer: TypeAlias = Callable[[Features], Decoder]
FEWEST_TRIALS = 6  # of a class: even two folds then leave enough to fit


@dataclass(frozen=True)
class CrossValidation(FeatureProtocol):
    """Unbiased: selection and training see only the training part of each fold."""

    folds: int = 10
    repeats: int = 10
    order: Literal["shuffled", "time"] = "shuffled"  # time: consecutive trials, and one repeat

    # Options that a study cannot set, since they decide what a protocol's name means:
    keeps_selection: ClassVar[bool] = False  # select once on all trials, and only train in folds
    shares_folds: ClassVar[bool] = False  # test flagged trials even where they do not train

    def __post_init__(self) -> None:
        check_folds(self.folds, self.repeats)

    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        if self.shares_folds:
            method, split = on_shared_folds(method, split)
        optimistic = self.keeps_selection and method.selects
        found, scores = {}, list[Score]()
        for session, rows in split.train_groups(features.info).items():
            found[session] = self.validate(method, features.take(rows), seed)
            scores += scores_of(found[session], session, optimistic)
        return Outcome.of(found, *scores)

    def assign(self, features: Features, seed: int) -> Ints:
        """(repeats, trials): the fold that tests each trial; the same for every method.

        Trials that share samples stay together, and so does a block of one class where it can.
        """
        (classes, y), groups = encode_labels(features.info.labels), features.info.groups
        if (counts := np.bincount(y)).min() < FEWEST_TRIALS:
            cause = f"too few trials: class '{classes[counts.argmin()]}' has {counts.min()}"
            raise InputError(cause, f"Record more; cross-validation needs {FEWEST_TRIALS} a class.")
        for units in (units_of(groups, blocks_of(y)), units_of(groups)):
            labels = y[np.unique(units, return_index=True)[1]]
            if self.order == "time":
                assigned = time_ordered_folds(labels, self.folds)[:, units]
            else:
                assigned = assign_folds(labels, self.folds, self.repeats, seed)[:, units]
            if leaves_enough(y, assigned):
                return assigned
        cause = "the trials overlap so much that none can be held out from the others"
        raise InputError(cause, "Give an epoch that ends before the next trial's cue.")

    def trainer(self, method: Method, features: Features, seed: int) -> _Trainer:
        """What is done with the training part of each fold of `features`."""
        if self.keeps_selection:
            return partial(method.refit, method.fit(features, seed), seed=seed)
        return partial(method.fit, seed=seed)

    def validate(
        self,
        method: Method,
        features: Features,
        seed: int,
        progress: Callable[[], object] = lambda: None,
        answerable_only: bool = False,
    ) -> Decisions:
        """`progress` ticks once a fold; `answerable_only` is as in `cross_validate`."""
        assigned, train = self.assign(features, seed), self.trainer(method, features, seed)
        if isinstance(train, partial) and train.func == method.refit:  # each fold then copies less
            features = method.for_refit(train.args[0], features)

        def test(fold: Fold) -> dict[None, Tested]:
            return {None: tested(train(features.take(~fold.held_out)), features, fold)}

        found = cross_validate(
            test, features.info, assigned, progress, answerable_only=answerable_only
        )
        return found[None].decisions

    def decisions(
        self,
        method: Method,
        features: Features,
        seed: int,
        progress: Callable[[], object] = lambda: None,
    ) -> tuple[Ints, Ints]:
        """Of `validate`, only the truth (trials,) and the decisions (repeats, trials)."""
        found = self.validate(method, features, seed, progress)
        return found.truth, found.decisions


NestedCv = CrossValidation


class PublishedCv(CrossValidation):
    """Thesis 6.5.1. Optimistic: selection sees every trial, and only training is repeated."""

    keeps_selection = True


def leaves_enough(y: Ints, assigned: Ints) -> bool:
    """Whether every fold has enough training trials of each class."""
    left = (np.bincount(y[~mask], minlength=y.max() + 1) for mask in held_out_masks(assigned))
    return min(each.min() for each in left) >= FEWEST_TRIALS // 2
