"""Which trials train and which are held out."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from leanbci.errors import InputError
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
            fix = "Give a recording the role 'test', or set the split's hold_out to second_half."
            raise InputError("no trial is held out for testing", fix)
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


def _usable(info: TrialInfo, which: str) -> Bools:
    return ~info.artefact if which == "clean" else np.ones(len(info), dtype=bool)
