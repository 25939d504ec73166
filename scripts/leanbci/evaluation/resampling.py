"""Protocols that draw the training trials at random, many times."""

from dataclasses import dataclass, replace

import numpy as np

from leanbci.evaluation.base import FeatureProtocol, Outcome, Score, held_out_decisions
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import on_shared_folds
from leanbci.features.extraction import Features
from leanbci.methods.base import Method, encode_labels
from leanbci.methods.folds import assign_folds, check_folds
from leanbci.methods.metrics import accuracy, kappa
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
        halves = assign_folds(encode_labels(features.info.labels)[1], 2, self.repeats, seed)
        chosen = np.zeros((self.repeats, len(features.channels)), dtype=bool)
        accuracies, windows = np.empty(self.repeats), np.empty((self.repeats, 2))
        for repeat, half in enumerate(halves):
            decoder = method.fit(features.take(half == 0), seed)
            decided = held_out_decisions(decoder, features, np.flatnonzero(half))
            accuracies[repeat], windows[repeat] = accuracy(*decided), decoder.window
            chosen[repeat, list(decoder.channels)] = True
        n_test = int(halves[0].sum())
        scores = (
            Score("accuracy", accuracies.mean(), n_test),
            Score("accuracy_sd", accuracies.std(ddof=1), n_test),
        )
        details = {"accuracy": accuracies, "windows": windows, "chosen": chosen}
        return Outcome(scores, details | {"channels": features.channels})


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
