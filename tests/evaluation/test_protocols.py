from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score
from sklearn.model_selection import PredefinedSplit, cross_val_predict

from leanbci import TimeFrequencyLDA, store
from leanbci.errors import InputError
from leanbci.evaluation import make_protocol
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.methods import make_method
from leanbci.recordings.trials import TrialInfo
from tests.planted import SFREQ, TMIN, butterworth, cut, make_trials, numbered

EVERYTHING = Split(hold_out="none")
GRID = {"band": [8, 24], "window_starts": 6}
METHODS = {
    "tfdf": GRID,
    "fscore": GRID,
    "mftfs": GRID,
    "csti": {},
    "csl": {},
    "csp": {"features": "tdp"},
    "csp-auto": {"repeats": 2},
    "bandpower": {},
}


def features_of(name, trials):
    channels = trials.channels[:2] if name in ("tfdf", "fscore", "mftfs") else ()
    return make_method(name, METHODS[name]).extract(trials, channels=channels)


def score(protocol, name, trials, split=EVERYTHING, **options):
    method, features = make_method(name, METHODS[name]), features_of(name, trials)
    return make_protocol(protocol, options).run(method, features, split, 0)


def trained(name, trials, **split):
    return train_model(features_of(name, trials), name, METHODS[name], Split(**split))


def relabelled(trials, **columns):
    return replace(trials, info=replace(trials.info, **columns))


@pytest.fixture(scope="module")
def noise():
    return [make_trials(40, channels=numbered(30), depth=0, seed=seed) for seed in range(12)]


@pytest.mark.parametrize("name", METHODS)
def test_unbiased_protocols_score_chance_on_noise(name, noise):
    """480 trials: 0.07 is three standard errors, and the published protocol is far beyond it."""
    nested = [score("nested_cv", name, each, folds=4, repeats=1).scores[0].value for each in noise]
    halves = [score("random_splits", name, each, repeats=2).scores[0].value for each in noise]
    transfer = [
        make_protocol("transfer", {"step": 9}).run(trained(name, each), each, 0) for each in noise
    ]
    assert np.mean(nested) == pytest.approx(0.5, abs=0.07)
    assert np.mean(halves) == pytest.approx(0.5, abs=0.07)
    assert np.mean([each.scores[0].value for each in transfer]) == pytest.approx(0.5, abs=0.1)


def test_the_published_protocols_beat_chance_on_noise_and_are_marked(noise):
    published = [score("cv", "fscore", each, repeats=1).scores[0] for each in noise]
    peaks = [
        make_protocol("transfer").run(trained("fscore", each), each, 0).scores[2] for each in noise
    ]
    for scores in (published, peaks):
        assert np.mean([each.value for each in scores]) > 0.6
        assert all(each.optimistic for each in scores)


def test_nested_cv_equals_scikit_learn_on_the_signals():
    trials = make_trials(40, depth=0.15)
    protocol, features = (
        make_protocol("nested_cv", {"folds": 4, "repeats": 1}),
        features_of("tfdf", trials),
    )
    _, decisions = protocol.decisions(make_method("tfdf", GRID), features, seed=0)
    folds = PredefinedSplit(protocol.assign(features, seed=0)[0])
    estimator = TimeFrequencyLDA(SFREQ, TMIN, **GRID)
    expected = cross_val_predict(estimator, trials.data, trials.info.labels, cv=folds)
    np.testing.assert_array_equal(np.array(["left", "right"])[decisions[0]], expected)


@pytest.mark.parametrize("name", METHODS)
def test_test_labels_and_signals_do_not_change_one_bit_of_the_model(name, tmp_path):
    trials = relabelled(make_trials(channels=numbered(4)), sessions=np.repeat(list("1234"), 15))
    is_test = trials.info.is_test
    swapped = np.where(trials.info.labels == "left", "right", "left")
    changed = relabelled(trials, labels=np.where(is_test, swapped, trials.info.labels))
    changed = replace(changed, data=np.where(is_test[:, None, None], 3 * trials.data, trials.data))
    for file, each in (("a.h5", trials), ("b.h5", changed)):
        store.save(tmp_path / file, trained(name, each))
    assert (tmp_path / "a.h5").read_bytes() == (tmp_path / "b.h5").read_bytes()


@pytest.mark.parametrize("name", METHODS)
def test_signals_and_stored_features_give_the_same_scores(name):
    trials = replace(make_trials(channels=numbered(4), depth=0.2), sfreq=128.0, tmin=-0.3)
    decoder = (model := trained(name, trials)).decoder
    from_features = decoder.scores(decoder.vectors(features_of(name, trials)))
    np.testing.assert_allclose(model.scores(trials), from_features, atol=1e-4)


