import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ttest_rel
from sklearn.metrics import cohen_kappa_score

from leanbci.methods.folds import assign_folds, time_ordered_folds
from leanbci.methods.metrics import kappa, paired_t_test


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), max_size=50))
def test_kappa_is_scikit_learns(pairs):
    truth, decisions = np.array([(0, 1), (1, 1), *pairs]).T
    assert kappa(truth, decisions) == pytest.approx(cohen_kappa_score(truth, decisions))


def test_kappa_on_one_class_is_undefined():
    assert np.isnan(kappa(np.zeros(9, dtype=int), np.array([[0] * 9, [0, 1, 1] * 3]))).all()


@given(seed=st.integers(0, 999), n=st.integers(2, 100))
def test_the_t_test_is_scipys(seed, n):
    first, second = np.random.default_rng(seed).normal(size=(2, n))
    assert paired_t_test(first, second) == pytest.approx(ttest_rel(first, second).pvalue)


def test_equal_samples_do_not_differ():
    assert paired_t_test([1, 2, 3], [1, 2, 3]) == 1


@given(counts=st.lists(st.integers(6, 40), min_size=2, max_size=4), folds=st.integers(2, 12))
def test_folds_are_even_in_size_and_in_every_class(counts, folds):
    y = np.random.default_rng(0).permutation(np.repeat(np.arange(len(counts)), counts))
    for assigned in assign_folds(y, folds, 3, seed=1):
        for rows in (y >= 0, *(y == label for label in range(len(counts)))):
            assert np.ptp(np.bincount(assigned[rows], minlength=folds)) <= 1


def test_time_ordered_folds_are_consecutive_in_each_class():
    assert time_ordered_folds(np.array([0] * 6 + [1] * 3), 3).tolist() == [
        [0, 0, 1, 1, 2, 2, 0, 1, 2]
    ]
