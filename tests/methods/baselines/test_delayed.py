import numpy as np
from pyriemann.tangentspace import TangentSpace
from sklearn.covariance import oas
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from leanbci.methods import make_method
from tests.planted import butterworth, cut, make_trials


def test_it_decides_as_pyriemann_and_scikit_learn_do():
    trials = make_trials(80, depth=0.3)
    method = make_method("delayed", {"copies": [3], "delays": [0.02]})
    features, train = method.extract(trials), ~trials.info.is_test
    decoder = method.fit(features.take(train))
    x = cut(butterworth(trials.data, (8, 30)), (0.5, 2.5))
    stacked = np.hstack([x[..., :-4], x[..., 2:-2], x[..., 4:]])
    matrices = np.array([oas(each.T)[0] for each in stacked])
    ours = decoder.scores(decoder.vectors(features)) @ [-1, 1]
    correlations = []
    for penalty in (0.5, 1, 1.5):
        pipeline = make_pipeline(TangentSpace(), SVC(C=penalty, kernel="linear"))
        theirs = pipeline.fit(matrices[train], trials.info.labels[train]).decision_function(
            matrices
        )
        correlations.append(np.corrcoef(ours, theirs)[0, 1])
    assert max(correlations) > 0.995


def test_delays_see_a_change_of_frequency_that_one_covariance_cannot():
    generator, labels = np.random.default_rng(0), make_trials(60).info.labels
    trials = make_trials(60, depth=0)
    waves = np.where(labels == "left", 12, 22)[:, None] * np.arange(550) / 100
    trials.data[:, 0] += 3 * np.sin(2 * np.pi * (waves + generator.random((60, 1))))
    right = {}
    for name in ("delayed", "riemann"):
        features = (method := make_method(name)).extract(trials)
        decided = method.fit(features.take(np.arange(30))).decide(features.take(np.arange(30, 60)))
        right[name] = np.mean(decided == (labels[30:] == "right"))
    assert right["delayed"] > 0.95 > 0.8 > right["riemann"]
