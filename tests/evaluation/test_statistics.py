import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from leanbci.evaluation.statistics import (
    accuracy_interval,
    chance_threshold,
    holm,
    labels_in_blocks,
    mardia,
    mean_interval,
)


@given(n=st.integers(1, 500), share=st.floats(0, 1))
def test_the_interval_is_scipys_wilson(n, share):
    hits = round(share * n)
    expected = stats.binomtest(hits, n).proportion_ci(method="wilson")
    assert accuracy_interval(hits / n, n) == pytest.approx(tuple(expected), abs=1e-9)


@given(n=st.integers(5, 500), guess=st.sampled_from([0.25, 0.5, 0.7]))
def test_guessing_rarely_exceeds_the_threshold(n, guess):
    hits = round(chance_threshold(n, guess) * n)
    assert stats.binom.sf(hits, n, guess) <= 0.05 < stats.binom.sf(hits - 1, n, guess)


def test_the_interval_of_a_mean_is_scipys():
    values = [0.4, 0.9, 0.55, 0.7]
    assert mean_interval(values) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )


def test_holm_by_hand():
    np.testing.assert_allclose(holm([0.04, 0.01, np.nan, 0.03]), [0.06, 0.03, np.nan, 0.06])


def test_mardia_keeps_its_level_and_tells_skew_from_tails():
    generator = np.random.default_rng(0)
    mixing = generator.normal(size=(3, 3))
    p_values = np.array([mardia(generator.normal(size=(300, 3)) @ mixing) for _ in range(400)])
    assert (p_values < 0.05).mean(axis=0) == pytest.approx([0.05, 0.05], abs=0.03)
    assert mardia(generator.exponential(size=(300, 3)))[0] < 1e-6
    skewness, kurtosis = mardia(generator.uniform(size=(300, 3)))
    assert kurtosis < 1e-4 < skewness


def test_random_orders_are_seldom_taken_for_blocks():
    generator = np.random.default_rng(0)
    assert sum(labels_in_blocks(generator.permutation(40) % 2) for _ in range(500)) <= 5
    assert labels_in_blocks(np.repeat([0, 1] * 4, 5))
