"""Options at their limits, and what the thesis's protocols keep for the tables."""

from dataclasses import replace

import numpy as np
import pytest

from leanbci.errors import InputError
from leanbci.evaluation import make_protocol
from leanbci.evaluation.splits import Split
from leanbci.evaluation.statistics import mardia
from leanbci.methods import make_method
from tests.decoding.signals import QUICK, fit
from tests.planted import make_trials


@pytest.mark.parametrize(
    ("name", "key", "refused", "accepted"),
    [
        ("random_splits", "repeats", 1, 2),
        ("artefact_curve", "step", 0, 1),
        ("artefact_curve", "repeats", 0, 1),
        ("transfer", "step", 0, 0.01),
        ("pair_cv", "folds", 1, 2),
        ("sequential", "first_part", 0, 1),
        ("sequential", "first_part", 1.01, 0.01),
        ("sequential", "fewest", 2, 3),
        ("sequential", "seconds_per_trial", 0, 0.5),
        ("matched_averages", "channels", [], ["C3"]),
        ("matched_averages", "window", [1, 1.05], [1, 1.15]),
        ("matched_averages", "largest_shift", -0.1, 0),
        ("matched_averages", "largest_shift", 1.1, 1),
        ("matched_averages", "shuffles", 0, 1),
        ("matched_averages", "shuffles", 10_001, 10_000),
        ("accumulation", "smoothing", [], [0.5]),
        ("task_spectra", "baseline", [-0.4, 0], [-0.5, 0]),
    ],
)
def test_the_last_value_that_an_option_may_have(name, key, refused, accepted):
    make_protocol(name, {key: accepted})
    with pytest.raises(InputError, match=key):
        make_protocol(name, {key: refused})


def test_transfer_scores_each_segments_own_decoder_and_marks_only_the_peaks():
    trials = make_trials(60, ("C3", "C4", "Cz"), depth=0.3)
    trials = replace(trials, info=replace(trials.info, artefact=np.arange(60) >= 56))
    model, clean = fit(trials, "csti"), trials.take(np.arange(30, 56))
    found = make_protocol("transfer").run(model, trials, 0)
    expected = {}
    for name, decoder in model.decoder.alternatives.items():
        decided = np.array(decoder.classes)[replace(model, decoder=decoder).scores(clean).argmax(1)]
        expected[name] = np.mean(decided == clean.info.labels)
    assert found.details["alternatives"] == pytest.approx(expected)
    assert len(set(expected.values())) > 1
    assert found.details["flagged_left_out"] == 4
    scores = {each.metric: (each.value, each.n_trials, each.optimistic) for each in found.scores}
    at_window = expected["{:g}-{:g}".format(*model.decoder.window)]
    assert scores["accuracy"] == (pytest.approx(at_window), 26, False)
    for metric in ("accuracy", "kappa"):
        assert scores[f"{metric}_peak"] == (found.details[metric].max(), 26, True)


def test_normality_tests_each_class_and_its_rest_in_its_own_region():
    trials = make_trials(90, ("C3", "C4", "Cz"), {"a": 0, "b": 1, "c": 2}, depth=0.3)
    method = make_method("mftfs", QUICK["mftfs"])
    features = method.extract(trials)
    found = make_protocol("normality").run(method, features, Split(), 0)
    train, expected = features.take(np.arange(45)), []
    for name, region in method.fit(train).choices["regions"].items():
        x, own = train.blocks["log_variance"].at(*region)[:, 0], train.info.labels == name
        expected.append([mardia(x[own]), mardia(x[~own])])
    np.testing.assert_allclose(found.details["p_values"], expected)
    passing = [min(pair) > 0.05 for both in expected for pair in both]
    assert (found.scores[0].value, found.scores[0].n_trials) == (sum(passing) / 6, 45)
