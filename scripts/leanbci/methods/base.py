"""What every method and every fitted decoder provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from leanbci.errors import InputError
from leanbci.features.derivations import derive
from leanbci.features.extraction import Features, extract, filter_bank
from leanbci.features.recipes import Recipe
from leanbci.methods.classifiers import Classifier
from leanbci.recordings.channels import find_channel
from leanbci.recordings.trials import Trials
from leanbci.records import Band, Floats, Ints, Names, Record, Window

FEWEST_TRIALS = 3  # of a class, to fit anything


@dataclass(frozen=True, kw_only=True)
class Decoder(Record, ABC):
    """A fitted method: signals -> one vector a trial -> a score for each class.

    There are two ways to the same vector: `vectors` picks it from stored features, for
    cross-validation; `measure` computes it from signals, for sliding windows and streaming.
    """

    classes: tuple[str, ...]
    channels: tuple[int, ...]  # the derived channels it reads
    bands: tuple[Band, ...]  # the filters it needs; none for the unfiltered signal
    window: Window  # all the time that one decision looks at
    classifier: Classifier
    choices: dict[str, Any] = field(default_factory=dict)  # what was selected, as plain values
    evidence: dict[str, Any] = field(default_factory=dict)  # why, as arrays for figures
    alternatives: dict[str, "Decoder"] = field(default_factory=dict)  # rivals that lost

    @abstractmethod
    def vectors(self, features: Features) -> Floats:
        """-> (trials, features)."""

    @abstractmethod
    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        """(trials, own bands, own channels, samples of `window`) -> (trials, features)."""

    def measure_spans(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> list[Floats]:
        """`measure` in each of `spans` of the unfiltered (trials, own channels, samples)."""
        filtered = np.stack(list(filter_bank(signals, self.bands, sfreq)), axis=1)
        return [self.measure(filtered[..., span], sfreq) for span in spans]

    def scores(self, vectors: Floats, sessions: Names | None = None) -> Floats:
        """-> (trials, classes), log-probabilities up to a constant.

        With `sessions`, the rows are trials in time order, and a decoder may adapt to earlier ones.
        """
        return self.classifier.scores(vectors)

    def decide(self, features: Features) -> Ints:
        """The index in `classes` for each trial."""
        return self.scores(self.vectors(features), features.info.sessions).argmax(axis=1)

    def explained(self, choices: dict[str, Any], evidence: dict[str, Any]) -> Self:
        """The same decoder, with these added to its own choices and evidence."""
        return replace(self, choices=self.choices | choices, evidence=self.evidence | evidence)


@dataclass(frozen=True)
class Method(ABC):
    """A method's parameters are the fields of its class."""

    default_channels: ClassVar[tuple[str, ...]] = ()  # preferred where the user names none
    selects: ClassVar[bool] = False  # whether `refit` keeps a choice that was made with labels
    libraries: ClassVar[tuple[str, ...]] = ()  # slow to import, so a study does that once

    @abstractmethod
    def recipes(self) -> dict[str, Recipe]:
        """The label-free half, by the names under which `fit` finds it in `Features.blocks`."""

    @abstractmethod
    def fit(self, features: Features, seed: int = 0) -> Decoder:
        """Select and train on all of `features`."""

    def refit(self, decoder: Decoder, features: Features, seed: int = 0) -> Decoder:
        """Train again but keep what `decoder` selected, as the published cross-validation does."""
        return self.fit(features, seed)

    def for_refit(self, decoder: Decoder, features: Features) -> Features:
        """As little of `features` as `refit` and its decoder read, for each fold to copy."""
        return features

    def untrained(self, features: Features) -> Decoder | None:
        """What it can do before any trial, from the names of the classes and channels alone."""
        return None

    def local_derivations(self) -> tuple[str, ...]:
        """Those that make up for its lack of a spatial filter, best first, if it needs one."""
        return ()

    def usual_channels(self, trials: Trials) -> tuple[str, ...]:
        """`default_channels` if the cap has them all; else none, which stands for every channel."""
        found = (find_channel(name, trials.channels) for name in self.default_channels)
        return () if None in found else self.default_channels

    def extract(
        self, trials: Trials, derivation: str = "none", channels: Sequence[str] = ()
    ) -> Features:
        """Derive the channels and compute what `fit` needs."""
        trials.check_kept(channels)
        derived = derive(trials, derivation, channels or self.usual_channels(trials))
        return extract(trials, derived, self.recipes())


def encode_labels(labels: Names, *, two_only: bool = False) -> tuple[tuple[str, ...], Ints]:
    """The sorted class names and each trial's index in them, if they can be trained on."""
    names, indices, counts = np.unique(labels, return_inverse=True, return_counts=True)
    classes = tuple(names.tolist())
    listed = ", ".join(classes) or "none"
    if "" in classes:
        raise InputError("some training trials have no label", "Name the classes to train on.")
    if len(classes) < 2:
        raise InputError(f"training needs two classes, found: {listed}", "Add another class.")
    if two_only and len(classes) > 2:
        cause = f"this method separates two classes, found {len(classes)}: {listed}"
        raise InputError(cause, "Choose two classes, or a method such as mftfs or csp.")
    if counts.min() < FEWEST_TRIALS:
        cause = f"too few trials: class '{classes[counts.argmin()]}' has {counts.min()} to train on"
        raise InputError(cause, f"Record more; {FEWEST_TRIALS} is the least that can be fitted.")
    return classes, indices
