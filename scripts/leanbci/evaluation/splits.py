"""Which trials train and which are held out."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from leanbci.errors import InputError
from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe
from leanbci.methods.base import Decoder, Method
from leanbci.methods.model import Model
from leanbci.options import build
from leanbci.recordings.trials import TrialInfo
from leanbci.records import Bools, Ints


@dataclass(frozen=True)
class Split:
    # The dataset's own test trials, the later half of each class (thesis 5.3), or nothing.
    # "auto" is the first of these where there are any, and the second otherwise.
    hold_out: Literal["dataset", "second_half", "none", "auto"] = "dataset"
    # All training sessions pooled, or the one with the best cross-validation (thesis 6.5.1).
    sessions: Literal["all", "best"] = "all"
    # "clean" leaves out trials flagged as artefacts; the competitions score only clean ones.
    train_trials: Literal["all", "clean"] = "all"
    test_trials: Literal["all", "clean"] = "clean"

    @classmethod
    def of(cls, model: Model) -> Self:
        """The split that `model` was trained under."""
        return build(cls, model.split, "the model's split")

    def train_rows(self, info: TrialInfo) -> Ints:
        return np.flatnonzero(~self.held_out(info) & _usable(info, self.train_trials))

    def test_rows(self, info: TrialInfo) -> Ints:
        rows = np.flatnonzero(self.held_out(info) & _usable(info, self.test_trials))
        if len(rows) == 0:
            fix = (
                "Give a recording the role 'test' (in BIDS, name `test_sessions`), or set the "
                "split's hold_out to second_half."
            )
            raise InputError("no trial is held out for testing", fix)
        trained = info.labels[~self.held_out(info)]
        if len(trained) and len(rows := rows[np.isin(info.labels[rows], trained)]) == 0:
            raise InputError("no test trial is of a class that trains", "Check the events' names.")
        seen = info.groups[~self.held_out(info) & (info.groups > 0)]
        if len(rows := rows[~np.isin(info.groups[rows], seen)]) == 0:
            cause = "every test trial shares its samples with a training trial"
            fix = "Test on another recording, not on a copy or on overlapping epochs."
            raise InputError(cause, fix)
        return rows

    def train_groups(self, info: TrialInfo) -> dict[str, Ints]:
        """The rival training sets by session: each session, or "all" of them as one."""
        rows = self.train_rows(info)
        if len(rows) == 0:
            raise InputError("every trial is held out", "Give a recording the role 'train'.")
        if self.sessions == "all":
            return {"all": rows}
        sessions = info.sessions[rows]
        return {name: rows[sessions == name] for name in dict.fromkeys(sessions.tolist())}

    def held_out(self, info: TrialInfo) -> Bools:
        if self.hold_out == "dataset" or (self.hold_out == "auto" and info.is_test.any()):
            return info.is_test
        held_out = np.zeros(len(info), dtype=bool)
        if self.hold_out != "none":
            for name in info.class_names():
                rows = np.flatnonzero(info.labels == name)
                held_out[rows[(len(rows) + 1) // 2 :]] = True
        return held_out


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


def _usable(info: TrialInfo, which: str) -> Bools:
    return ~info.artefact if which == "clean" else np.ones(len(info), dtype=bool)
