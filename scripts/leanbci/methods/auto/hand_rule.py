"""What physiology says before any training: imagining a hand weakens mu and beta over the other.

The rule compares the power around C4 with that around C3. It needs trials to know what is usual
for a person, but never their labels. docs/decoders.md lists its constants.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from leanbci.features.cap_zones import hand_contrast, nearness
from leanbci.recordings.events import cued_class
from leanbci.records import Band, Floats, Ints, Record

# The upper mu rhythm is the most specific to a hand, and the middle of beta comes next.
BAND_WEIGHTS: dict[Band, float] = {
    (8, 10): 0.4,
    (12, 14): 1,
    (16, 20): 0.4,
    (22, 26): 0.6,
    (28, 32): 0.2,
}
_SHRINKAGE = 0.03  # of each channel's own power: keeps any reference or duplicate invertible
_TRIALS_TO_TRUST = 20  # at which a person's own bands count as much as the usual ones
_FLOOR = 1e-9  # of a trial's power, which is 1


def hand_signs(classes: Sequence[str]) -> Floats | None:
    """(classes,): -1 for the left hand, 1 for the right, 0 for others; None without both."""
    signs = np.array([{"left": -1.0, "right": 1.0}.get(cued_class(n) or "", 0.0) for n in classes])
    return signs if signs.min() < 0 < signs.max() else None


@dataclass(frozen=True)
class HandAreas(Record):
    """Where and in which bands the rule looks."""

    channels: Ints  # those over the sensorimotor cortex
    contrast: Floats  # (those,): the mean around C4 less the mean around C3
    spans: Ints  # (bands, 2): the start and stop of each among the frequencies
    weights: Floats  # (bands,)

    @classmethod
    def of(cls, places: Floats, frequencies: Sequence[float]) -> Self | None:
        """None without a channel over each hand area, or without mu or beta."""
        spans = np.array(
            [np.searchsorted(frequencies, (low - 1, high + 1)) for low, high in BAND_WEIGHTS]
        )
        is_there, contrast = spans[:, 0] < spans[:, 1], hand_contrast(places)
        if contrast is None or not is_there.any():
            return None
        channels, weights = np.flatnonzero(nearness(places, 0)), np.array([*BAND_WEIGHTS.values()])
        return cls(channels, contrast[channels], spans[is_there], weights[is_there])

    def covariances(self, spectra: Floats) -> Floats:
        """(trials, frames, frequencies, 2, channels) -> (trials, bands, channels, channels).

        Every frame gets the same power, so neither the unit nor a burst of noise matters.
        """
        on_strip, matrices = spectra.take(self.channels, axis=-1), []
        for start, stop in self.spans.tolist():
            frames = on_strip[:, :, start:stop].reshape(*spectra.shape[:2], -1, len(self.channels))
            power = np.einsum("ntkc,ntkc->nt", frames, frames) * spectra.shape[1]
            rows = frames / np.sqrt(np.where(power > 0, power, 1))[..., None, None]
            rows = rows.reshape(len(spectra), -1, len(self.channels))
            matrices.append(rows.swapaxes(1, 2) @ rows)
        return np.stack(matrices, axis=1)


@dataclass(frozen=True)
class HandRule(Record):
    areas: HandAreas
    whiteners: Floats  # (bands, channels, channels), a whitened channel in each column
    weights: Floats  # (bands,), summing to 1

    @classmethod
    def plain(cls, areas: HandAreas) -> Self:
        """Before any trial, the two hemispheres are taken to be alike."""
        identity = np.tile(np.eye(len(areas.channels)), (len(areas.weights), 1, 1))
        return cls(areas, identity, areas.weights / areas.weights.sum())

    @classmethod
    def fit(cls, areas: HandAreas, covariances: Floats) -> Self:
        """Whiten by the mean trial, and favour the bands whose asymmetry varies most.

        Imagery is what makes it vary, so this finds a person's own bands without labels.
        """
        mean = covariances.mean(axis=0)
        scales = (np.diagonal(mean, axis1=1, axis2=2) + _FLOOR) ** -0.5
        values, vectors = np.linalg.eigh(mean * scales[:, :, None] * scales[:, None, :])
        roots = vectors / np.sqrt(values + _SHRINKAGE)[:, None] @ vectors.swapaxes(1, 2)
        whiteners = scales[:, :, None] * roots
        variances = cls(areas, whiteners, areas.weights).asymmetries(covariances).var(axis=0)
        trust = len(covariances) / (len(covariances) + _TRIALS_TO_TRUST)
        weights = areas.weights * (1 - trust + trust * variances / (variances.mean() or 1))
        return cls(areas, whiteners, weights / weights.sum())

    def asymmetries(self, covariances: Floats) -> Floats:
        """(trials, bands): the log-power around C4 less that around C3."""
        powers = np.einsum("nbij,bij->nbj", covariances @ self.whiteners, self.whiteners)
        return np.log(np.maximum(powers, _FLOOR)) @ self.areas.contrast

    def __call__(self, covariances: Floats) -> Floats:
        """(trials,): larger for the right hand."""
        return self.asymmetries(covariances) @ self.weights
