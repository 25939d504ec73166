"""The classifiers that any method can end in (thesis 2.7.3)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from leanbci.methods.linear.lda import lda
from leanbci.records import Floats, Ints, Record

ClassifierName: TypeAlias = Literal["lda", "shrinkage_lda", "svm"]


class Classifier(Record, ABC):
    @abstractmethod
    def scores(self, vectors: Floats) -> Floats:
        """(trials, features) -> (trials, classes); the largest score wins."""


@dataclass(frozen=True)
class LinearClassifier(Classifier):
    weights: Floats  # (features, classes)
    bias: Floats  # (classes,)

    def scores(self, vectors: Floats) -> Floats:
        return vectors @ self.weights + self.bias


def train_classifier(name: ClassifierName, x: Floats, y: Ints) -> LinearClassifier:
    """Train on (trials, features) and class indices. Every class has the same prior."""
    trainers = {"lda": lda, "shrinkage_lda": _shrinkage_lda, "svm": _svm}
    return LinearClassifier(*trainers[name](x, y))


def probabilities(scores: Floats) -> Floats:
    """The softmax over the last axis."""
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def column_per_class(coefficients: Floats, intercepts: Floats) -> tuple[Floats, Floats]:
    """Weights and bias from scikit-learn's, which has a single row for two classes."""
    if len(coefficients) == 1:
        return coefficients.T * [-0.5, 0.5], intercepts * [-0.5, 0.5]
    return coefficients.T, intercepts


def _shrinkage_lda(x: Floats, y: Ints) -> tuple[Floats, Floats]:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    priors = np.full(y.max() + 1, 1 / (y.max() + 1))
    centre = x.mean(axis=0)
    fitted = LinearDiscriminantAnalysis("lsqr", shrinkage="auto", priors=priors).fit(x - centre, y)
    weights, bias = column_per_class(fitted.coef_, fitted.intercept_)
    return weights, bias - centre @ weights


def _svm(x: Floats, y: Ints) -> tuple[Floats, Floats]:
    """Eq. 2.21 with C = 1, on standardised features."""
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import LinearSVC

    scaler = StandardScaler().fit(x)
    fitted = LinearSVC(dual=False, class_weight="balanced").fit(scaler.transform(x), y)
    weights, bias = column_per_class(fitted.coef_ / scaler.scale_, fitted.intercept_)
    return weights, bias - scaler.mean_ @ weights
