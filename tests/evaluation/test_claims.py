"""Verdicts against SciPy, and against planted effects and nulls."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from leanbci.evaluation.claims import judge, subjects_needed

DRAWS = 4000
# 2.5 % to each side, and three standard errors of a share of that many draws.
ALLOWED = 0.025 + 3 * np.sqrt(0.025 * 0.975 / DRAWS)


def verdicts(subjects, trials, effect, threshold, seed=0):
    """Shares, over studies of people who differ in skill and in what the method gains them."""
    rng = np.random.default_rng(seed)
    skill = rng.uniform(0.55, 0.8, (DRAWS, subjects))
    gain = effect + rng.uniform(-0.04, 0.04, skill.shape)
    differences = (rng.binomial(trials, skill + gain) - rng.binomial(trials, skill)) / trials
    counts = Counter(judge(each, threshold, 1 / trials).verdict for each in differences)
    return Counter({key: count / DRAWS for key, count in counts.items()})


@pytest.mark.parametrize("threshold", [0, -0.05])
@pytest.mark.parametrize(("subjects", "trials"), [(2, 15), (3, 15), (9, 120), (109, 45)])
def test_on_the_threshold_either_verdict_is_as_rare_as_the_interval_allows(
    subjects, trials, threshold
):
    shares = verdicts(subjects, trials, effect=threshold, threshold=threshold)
    assert max(shares["holds"], shares["fails"]) <= ALLOWED


@pytest.mark.parametrize(
    ("effect", "right", "wrong"), [(1, "holds", "fails"), (-1, "fails", "holds")]
)
def test_a_planted_effect_is_found_and_hardly_ever_reversed(effect, right, wrong):
    assert verdicts(20, 120, 0.06 * effect, 0)[right] > 0.9
    assert verdicts(3, 15, 0.01 * effect, 0)[wrong] <= ALLOWED


@given(st.lists(st.floats(-1, 1), min_size=2, max_size=30), st.sampled_from([0, -0.05]))
def test_the_interval_and_the_verdict_are_those_of_scipys_t_test(values, threshold):
    assume(np.ptp(values) > 0.02)
    found, test = judge(np.array(values), threshold, 0.001), stats.ttest_1samp(values, threshold)
    assert (found.low, found.high) == pytest.approx(test.confidence_interval())
    side = "holds" if test.statistic > 0 else "fails"
    assert found.verdict == (side if test.pvalue < 0.05 else "undecided")


def test_not_significantly_worse_is_not_no_worse():
    assert judge(np.array([0.2, -0.2, 0.1, -0.1]), -0.05, 0.01).verdict == "undecided"


def test_an_interval_may_reach_beyond_one():
    assert judge(np.array([0.9, 0.1]), 0, 0.01).high > 5


def test_people_who_agree_by_luck_give_no_verdict_but_many_who_agree_do():
    assert judge(np.full(2, 1 / 15), 0, 1 / 15).verdict == "undecided"
    assert judge(np.array([0.018, 0.02, 0.022]), 0, 2 / 45).verdict == "undecided"
    assert judge(np.zeros(9), 0, 1 / 120).verdict == "undecided"
    assert judge(np.zeros(9), -0.05, 1 / 120).verdict == "holds"


@pytest.mark.parametrize("count", [0, 1])
def test_fewer_than_two_people_decide_nothing(count):
    found = judge(np.full(count, 0.9), 0, 0.01)
    assert (found.subjects, found.verdict, np.isnan(found.low)) == (count, "undecided", True)


@pytest.mark.parametrize("distance", [0.02, 0.05, 0.1])
def test_so_many_people_settle_it_four_times_in_five(distance):
    count = int(subjects_needed(distance, 0.1))
    samples = np.random.default_rng(0).normal(distance, 0.1, (DRAWS, count))
    assert (stats.ttest_1samp(samples, 0, axis=1).pvalue < 0.05).mean() == pytest.approx(
        0.8, abs=0.035
    )
    assert subjects_needed(0, 0.1) == np.inf
