"""The mu indicator of a study's subjects, from the rest before each training cue."""

from dataclasses import dataclass

from leanbci.errors import InputError
from leanbci.evaluation.base import Outcome, Score, SignalProtocol
from leanbci.evaluation.splits import Split
from leanbci.features.mu_indicator import mu_indicator
from leanbci.features.recipes import span_of
from leanbci.methods.model import Model
from leanbci.recordings.trials import Trials

_REST = (-2.0, 0.0)  # s from the cue; thirty trials make the paper's minute


@dataclass(frozen=True)
class RestingRhythm(SignalProtocol):
    def run(self, model: Model, trials: Trials, seed: int) -> Outcome:
        span = span_of(_REST, trials.tmin, trials.sfreq)
        if span.start < 0:
            cause = f"the mu indicator needs 2 s before the cue; epochs start at {trials.tmin:g} s"
            raise InputError(cause, "Cut earlier epochs, or leave out this protocol.")
        rest = trials.data[Split.of(model).train_rows(trials.info), :, span]
        indicator = mu_indicator(rest, trials.sfreq, trials.channels)
        return Outcome((Score("mu_indicator", indicator.value, len(rest)),), indicator.areas)
