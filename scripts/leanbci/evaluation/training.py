"""From features to a model, on the training trials alone, in folds too."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.cross_subject import CrossSubject
from leanbci.evaluation.crossval import CrossValidation, PublishedCv
from leanbci.evaluation.splits import CleanTraining as CleanTraining
from leanbci.evaluation.splits import Split
from leanbci.evaluation.splits import on_shared_folds as on_shared_folds
from leanbci.features.extraction import Features
from leanbci.features.pooling import made_alike, pooled
from leanbci.methods import make_method
from leanbci.methods.base import Method
from leanbci.methods.model import Model

_FINGERPRINTED = 2  # electrodes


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
    rows = split.train_groups(features.info)
    groups = {key: features.take(rows[key]) for key in rows}
    decoders = {session: method.fit(group, seed) for session, group in groups.items()}

    def cv_accuracy(session: str) -> float:
        return PublishedCv().validate(method, groups[session], seed).accuracy()

    best = max(groups, key=cv_accuracy) if len(groups) > 1 else next(iter(groups))
    worn = features.derivation.subset(decoders[best].channels).electrodes[:_FINGERPRINTED]
    known = {name: it[rows[best]] for name, it in features.fingerprints.items() if name in worn}
    return Model(
        decoder=decoders[best],
        derivation=features.derivation,
        sfreq=features.sfreq,
        method=name,
        parameters=_plain(asdict(method)),
        analysis=analysis or name,
        identity=features.identity,
        split=asdict(split),
        session=best,
        n_trials=len(groups[best]),
        by_session=decoders if split.sessions == "best" else {},
        notes=features.notes,
        trained_on=known,
    )


def train_on_people(
    people: Sequence[Features],
    name: str,
    parameters: Mapping[str, Any],
    protocol: CrossSubject,
    split: Split,
    seed: int = 0,
    analysis: str = "",
) -> Model:
    """The model that `protocol` tests, but trained on everybody."""
    method, alike = make_method(name, parameters), made_alike(people)
    training = pooled(protocol.training(method, alike, split))
    worn = training.derivation.electrodes[:_FINGERPRINTED]
    known = (each for each in worn if all(each in it.fingerprints for it in people))
    return Model(
        decoder=protocol.fit(method, training, seed),
        derivation=training.derivation,
        sfreq=training.sfreq,
        method=name,
        parameters=_plain(asdict(method)),
        analysis=analysis or name,
        identity=training.identity,
        split=asdict(split),
        n_trials=len(training),
        trained_on={key: np.vstack([it.fingerprints[key] for it in people]) for key in known},
        people=tuple(each.identity.subject for each in people),
    )


def _plain(value: Any) -> Any:
    """Parameters as they can be stored: an object of the user's is described in words."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return type(value)(map(_plain, value))
    return value if isinstance(value, str | int | float | None) else " ".join(repr(value).split())


class CvProtocol(PublishedCv):
    """The protocol `cv`."""

    shares_folds = True


class NestedCvProtocol(CrossValidation):
    """The protocol `nested_cv`."""

    shares_folds = True
