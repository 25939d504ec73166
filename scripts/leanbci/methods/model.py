"""A model: the whole chain from the electrodes' signals to a decision."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from leanbci.errors import InputError
from leanbci.features.derivations import Derivation
from leanbci.features.extraction import fits, outside_error
from leanbci.features.recipes import span_of
from leanbci.methods.base import Decoder
from leanbci.recordings.trials import Identity, Trials
from leanbci.records import Floats, Record

_VALUES_AT_ONCE = 2**22  # filtered samples held at a time


@dataclass(frozen=True, kw_only=True)
class Model(Record):
    """The content of `model.h5`."""

    decoder: Decoder
    derivation: Derivation  # every channel that selection could choose from
    sfreq: float
    method: str
    parameters: dict[str, Any]
    analysis: str
    identity: Identity
    split: dict[str, str] = field(default_factory=dict)  # of the `Split` that chose its trials
    session: str = "all"  # the session it was trained on, or "all"
    n_trials: int
    by_session: dict[str, Decoder] = field(default_factory=dict)  # where the best was chosen
    calibration: dict[str, Any] = field(default_factory=dict)  # how a user's files were read
    notes: tuple[str, ...] = ()  # those of its features
    trained_on: dict[str, Floats] = field(default_factory=dict)  # fingerprints, at a few electrodes
    people: tuple[str, ...] = ()  # the subjects that trained it, if it is for somebody else

    @property
    def is_personal(self) -> bool:
        """If not, it gets to know a person in use, and so goes on from each run to the next."""
        return bool(self.n_trials) and not self.people

    @property
    def inputs(self) -> Derivation:
        """The chosen channels, from the only electrodes that a recording needs to have."""
        return self.derivation.subset(self.decoder.channels)

    def scores(self, trials: Trials) -> Floats:
        """(trials, classes), one decision a trial, at the window chosen in training."""
        return self.shifted_scores(trials, [0])[0]

    def shifted_scores(self, trials: Trials, shifts: Sequence[int]) -> Floats:
        """(shifts, trials, classes), with the window moved later by each number of samples.

        A decoder that adapts starts afresh in each run, as it does when it is used live.
        """
        runs = trials.info.run_keys()
        return np.stack([self.decoder.scores(x, runs) for x in self.vectors(trials, shifts)])

    def vectors(self, trials: Trials, shifts: Sequence[int] = (0,)) -> list[Floats]:
        """For each shift, the decoder's (trials, features)."""
        decoder, inputs = self.decoder, self.inputs
        self._check(trials)
        span = span_of(decoder.window, trials.tmin, self.sfreq)
        stop = span.stop + max(shifts)
        step = max(1, _VALUES_AT_ONCE // (stop * len(inputs.channels) * (len(decoder.bands) or 1)))
        spans = [slice(span.start + shift, span.stop + shift) for shift in shifts]
        batches = []
        for first in range(0, len(trials), step):
            signals = inputs.apply(trials.data[first : first + step, :, :stop], trials.channels)
            batches.append(decoder.measure_spans(signals, spans, self.sfreq))
        return [np.concatenate(each) for each in zip(*batches, strict=True)]

    def _check(self, trials: Trials) -> None:
        if len(trials) == 0:
            raise InputError("there are no trials to decode", "Check the events and the classes.")
        if trials.sfreq != self.sfreq:
            cause = f"the trials are at {trials.sfreq:g} Hz and the model is for {self.sfreq:g} Hz"
            raise InputError(cause, "Resample them, as `leanbci predict` does.")
        if not fits(self.decoder.window, trials):
            raise outside_error(self.decoder.window, trials)
