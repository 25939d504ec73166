"""With `train_trials: clean`, only the training part of a fold loses its flagged trials."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from leanbci.evaluation import make_protocol
from leanbci.evaluation.splits import Split
from leanbci.methods import make_method
from leanbci.methods.folds import assign_folds
from tests.planted import literal_lda, make_trials

METHOD = make_method("bandpower")
FLAGGED = np.arange(80) % 3 == 0
EVERY, CLEAN = Split("none"), Split("none", train_trials="clean")


@pytest.fixture(scope="module")
def features():
    """In the flagged third of the trials, each channel has a gain that hides the class."""
    trials = make_trials(80, depth=0.4)
    gains = np.exp(np.random.default_rng(0).normal(size=(80, 2, 1)) * FLAGGED[:, None, None])
    info = replace(trials.info, artefact=FLAGGED)
    return METHOD.extract(replace(trials, data=trials.data * gains, info=info))


def held_out(features, tested, trainable):
    x = METHOD.fit(features).vectors(features)
    y = (features.info.labels == "right").astype(int)
    return y[tested], literal_lda(x[~tested & trainable], y[~tested & trainable], x[tested])


def scores(protocol, features, split, **options):
    found = make_protocol(protocol, options).run(METHOD, features, split, 3)
    return {each.metric: (each.value, each.n_trials) for each in found.scores}, found.details


@pytest.mark.parametrize("protocol", ["cv", "nested_cv", "pair_cv"])
@pytest.mark.parametrize(("split", "trainable"), [(CLEAN, ~FLAGGED), (EVERY, True)])
def test_clean_and_all_are_scored_on_the_same_folds(features, protocol, split, trainable):
    assigned = assign_folds(features.info.labels == "right", 4, 2, 3)
    pairs = [
        held_out(features, folds == fold, trainable) for folds in assigned for fold in range(4)
    ]
    truth, decided = np.hstack(pairs)
    found, _ = scores(protocol, features, split, folds=4, repeats=2)
    assert found["accuracy"] == (pytest.approx(np.mean(truth == decided)), 80)


def test_the_published_protocol_is_still_marked_and_selects_on_clean_trials(features):
    method = make_method("csl")
    trials = make_trials(80, depth=0.4)
    trials = replace(trials, info=features.info)
    garbled = replace(trials, data=np.where(FLAGGED[:, None, None], 0, trials.data))
    runs = [
        make_protocol("random_splits", {"repeats": 3}).run(method, method.extract(each), CLEAN, 0)
        for each in (trials, garbled)
    ]
    np.testing.assert_array_equal(*(each.details["chosen"] for each in runs))
    found = make_protocol("cv", {"repeats": 1}).run(method, method.extract(trials), CLEAN, 0)
    assert all(score.optimistic for score in found.scores)


@pytest.mark.parametrize(("split", "trainable"), [(CLEAN, ~FLAGGED), (EVERY, True)])
def test_random_splits_give_the_mean_and_the_sample_deviation(features, split, trainable):
    halves = assign_folds(features.info.labels == "right", 2, 5, 3)
    expected = [np.mean(np.equal(*held_out(features, half == 1, trainable))) for half in halves]
    found, details = scores("random_splits", features, split, repeats=5)
    np.testing.assert_allclose(details["accuracy"], expected)
    assert found["accuracy"] == (pytest.approx(sum(expected) / 5), 40)
    squares = sum((each - sum(expected) / 5) ** 2 for each in expected)
    assert found["accuracy_sd"] == (pytest.approx((squares / 4) ** 0.5), 40)
    assert details["windows"].tolist() == [[0.5, 2.5]] * 5


def test_the_ends_of_the_artefact_curve_are_clean_and_all(features):
    tested = features.info.is_test
    found, details = scores("artefact_curve", features, Split(test_trials="all"), repeats=3, step=5)
    for metric, trainable in (("kappa_clean", ~FLAGGED), ("kappa_all", True)):
        expected = cohen_kappa_score(*held_out(features, tested, trainable))
        assert found[metric] == (pytest.approx(expected), 40)
    assert found["kappa_clean"] != found["kappa_all"]
    assert (details["clean"], details["added"].tolist()) == (26, [0, 5, 10, 14])
    assert [len(set(row)) > 1 for row in details["kappa"]] == [False, True, True, False]
