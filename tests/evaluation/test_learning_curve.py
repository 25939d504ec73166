"""The learning curve: its protocol against plain LDA, its table, and its figure."""

from dataclasses import replace

import numpy as np
import pytest

from leanbci.evaluation import make_protocol
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.methods import make_method
from leanbci.report import style
from tests.planted import literal_lda, make_trials
from tests.report.constructed import assert_grid, outcome, run, table
from tests.report.studies import plots_of, study_of


def curve(name, trials, /, **options):
    method = make_method(name)
    found = make_protocol("learning_curve", options).run(method, method.extract(trials), Split(), 0)
    return {score.metric: score.value for score in found.scores}


def test_each_point_trains_on_the_first_trials_and_tests_on_the_held_out_ones():
    trials, method = make_trials(100, depth=0.2), make_method("bandpower")
    features = method.extract(trials)
    x, y = method.fit(features).vectors(features), (trials.info.labels == "right").astype(int)
    expected = {
        f"accuracy_{name}": np.mean(literal_lda(x[:count], y[:count], x[50:]) == y[50:])
        for name, count in ((12, 12), (30, 30), ("all", 50))
    }
    assert len(set(expected.values())) > 1
    assert curve("bandpower", trials, trials=[0, 4, 12, 30, 60]) == pytest.approx(expected)


def test_auto_begins_as_starter():
    trials = make_trials(60, depth=0.3)
    auto, starter = (curve(name, trials, trials=[0]) for name in ("auto", "starter"))
    assert auto["accuracy_0"] == starter["accuracy_0"] == starter["accuracy_all"] != 0.5


def test_the_last_point_is_the_transfer_also_where_trials_are_flagged():
    trials = make_trials(160, depth=0.15)
    gains = np.where(trials.info.is_test[:, None, None], [[2], [1]], 1)
    flagged = trials.info.is_test & (np.arange(160) % 8 < 5)
    trials = replace(trials, data=trials.data * gains, info=replace(trials.info, artefact=flagged))
    model = train_model(make_method("auto").extract(trials), "auto", {}, Split())
    transfer = make_protocol("transfer", {}).run(model, trials, 0).decisions["all"].accuracy()
    assert curve("auto", trials, trials=[])["accuracy_all"] == pytest.approx(transfer)


def subject(name, points):
    *asked, last = points
    scores = {f"accuracy_{n}": points[n] for n in asked} | {"accuracy_all": points[last]}
    details = {"trials": np.array([*points]), "accuracy": np.array([*points.values()])}
    return run(name, "csp", {"learning_curve": outcome(details, **scores)})


FIRST = [subject(1, {0: 0.6, 10: 0.7, 20: 0.8, 33: 0.9}), subject(2, {0: 0.4, 20: 0.6, 25: 0.7})]
SECOND = [subject(1, {10: 0.5, 20: 0.5, 33: 1.0}), subject(2, {10: 0.6, 20: 0.8, 25: 0.9})]


def test_a_cell_is_the_mean_over_all_subjects_or_empty():
    expected = """
        Method | 0     | 10    | 20    | All
        a      | 0.500 |       | 0.700 | 0.800
        b      |       | 0.550 | 0.650 | 0.950
    """
    assert_grid(table("learning_curve", a=FIRST, b=SECOND), expected)


def test_the_figure_draws_those_means():
    (plot,) = plots_of("learning_curves", study_of([replace(each, analysis="a") for each in FIRST]))
    with style.applied():
        np.testing.assert_allclose(plot.draw().axes[0].lines[0].get_xydata(), [[0, 0.5], [20, 0.7]])


@pytest.mark.parametrize(
    ("first", "has_point"),
    [(["left"] * 9, False), (["right"] * 9, False), (["left", "right"] * 5, True)],
)
def test_trials_that_hold_too_few_of_a_class_give_no_point(first, has_point):
    trials = make_trials(60)
    labels = trials.info.labels.copy()
    labels[: len(first)] = first
    relabelled = replace(trials, info=replace(trials.info, labels=labels))
    assert ("accuracy_10" in curve("bandpower", relabelled, trials=[10])) == has_point
