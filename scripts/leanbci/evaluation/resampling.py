"""Protocols that draw the training trials at random, many times."""

from dataclasses import dataclass, replace

import numpy as np

from leanbci.evaluation.base import FeatureProtocol, Outcome, Score, held_out_decisions
from leanbci.evaluation.crossval import CrossValidation
from leanbci.evaluation.outer_loop import Fold, Tested, cross_validate, tested
from leanbci.evaluation.splits import Split, on_shared_folds
from leanbci.features.extraction import Features
from leanbci.methods.base import Method
from leanbci.methods.folds import check_folds
from leanbci.methods.metrics import kappa
from leanbci.options import require


@dataclass(frozen=True)
class RandomSplits(FeatureProtocol):
    """Thesis 5.3.4: half of each class trains and the rest tests, whatever the dataset's split."""

    repeats: int = 100

    def __post_init__(self) -> None:
        check_folds(2, self.repeats)
        require(self.repeats >= 2, "repeats", self.repeats, "2 or more")

    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        method, _ = on_shared_folds(method, split)
        halves = CrossValidation(2, self.repeats).assign(features, seed)

        def test(fold: Fold) -> dict[None, Tested]:
            return {None: tested(method.fit(features.take(~fold.held_out), seed), features, fold)}

        # Only the second half tests.
        found, folds = cross_validate(test, features.info, halves - 1)[None]
        accuracies = (found.decisions == found.truth).sum(axis=1) / halves.sum(axis=1)
        return Outcome.of(
            {"all": found},
            Score("accuracy", found.accuracy(), found.n_scored),
            Score("accuracy_sd", accuracies.std(ddof=1), found.n_scored),
            accuracy=accuracies,
            windows=np.array([fold.window for fold in folds]),
            chosen=np.array([np.isin(range(len(features.channels)), it.channels) for it in folds]),
            channels=features.channels,
        )


@dataclass(frozen=True)
class ArtefactCurve(FeatureProtocol):
    """Thesis 7.4.2: kappa on the test trials as flagged trials join the clean training trials."""

    repeats: int = 20
    step: int = 6  # flagged trials added from one point to the next

    def __post_init__(self) -> None:
        check_folds(2, self.repeats)
        require(self.step >= 1, "step", self.step, "1 or more")

    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        train = replace(split, train_trials="all").train_rows(features.info)
        test = split.test_rows(features.info)
        is_flagged = features.info.artefact[train]
        clean, flagged = train[~is_flagged], train[is_flagged]
        added = np.unique([*range(0, len(flagged), self.step), len(flagged)])
        generator = np.random.default_rng(seed)
        kappas = np.empty((len(added), self.repeats))
        for point, count in enumerate(added):
            draws = self.repeats if 0 < count < len(flagged) else 1  # the ends leave no choice
            for draw in range(draws):
                rows = np.union1d(clean, generator.choice(flagged, count, replace=False))
                decoder = method.fit(features.take(rows), seed)
                kappas[point, draw:] = kappa(*held_out_decisions(decoder, features, test))
        scores = (
            Score("kappa_clean", kappas[0, 0], len(test)),
            Score("kappa_all", kappas[-1, 0], len(test)),
        )
        return Outcome(scores, {"clean": len(clean), "added": added, "kappa": kappas})
