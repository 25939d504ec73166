"""Following a new day's shift of the scores, from unlabelled earlier trials alone.

Subtracting a running mean takes a run of one class for a shift. Here a Bayesian filter weighs
hypotheses instead: a shift, how far apart and how wide the classes are today, and whether the cues
are mixed or one class is being repeated. A run is then explained as a run, and moves little.
"""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np

from leanbci.methods.auto.ridge import centred_by_session
from leanbci.methods.linear.class_scatter import class_means
from leanbci.records import Floats, Ints, Names, Record

# In units of the training scores' standard deviation, over all classes:
_TYPICAL_SHIFT = 0.3
_SEPARATION_CHANGES = (-0.3, 0.0, 0.5, 1.0)
# Of a class, against training. Two narrower classes side by side could pass for a run of one.
_WIDTHS = (1.0, 1.4)
_SHIFTS_A_DIMENSION = 48
_MOST_SHIFTS = 192
_SWITCH = 0.01  # the chance, each trial, that a run begins or ends
_TAILS = 30  # degrees of freedom of a class's t distribution: one wild trial proves nothing


@dataclass(frozen=True)
class Recentring(Record):
    """It works on scores whitened within the classes, which have classes - 1 dimensions."""

    whitener: Floats  # (classes, dimensions)
    centres: Floats  # (classes, dimensions): where each class lay in training
    typical_shift: float = 0.17  # the default is that of the models stored without this field

    @classmethod
    def fit(cls, held_out: Floats, y: Ints, sessions: Names) -> Self:
        """From scores (trials, classes) of training trials that the classifier had not seen."""
        scores = centred_by_session(held_out, y, sessions)
        means = class_means(scores, y)
        # Scores sum to zero. Subtracting 1 sorts that empty direction first, to be left out.
        variances, directions = np.linalg.eigh(np.cov((scores - means[y]).T) - 1)
        floor = 1e-4 * scores.var() or 1
        whitener = directions[:, 1:] / np.sqrt(np.maximum(variances[1:], floor))
        return cls(whitener, means @ whitener, _TYPICAL_SHIFT)

    def __call__(self, scores: Floats, sessions: Names) -> Floats:
        """`scores` (trials, classes), each less the shift that its session's earlier ones show."""
        corrected = scores.copy()
        for name in np.unique(sessions):
            if (rows := sessions == name).sum() > 1:
                shifts = self._shifts(scores[rows] @ self.whitener)
                corrected[rows] -= shifts @ np.linalg.pinv(self.whitener)
        return corrected

    def _shifts(self, points: Floats) -> Floats:
        """(trials, dimensions) -> the expected shift before each trial is seen."""
        n_classes, dimensions = self.centres.shape
        shifts, centres, widths = self._hypotheses()
        # The regimes: mixed cues, then a run of each class.
        cues = np.vstack([np.full(n_classes, 1 / n_classes), np.eye(n_classes)])
        start = np.array([1, *cues[0]]) / 2
        switches = (1 - _SWITCH) * np.eye(len(cues)) + _SWITCH / n_classes * (1 - np.eye(len(cues)))
        belief = np.outer(start, np.full(len(widths), 1 / len(widths)))
        expected = np.zeros_like(points)
        for trial, point in enumerate(points[:-1], start=1):
            distances = ((centres - point[:, None]) ** 2).sum(axis=1) / widths**2
            likelihoods = (1 + distances / _TAILS) ** (-(_TAILS + dimensions) / 2)
            belief = switches @ (belief * (cues @ likelihoods) / widths**dimensions)
            belief /= belief.sum()
            expected[trial] = belief.sum(axis=0) @ shifts
        return expected

    def _hypotheses(self) -> tuple[Floats, Floats, Floats]:
        """Shifts (hypotheses, dimensions), centres (classes, dimensions, hypotheses), widths."""
        dimensions = self.centres.shape[1]
        separation = np.sqrt((self.centres**2).mean()) + 1e-9
        spread = np.hypot(1, separation)
        draws = self.typical_shift * spread * _heavy_tailed(dimensions)
        changes, widths = np.repeat(list(product(_SEPARATION_CHANGES, _WIDTHS)), len(draws), 0).T
        shifts = np.tile(draws, (len(widths) // len(draws), 1))
        gains = np.maximum(1 + changes * spread / separation, 0)
        return shifts, self.centres[..., None] * gains + shifts.T, widths


def _heavy_tailed(dimensions: int) -> Floats:
    """(draws, dimensions): evenly spread quantiles of the logistic distribution, in ± pairs."""
    count = min(_SHIFTS_A_DIMENSION * dimensions, _MOST_SHIFTS) // 2
    steps = np.arange(count)[:, None] + 0.5
    # Multiples of irrational numbers fill a cube evenly, with no random generator to depend on.
    others = steps * np.exp(np.arange(1, dimensions) / dimensions) % 1
    levels = np.hstack([steps / (2 * count), others])
    draws = np.log(levels / (1 - levels))
    return np.vstack([draws, -draws])
