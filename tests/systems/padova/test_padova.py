from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, stats
from sklearn.mixture import GaussianMixture
from sklearn.neighbors import KNeighborsClassifier

from leanbci import store
from leanbci.features.sliding_spectra import SlidingSpectra
from leanbci.methods.classifiers import probabilities
from leanbci.methods.linear.class_scatter import discriminant_axes
from leanbci.methods.model import Model
from leanbci.systems.padova.classifiers import Neighbours, prototypes, quadratic
from leanbci.systems.padova.method import discriminant_power
from tests.decoding.signals import fit, held_out, planted
from tests.systems.helpers import accuracy, clouds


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
