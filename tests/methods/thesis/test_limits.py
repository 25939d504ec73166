"""Where the thesis's rules change their answer."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.stats import ttest_rel

from leanbci.errors import InputError
from leanbci.methods import make_method
from leanbci.methods.criteria import f_score
from leanbci.methods.thesis.csp_auto import optimal_pairs
from tests.planted import make_trials, numbered


@pytest.mark.parametrize(
    ("name", "key", "refused", "accepted"),
    [
        ("csp", "pairs", 0, 1),
        ("csp-auto", "repeats", 1, 2),
        ("csti", "max_channels", 0, 1),
        ("csti", "windows", [], [[0, 2]]),
        ("tfdf", "window_starts", 0, 1),
        ("tfdf", "window_starts", 981, 980),  # times 102, against 100,000 regions
        ("tfdf", "window_step", 0, 0.1),
        ("tfdf", "window_lengths", [2, -1], [2, 1]),
        ("tfdf", "band_widths", [], [22]),
        ("tfdf", "band", [8, 11.5], [8, 12]),
    ],
)
def test_the_last_value_that_a_parameter_may_have(name, key, refused, accepted):
    make_method(name, {key: accepted})
    with pytest.raises(InputError, match=r"Give"):
        make_method(name, {key: refused})


def test_a_grid_with_a_finer_step_reaches_the_end_of_its_band():
    grid = make_method("tfdf", {"band": [8, 12.3], "band_widths": [4, 8], "band_step": 0.1})
    assert grid.bands() == ((8, 12), (8.1, 12.1), (8.2, 12.2), (8.3, 12.3))


@pytest.mark.parametrize(
    ("gain", "wobble", "m"), [(0.02, 0.001, 2), (0.01, 0.001, 1), (0.02, 0.02, 1)]
)
def test_algorithm_a_needs_both_the_gain_and_the_test(gain, wobble, m):
    first = np.linspace(0.4, 0.6, 6)
    second = first + gain + wobble * np.array([1, -1] * 3)
    assert (ttest_rel(first, second).pvalue < 0.05) == (wobble < 0.01)
    assert optimal_pairs(np.array([first, second]), make_method("csp-auto").tolerance) == m


@pytest.mark.parametrize("full_curve", [False, True])
def test_m_counts_the_pairs_over_the_threshold_and_bounds_the_search(full_curve):
    trials = make_trials(60, numbered(8))
    method = make_method("csp-auto", {"repeats": 2, "folds": 3, "full_curve": full_curve})
    features = method.extract(trials)
    covariances = features.blocks["covariance"].values[:, 0, 0, 0]
    left, right = (covariances[trials.info.labels == name].mean(0) for name in ("left", "right"))
    quotients = np.abs(2 * eigh(left, left + right, eigvals_only=True) - 1)  # Eq. 4.4
    fd = quotients[:4] + quotients[:3:-1]
    for threshold, most in (((fd[1] + fd[2]) / 2, 2), (fd[3] / 2, 4), (2, 1)):
        decoder = replace(method, fd_threshold=threshold).fit(features)
        assert decoder.choices["max_pairs"] == most >= decoder.choices["pairs"]
        assert decoder.evidence["kappa"].shape == (4 if full_curve else most, 2)


@pytest.mark.parametrize(("n_trials", "most"), [(30, 2), (32, 3), (140, 10)])
def test_equation_5_12_bounds_the_channels(n_trials, most):
    method = make_method("csl")
    decoder = method.fit(method.extract(make_trials(n_trials, numbered(11))))
    assert decoder.evidence["training_errors"].shape == (1, most)


@pytest.mark.parametrize(
    ("name", "selects"),
    [
        *((name, True) for name in ("csp-auto", "csti", "csl", "tfdf", "fscore", "mftfs")),
        ("csp", False),
        ("bandpower", False),
    ],
)
def test_which_methods_make_the_published_cross_validation_optimistic(name, selects):
    assert make_method(name).selects == selects


def test_only_table_4_1_needs_the_pairs_beyond_m():
    assert not make_method("csp-auto").full_curve


def test_a_grid_with_a_step_of_a_tenth_loses_no_band_to_rounding():
    grid = make_method("tfdf", {"band": [8, 13], "band_widths": [4], "band_step": 0.1})
    assert (len(grid.bands()), grid.bands()[-1]) == (11, (9, 13))


@pytest.mark.parametrize("level", [0.0, -23.7])
def test_a_flat_channel_scores_zero(level):
    assert f_score(np.full((7, 1), level), np.arange(7) < 3) == pytest.approx(0, abs=1e-12)
