"""Both halves of a method behind scikit-learn's interface."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from leanbci.errors import InputError
from leanbci.estimators.inputs import Input, class_labels, later_trials, training_trials
from leanbci.features.derivations import derive
from leanbci.features.extraction import extract
from leanbci.methods import make_method
from leanbci.methods.base import Decoder
from leanbci.methods.classifiers import probabilities
from leanbci.methods.model import Model
from leanbci.recordings.trials import Trials
from leanbci.records import Floats

_NOT_OF_THE_METHOD = ("sfreq", "tmin", "random_state", "criterion")


@dataclass(eq=False, repr=False)  # scikit-learn needs estimators hashable, and has its own repr
class MethodEstimator(ClassifierMixin, BaseEstimator):
    """X is (trials, channels, samples), starting `tmin` s from the cue, or MNE `Epochs`.

    `Epochs` bring their own rate and times, and their good EEG channels are used. After `fit`,
    `model_` is the model that the commands would store.
    """

    sfreq: float | None = None
    tmin: float = 0.0
    _method: ClassVar[str]
    _many_classes: ClassVar[bool] = True

    def fit(self, X: Any, y: ArrayLike | None = None) -> Self:
        """Without `y`, the event codes of `Epochs` are the labels."""
        labels = class_labels(X.events[:, 2] if y is None and hasattr(X, "events") else y)
        if not self._many_classes and (count := len(np.unique(labels))) > 2:
            cause = f"this method separates two classes, found {count}"
            raise InputError(cause, "Only binary classification is supported. Try MFTFS or CSP.")
        name, parameters = self._method_name(), self._method_parameters()
        method = make_method(name, parameters)
        windows = [window for recipe in method.recipes().values() for window in recipe.windows]
        trials, self._input = training_trials(X, labels, self.sfreq, self.tmin, windows)
        features = extract(trials, derive(trials), method.recipes())
        decoder = method.fit(features, getattr(self, "random_state", 0))
        self.classes_, self.n_features_in_ = np.unique(labels), len(trials.channels)
        self.model_ = Model(
            decoder=decoder,
            derivation=features.derivation,
            sfreq=trials.sfreq,
            method=name,
            parameters=parameters,
            analysis=name,
            identity=trials.identity,
            n_trials=len(trials),
        )
        self._describe(decoder)
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        best = self._scores(X).argmax(axis=1)
        return self.classes_[best]

    def predict_proba(self, X: Any) -> Floats:
        return probabilities(self._scores(X))

    def decision_function(self, X: Any) -> Floats:
        """(trials, classes); for two classes (trials,), positive for the second."""
        scores = self._scores(X)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        tags.classifier_tags.multi_class = self._many_classes
        return tags

    def _describe(self, decoder: Decoder) -> None:
        """Set the fitted attributes that say what was selected."""

    def _method_name(self) -> str:
        return self._method

    def _method_parameters(self) -> dict[str, Any]:
        given = self.get_params(deep=False)
        return {key: value for key, value in given.items() if key not in _NOT_OF_THE_METHOD}

    def _scores(self, X: Any) -> Floats:
        trials = self._trials(X)
        # The decoder sorts its classes as text, and scikit-learn sorts them as they are.
        order = [self.model_.decoder.classes.index(name) for name in self.classes_.astype(str)]
        return self.model_.scores(trials)[:, order]

    def _trials(self, X: Any) -> Trials:
        check_is_fitted(self, "model_")
        # An estimator that an earlier release pickled has no `_input`.
        seen = getattr(self, "_input", None) or Input(self.model_.derivation.electrodes)
        return later_trials(X, self.sfreq, self.tmin, seen)
