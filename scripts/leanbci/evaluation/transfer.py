"""Scoring a model on the held-out trials, at its own window and along a sliding one."""

from dataclasses import dataclass, replace

import numpy as np

from leanbci.evaluation.base import Outcome, Score, SignalProtocol, class_indices, scores_of
from leanbci.evaluation.held_out import refuse_trained_trials, tested_on
from leanbci.evaluation.scoring import Decisions
from leanbci.evaluation.splits import Split
from leanbci.features.recipes import span_of
from leanbci.methods.metrics import accuracy, kappa
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.recordings.shared_samples import regrouped
from leanbci.recordings.trials import Trials
from leanbci.records import Ints


@dataclass(frozen=True)
class Transfer(SignalProtocol):
    """Thesis 6.5.1. The peak over time is the competition's rule, and is picked on test labels."""

    step: float = 0.2  # s between sliding windows

    def __post_init__(self) -> None:
        require(self.step > 0, "step", self.step, "a positive number of seconds")

    def run(self, model: Model, trials: Trials, seed: int) -> Outcome:
        test, scored = held_out_trials(model, trials)
        truth = class_indices(test.info.labels, model.decoder.classes)[scored]
        shifts = self._shifts(model, test)
        scores, is_scored = model.shifted_scores(test, shifts), np.isin(range(len(test)), scored)
        found = Decisions.of(model.decoder.classes, scores[shifts.index(0)], test.info, is_scored)
        decisions = scores.argmax(axis=-1)[:, scored]
        courses = {"accuracy": accuracy(truth, decisions), "kappa": kappa(truth, decisions)}
        peaks = [
            Score(f"{metric}_peak", float(course.max()), len(truth), optimistic=True)
            for metric, course in courses.items()
        ]
        alternatives = {
            name: replace(model, decoder=decoder).scores(test).argmax(axis=1)[scored]
            for name, decoder in model.decoder.alternatives.items()
        }
        details = courses | {
            "times": model.decoder.window[1] + np.array(shifts) / model.sfreq,  # window ends
            "truth": truth,
            "decisions": found.decisions[0, scored],
            "alternatives": {name: accuracy(truth, each) for name, each in alternatives.items()},
            "tested_on": tested_on(model, trials.info),
            "flagged_left_out": len(test) - len(truth),
        }
        return replace(Outcome.of({"all": found}, *scores_of(found), *peaks), details=details)

    def _shifts(self, model: Model, test: Trials) -> list[int]:
        """In samples from the trained window: all that fit the epoch and end after the cue."""
        span = span_of(model.decoder.window, test.tmin, test.sfreq)
        earliest = max(-span.start, 1 - round(model.decoder.window[1] * test.sfreq))
        latest = test.data.shape[-1] - span.stop
        step = max(self.step * test.sfreq, 1)
        counts = np.arange(np.floor(earliest / step), np.ceil(latest / step) + 1)
        shifts = np.round(counts * step).astype(int).tolist()
        return sorted({0, *(shift for shift in shifts if earliest <= shift <= latest)})


def held_out_trials(model: Model, trials: Trials) -> tuple[Trials, Ints]:
    """Every held-out trial, since a live decoder knows no flags, and the rows that are scored."""
    split, trials = Split.of(model), regrouped(trials, model.decoder.window)
    refuse_trained_trials(model, trials)
    held_out = np.flatnonzero(split.held_out(trials.info))
    return trials.take(held_out), np.searchsorted(held_out, split.test_rows(trials.info))
