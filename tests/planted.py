"""Small trials with a known answer, and literal versions of the thesis's equations."""

import numpy as np
from scipy import signal

from leanbci.recordings.trials import Identity, TrialInfo, Trials

SFREQ, TMIN = 100.0, -1.0


def butterworth(x, band, sfreq=SFREQ):
    """SciPy's causal filter, at rest on the first sample."""
    sections = signal.butter(5, band, "bandpass", fs=sfreq, output="sos")
    return signal.sosfilt(sections, x - x[..., :1])


def cut(x, window, sfreq=SFREQ, tmin=TMIN):
    return x[..., round((window[0] - tmin) * sfreq) : round((window[1] - tmin) * sfreq)]


def make_trials(
    n=60,
    channels=("C3", "C4"),
    places=None,
    band=(11, 15),
    window=(1.1, 3.1),
    depth=0.7,
    seed=0,
    subject="1",
):
    """Noise and a rhythm, which each class weakens in its own channel; the later half is test."""
    places = places or {"left": 1, "right": 0}
    generator = np.random.default_rng(seed)
    labels = np.concatenate([generator.permutation(np.resize(list(places), n // 2)) for _ in "ab"])
    shape = (n, len(channels), round((4.5 - TMIN) * SFREQ))
    rhythm = 6 * butterworth(generator.normal(size=(*shape[:2], shape[2] + 200)), band)[..., 200:]
    for trial, label in zip(rhythm, labels, strict=True):
        cut(trial[places[label]], window)[:] *= 1 - depth
    info = TrialInfo.of(labels, is_test=np.arange(n) >= n // 2)
    identity = Identity("planted", subject, "simulated")
    return Trials(
        rhythm + generator.normal(size=shape), SFREQ, TMIN, tuple(channels), info, identity
    )


def numbered(count):
    return tuple(f"E{index}" for index in range(count))


def literal_f_score(first, second):
    """Eq. 5.5 on two (trials, features)."""
    distance = np.linalg.norm(first.mean(axis=0) - second.mean(axis=0)) ** 2
    return distance / sum(np.trace(np.atleast_2d(np.cov(x.T))) for x in (first, second))


def literal_tfdf(left, right):
    """Eqs. 6.7-6.10 on two (trials, 2) of variances."""
    c3, c4 = np.log(np.median(left, axis=0)) - np.log(np.median(right, axis=0))
    return abs(c3 - c4) - abs(c3 + c4)


def literal_lda(x, y, judged):
    """BioSig's classifier from its description: one least-squares system a class."""
    ones = lambda rows: np.column_stack([np.ones(len(rows)), rows])  # noqa: E731
    groups = [ones(x[y == label]) for label in np.unique(y)]
    moments = sum(group.T @ group / len(group) for group in groups)
    contrasts = [ones(x[y == k]).mean(0) - ones(x[y != k]).mean(0) for k in np.unique(y)]
    return (ones(judged) @ np.linalg.solve(moments, np.transpose(contrasts))).argmax(axis=1)
