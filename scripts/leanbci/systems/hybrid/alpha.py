"""The activity of the alpha rhythm (thesis 3.6.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leanbci.features.recipes import Recipe
from leanbci.records import Floats

SETTLING = 1.0  # s that the band-pass is given before its output is used


@dataclass(frozen=True)
class AlphaActivity(Recipe):
    """Eq. 3.1 at every position of a sliding window inside each of `windows`."""

    width: float = 4.0  # s

    def summarise(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> Floats:
        """-> (trials, spans, positions, channels) in µV²."""
        length = round(self.width * sfreq)
        courses = [alpha_activity(signals[..., span], length) for span in spans]
        return np.stack(courses, axis=1).swapaxes(-1, -2)


def alpha_activity(alpha: Floats, length: int) -> Floats:
    """Eq. 3.1: the standard deviation of the squared rhythm in each window of `length` samples.

    (..., samples), band-passed, in µV -> (..., samples - length + 1) in µV².
    """
    power = np.square(alpha, dtype=float)
    mean, mean_square = _moving_means(power, length), _moving_means(power**2, length)
    return np.sqrt(np.maximum(mean_square - mean**2, 0))


def _moving_means(values: Floats, length: int) -> Floats:
    """Each window is the tail of one block plus the head of the next.

    Differences of one running sum would do, until a spike's fourth power swallowed its digits.
    """
    *leading, n_samples = values.shape
    padded = np.zeros((*leading, (n_samples // length + 1) * length))
    padded[..., :n_samples] = values
    blocks = padded.reshape(*leading, -1, length)
    tails = blocks[..., ::-1].cumsum(axis=-1)[..., ::-1].reshape(padded.shape)
    heads = np.zeros_like(blocks)
    heads[..., 1:] = blocks[..., :-1].cumsum(axis=-1)
    count = max(n_samples - length + 1, 0)
    return (tails[..., :count] + heads.reshape(padded.shape)[..., length : length + count]) / length
