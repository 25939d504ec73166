"""`fbcsp` and `riemann` against versions put together from other libraries."""

import numpy as np
import pytest
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import linalg, stats
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import leanbci
from leanbci.methods.baselines.fbcsp import FILTER_BANK
from tests.planted import SFREQ, TMIN, butterworth, cut, make_trials, numbered

TRIALS = make_trials(60, numbered(6), depth=0.3)
X = np.random.default_rng(1).normal(np.eye(6), 0.3) @ TRIALS.data
Y = np.unique(TRIALS.info.labels, return_inverse=True)[1]


def test_riemann_is_pyriemanns_usual_pipeline():
    signals = cut(butterworth(X, (8, 30)), (0.5, 2.5))
    theirs = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
    expected = theirs.fit(signals[:30], Y[:30]).predict_proba(signals[30:])
    ours = leanbci.TangentSpaceLR(SFREQ, TMIN).fit(X[:30], Y[:30])
    np.testing.assert_allclose(ours.predict_proba(X[30:]), expected, atol=1e-4)


def literal_fbcsp(train, judged):
    columns = []
    for band in FILTER_BANK:
        signals = cut(butterworth(X, band), (0.5, 2.5))
        means = [np.mean([np.cov(x) for x in signals[train][Y[train] == k]], 0) for k in (0, 1)]
        filters = linalg.eigh(means[0], sum(means))[1][:, [0, 1, -2, -1]]
        variances = (filters.T @ signals).var(axis=-1)
        columns += list(np.log(variances / variances.sum(axis=1, keepdims=True)).T)

    def densities(column, rows):
        kernels = (stats.gaussian_kde(column[train][Y[train] == k], "silverman") for k in (0, 1))
        return np.array([each(column[rows]) for each in kernels])

    entropies = [stats.entropy(densities(column, train)).mean() for column in columns]
    best = np.argsort(entropies)[:4]
    chosen = {*best, *(best // 4 * 4 + 3 - best % 4)}
    joint = np.prod([densities(columns[index], judged) for index in chosen], axis=0)
    return (joint / joint.sum(axis=0)).T


def test_fbcsp_is_the_published_algorithm():
    ours = leanbci.FBCSP(SFREQ, TMIN).fit(X[:30], Y[:30])
    expected = literal_fbcsp(slice(30), slice(30, None))
    np.testing.assert_allclose(ours.predict_proba(X[30:]), expected, atol=1e-5)


@pytest.mark.parametrize("band", [(12, 16), (24, 28)])
def test_fbcsp_keeps_the_planted_band(band):
    trials = make_trials(band=band)
    assert leanbci.FBCSP(SFREQ, TMIN, best=1).fit(trials.data, trials.info.labels).bands_ == (band,)
