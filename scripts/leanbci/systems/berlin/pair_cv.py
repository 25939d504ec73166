"""Berlin's 3 x 5 folds (Blankertz et al. 2005, 5.1), on the classes that give feedback."""

from dataclasses import dataclass

from leanbci.evaluation.base import FeatureProtocol, Outcome, Score
from leanbci.evaluation.crossval import CrossValidation, PublishedCv
from leanbci.evaluation.splits import Split, on_shared_folds
from leanbci.features.extraction import Features
from leanbci.methods.base import Method
from leanbci.methods.folds import check_folds


@dataclass(frozen=True)
class PairCv(FeatureProtocol):
    """Unlike `cv` and `nested_cv`, it does not count trials of a class that the method left out."""

    folds: int = 5
    repeats: int = 3

    def __post_init__(self) -> None:
        check_folds(self.folds, self.repeats)

    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        method, split = on_shared_folds(method, split)
        scores, nested = [], {}
        for session, rows in split.train_groups(features.info).items():
            for metric, kind in (("accuracy", PublishedCv), ("accuracy_nested", CrossValidation)):
                protocol, train = kind(self.folds, self.repeats), features.take(rows)
                nested[session] = found = protocol.validate(
                    method, train, seed, answerable_only=True
                )
                optimistic = kind.keeps_selection and method.selects
                scores.append(Score(metric, found.accuracy(), found.n_scored, session, optimistic))
        return Outcome.of(nested, *scores)
