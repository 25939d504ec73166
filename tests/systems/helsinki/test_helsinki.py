from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression

from leanbci.methods.classifiers import probabilities
from leanbci.systems.helsinki.classifier import fisher_logistic
from leanbci.systems.helsinki.envelopes import band_courses, piece_means
from leanbci.systems.helsinki.matched_averages import match, separation
from leanbci.systems.helsinki.method import ks_statistic
from tests.decoding.signals import fit, model_of, planted
from tests.planted import make_trials
from tests.systems.helpers import clouds, run, values, with_test_labels_swapped


def test_bands_and_envelopes_are_scipys_detrending_and_hilbert_transform():
    x = np.random.default_rng(0).normal(size=(2, 3, 500)) + np.arange(500) / 10
    for (low, high), through in (((1, 3), np.real), ((19, 21), np.abs)):
        spectrum = np.fft.fft(signal.detrend(x))
        hertz = np.abs(np.fft.fftfreq(500, 1 / 500))
        filtered = np.fft.ifft(spectrum * ((hertz >= low) & (hertz <= high))).real  # Eqs. 2.8-2.9
        expected = through(signal.hilbert(filtered))
        np.testing.assert_allclose(band_courses(x, [(low, high)], 500)[0], expected, atol=1e-10)
        means = piece_means(x, [(low, high)], [(0.1, 0.15)], 500)
        np.testing.assert_allclose(means[:, 0, 0], expected[..., 50:75].mean(-1), atol=1e-10)


@given(*[st.lists(st.integers(0, 6), min_size=1, max_size=20)] * 2)
def test_the_ks_statistic_is_the_largest_gap_even_with_ties(first, second):
    x = np.array([*first, *second], dtype=float)
    gaps = stats.ecdf(first).cdf.evaluate(x) - stats.ecdf(second).cdf.evaluate(x)
    assert ks_statistic(x, np.arange(len(x)) < len(first)) == pytest.approx(np.abs(gaps).max())


def test_helsinki_chooses_eight_regions_that_do_not_overlap():
    regions = model_of("helsinki").decoder.choices["pieces"]
    assert len(regions) == 8
    assert 10 <= np.mean(regions[0][0]) <= 16
    for at, (band, piece) in enumerate(regions):
        for other_band, other_piece in regions[:at]:
            apart = band[0] > other_band[1] or band[1] < other_band[0]
            assert apart or piece[0] >= other_piece[1] or piece[1] <= other_piece[0]


def test_without_reduction_the_classifier_is_a_logistic_fit_to_fishers_direction():
    x, y = clouds()
    ours = fisher_logistic(x, y, retained=1.0, components=0)
    fisher = LinearDiscriminantAnalysis().fit(x, y).coef_[0]
    assert np.corrcoef(ours.projection[:, 0], fisher)[0, 1] == pytest.approx(1)
    inputs = np.column_stack([(x - x.mean(axis=0)) @ ours.projection, np.ones(len(x))])
    reference = LogisticRegression(C=10, fit_intercept=False, tol=1e-10).fit(inputs, y)
    expected = reference.predict_proba(inputs)
    np.testing.assert_allclose(probabilities(ours.scores(x)), expected, atol=1e-5)


def test_per_class_components_separate_classes_that_differ_only_in_spread():
    generator, y = np.random.default_rng(0), np.arange(800) % 2
    x = generator.normal(size=(800, 6)) * np.where(np.eye(6)[y], 6, 1)
    hits = [
        (fisher_logistic(x[:400], y[:400], 0.1, count).scores(x[400:]).argmax(1) == y[400:]).mean()
        for count in (0, 1)
    ]
    assert hits[0] < 0.62
    assert hits[1] > 0.8


def test_the_buffer_drops_the_oldest_trial_of_the_class_that_was_learnt():
    decoder = fit(planted(), "helsinki", buffer=5).decoder
    later = decoder.after(np.ones(decoder.stored.shape[1]), "left")
    for label, skipped in ((0, 1), (1, 0)):
        before, after = (each.stored[each.stored_labels == label] for each in (decoder, later))
        assert len(before) == len(after) == 5
        np.testing.assert_array_equal(after[: 5 - skipped], before[skipped:])


def test_helsinki_learns_in_training_and_not_from_test_labels():
    trials = make_trials(160, window=(0.3, 4))
    honest, swapped = (
        run("sequential", "helsinki", each) for each in (trials, with_test_labels_swapped(trials))
    )
    found = values(honest)
    assert found["accuracy_part_1"] < 0.75 < found["accuracy_part_2"]  # no slow potential is there
    assert found["accuracy"] == pytest.approx(1 - values(swapped)["accuracy"])
    assert found["games_hit"] == values(swapped)["games_miss"] > 15
    assert found["bits_per_minute"] == pytest.approx(found["bits_per_trial"] * 7.5)
    assert len(honest.details["part_1"]) <= 40 - 20
    assert len(honest.details["part_2"]) == 40


def test_matching_undoes_a_planted_jitter():
    generator, times = np.random.default_rng(0), np.arange(160)
    waves = np.exp(-(((times - 80 - generator.integers(-12, 13, (30, 1, 1))) / 6) ** 2))
    matched = match(waves + 0.05 * generator.normal(size=waves.shape), np.arange(30) % 2, 20)
    assert waves.mean(axis=0).max() < 0.6
    assert matched[::2].mean(axis=0).max() > 0.95


def test_the_separation_is_in_standard_deviations_within_a_class():
    generator, y = np.random.default_rng(0), np.arange(2000) % 2
    signals = 4 * generator.normal(size=(2000, 2, 10)) + 6 * y[:, None, None]
    assert separation(signals, y) == pytest.approx(1.5, abs=0.05)


def test_matching_separates_noise_and_the_shuffled_classes_show_it():
    trials = planted()
    noise = values(run("matched_averages", "madrid", trials))
    assert noise["separation_matched"] > 1.5 * noise["separation_at_cue"]
    assert noise["p_value"] > 0.05
    sides = np.where(trials.info.labels == "left", 1, -1)[:, None, None] * [[1], [-1], [0]]
    bump = np.exp(-(((np.arange(550) - 180) / 12) ** 2))
    found = values(
        run("matched_averages", "madrid", replace(trials, data=trials.data + sides * bump))
    )
    assert found["separation_at_cue"] > 2 * noise["separation_at_cue"]
