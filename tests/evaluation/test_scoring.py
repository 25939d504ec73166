"""The one scorer, against scikit-learn and against planted nulls."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom, binomtest
from sklearn import metrics

from leanbci import store
from leanbci.calibration.wording import accuracy_in_words
from leanbci.evaluation.crossval import CrossValidation
from leanbci.evaluation.outer_loop import Tested as FoldResult
from leanbci.evaluation.outer_loop import cross_validate
from leanbci.evaluation.scoring import NOT_SCORED, UNDECIDED, Agreement, Decisions
from leanbci.features.extraction import Features
from leanbci.recordings.trials import TrialInfo

NAMES = ("a", "b", "c", "d")
DRAWS = 200


def decisions(truth, decided, **more):
    return Decisions(NAMES[: max(*truth, 1) + 1], np.array(truth), np.array([decided]), **more)


def mixed(sizes, seed=0):
    return np.random.default_rng(seed).permutation(np.repeat(range(len(sizes)), sizes))


@given(sizes=st.lists(st.integers(2, 40), min_size=2, max_size=4), seed=st.integers(0, 999))
def test_the_scores_are_scikit_learns(sizes, seed):
    truth, generator = mixed(sizes, seed), np.random.default_rng(seed)
    decided = np.where(generator.random(len(truth)) < 0.6, truth, generator.permutation(truth))
    found = decisions(truth, decided).summary()
    assert found["accuracy"] == pytest.approx(metrics.accuracy_score(truth, decided))
    assert found["balanced_accuracy"] == pytest.approx(
        metrics.balanced_accuracy_score(truth, decided)
    )
    assert found["kappa"] == pytest.approx(metrics.cohen_kappa_score(truth, decided))
    assert found["confusion"] == metrics.confusion_matrix(truth, decided).tolist()


@pytest.mark.parametrize("hits", range(10, 41, 3))
def test_on_mixed_equal_classes_it_is_scipys_binomial_test(hits):
    truth = mixed([20, 20])
    found = Agreement(
        NAMES[:2], truth, np.where(np.arange(40) < hits, truth, 1 - truth)[None]
    ).summary()
    assert found["beats_chance"] == (binomtest(hits, 40, alternative="greater").pvalue < 0.05)
    wilson = binomtest(hits, 40).proportion_ci(method="wilson")
    assert found["interval"] == pytest.approx(tuple(wilson))
    assert found["worse_than_chance"] == (wilson.high < 0.5)


def null_decisions(labels, generator, drift, repeats, groups=None):
    """A nearest-mean classifier on six features that know nothing of the class."""
    x = generator.normal(size=(len(labels), 6)) + drift * generator.normal(
        size=(len(labels), 6)
    ).cumsum(0)
    x = x if groups is None else x[groups] + 0.1 * x
    info = TrialInfo.of(np.array(NAMES)[labels])
    info = info if groups is None else replace(info, groups=groups + 1)
    if not repeats:  # a model from another day
        scores = (x - x.mean(axis=0)) @ generator.normal(size=(6, labels.max() + 1))
        return Decisions.of(info.class_names(), scores, info, np.ones(len(x), dtype=bool))

    def test(fold):
        means = [x[~fold.held_out & (labels == each)].mean(axis=0) for each in set(labels)]
        scores = -np.linalg.norm(x[fold.held_out, None] - means, axis=-1)
        return {0: FoldResult(fold, scores, [], (), (0, 1))}

    assigned = CrossValidation(5, repeats).assign(Features({}, info, None, 100, None), 0)
    return cross_validate(test, info, assigned)[0].decisions


def at_most_five_percent(draw):
    """The bound is 5 %, with the room that so many draws need once in a thousand times."""
    count = sum(draw().summary()["beats_chance"] for _ in range(DRAWS))
    assert count <= binom.ppf(0.999, DRAWS, 0.05)


@settings(max_examples=6)
@given(
    sizes=st.lists(st.integers(8, 90), min_size=2, max_size=3), repeats=st.sampled_from([0, 1, 3])
)
def test_noise_seldom_beats_chance_with_unequal_classes_and_repeated_folds(sizes, repeats):
    generator = np.random.default_rng(sizes)
    at_most_five_percent(
        lambda: null_decisions(generator.permutation(mixed(sizes)), generator, 0, repeats)
    )


@settings(max_examples=6)
@given(
    lengths=st.lists(st.integers(8, 20), min_size=3, max_size=14),
    repeats=st.sampled_from([0, 1, 3]),
)
def test_drift_seldom_beats_chance_with_classes_in_blocks(lengths, repeats):
    labels, generator = (
        np.repeat(np.arange(len(lengths)) % 2, lengths),
        np.random.default_rng(lengths),
    )
    at_most_five_percent(lambda: null_decisions(labels, generator, 1, repeats))


@pytest.mark.parametrize("repeats", [0, 2])
def test_noise_seldom_beats_chance_when_each_trial_is_given_five_times(repeats):
    generator, groups = np.random.default_rng(0), mixed([5] * 24)
    at_most_five_percent(lambda: null_decisions(groups % 2, generator, 0, repeats, groups))


def test_a_rare_class_that_is_found_beats_chance_and_one_that_is_ignored_does_not():
    truth = mixed([96, 24])
    found = decisions(truth, np.where(np.arange(120) % 6, truth, 1 - truth), cross_validated=True)
    summary = found.summary()
    assert summary["beats_chance"]
    assert summary["accuracy"] < summary["chance_threshold"]
    assert f"balanced accuracy is {summary['balanced_accuracy']:.2f}" in accuracy_in_words(summary)
    assert not decisions(truth, np.zeros(120, dtype=int)).summary()["beats_chance"]


def test_undecided_trials_are_in_the_denominator_and_are_not_held_to_be_wrong():
    truth = mixed([15, 15])
    summary = decisions(truth, np.where(np.arange(30) < 12, truth, UNDECIDED)).summary()
    assert (summary["accuracy"], summary["n_scored"], summary["undecided"]) == (0.4, 30, 18)
    assert (summary["beats_chance"], summary["worse_than_chance"]) == (True, False)
    assert "18 of the trials undecided" in accuracy_in_words(summary)
    assert not decisions(truth, np.where(truth, truth, UNDECIDED)).summary()["beats_chance"]
    assert not decisions(truth, np.full(30, UNDECIDED)).summary()["beats_chance"]


def test_one_class_has_no_kappa_and_no_verdict():
    found = decisions([1] * 30, [1] * 30)
    assert (found.summary()["kappa"], found.summary()["beats_chance"]) == (None, False)
    assert "kappa undefined" in accuracy_in_words(found.summary())
    assert "one class" in next(found.cautions())


def test_the_record_is_stored_whole_and_has_a_row_a_decision(tmp_path):
    info = TrialInfo.of(["a", "b", "", "b"], artefact=[False, True, False, False])
    scores = np.log([[0.8, 0.2], [0.3, 0.7], [0.6, 0.4], [np.nan, np.nan]])
    store.save(tmp_path / "d.h5", Decisions.of(NAMES[:2], scores, info, ~info.artefact))
    found = store.load(tmp_path / "d.h5", Decisions)
    assert found.decisions.tolist() == [[0, NOT_SCORED, NOT_SCORED, UNDECIDED]]
    assert found.table()[["trial", "predicted", "scored", "undecided"]].to_numpy().tolist() == [
        [1, "a", True, False],
        [2, "b", False, False],
        [3, "a", False, False],
        [4, "", True, True],
    ]
    assert found.table().p_a[:3].tolist() == pytest.approx([0.8, 0.3, 0.6])
