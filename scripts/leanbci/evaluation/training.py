"""From features to a model, on the training trials alone, in folds too."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from leanbci.errors import InputError
from leanbci.evaluation.base import Outcome
from leanbci.evaluation.crossval import CrossValidation, NestedCv, PublishedCv
from leanbci.evaluation.splits import Split
from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe
from leanbci.methods import make_method
from leanbci.methods.base import Decoder, Method
from leanbci.methods.metrics import accuracy
from leanbci.methods.model import Model


def method_for(features: Features, name: str, parameters: Mapping[str, Any]) -> Method:
    """The method, after checking that `features` are the ones it would compute itself."""
    method = make_method(name, parameters)
    stored = {key: block.recipe for key, block in features.blocks.items()}
    if any(stored.get(key) != recipe for key, recipe in method.recipes().items()):
        cause = f"these features were computed for other bands or windows than '{name}' needs here"
        raise InputError(cause, "Rerun `leanbci features` with the same --method and --set.")
    return method


def train_model(
    features: Features,
    name: str,
    parameters: Mapping[str, Any],
    split: Split,
    seed: int = 0,
    analysis: str = "",
) -> Model:
    """Fit the method `name`. Between rival sessions, the first with the best `cv` wins."""
    method = method_for(features, name, parameters)
    groups = {key: features.take(rows) for key, rows in split.train_groups(features.info).items()}
    decoders = {session: method.fit(group, seed) for session, group in groups.items()}

    def cv_accuracy(session: str) -> float:
        return float(accuracy(*PublishedCv().decisions(method, groups[session], seed)).mean())

    best = max(groups, key=cv_accuracy) if len(groups) > 1 else next(iter(groups))
    return Model(
        decoder=decoders[best],
        derivation=features.derivation,
        sfreq=features.sfreq,
        method=name,
        parameters=asdict(method),
        analysis=analysis or name,
        identity=features.identity,
        split=asdict(split),
        session=best,
        n_trials=len(groups[best]),
        by_session=decoders if split.sessions == "best" else {},
        notes=features.notes,
    )


@dataclass(frozen=True)
class CleanTraining(Method):
    """`method`, which never sees the flagged ones among its training trials."""

    method: Method

    @property
    def selects(self) -> bool:  # type: ignore[override]
        return self.method.selects

    def recipes(self) -> dict[str, Recipe]:
        return self.method.recipes()

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        return self.method.fit(features.take(~features.info.artefact), seed)

    def refit(self, decoder: Decoder, features: Features, seed: int = 0) -> Decoder:
        return self.method.refit(decoder, features.take(~features.info.artefact), seed)

    def for_refit(self, decoder: Decoder, features: Features) -> Features:
        return self.method.for_refit(decoder, features)


def on_shared_folds(method: Method, split: Split) -> tuple[Method, Split]:
    """The method and split with which to draw folds from all trials, and train as `split` says.

    Flagged trials are harder to decide. Were they dropped before the folds are drawn, "clean"
    would be scored on an easier test than "all".
    """
    if split.train_trials == "all":
        return method, split
    return CleanTraining(method), replace(split, train_trials="all")


@dataclass(frozen=True)
class _SharedFolds(CrossValidation):
    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        method, split = on_shared_folds(method, split)
        return super().run(method, features, split, seed)


@dataclass(frozen=True)
class CvProtocol(_SharedFolds, PublishedCv):
    """The protocol `cv`."""


@dataclass(frozen=True)
class NestedCvProtocol(_SharedFolds, NestedCv):
    """The protocol `nested_cv`."""
