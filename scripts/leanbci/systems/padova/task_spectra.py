"""The spectrum of each class, before the cue and during the task (Schiavon 2016, 3.1.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from leanbci.evaluation.base import Outcome, SignalProtocol
from leanbci.evaluation.splits import Split
from leanbci.features.extraction import fits
from leanbci.features.recipes import span_of
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.recordings.trials import Trials
from leanbci.records import Window
from leanbci.systems.padova.method import FRAME

_HIGHEST = 48.0  # Hz


@dataclass(frozen=True)
class TaskSpectra(SignalProtocol):
    """Of the training trials, in the model's channels. It gives no score, only a figure."""

    baseline: Window = (-1.0, 0.0)  # the report's second of fixation; left out if it is not there

    def __post_init__(self) -> None:
        is_long = self.baseline[1] - self.baseline[0] >= FRAME
        require(is_long, "baseline", list(self.baseline), f"one of {FRAME:g} s or more")

    def run(self, model: Model, trials: Trials, seed: int) -> Outcome:
        from scipy.signal import welch

        train = trials.take(Split.of(model).train_rows(trials.info))
        signals = model.inputs.apply(train.data, train.channels)
        details: dict[str, Any] = {"channels": model.inputs.channels}
        for name, window in {"task": model.decoder.window, "baseline": self.baseline}.items():
            if fits(window, train):
                piece = signals[..., span_of(window, train.tmin, train.sfreq)]
                hertz, power = welch(piece, train.sfreq, "hamming", round(FRAME * train.sfreq))
                shown = (hertz > 0) & (hertz <= _HIGHEST)
                means = [power[train.info.labels == each].mean(0) for each in model.decoder.classes]
                details["frequencies"] = hertz[shown]
                details[name] = np.array(means)[..., shown]  # (classes, channels, Hz) in µV²/Hz
        return Outcome((), details)
