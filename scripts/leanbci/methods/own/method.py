"""Any scikit-learn classifier of (trials, channels, samples), as a method."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from leanbci.errors import InputError
from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe, Signals
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.own.code import resolve, running
from leanbci.methods.own.fitted import FittedEstimator
from leanbci.methods.thesis.bandpower import BROAD_BAND, USUAL_WINDOW
from leanbci.options import build, option_names
from leanbci.records import Band, Floats, Window

BLOCK = "signals"


@dataclass(frozen=True, kw_only=True)
class OwnDecoder(Decoder):
    """Its vector is the band-passed trial, by channel and then sample."""

    def vectors(self, features: Features) -> Floats:
        signals = features.blocks[BLOCK].at(self.bands[0], self.window).swapaxes(1, 2)
        return signals.reshape(len(signals), -1)

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        return filtered.reshape(len(filtered), -1)


@dataclass(frozen=True)
class OwnMethod(Method):
    """None of the user's code runs before `fit`."""

    source: str  # FILE.py:NAME or package.module:NAME
    band: Band = BROAD_BAND
    window: Window = USUAL_WINDOW
    settings: dict[str, Any] = field(default_factory=dict)  # for the function or the classifier
    estimator: Any = None  # given from Python, in place of what `source` names

    libraries: ClassVar[tuple[str, ...]] = ("mne.decoding", "pyriemann", "skops.io")

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: Signals((self.band,), (self.window,))}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        classes, y = encode_labels(features.info.labels)
        signals = features.blocks[BLOCK].at(self.band, self.window).swapaxes(1, 2)
        estimator = self._fresh(features, seed)
        with running(self.source, "it was trained"):
            estimator.fit(np.array(signals, dtype=float, order="C"), y)
        shape, amplitude = signals.shape[1:], float(np.median(signals[0].std(axis=1)))
        return OwnDecoder(
            classes=classes,
            channels=tuple(range(len(features.channels))),
            bands=(self.band,),
            window=self.window,
            classifier=FittedEstimator(self.source, shape, len(classes), amplitude, estimator),
        )

    def _fresh(self, features: Features, seed: int) -> Any:
        """An untrained clone, in which `seed` stands for each `random_state` that is not set."""
        from sklearn.base import clone

        given = resolve(self.source) if self.estimator is None else self.estimator
        settings = self.settings
        with running(self.source, "it was made"):
            if callable(given) and not _is_classifier(given):
                known = {"sfreq": features.sfreq, "channels": list(features.channels)}
                asked = {key: known[key] for key in known if key in _arguments(given)}
                given, settings = given(**asked | settings), {}
            if not _is_classifier(given):
                cause = f"{self.source} gives {type(given).__name__}, which is no classifier"
                raise InputError(cause, "Give an object with fit, predict and get_params.")
            estimator = clone(given).set_params(**settings)
            unset = (key for key, value in estimator.get_params().items() if value is None)
            seeds = {key: seed for key in unset if key.rpartition("__")[2] == "random_state"}
            return estimator.set_params(**seeds)


def own_method(source: str, parameters: Mapping[str, Any]) -> OwnMethod:
    """Parameters other than ours are the classifier's `settings`."""
    ours = {key: value for key, value in parameters.items() if key in option_names(OwnMethod)}
    theirs = {key: value for key, value in parameters.items() if key not in ours}
    ours |= {"source": source} | ({"settings": theirs} if theirs else {})
    return build(OwnMethod, ours, f"method '{source}'")


def named_object(given: Any, parameters: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """The method's name and parameters, for a classifier or a function that Python hands over."""
    if not (_is_classifier(given) or callable(given)):
        cause = f"the method is {type(given).__name__}, which is no classifier"
        raise InputError(cause, "Give a method's name, or an object with fit and predict.")
    maker = given if hasattr(given, "__name__") else type(given)
    return f"{maker.__module__}:{maker.__name__}", {**parameters, "estimator": given}


def _is_classifier(thing: Any) -> bool:
    return not inspect.isclass(thing) and hasattr(thing, "fit") and hasattr(thing, "predict")


def _arguments(function: Any) -> Mapping[str, Any]:
    return inspect.signature(function).parameters
