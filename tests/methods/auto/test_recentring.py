from dataclasses import replace

import numpy as np
import pytest

from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.methods import make_method
from leanbci.methods.auto.recentring import Recentring
from tests.planted import make_trials


def scores_of(y, n_classes, seed, shift=0.0):
    """About 90 % right; `shift` favours the first class."""
    points = 1.9 * np.eye(n_classes)[y] + np.random.default_rng(seed).normal(
        size=(len(y), n_classes)
    )
    points[:, 0] += shift
    return points - points.mean(axis=1, keepdims=True)


def mixed(n_classes, count):
    return np.random.default_rng(count).permutation(np.arange(count) % n_classes)


def fitted(n_classes):
    y = mixed(n_classes, 300)
    return Recentring.fit(scores_of(y, n_classes, 99), y, np.full(300, "1"))


def accuracies(y, n_classes, shift=0.0, judged=slice(None)):
    """Fixed, re-centred, and less a running mean; over ten sessions."""
    found, recentre = [], fitted(n_classes)
    for seed in range(10):
        scores = scores_of(y, n_classes, seed, shift)
        running = (scores.cumsum(axis=0) - scores) / (np.arange(len(y))[:, None] + 5)
        versions = scores, recentre(scores, np.full(len(y), "2")), scores - running
        found.append([(each.argmax(axis=1) == y)[judged].mean() for each in versions])
    return np.mean(found, axis=0)


@pytest.mark.parametrize(("n_classes", "share"), [(2, 0.5), (4, 0.25)])
def test_it_takes_back_part_of_what_a_shift_costs(n_classes, share):
    y = mixed(n_classes, 120)
    unshifted = accuracies(y, n_classes)[0]
    fixed, recentred, _ = accuracies(y, n_classes, shift=1.8)
    assert recentred - fixed > share * (unshifted - fixed) > 0.025


@pytest.mark.parametrize("n_classes", [2, 4])
@pytest.mark.parametrize("before", [0, 40])
def test_a_long_run_of_one_class_is_not_taken_for_a_shift(n_classes, before):
    y = np.concatenate([mixed(n_classes, before), np.ones(200, dtype=int)])
    fixed, recentred, running = accuracies(y, n_classes, judged=slice(-40, None))
    assert recentred > fixed - 0.03
    assert running < fixed - 0.15


def test_a_score_depends_only_on_earlier_trials_of_its_session():
    recentre, scores = fitted(3), scores_of(mixed(3, 60), 3, 0, shift=1)
    sessions = np.repeat(["b", "a"], 30)
    whole = recentre(scores, sessions)
    for count in (1, 2, 17, 45):
        np.testing.assert_allclose(recentre(scores[:count], sessions[:count]), whole[:count])
    np.testing.assert_allclose(recentre(scores[30:], sessions[30:]), whole[30:])
    np.testing.assert_array_equal(whole[[0, 30]], scores[[0, 30]])
    assert np.abs(whole - scores)[-1].max() > 0.1


def test_auto_follows_an_electrode_whose_gain_changed_only_if_asked():
    trials = make_trials(240, depth=0.35)
    test = trials.take(trials.info.is_test)
    test = replace(test, data=test.data * np.array([1.35, 1])[:, None])
    right = {}
    for recentre in (False, True):
        features = make_method("auto").extract(trials)
        model = train_model(features, "auto", {"recentre": recentre}, Split())
        decided = np.array(model.decoder.classes)[model.scores(test).argmax(axis=1)]
        right[model.decoder.choices["recentre"]] = (decided == test.info.labels).mean()
    assert right[True] > right[False] + 0.05
