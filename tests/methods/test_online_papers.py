"""The four online papers' methods, against SciPy, scikit-learn and planted answers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal, stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.mixture import GaussianMixture
from sklearn.neighbors import KNeighborsClassifier

from leanbci import store
from leanbci.errors import InputError
from leanbci.features.envelopes import band_courses, piece_means
from leanbci.features.sliding_spectra import TAPERS, SlidingSpectra
from leanbci.methods import make_method
from leanbci.methods.classifiers import probabilities
from leanbci.methods.frame_classifiers import Neighbours, prototypes, quadratic
from leanbci.methods.helsinki import ks_statistic
from leanbci.methods.helsinki_classifier import fisher_logistic
from leanbci.methods.madrid import BANDS
from leanbci.methods.model import Model
from leanbci.methods.padova import discriminant_power
from leanbci.methods.scatter import discriminant_axes, r_squared
from tests.online.signals import QUICK, fit, held_out, model_of, planted
from tests.planted import make_trials

PAPERS = ("berlin", "helsinki", "padova", "madrid")


def clouds(n_classes=2, size=60, dimensions=5, seed=0):
    generator = np.random.default_rng(seed)
    y = np.arange(n_classes * size) % n_classes
    x = generator.normal(size=(len(y), dimensions)) @ generator.normal(size=(dimensions,) * 2)
    return x + generator.normal(size=(n_classes, dimensions))[y], y


def accuracy(model, trials):
    decided = np.array(model.decoder.classes)[model.scores(trials).argmax(axis=1)]
    return np.mean(decided == trials.info.labels)


@pytest.mark.parametrize("name", PAPERS)
def test_a_stored_model_decodes_alike_from_features_and_from_signals(name, tmp_path):
    store.save(tmp_path / "model.h5", model_of(name))
    model, trials = store.load(tmp_path / "model.h5", Model), held_out()
    features = make_method(name, QUICK.get(name)).extract(trials)
    from_features = model.decoder.scores(model.decoder.vectors(features))
    np.testing.assert_allclose(model.scores(trials), from_features, atol=1e-8)
    assert accuracy(model, trials) >= 0.85


@pytest.mark.parametrize("name", PAPERS)
def test_flat_and_repeated_channels_and_another_unit_change_little(name):
    trials = planted()
    data = np.concatenate([trials.data[:, :2], 0 * trials.data[:, :1], trials.data[:, :1]], axis=1)
    odd = replace(trials, data=1e-6 * data, channels=("A", "B", "flat", "again"))
    assert accuracy(fit(odd, name), odd.take(odd.info.is_test)) >= 0.8


@pytest.mark.parametrize("name", PAPERS)
def test_noise_scores_at_chance(name):
    noise = make_trials(160, depth=0)
    assert abs(accuracy(fit(noise, name), noise.take(noise.info.is_test)) - 0.5) < 0.15


def test_r_squared_is_the_squared_biserial_correlation():
    x, y = clouds()
    expected = [stats.pointbiserialr(y[5:], column).statistic ** 2 for column in x[5:].T]
    np.testing.assert_allclose(r_squared(x[5:], y[5:]), expected)


def test_berlin_finds_the_band_the_interval_and_the_pair_that_differ():
    places = {"feet": 2, "left": 1, "right": 0}
    trials = make_trials(120, ("C3", "C4", "Cz"), places, (20, 28), (2.0, 4.0), depth=0.5)
    mixed = trials.data.copy()
    feet = np.flatnonzero(trials.info.labels == "feet")
    mixed[feet[::2]] = trials.data[feet[::2]][:, [2, 1, 0]]  # half of them look like right
    mixed[feet[1::2]] = trials.data[feet[1::2]][:, [0, 2, 1]]  # and half like left
    model = fit(replace(trials, data=mixed), "berlin", bands=[[7, 14], [14, 19], [20, 28]])
    choices = model.decoder.choices
    assert (choices["pair"], choices["band"]) == (("left", "right"), (20, 28))
    assert choices["window"] == (2.0, 4.0)
    assert accuracy(model, trials.take(trials.info.is_test).of_classes(choices["pair"])) > 0.9
    assert probabilities(model.scores(trials))[:, 0].max() == 0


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


@pytest.mark.parametrize("taper", TAPERS)
def test_band_amplitudes_are_scipys_short_time_spectra(taper):
    x = np.random.default_rng(0).normal(size=(2, 2, 384)) + 500
    names = {"rectangular": "boxcar", "triangular": "bartlett"}
    shapes = {"kaiser": ("kaiser", 0.5), "tukey": ("tukey", 0.5)}
    window = signal.get_window((names | shapes).get(taper, taper), 128, fftbins=False)
    hertz, _, spectra = signal.spectrogram(
        x, 384, window, noverlap=0, scaling="spectrum", mode="magnitude"
    )
    expected = [2 * spectra[:, :, (hertz >= a) & (hertz <= b)].mean(axis=2) for a, b in BANDS]
    ours = SlidingSpectra((), (), 1 / 3, 1 / 3, BANDS, (taper,)).summarise(x, [slice(None)], 384)
    np.testing.assert_allclose(ours[:, 0, 0], np.transpose(expected, (1, 3, 0, 2)), atol=1e-9)


@pytest.mark.parametrize("sfreq", [128, 160, 250, 512])
def test_half_a_second_every_sixteenth_at_any_rate(sfreq):
    x = 3 * np.sin(2 * np.pi * 12 * np.arange(4 * sfreq) / sfreq)[None, None]
    recipe = SlidingSpectra((), (), 0.5, 0.0625, ((12, 12), (20, 20)), ("hamming",))
    frames = recipe.summarise(x, [slice(None)], sfreq)[0, 0, 0, :, :, 0]
    np.testing.assert_allclose(frames, [[3, 0]] * 57, atol=0.03)


@pytest.mark.parametrize("n_classes", [2, 3])
def test_axes_and_discriminant_power_are_those_of_the_eigenproblem(n_classes):
    x, y = clouds(n_classes)
    within = sum(np.cov(x[y == k].T) * 59 for k in range(n_classes))
    values, vectors = linalg.eigh(np.cov(x.T) * (len(x) - 1) - within, within)
    values, vectors = values[:-n_classes:-1], vectors[:, :-n_classes:-1]
    scaled = vectors * np.sqrt(len(x) - n_classes)
    np.testing.assert_allclose(np.abs(discriminant_axes(x, y)), np.abs(scaled))
    correlations = within @ vectors / np.sqrt(np.diag(within))[:, None]
    power = correlations**2 @ values
    np.testing.assert_allclose(discriminant_power(x, y), 100 * power / power.sum())


def test_the_frame_classifiers_give_the_posteriors_of_other_libraries():
    (x, y), (judged, _) = clouds(3), clouds(3, 10, seed=1)
    groups = [x[y == label] for label in range(3)]
    normal = [stats.multivariate_normal(each.mean(0), np.cov(each.T)) for each in groups]
    mixtures = [GaussianMixture(2, covariance_type="diag", random_state=0).fit(g) for g in groups]
    for ours, expected in (
        (quadratic(x, y), probabilities(np.transpose([each.logpdf(judged) for each in normal]))),
        (
            prototypes(x, y, 2, 0),
            probabilities(np.transpose([each.score_samples(judged) for each in mixtures])),
        ),
        (Neighbours(x, y, 7), KNeighborsClassifier(7).fit(x, y).predict_proba(judged)),
    ):
        np.testing.assert_allclose(probabilities(ours.scores(judged)), expected, atol=2e-3)


def test_padova_needs_only_the_channels_of_its_four_features(tmp_path):
    store.save(tmp_path / "model.h5", fit(planted(), "padova", compare=True))
    model = store.load(tmp_path / "model.h5", Model)
    chosen = {(channel, hertz) for channel, hertz, _ in model.decoder.choices["features"]}
    assert chosen == {("C3", 12), ("C3", 14), ("C4", 12), ("C4", 14)}
    assert model.inputs.electrodes == ("C3", "C4")
    assert list(model.decoder.alternatives) == ["lda", "qda", "knn", "gau"]
    for rival in model.decoder.alternatives.values():
        assert accuracy(replace(model, decoder=rival), held_out()) > 0.9


@pytest.mark.parametrize(
    ("name", "parameters", "said"),
    [
        ("padova", {"band": [4, 60]}, "Nyquist"),
        ("padova", {"band": [10.5, 11]}, "even frequency"),
        ("helsinki", {"window": [1, 1.5]}, "1 to 10 s"),
        ("madrid", {"taper": "hanning"}, "one of rectangular"),
        ("berlin", {"windows": [[3, 9]]}, "does not fit"),
    ],
)
def test_impossible_parameters_are_refused(name, parameters, said):
    with pytest.raises(InputError, match=said):
        fit(planted(), name, **parameters)