def test_the_time_course_is_a_literal_sliding_window_over_clean_test_trials():
    trials = relabelled(make_trials(depth=0.4), artefact=np.arange(60) % 10 == 0)
    model = trained("bandpower", trials)
    outcome = make_protocol("transfer").run(model, trials, 0)
    test = trials.take(trials.info.is_test & ~trials.info.artefact)
    filtered, expected = butterworth(test.data, (8, 30)), []
    for end in np.arange(1.1, 4.51, 0.2):
        x = np.log(cut(filtered, (end - 2, end)).var(axis=-1, ddof=1))
        decisions = np.array(["left", "right"])[model.decoder.scores(x).argmax(axis=1)]
        expected.append(cohen_kappa_score(test.info.labels, decisions))
    np.testing.assert_allclose(outcome.details["kappa"], expected, atol=1e-9)
    found = {each.metric: (each.value, each.n_trials) for each in outcome.scores}
    assert found["kappa_peak"] == pytest.approx((max(expected), 27))
    assert found["kappa"] == pytest.approx((expected[7], 27))  # the window that ends at 2.5 s


def test_the_best_training_session_is_used():
    trials = make_trials(120)
    labels = trials.info.labels.copy()
    labels[:20], labels[40:60] = np.resize(
        ["left", "right"], (2, 20)
    )  # only session 2 has an effect
    trials = relabelled(trials, labels=labels, sessions=np.repeat(list("123444"), 20))
    model = trained("bandpower", trials, sessions="best")
    assert (model.session, model.n_trials, list(model.by_session)) == ("2", 20, ["1", "2", "3"])


def test_the_second_half_of_each_class_is_held_out():
    info = TrialInfo.of(list("aababbab"), artefact=np.arange(8) % 7 == 0)
    split = Split(hold_out="second_half", train_trials="clean")
    assert (split.train_rows(info).tolist(), split.test_rows(info).tolist()) == (
        [1, 2, 4],
        [3, 5, 6],
    )


def test_auto_holds_out_test_recordings_or_else_the_second_half():
    split = Split(hold_out="auto")
    assert split.test_rows(TrialInfo.of(list("abab"), is_test=[0, 0, 0, 1])).tolist() == [3]
    assert split.test_rows(TrialInfo.of(list("abab"))).tolist() == [2, 3]


def test_drift_fools_no_folds_since_they_hold_out_whole_blocks_and_warn():
    accuracies = {"shuffled": [], "time": []}
    for seed in range(8):
        trials = make_trials(80, channels=numbered(12), depth=0, seed=seed)
        drift = np.random.default_rng(seed).normal(0, 0.1, (80, 12, 1)).cumsum(axis=0)
        trials = replace(trials, data=trials.data * np.exp(drift))
        trials = relabelled(trials, labels=np.repeat(["left", "right"] * 4, 10))
        for order, values in accuracies.items():
            outcome = score("nested_cv", "bandpower", trials, order=order, folds=4, repeats=1)
            values.append(outcome.scores[0].value)
            assert "drift is confounded with class" in outcome.notes[0]
    assert np.mean(accuracies["shuffled"]) < 0.55  # over 0.65 if the trials were shuffled
    assert np.mean(accuracies["time"]) < 0.55
    assert score("nested_cv", "bandpower", make_trials(), repeats=1).notes == ()


def test_the_artefact_curve_runs_from_clean_trials_to_all_of_them():
    trials = relabelled(make_trials(depth=0.25), artefact=np.arange(60) < 14)
    trials.data[:14] *= np.random.default_rng(0).uniform(1, 9, (14, 2, 1))
    details = score("artefact_curve", "bandpower", trials, Split(), repeats=3).details
    ends = [trained("bandpower", trials, train_trials=which) for which in ("clean", "all")]
    kappas = [make_protocol("transfer").run(model, trials, 0).scores[1].value for model in ends]
    assert (details["clean"], details["added"].tolist()) == (16, [0, 6, 12, 14])
    assert details["kappa"][[0, -1]].mean(axis=1) == pytest.approx(kappas)
    assert kappas[0] > kappas[1]


def test_normality_notices_outliers():
    clean, spiked = make_trials(120), make_trials(120)
    spiked.data[::17] *= 30
    shares = [score("normality", "mftfs", each).scores[0].value for each in (clean, spiked)]
    assert shares[0] >= 0.5
    assert shares[1] == 0


def test_too_few_trials_and_foreign_features_are_refused():
    with pytest.raises(InputError, match="too few trials: class 'left' has 4"):
        score("nested_cv", "csp", make_trials(8))
    with pytest.raises(InputError, match="other bands or windows"):
        train_model(
            features_of("bandpower", make_trials()), "bandpower", {"band": [8, 12]}, Split()
        )
