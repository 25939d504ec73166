"""Berlin's 3 x 5 folds (Blankertz et al. 2005, 5.1), on the classes that give feedback."""

from dataclasses import dataclass

import numpy as np

from leanbci.evaluation.base import FeatureProtocol, Outcome, Score, held_out_decisions
from leanbci.evaluation.crossval import CrossValidation, NestedCv, PublishedCv
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import on_shared_folds
from leanbci.features.extraction import Features
from leanbci.methods.base import Method
from leanbci.methods.folds import check_folds
from leanbci.methods.live import steering_classes


@dataclass(frozen=True)
class PairCv(FeatureProtocol):
    """Unlike `cv` and `nested_cv`, it does not count trials of a class that the method left out."""

    folds: int = 5
    repeats: int = 3

    def __post_init__(self) -> None:
        check_folds(self.folds, self.repeats)

    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        method, split = on_shared_folds(method, split)
        scores = []
        for session, rows in split.train_groups(features.info).items():
            for metric, kind in (("accuracy", PublishedCv), ("accuracy_nested", NestedCv)):
                hits = _hits(kind(self.folds, self.repeats), method, features.take(rows), seed)
                value, count = float(np.mean(hits)), round(len(hits) / self.repeats)
                optimistic = kind.keeps_selection and method.selects
                scores.append(Score(metric, value, count, session, optimistic))
        return Outcome(tuple(scores))


def _hits(protocol: CrossValidation, method: Method, features: Features, seed: int) -> list[bool]:
    train, hits = protocol.trainer(method, features, seed), []
    for folds in protocol.assign(features, seed):
        for fold in np.unique(folds):
            decoder = train(features.take(folds != fold))
            truth, decisions = held_out_decisions(decoder, features, np.flatnonzero(folds == fold))
            hits += (truth == decisions)[np.isin(truth, steering_classes(decoder))].tolist()
    return hits
