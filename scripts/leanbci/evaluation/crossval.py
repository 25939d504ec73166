"""Cross-validation on the training trials: as published, and with selection inside the folds."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal, TypeAlias

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.base import FeatureProtocol, Outcome, Score, agreement, held_out_decisions
from leanbci.evaluation.splits import Split
from leanbci.evaluation.statistics import labels_in_blocks
from leanbci.features.extraction import Features
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.folds import assign_folds, check_folds, time_ordered_folds
from leanbci.records import Ints

_Trainer: TypeAlias = Callable[[Features], Decoder]
FEWEST_TRIALS = 6  # of a class: even two folds then leave enough to fit
BLOCK_WARNING = (
    "The classes come in blocks, so slow drift is confounded with class and can pass for decoding."
    " Time-ordered folds (order: time) lessen that; only interleaved cues remove it."
)


@dataclass(frozen=True)
class CrossValidation(FeatureProtocol):
    folds: int = 10
    repeats: int = 10
    order: Literal["shuffled", "time"] = "shuffled"  # time: consecutive trials, and one repeat

    keeps_selection: ClassVar[bool] = False

    def __post_init__(self) -> None:
        check_folds(self.folds, self.repeats)

    @abstractmethod
    def trainer(self, method: Method, features: Features, seed: int) -> _Trainer:
        """What is done with the training part of each fold of `features`."""

    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        optimistic = self.keeps_selection and method.selects
        scores: list[Score] = []
        notes = set()
        for session, rows in split.train_groups(features.info).items():
            truth, decisions = self.decisions(method, features.take(rows), seed)
            scores += agreement(truth, decisions, session, optimistic)
            if labels_in_blocks(truth):
                notes.add(BLOCK_WARNING)
        return Outcome(tuple(scores), notes=tuple(notes))

    def assign(self, features: Features, seed: int) -> Ints:
        """(repeats, trials): the fold that tests each trial; the same for every method."""
        classes, y = encode_labels(features.info.labels)
        if (counts := np.bincount(y)).min() < FEWEST_TRIALS:
            cause = f"too few trials: class '{classes[counts.argmin()]}' has {counts.min()}"
            raise InputError(cause, f"Record more; cross-validation needs {FEWEST_TRIALS} a class.")
        if self.order == "time":
            return time_ordered_folds(y, self.folds)
        return assign_folds(y, self.folds, self.repeats, seed)

    def decisions(
        self,
        method: Method,
        features: Features,
        seed: int,
        progress: Callable[[], object] = lambda: None,
    ) -> tuple[Ints, Ints]:
        """The truth (trials,) and held-out decisions (repeats, trials); `progress` ticks a fold."""
        assigned = self.assign(features, seed)
        train, features = self._prepared(method, features, seed)
        decisions = np.empty_like(assigned)
        for repeat, folds in enumerate(assigned):
            for fold in np.unique(folds):
                rows = np.flatnonzero(folds == fold)
                decoder = train(features.take(folds != fold))
                decisions[repeat, rows] = held_out_decisions(decoder, features, rows)[1]
                progress()
        return encode_labels(features.info.labels)[1], decisions

    def _prepared(self, method: Method, features: Features, seed: int) -> tuple[_Trainer, Features]:
        """The trainer, and the part of `features` that the folds need."""
        return self.trainer(method, features, seed), features


@dataclass(frozen=True)
class PublishedCv(CrossValidation):
    """Thesis 6.5.1. Optimistic: selection sees every trial, and only training is repeated."""

    keeps_selection: ClassVar[bool] = True

    def trainer(self, method: Method, features: Features, seed: int) -> _Trainer:
        return partial(method.refit, method.fit(features, seed), seed=seed)

    def _prepared(self, method: Method, features: Features, seed: int) -> tuple[_Trainer, Features]:
        if type(self).trainer is not PublishedCv.trainer:  # a subclass has its own
            return super()._prepared(method, features, seed)
        decoder = method.fit(features, seed)
        return partial(method.refit, decoder, seed=seed), method.for_refit(decoder, features)


@dataclass(frozen=True)
class NestedCv(CrossValidation):
    """Unbiased: selection and training see only the training part of each fold."""

    def trainer(self, method: Method, features: Features, seed: int) -> _Trainer:
        return partial(method.fit, seed=seed)
