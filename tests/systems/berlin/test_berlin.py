from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from leanbci.decoding.feedback import make_rule
from leanbci.decoding.open_loop import live_course
from leanbci.methods.classifiers import probabilities
from leanbci.methods.linear.class_scatter import r_squared
from leanbci.systems.berlin.cursor_games import bits_per_minute, play
from leanbci.systems.padova.accumulation import outcomes
from tests.decoding.signals import fit, planted, stream
from tests.planted import make_trials
from tests.systems.helpers import accuracy, clouds, run, values, with_test_labels_swapped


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


def test_undecided_trials_cost_time_and_earn_nothing():
    assert bits_per_minute(np.array([1, 1, 0]), np.array([2, 2, 6.0])) == pytest.approx(12)
    assert bits_per_minute(np.zeros(3), np.ones(3)) == 0


@pytest.mark.parametrize("name", ["absolute", "relative", "basket", "evidence"])
def test_replayed_games_end_as_they_do_live(name):
    trials = make_trials(32, window=(0.3, 4), depth=0.1)
    model, test = fit(trials, "madrid"), trials.take(np.arange(16, 28))
    options = {"scale": 2 if name == "absolute" else 0.04}
    options = {"threshold": 0.58} if name == "evidence" else options
    session, _ = stream(model, test, 550, name, unit_given=True, **options)
    rule, course = make_rule(name, options), live_course(model, test)
    if name == "evidence":
        hits, misses = (round(share * 12) for share in outcomes(rule, course)[:2])
    else:
        verdicts = play(rule, course)[0]
        hits, misses = (verdicts > 0).sum(), (verdicts < 0).sum()
    assert (session.games["played"], session.games["hit"], session.games["miss"]) == (
        12,
        hits,
        misses,
    )
    assert hits + misses > 0


def test_the_games_are_tuned_without_test_labels():
    honest, swapped = (
        run("cursor_games", "berlin", each)
        for each in (planted(), with_test_labels_swapped(planted()))
    )
    for game in ("absolute", "relative", "basket"):
        np.testing.assert_equal(honest.details[game], swapped.details[game])
        assert values(honest)[f"{game}_hits"] == values(swapped)[f"{game}_misses"] > 0.8
        assert values(swapped)[f"{game}_bits_per_minute"] == 0


def test_pair_cv_marks_the_published_figure_and_nests_the_other():
    noise = make_trials(80, tuple("ABCDEF"), {"a": 0, "b": 1, "c": 2, "d": 3}, depth=0)
    published, nested = run("pair_cv", "berlin", noise, repeats=1).scores
    assert (published.optimistic, nested.optimistic) == (True, False)
    assert published.n_trials == nested.n_trials == 20
    assert nested.value < published.value
