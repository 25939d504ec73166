"""Decoding with no training, and learning in use."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import fractional_matrix_power

import leanbci
from leanbci import store
from leanbci.errors import InputError
from leanbci.features.cap_zones import places_of
from leanbci.methods import BUILT_IN, make_method
from leanbci.methods.auto import retrainable
from leanbci.methods.auto.hand_rule import HandAreas, HandRule
from leanbci.methods.live import InUse
from leanbci.methods.model import Model
from leanbci.methods.untrained import Setup
from tests.benchmarks.real_people import everyone
from tests.decoding.signals import fit
from tests.planted import SFREQ, make_trials

MIRRORED = {"left": 0, "right": 1}


def built_in(trials, name="starter", learns=False):
    return BUILT_IN[name](Setup(trials.channels, trials.sfreq, trials.info.class_names(), learns))


def in_use(model, trials):
    """Scores of each trial, which is then learnt from; and the model after all of them."""
    model = retrainable(model)
    user = InUse(model.decoder, learns=True)
    scores = user.decide_all(model.vectors(trials)[0], trials.info.labels)
    return scores, replace(model, decoder=user.decoder)


def right(scores, trials):
    return np.array(trials.info.class_names())[scores.argmax(axis=1)] == trials.info.labels


def test_the_rule_is_the_whitened_power_at_c4_less_that_at_c3():
    rows = np.random.default_rng(0).normal(size=(30, 5, 2, 40)) * [[3], [1]]
    covariances = rows @ rows.swapaxes(-1, -2)
    areas = HandAreas.of(places_of(["C3", "C4"]), np.arange(8, 37, 2))
    for band, found in enumerate(HandRule.fit(areas, covariances).asymmetries(covariances).T):
        sizes = np.sqrt(covariances[:, band].mean(axis=0).diagonal())
        scaled = covariances[:, band] / np.outer(sizes, sizes)
        root = fractional_matrix_power(scaled.mean(axis=0) + 0.03 * np.eye(2), -0.5)
        white = root @ scaled @ root
        np.testing.assert_allclose(found, np.log(white[:, 1, 1] / white[:, 0, 0]), atol=1e-7)


@pytest.mark.parametrize("channels", [("C3", "C4"), ("FC5", "CP2"), ("fc3.", "EEG C6-REF")])
def test_it_decodes_from_the_first_trial_in_any_unit(channels):
    trials = make_trials(40, channels)
    scores = built_in(trials).scores(trials)
    assert right(scores, trials)[0]
    assert right(scores, trials).mean() >= 0.9
    in_volts = replace(trials, data=1e-6 * trials.data)
    np.testing.assert_allclose(built_in(trials).scores(in_volts), scores, atol=1e-6)


@pytest.mark.parametrize("channels", [("C3", "Cz", "O2"), ("a", "b", "c")])
def test_it_says_which_channels_it_lacks(channels):
    with pytest.raises(InputError, match=f"each hand area.*{', '.join(channels)}"):
        built_in(make_trials(4, channels))


@settings(max_examples=6)
@given(st.integers(1, 15), st.integers(0, 99), st.sampled_from(["starter", "auto", "helsinki"]))
def test_no_decision_depends_on_later_trials_or_on_its_own_label(count, seed, name):
    count += 20 * (name == "helsinki")
    trials, other = (make_trials(2 * (count // 2 + 3), seed=each) for each in (seed, seed + 1))
    labels = np.concatenate(
        [trials.info.labels[: count - 1], trials.info.labels[count - 1 :][::-1]]
    )
    labels[count - 1] = "left" if trials.info.labels[count - 1] == "right" else "right"
    data = np.concatenate([trials.data[:count], 50 * other.data[count:]])
    changed = replace(trials, data=data, info=replace(trials.info, labels=labels))
    model = fit(make_trials(24), "auto") if name == "auto" else built_in(trials, name, learns=True)
    for decide in (model.scores, lambda each: in_use(model, each)[0]):
        np.testing.assert_allclose(decide(changed)[:count], decide(trials)[:count], atol=1e-9)
    assert not np.allclose(in_use(model, changed)[0][count:], in_use(model, trials)[0][count:])


def test_noise_scores_at_chance():
    noises = [make_trials(30, depth=0, seed=seed) for seed in range(8)]
    untrained = [right(built_in(each).scores(each), each) for each in noises]
    learning = [right(in_use(built_in(each), each)[0], each) for each in noises]
    assert np.mean(untrained) == pytest.approx(0.5, abs=0.08)
    assert np.mean(learning) == pytest.approx(0.5, abs=0.08)


def test_the_data_overrule_the_rule_and_the_result_is_stored(tmp_path):
    trials, later = (make_trials(40, places=MIRRORED, seed=seed) for seed in (0, 1))
    assert right(built_in(trials).scores(trials), trials).mean() < 0.15
    scores, model = in_use(built_in(trials), trials)
    assert right(scores, trials)[15:].mean() > 0.9
    store.save(tmp_path / "new.h5", model)
    loaded = store.load(tmp_path / "new.h5", Model)
    np.testing.assert_array_equal(loaded.scores(later), model.scores(later))
    assert right(loaded.scores(later), later).mean() > 0.9
    assert len(in_use(loaded, later.take(np.arange(3)))[1].decoder.stored) == 43


@pytest.mark.parametrize("places", [{"feet": 2, "rest": 3}, {"feet": 2, "left": 1, "right": 0}])
def test_other_classes_start_from_chance_and_are_learnt(places):
    trials = make_trials(48, ("C3", "C4", "Cz", "Pz"), places)
    scores, _ = in_use(built_in(trials, learns=True), trials)
    assert scores[0, 0] == 0
    assert right(scores, trials)[24:].mean() > 0.85


def test_a_class_that_is_never_cued_does_not_stop_the_learning():
    trials = make_trials(40, places=MIRRORED)
    model = BUILT_IN["starter"](Setup(trials.channels, SFREQ, ("feet", "left", "right"), True))
    assert right(in_use(model, trials)[0][:, 1:], trials)[30:].mean() > 0.85


def test_a_calibrated_model_keeps_what_it_knew_and_follows_a_change():
    model = fit(make_trials(120, ("a", "b")), "auto")
    same, changed = (make_trials(50, ("a", "b"), places, seed=1) for places in (None, MIRRORED))
    assert right(in_use(model, same)[0], same)[:20].mean() >= 0.95
    assert right(in_use(model, changed)[0], changed)[35:].mean() > 0.85


def test_helsinki_waits_for_ten_trials_a_class_and_learns_a_slow_potential():
    trials = make_trials(80, depth=0)
    bump = np.exp(-(((np.arange(trials.data.shape[-1]) / SFREQ - 2.5) / 0.1) ** 2))
    trials.data[trials.info.labels == "left", 0] += 10 * bump
    scores, _ = in_use(built_in(trials, "helsinki", learns=True), trials)
    enough = (
        np.minimum(*(np.cumsum(trials.info.labels == name) for name in ("left", "right"))) >= 10
    )
    np.testing.assert_array_equal(scores[1:].any(axis=1), enough[:-1])
    assert right(scores, trials)[40:].mean() > 0.9


def test_the_prior_helps_a_short_calibration_and_lets_go():
    def accuracy(n, prior, places=None):
        method, hits = make_method("auto", {"prior": prior}), []
        for seed in range(6):
            features = method.extract(make_trials(n + 60, places=places, depth=0.25, seed=seed))
            decoder, test = (
                method.fit(features.take(np.arange(n))),
                features.take(np.arange(n, n + 60)),
            )
            hits.append(decoder.decide(test) == (test.info.labels == "right"))
        return np.mean(hits)

    assert accuracy(12, True) > accuracy(12, False) + 0.04
    assert accuracy(60, True, MIRRORED) > accuracy(60, False, MIRRORED) - 0.02


def test_on_real_people(real_data):
    people = everyone(real_data)
    day_four = [files[3] for name, (files, _) in people.items() if name.startswith("2b")]
    assert np.mean([leanbci.predict("starter", f).summary()["accuracy"] for f in day_four]) > 0.78
    mirrored = people["Austin S4"][0][:3]
    assert "look swapped" in str(leanbci.predict("starter", mirrored))
    table = leanbci.predict("starter", mirrored, retrain=True).table()[30:]
    assert np.mean(table.label == table.predicted) > 0.65
