"""What a protocol is given, and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from leanbci.evaluation.scoring import Decisions
from leanbci.evaluation.splits import Split
from leanbci.features.extraction import Features
from leanbci.methods.base import Decoder, Method
from leanbci.methods.model import Model
from leanbci.recordings.trials import Identity, Trials
from leanbci.records import Ints, Names, Record


@dataclass(frozen=True)
class Score(Record):
    """A row of `scores.csv`."""

    metric: str
    value: float
    n_trials: int
    session: str = "all"
    optimistic: bool = False  # something was chosen with the labels that it is scored on


@dataclass(frozen=True)
class Outcome(Record):
    scores: tuple[Score, ...]
    details: dict[str, Any] = field(default_factory=dict)  # curves and counts, for figures
    notes: tuple[str, ...] = ()  # warnings for the reader
    decisions: dict[str, Decisions] = field(default_factory=dict)  # by training session, or "all"

    @classmethod
    def of(cls, decisions: Mapping[str, Decisions], *scores: Score, **details: Any) -> Self:
        """With what the scorer has to say of those decisions."""
        notes = dict.fromkeys(note for each in decisions.values() for note in each.cautions())
        return cls(scores, details, tuple(notes), dict(decisions))


@dataclass(frozen=True)
class Result(Record):
    """The content of `crossval.h5` and `transfer.h5`."""

    identity: Identity
    analysis: str
    method: str
    classes: tuple[str, ...]
    outcomes: dict[str, Outcome]  # by protocol


@dataclass(frozen=True)
class Protocol:
    """A protocol's options are the fields of its class."""

    stage: ClassVar[str]  # the command that runs it
    methods: ClassVar[tuple[str, ...]] = ()  # that it can test, if not every one


@dataclass(frozen=True)
class FeatureProtocol(Protocol, ABC):
    """Fits the method many times, on stored features."""

    stage: ClassVar[str] = "crossval"

    @abstractmethod
    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        """`features` holds the training and the test trials; `split` tells them apart."""


@dataclass(frozen=True)
class SignalProtocol(Protocol, ABC):
    """Applies one trained model to signals."""

    stage: ClassVar[str] = "transfer"

    @abstractmethod
    def run(self, model: Model, trials: Trials, seed: int) -> Outcome:
        """`trials` holds every trial of the model's classes; `model.split` tells them apart."""


@dataclass(frozen=True)
class Gathered(Record):
    """The content of `gathered.h5`: what each protocol has learnt from a group of people."""

    by_protocol: dict[str, Any]


@dataclass(frozen=True)
class GroupProtocol(Protocol, ABC):
    """Learns from all the other people of a dataset, and tests that on the one who was left out."""

    stage: ClassVar[str] = "group"

    @abstractmethod
    def gather(self, method: Method, people: Iterable[Features], split: Split, seed: int) -> Any:
        """Anything that can be stored. `people` can be read only once, one at a time."""

    @abstractmethod
    def run(
        self, method: Method, features: Features, gathered: Any, split: Split, seed: int
    ) -> Outcome:
        """For one of those people, with only what was learnt from the others."""

    def with_baseline(self, outcome: Outcome, trials: Trials) -> Outcome:
        """With whatever it scores beside the method, from that person's signals."""
        return outcome


def class_indices(labels: Names, classes: tuple[str, ...]) -> Ints:
    return np.array([classes.index(label) for label in labels.tolist()], dtype=int)


def held_out_decisions(decoder: Decoder, features: Features, rows: Ints) -> tuple[Ints, Ints]:
    """The true and the decided class indices of `rows`, whose labels the decoder does not see."""
    test = features.take(rows)
    return class_indices(test.info.labels, decoder.classes), decoder.decide(test.unlabelled())


def agreement(
    truth: Ints, decisions: Ints, session: str = "all", optimistic: bool = False
) -> tuple[Score, ...]:
    """`scores_of` for plain class indices, of (..., trials)."""
    classes = tuple(map(str, range(truth.max() + 1)))
    found = Decisions(classes, truth, decisions.reshape(-1, len(truth)))
    return scores_of(found, session, optimistic)


def scores_of(
    found: Decisions, session: str = "all", optimistic: bool = False
) -> tuple[Score, ...]:
    """Accuracy and kappa; and the balanced accuracy, where the classes are unequal."""
    values = {"accuracy": found.accuracy(), "kappa": found.kappa()}
    if found.has_unequal_classes:
        values["balanced_accuracy"] = found.accuracy(balanced=True)
    return tuple(Score(*each, found.n_scored, session, optimistic) for each in values.items())
