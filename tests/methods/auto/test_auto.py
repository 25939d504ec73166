"""`auto`, and what it shares with its baselines."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal
from sklearn.model_selection import cross_val_score

import leanbci
from leanbci import store
from leanbci.datasets.eegmmidb import Eegmmidb
from leanbci.errors import InputError
from leanbci.evaluation.crossval import NestedCv
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.methods import make_method
from leanbci.methods.classifiers import probabilities
from leanbci.methods.model import Model
from leanbci.recordings.cutting import cut
from leanbci.recordings.formats import read_file
from tests.planted import SFREQ, TMIN, make_trials, numbered

NEW = ("auto", "fbcsp", "riemann", "subset")
PARAMETERS = {"subset": {"max_electrodes": 2}}
TRIALS = make_trials(60, numbered(4), band=(12, 16), window=(0.3, 3))


def trained(trials, name="auto", **parameters):
    parameters = PARAMETERS.get(name, {}) | parameters
    return train_model(make_method(name, parameters).extract(trials), name, parameters, Split())


def held_out(model, trials):
    """The probabilities of the test trials, and their classes."""
    test = trials.take(trials.info.is_test)
    truth = np.searchsorted(model.decoder.classes, test.info.labels)
    return probabilities(model.scores(test)), truth


def accuracy(trials, name="auto", **parameters):
    likely, truth = held_out(trained(trials, name, **parameters), trials)
    assert np.isfinite(likely).all()
    return (likely.argmax(axis=1) == truth).mean()


def nested_accuracy(trials, name):
    method = make_method(name, PARAMETERS.get(name))
    return NestedCv(4, 1).run(method, method.extract(trials), Split("none"), 0).scores[0].value


@pytest.mark.parametrize("name", NEW)
def test_features_and_signals_give_the_same_scores_also_after_storing(name, tmp_path):
    store.save(tmp_path / "model.h5", trained(TRIALS, name))
    model = store.load(tmp_path / "model.h5", Model)
    features = make_method(name, PARAMETERS.get(name)).extract(TRIALS)
    expected = model.decoder.scores(model.decoder.vectors(features), TRIALS.info.sessions)
    np.testing.assert_allclose(model.scores(TRIALS), expected, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("name", NEW)
def test_nothing_of_the_test_trials_reaches_the_model(name, tmp_path):
    is_test, labels = TRIALS.info.is_test, TRIALS.info.labels
    changed = replace(
        TRIALS,
        data=np.where(is_test[:, None, None], 3 * TRIALS.data[::-1], TRIALS.data),
        info=replace(TRIALS.info, labels=np.where(is_test, labels[::-1], labels)),
    )
    for file, trials in (("a.h5", TRIALS), ("b.h5", changed)):
        store.save(tmp_path / file, trained(trials, name))
    assert (tmp_path / "a.h5").read_bytes() == (tmp_path / "b.h5").read_bytes()


@pytest.mark.parametrize("name", NEW)
def test_noise_scores_at_chance(name):
    found = [
        nested_accuracy(make_trials(40, numbered(30), depth=0, seed=n), name) for n in range(3)
    ]
    assert 0.36 < np.mean(found) < 0.62


@pytest.mark.parametrize("name", NEW)
@pytest.mark.parametrize("factor", [1e-6, 4096])
def test_the_unit_does_not_matter(name, factor):
    scaled = replace(TRIALS, data=TRIALS.data * factor)
    expected, found = (held_out(trained(each, name), each)[0] for each in (TRIALS, scaled))
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("name", NEW)
@pytest.mark.parametrize("fault", ["flat", "duplicated", "average", "empty trial"])
def test_dependent_channels_and_an_empty_trial_do_no_harm(name, fault):
    data = TRIALS.data.copy()
    if fault == "average":
        data -= data.mean(axis=1, keepdims=True)
    elif fault == "empty trial":
        data[[0, -1]] = 0
    else:
        data[:, 3] = 4000.1 if fault == "flat" else data[:, 0]
    assert accuracy(replace(TRIALS, data=data), name) > 0.85


@pytest.mark.parametrize("name", ["auto", "fbcsp", "riemann"])
def test_four_classes(name):
    places = {"a": 0, "b": 1, "c": 2, "d": 3}
    assert accuracy(make_trials(96, numbered(5), places, (12, 16), (0.3, 3)), name) > 0.9


def test_one_channel():
    assert accuracy(replace(TRIALS, data=TRIALS.data[:, :1], channels=("E0",))) > 0.9


def test_many_more_channels_than_trials():
    assert accuracy(make_trials(60, numbered(128))) > 0.85


@pytest.mark.parametrize(("sfreq", "end"), [(250, 2.0), (1000, 6.0)])
def test_other_rates_and_epochs(sfreq, end):
    longer = np.concatenate([TRIALS.data, TRIALS.data[..., :150]], axis=-1)
    data = signal.resample_poly(longer, sfreq, SFREQ, axis=-1)[..., : round((end - TMIN) * sfreq)]
    trials = replace(TRIALS, data=data, sfreq=float(sfreq))
    assert trained(trials).decoder.window == (0.5, min(end, 4.0))
    assert accuracy(trials) > 0.85


@settings(max_examples=12)
@given(st.integers(1, 6), st.integers(2, 3), st.integers(3, 5), st.sampled_from([1.0, 1.3, 4.0]))
def test_any_small_shape_gives_probabilities_and_shares(channels, classes, each, end):
    X = np.random.default_rng(each).normal(size=(classes * each, channels, round(100 * end)))
    fitted = leanbci.AutoDecoder(100, recentre=True).fit(X, np.arange(len(X)) % classes)
    np.testing.assert_allclose(fitted.predict_proba(X).sum(axis=1), 1)
    assert (fitted.channel_shares_.sum(), fitted.region_shares_.sum()) == pytest.approx((1, 1))


def test_the_shares_point_to_the_planted_band_window_and_channels():
    places = {"left": 2, "right": 5}
    decoder = trained(make_trials(120, numbered(8), places, (22, 26), (2.5, 4))).decoder
    assert decoder.evidence["channel_shares"][[2, 5]].sum() > 0.8
    assert decoder.choices["strongest_band"] == pytest.approx((22, 26), abs=1.5)
    assert decoder.choices["strongest_window"] == pytest.approx((2.5, 4), abs=1)


@pytest.mark.parametrize("depth", [0, 0.2])
def test_confidence_matches_accuracy(depth):
    trials = make_trials(400, depth=depth)
    likely, truth = held_out(trained(trials), trials)
    right = likely.argmax(axis=1) == truth
    assert likely.max(axis=1).mean() == pytest.approx(right.mean(), abs=0.09)


def test_a_session_for_each_class_is_not_centred_away():
    sessions = np.where(TRIALS.info.is_test, "test", TRIALS.info.labels)
    assert accuracy(replace(TRIALS, info=replace(TRIALS.info, sessions=sessions))) > 0.9


@pytest.mark.parametrize(
    ("data", "parameters", "message"),
    [
        (0 * TRIALS.data, {}, "every channel is flat"),
        (TRIALS.data[..., :180], {}, "does not fit in the epochs"),
        (TRIALS.data, {"band": [8, 60]}, "Nyquist"),
        (TRIALS.data, {"band": [30, 8]}, "rising band"),
        (TRIALS.data, {"window": [1, 1.2]}, "0.5 to 60 s long"),
    ],
)
def test_what_cannot_work_is_refused(data, parameters, message):
    with pytest.raises(InputError, match=message):
        trained(replace(TRIALS, data=data), **parameters)


@pytest.mark.parametrize("name", ["AutoDecoder", "FBCSP", "TangentSpaceLR"])
def test_the_estimators_cross_validate(name):
    estimator = getattr(leanbci, name)(SFREQ, TMIN)
    assert cross_val_score(estimator, TRIALS.data, TRIALS.info.labels, cv=2).mean() > 0.9


def test_biosigs_sample_recording(real_data):
    content = read_file(real_data / "formats/graz_left_right.gdf")
    labels = {"769": "left", "770": "right"}
    trials = cut(content, labels, None, content.channels, content.sfreq).trials
    assert nested_accuracy(trials, "auto") >= 0.85


def test_on_eegmmidb_it_is_no_worse_than_riemann(real_data):
    subjects = [Eegmmidb().read(real_data / "eegmmidb", f"S00{n}") for n in (1, 2, 3)]
    hands = [trials.of_classes(["left", "right"]) for trials in subjects]
    auto, riemann = (sum(nested_accuracy(each, name) for each in hands) for name in NEW[::2])
    assert auto >= riemann
