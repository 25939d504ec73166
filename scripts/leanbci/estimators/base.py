"""Both halves of a method behind scikit-learn's interface."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from leanbci.errors import InputError
from leanbci.features.derivations import derive
from leanbci.features.extraction import extract
from leanbci.methods import make_method
from leanbci.methods.base import Decoder
from leanbci.methods.classifiers import probabilities
from leanbci.methods.model import Model
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.records import Floats

_NOT_OF_THE_METHOD = ("sfreq", "tmin", "random_state", "criterion")


class MethodEstimator(ClassifierMixin, BaseEstimator):
    """X is (trials, channels, samples), starting `tmin` s from the cue, or MNE `Epochs`.

    `Epochs` bring their own rate and times, and their good EEG channels are used. After `fit`,
    `model_` is the model that the commands would store.
    """

    sfreq: float | None
    tmin: float
    _method: ClassVar[str]

    def fit(self, X: Any, y: ArrayLike | None = None) -> Self:
        """Without `y`, the event codes of `Epochs` are the labels."""
        labels = np.asarray(X.events[:, 2] if y is None and hasattr(X, "events") else y)
        trials = self._trials(X, labels)
        name, parameters = self._method_name(), self._method_parameters()
        method = make_method(name, parameters)
        features = extract(trials, derive(trials), method.recipes())
        decoder = method.fit(features, getattr(self, "random_state", 0))
        self.classes_ = np.unique(labels)
        self.model_ = Model(
            decoder=decoder,
            derivation=features.derivation,
            sfreq=trials.sfreq,
            method=name,
            parameters=parameters,
            analysis=name,
            identity=trials.identity,
            split={},
            session="all",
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

    def _describe(self, decoder: Decoder) -> None:
        """Set the fitted attributes that say what was selected."""

    def _method_name(self) -> str:
        return self._method

    def _method_parameters(self) -> dict[str, Any]:
        given = self.get_params(deep=False)
        return {key: value for key, value in given.items() if key not in _NOT_OF_THE_METHOD}

    def _scores(self, X: Any) -> Floats:
        check_is_fitted(self, "model_")
        trials = self._trials(X)
        fitted = self.model_.derivation.electrodes
        if not _as_epochs(X) and len(trials.channels) != len(fitted):
            cause = f"X has {len(trials.channels)} channels, but had {len(fitted)} in fit"
            raise InputError(cause, "Pass the same channels in the same order.")
        # The decoder sorts its classes as text, and scikit-learn sorts them as they are.
        order = [self.model_.decoder.classes.index(name) for name in self.classes_.astype(str)]
        return self.model_.scores(trials)[:, order]

    def _trials(self, X: Any, labels: NDArray[Any] | None = None) -> Trials:
        if epochs := _as_epochs(X):
            data, names = _read_epochs(epochs)
            sfreq, tmin = epochs[0].info["sfreq"], epochs[0].tmin
        else:
            data, sfreq, tmin = np.asarray(X, dtype=float), self.sfreq, self.tmin
            known = self.model_.derivation.electrodes if labels is None else ()
            count = data.shape[1] if data.ndim == 3 else 0
            names = known if len(known) == count else tuple(map(str, range(count)))
        _check(data, sfreq, labels)
        info = TrialInfo.of([""] * len(data) if labels is None else labels)
        return Trials(data, float(sfreq), float(tmin), names, info)


def _as_epochs(X: Any) -> list[Any]:
    """scikit-learn's splitters hand `Epochs` over as a list of single ones."""
    if hasattr(X, "get_data"):
        return [X]
    return X if isinstance(X, list) and X and hasattr(X[0], "get_data") else []


def _read_epochs(epochs: list[Any]) -> tuple[Floats, tuple[str, ...]]:
    first = epochs[0]
    kinds = dict(zip(first.ch_names, first.get_channel_types(), strict=True))
    good = [name for name in first.ch_names if name not in first.info["bads"]]
    names = [name for name in good if kinds[name] == "eeg"] or good
    volts = np.concatenate([each.get_data(picks=names, verbose="error") for each in epochs])
    return volts * 1e6, tuple(names)


def _check(data: Floats, sfreq: float | None, labels: NDArray[Any] | None) -> None:
    if data.ndim != 3:
        raise InputError(f"X has shape {data.shape}", "Give (trials, channels, samples).")
    if sfreq is None or not sfreq > 0:
        raise InputError(f"'sfreq' is {sfreq}", "Give the sampling rate of X in Hz.")
    if not np.isfinite(data).all():
        raise InputError("X holds NaN or infinite values", "Drop or repair those trials.")
    if labels is not None and labels.shape != (len(data),):
        raise InputError(f"y has shape {labels.shape}", f"Give {len(data)} labels, one a trial.")
