"""The mu indicator of a study's subjects, from the rest before each training cue."""

from dataclasses import dataclass

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.base import Outcome, Score, SignalProtocol
from leanbci.evaluation.splits import Split
from leanbci.features.mu_indicator import FLANKS, mu_indicator
from leanbci.features.recipes import span_of
from leanbci.methods.model import Model
from leanbci.recordings.channels import channel_indices, find_channel
from leanbci.recordings.trials import Trials
from leanbci.records import Floats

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
        spectra = {
            name: resting_spectrum(_signal(name, rest, trials.channels), trials.sfreq)
            for name in indicator.areas
        }
        score = Score("mu_indicator", indicator.value, len(rest))
        return Outcome((score,), {**indicator.areas, "spectra": spectra})


def resting_spectrum(rests: Floats, sfreq: float) -> Floats:
    """(rests, samples) -> rows of Hz, of the spectrum in dB, and of its 1/f floor: Fig. 3.

    These are the curves between which the indicator is the area.
    """
    from scipy.signal import periodogram

    usable = rests[np.ptp(rests, axis=1) > 0]
    hertz, power = periodogram(usable, sfreq, np.hanning(rests.shape[1]))
    shown = (hertz >= FLANKS[0][0]) & (hertz <= FLANKS[-1][1])
    hertz, decibels = hertz[shown], 10 * np.log10(np.median(power[:, shown], axis=0))
    on_flank = np.any([(hertz >= low) & (hertz <= high) for low, high in FLANKS], axis=0)
    line = np.polynomial.Polynomial.fit(np.log(hertz[on_flank]), decibels[on_flank], 1)
    return np.stack([hertz, decibels, line(np.log(hertz))])


def _signal(name: str, data: Floats, channels: tuple[str, ...]) -> Floats:
    """A pair such as FC3-CP3 from its electrodes if they are there, or else as it was recorded."""
    parts = [find_channel(part, channels) for part in name.split("-")]
    if len(parts) == 2 and None not in parts:
        return data[:, parts[0]] - data[:, parts[1]].astype(float)
    return data[:, channel_indices([name], channels)[0]].astype(float)
