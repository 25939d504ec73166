"""The thesis's EOG regression (section 2.7.1) on a person's own recordings.

X = E - O b is a weighted sum of electrodes, as a Laplacian is. It therefore becomes part of the
model's derivation, and whatever applies the model applies it too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from leanbci.features.derivations import Derivation
from leanbci.recordings.channels import channel_indices, find_channel
from leanbci.recordings.cutting import set_aside
from leanbci.recordings.eog import eog_coefficients
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.trials import Trials
from leanbci.records import Floats

_MOST_SAMPLES = 200_000  # that the regression is estimated on, spread over the trials


def eog_channels(named: Sequence[str], content: FileRecording | Trials) -> list[str]:
    """Those `named`; or else those that the file calls EOG, unless their gaps would cost trials."""
    if named:
        return [content.channels[index] for index in channel_indices(named, content.channels)]
    aside = set_aside(content)
    found = [name for name, why in aside.items() if "eog" in f"{name} {why}".lower()]
    rows = [at for at, name in enumerate(content.channels) if name not in aside]
    if not found or not rows:
        return []
    present = np.isfinite(content.data[..., rows[0], :])
    signals = {name: content.data[..., content.channels.index(name), :] for name in found}
    return [name for name in found if np.isfinite(signals[name][present]).all()]


def apart(trials: Trials, eog: Sequence[str]) -> tuple[Trials, Trials | None]:
    """The EEG, and the channels `eog` that the trials have."""
    found = sorted({at for name in eog if (at := find_channel(name, trials.channels)) is not None})
    if not found:
        return trials, None
    others = [at for at in range(len(trials.channels)) if at not in found]
    return on_channels(trials, others), on_channels(trials, found)


def on_channels(trials: Trials, rows: Sequence[int]) -> Trials:
    return trials.on_channels(rows)


@dataclass(frozen=True)
class EogRegression:
    eeg: tuple[str, ...]
    eog: tuple[str, ...]
    coefficients: Floats  # (eog, eeg): b of Eq. 2.11

    @classmethod
    def fit(cls, eeg: Trials, eog: Trials) -> Self:
        """No label is used. Each trial loses its own mean, so that electrodes' drift is no eye."""
        step = -(-eeg.data[:, 0].size // _MOST_SAMPLES)
        centred = (
            np.hstack(list(part - part.mean(axis=-1, keepdims=True, dtype=float)))
            for part in (eeg.data[..., ::step], eog.data[..., ::step])
        )
        return cls(eeg.channels, eog.channels, eog_coefficients(*centred))

    def cleaned(self, eeg: Trials, eog: Trials) -> Trials:
        """Eq. 2.10."""
        data = np.empty_like(eeg.data)
        for out, signals, eyes in zip(data, eeg.data, eog.data, strict=True):
            out[:] = signals - self.coefficients.T @ eyes
        return replace(eeg, data=data)

    def before(self, derivation: Derivation) -> Derivation:
        """The same channels as `derivation` makes of cleaned electrodes, but from recorded ones."""
        coefficients = self.coefficients[:, channel_indices(derivation.electrodes, self.eeg)]
        weights = np.hstack([derivation.weights, -derivation.weights @ coefficients.T])
        return Derivation(derivation.channels, derivation.electrodes + self.eog, weights)
