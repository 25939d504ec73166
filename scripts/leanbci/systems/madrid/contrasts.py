"""Madrid's two-sided tests of the first LDA coordinate, without and with feedback."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.base import FeatureProtocol, Outcome, Score
from leanbci.evaluation.splits import Split
from leanbci.features.extraction import Features
from leanbci.features.sliding_spectra import TAPERS
from leanbci.methods.base import FEWEST_TRIALS, Method, encode_labels
from leanbci.methods.frames import as_samples, stored_frames
from leanbci.methods.linear.class_scatter import discriminant_axes
from leanbci.records import Bools, Floats, Ints
from leanbci.systems.madrid.method import Madrid

ALPHA = 0.025
CONDITIONS = ("without", "with")  # feedback


class Contrast(NamedTuple):
    effect: float  # Cohen's d; in a protocol's results always between frames, so that all compare
    p: float


@dataclass(frozen=True)
class Contrasts(FeatureProtocol):
    """For each channel, taper and pair of classes. It trains no model, so it ignores the split.

    As published, the test runs on the frames that the projection was fitted to. Held out, half of
    each class fits it, and the test takes the mean of each other trial as one sample.
    """

    methods = ("madrid",)

    without_feedback: tuple[str, ...] = ()  # these sessions; none: all of them

    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        if not isinstance(method, Madrid):
            raise InputError("'contrasts' tests the features of the method madrid", "Use that.")
        if split.train_trials == "clean":
            features = features.take(~features.info.artefact)
        classes, sessions = encode_labels(features.info.labels)[0], features.info.sessions
        is_without = np.isin(sessions, self.without_feedback or sessions)
        if not is_without.any():
            cause = f"no trial is from the sessions {', '.join(self.without_feedback)}"
            raise InputError(cause, f"The sessions are {', '.join(np.unique(sessions))}.")
        scores, tests = [], {}
        for name, rows in zip(CONDITIONS, (is_without, ~is_without), strict=True):
            if rows.any():
                tests[name] = _all_tests(features.take(rows), len(classes))
                effects = tests[name][list(TAPERS).index(method.taper), ..., 0].mean(axis=(0, 1))
                count = int(rows.sum())
                scores += [
                    Score(f"effect_{name}_fitted", effects[0], count, optimistic=True),
                    Score(f"effect_{name}_held_out", effects[1], count),
                ]
        details: dict[str, Any] = {
            "tests": tests,  # (tapers, channels, pairs, fitted or held out, effect or p)
            "channels": features.channels,
            "pairs": tuple(" / ".join(pair) for pair in combinations(classes, 2)),
        }
        return Outcome(tuple(scores), details)


def contrast(first: Floats, second: Floats) -> Contrast:
    """Eqs. 15-17, with Welch's correction where an F-test rejects equal variances."""
    from scipy.special import fdtr, stdtr

    sizes = np.array([len(first), len(second)])
    variances = np.array([first.var(ddof=1), second.var(ddof=1)])
    if not variances.all():
        return Contrast(0.0, 1.0)
    freedom = sizes.sum() - 2
    pooled = (sizes - 1) @ variances / freedom
    error = pooled * (1 / sizes).sum()
    below = fdtr(*(sizes - 1), variances[0] / variances[1])
    if 2 * min(below, 1 - below) < ALPHA:
        error = (variances / sizes).sum()
        freedom = error**2 / ((variances / sizes) ** 2 / (sizes - 1)).sum()
    difference = first.mean() - second.mean()
    p = 2 * stdtr(freedom, -abs(difference) / np.sqrt(error))
    return Contrast(float(difference / np.sqrt(pooled)), float(p))


def _all_tests(features: Features, n_classes: int) -> Floats:
    classes, y = encode_labels(features.info.labels)
    if len(classes) < n_classes or np.bincount(y).min() < 2 * FEWEST_TRIALS:
        cause = f"a class has under {2 * FEWEST_TRIALS} trials without or with feedback"
        raise InputError(cause, "Check 'without_feedback', or record more.")
    held_out = Split(hold_out="second_half").held_out(features.info)
    results = []
    for taper in TAPERS:
        by_channel = np.moveaxis(stored_frames(features, taper), -1, 0)
        results.append([_tests(frames, y, held_out) for frames in by_channel])
    return np.array(results)


def _tests(frames: Floats, y: Ints, held_out: Bools) -> list[tuple[Contrast, Contrast]]:
    """(trials, frames, bands) -> by pair. A held-out effect is negative if it turns round."""
    fitted = frames @ discriminant_axes(*as_samples(frames, y))[:, 0]
    halved = frames @ discriminant_axes(*as_samples(frames[~held_out], y[~held_out]))[:, 0]
    tests = []
    for pair in combinations(range(y.max() + 1), 2):
        whole = contrast(*(fitted[y == label].ravel() for label in pair))
        seen = [halved[~held_out & (y == label)].mean() for label in pair]
        unseen = [halved[held_out & (y == label)] for label in pair]
        effect = contrast(*map(np.ravel, unseen)).effect * np.sign(seen[0] - seen[1])
        p = contrast(*(each.mean(axis=1) for each in unseen)).p
        tests.append((Contrast(abs(whole.effect), whole.p), Contrast(effect, p)))
    return tests
