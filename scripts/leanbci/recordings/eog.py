"""Removal of eye artefacts by regression on EOG channels (Yang 2013, section 2.7.1)."""

import numpy as np

from leanbci.errors import InputError
from leanbci.records import Floats


def eog_coefficients(eeg: Floats, eog: Floats) -> Floats:
    """b of Eq. 2.11, (EOG channels, EEG channels), from two arrays of (channels, samples).

    Samples missing in any channel are left out. Means are removed, so offsets do not bias b.
    """
    present = np.isfinite(eeg).all(axis=0) & np.isfinite(eog).all(axis=0)
    if present.sum() <= len(eog):
        cause = "there are too few samples to estimate the EOG regression"
        raise InputError(cause, "Check the EOG channels, or turn the regression off.")
    eyes = eog[:, present].astype(float)
    eyes -= eyes.mean(axis=1, keepdims=True)
    # Least squares, because a flat or repeated EOG channel makes C_OO singular.
    return np.linalg.lstsq(eyes @ eyes.T, eyes @ eeg[:, present].T, rcond=1e-10)[0]


def remove_eog(eeg: Floats, eog: Floats, coefficients: Floats) -> Floats:
    """X = E - O b (Eq. 2.10), (EEG channels, samples). It uses no other sample, so it is causal."""
    return eeg - coefficients.T.astype(eeg.dtype) @ eog
