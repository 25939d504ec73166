from dataclasses import replace

import mne
import numpy as np
import pytest
from scipy.linalg import eigh
from sklearn.metrics import cohen_kappa_score

from leanbci.methods import make_method
from leanbci.methods.folds import assign_folds
from leanbci.methods.thesis.csp_auto import kappa_by_pairs, optimal_pairs
from tests.planted import butterworth, cut, literal_lda, make_trials, numbered

FOUR = {"left": 0, "right": 1, "feet": 2, "tongue": 3}


def mixed(n=60, channels=6, **more):
    trials = make_trials(n, channels=numbered(channels), window=(0.5, 2.5), **more)
    mixing = np.random.default_rng(1).normal(size=(channels, channels))
    return replace(trials, data=mixing @ trials.data), mixing


def fitted(name, trials, **parameters):
    method = make_method(name, parameters)
    return method.fit(method.extract(trials))


def cosines(first, second):
    unit = [each / np.linalg.norm(each, axis=1, keepdims=True) for each in (first, second)]
    return np.abs((unit[0] * unit[1]).sum(axis=1))


def test_filters_and_patterns_are_mnes():
    trials, _ = mixed()
    x = cut(butterworth(trials.data, (8, 30)), (0.5, 2.5))
    with mne.use_log_level("error"):
        theirs = mne.decoding.CSP(6, component_order="alternate")
        theirs.fit(x - x.mean(axis=-1, keepdims=True), trials.info.labels)
    ours = fitted("csp", trials)
    np.testing.assert_allclose(cosines(ours.filters, theirs.filters_), 1, atol=1e-6)
    np.testing.assert_allclose(cosines(ours.evidence["patterns"], theirs.patterns_), 1, atol=1e-6)


@pytest.mark.parametrize("referenced", [False, True])
def test_the_patterns_are_the_inverse_of_all_filters_in_any_rank(referenced):
    trials, _ = mixed(channels=6 + referenced)
    data = trials.data - referenced * trials.data.mean(axis=1, keepdims=True)
    decoder = fitted("csp", replace(trials, data=data))
    expected = np.linalg.pinv(decoder.filters).T
    np.testing.assert_allclose(decoder.evidence["patterns"], expected, atol=1e-6)


def test_the_first_pair_finds_the_two_planted_sources_and_no_filter_repeats():
    trials, mixing = mixed()
    decoder = fitted("csp-auto", trials, repeats=5)
    assert decoder.choices["pairs"] == 1
    assert len(decoder.filters) == 2
    assert cosines(decoder.evidence["patterns"], mixing.T[:2]).min() > 0.98


def literal_filters(covariances, y, pairs):
    means = [covariances[y == label].mean(axis=0) for label in np.unique(y)]
    solutions = [eigh(mean, sum(means)) for mean in (means[:1] if len(means) == 2 else means)]
    ends = [*range(pairs), *range(-pairs, 0)]
    return [values for values, _ in solutions], np.hstack([w[:, ends] for _, w in solutions])


@pytest.mark.parametrize("places", [None, FOUR])
def test_the_batched_search_equals_a_loop_over_folds(places):
    trials, _ = mixed(86, places=places, depth=0.15)
    covariances = make_method("csp").extract(trials).blocks["covariance"].values[:, 0, 0, 0]
    y = np.unique(trials.info.labels, return_inverse=True)[1]
    assigned = assign_folds(y, 10, 3, seed=0)
    expected = np.empty((3, 3))
    for pairs, repeat in np.ndindex(3, 3):
        decisions = np.empty_like(y)
        for test in assigned[repeat] == np.arange(10)[:, None]:
            _, filters = literal_filters(covariances[~test], y[~test], pairs + 1)
            x = np.log(np.einsum("cf,tcd,df->tf", filters, covariances, filters))
            decisions[test] = literal_lda(x[~test], y[~test], x[test])
        expected[pairs, repeat] = cohen_kappa_score(y, decisions)
    np.testing.assert_allclose(kappa_by_pairs(covariances, y, assigned, 3), expected)


def test_fd_pairs_the_ith_filter_with_the_ith_from_the_end():
    trials, _ = mixed(depth=0.3)
    covariances = make_method("csp").extract(trials).blocks["covariance"].values[:, 0, 0, 0]
    ((values,), _) = literal_filters(covariances, trials.info.labels, 1)
    expected = [abs(2 * values[i] - 1) + abs(2 * values[-1 - i] - 1) for i in range(3)]
    decoder = fitted("csp-auto", trials, repeats=2)
    np.testing.assert_allclose(decoder.evidence["fd"][0], expected, atol=1e-8)
    assert decoder.choices["max_pairs"] == sum(fd >= 0.1 for fd in expected)


@pytest.mark.parametrize(
    ("means", "noise", "expected"),
    [
        ([0.5, 0.51, 0.49], 0.001, 1),  # significant, but within the tolerance
        ([0.5, 0.51, 0.52], 0.001, 3),  # compared with the best so far, not with its neighbour
        ([0.5, 0.6, 0.61], 0.001, 2),
        ([0.5, 0.52], 1, 1),  # beyond the tolerance, but not significant
    ],
)
def test_algorithm_a(means, noise, expected):
    jitter = np.random.default_rng(0).normal(0, noise, (len(means), 100))
    kappas = np.array(means)[:, None] + jitter - jitter.mean(axis=1, keepdims=True)
    assert optimal_pairs(kappas, 0.015) == expected


def degrade(kind, data):
    if kind == "average reference":
        return data - data.mean(axis=1, keepdims=True)
    last = {"flat": 0 * data[:, 0], "duplicated": data[:, 0], "interpolated": data[:, :3].mean(1)}
    return np.concatenate([data[:, :-1], last[kind][:, None]], axis=1)


@pytest.mark.parametrize("kind", ["average reference", "flat", "duplicated", "interpolated"])
@pytest.mark.parametrize("name", ["csp", "csp-auto", "bandpower"])
def test_decoding_works_in_the_remaining_rank(name, kind):
    trials = make_trials(80, channels=numbered(8), window=(0.5, 2.5))
    trials = replace(trials, data=degrade(kind, trials.data).astype(np.float32))
    decoder = fitted(name, trials.take(~trials.info.is_test))
    test = make_method(name).extract(trials.take(trials.info.is_test))
    assert (np.array(decoder.classes)[decoder.decide(test)] == test.info.labels).mean() > 0.9
    if name != "bandpower":
        assert decoder.evidence["fd"].shape == (1, 3)  # rank 7


@pytest.mark.parametrize("name", ["csp", "bandpower"])
def test_more_channels_than_trials_still_decodes(name):
    trials = make_trials(200, channels=numbered(24), window=(0.5, 2.5), depth=0.9)
    decoder = fitted(name, trials.take(np.arange(16)))
    test = make_method(name).extract(trials.take(trials.info.is_test))
    assert (np.array(decoder.classes)[decoder.decide(test)] == test.info.labels).mean() > 0.8
