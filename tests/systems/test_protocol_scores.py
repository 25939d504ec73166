"""The online protocols' scores, on decoder outputs whose verdicts are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import entropy, ttest_ind
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from leanbci.decoding.feedback import Evidence
from leanbci.decoding.open_loop import Course
from leanbci.evaluation import make_protocol
from leanbci.evaluation.splits import Split
from leanbci.methods import make_method
from leanbci.methods.frames import stored_frames
from leanbci.systems.berlin import cursor_games
from leanbci.systems.helsinki.sequential import circle_games
from leanbci.systems.padova import accumulation
from tests.decoding.signals import QUICK, model_of, planted
from tests.planted import make_trials
from tests.systems.helpers import run, values

TIMES = np.arange(1, 101) * 0.04


def steady(truth, towards_truth, times=TIMES):
    """Log-odds that stay at `towards_truth` in favour of each trial's own class."""
    scores = np.zeros((len(truth), len(times), 2))
    scores[np.arange(len(truth)), :, truth] = np.array(towards_truth)[:, None]
    return Course(times, scores, np.array(truth))


def replay(module, monkeypatch, training, test):
    courses = iter([training, test])
    monkeypatch.setattr(module, "live_course", lambda *_: next(courses))


def test_berlins_hits_misses_and_rates(monkeypatch):
    """A run of 25 hits, then 10 hits, 5 misses and 10 trials that go nowhere."""
    leanings = [1000] * 35 + [-1000] * 5 + [0] * 10
    replay(cursor_games, monkeypatch, steady([0, 1], [1, 1]), steady([0, 1] * 25, leanings))
    found = make_protocol("cursor_games").run(model_of("berlin"), planted(), 0)
    scores = values(found)
    for game in ("absolute", "relative", "basket"):
        shares = [scores[f"{game}_{verdict}"] for verdict in ("hits", "misses", "undecided")]
        assert shares == pytest.approx([0.7, 0.1, 0.2])
    seconds = 40 * (0.04 + 0.5) + 10 * (4 + 0.5)  # decided at once or never, and then the pause
    assert scores["absolute_seconds"] == pytest.approx(seconds / 50)
    bits = 40 * (1 - entropy([35, 5], base=2))
    assert scores["absolute_bits_per_minute"] == pytest.approx(60 * bits / seconds)
    assert scores["absolute_bits_per_minute_peak"] == pytest.approx(60 / 0.54)
    marked = [(each.metric, each.n_trials) for each in found.scores if each.optimistic]
    assert marked == [(f"{game}_bits_per_minute_peak", 25) for game in cursor_games.GAMES]


def test_berlins_bias_lies_between_the_classes_and_its_scale_is_the_quickest(monkeypatch):
    lopsided = steady([0, 1], [-1, 5])  # outputs of 1 and 5: 2 to either side of 3
    replay(cursor_games, monkeypatch, lopsided, lopsided)
    found = make_protocol("cursor_games").run(model_of("berlin"), planted(), 0)
    assert found.details["absolute"]["bias"] == 3
    assert found.details["absolute"]["scale"] == pytest.approx(3 / 2)
    assert values(found)["absolute_hits"] == 1


def test_padovas_right_wrong_and_undecided(monkeypatch):
    """Posteriors of 0.9 pass 0.7 from chance at the second step: 0.66, then 0.756."""
    test = steady([0, 1, 0, 1, 0], [np.log(9)] * 3 + [-np.log(9), -1e-3], np.array([0.5, 0.6, 0.7]))
    expected = (0.6, 0.2, 0.2, 0.6)
    assert accumulation.outcomes(Evidence(0.6, 0.7, "chance"), test) == pytest.approx(expected)
    replay(accumulation, monkeypatch, steady([0, 1, 0, 1], [1, 1, 1, -1]), test)
    options = {"smoothing": [0.6], "threshold": 0.85}
    found = make_protocol("accumulation", options).run(model_of("padova"), planted(), 0)
    scores, measures = values(found), ("accuracy", "errors", "undecided", "seconds")
    assert [scores[f"lda_chance_0.6_{key}"] for key in measures] == pytest.approx(expected)
    assert scores["lda_first_0.6_seconds"] == 0.5
    assert (scores["lda_frames_train"], scores["lda_frames_test"]) == (0.75, 0.6)
    assert [each.metric for each in found.scores if each.optimistic] == ["lda_frames_train"]
    np.testing.assert_allclose(found.details["curves"]["lda"][1, 0], expected)


def test_helsinkis_games():
    """Two certain trials end a game, and ten that lean nowhere reach the limit."""
    course = steady([0] * 6 + [1] * 12, [99] * 4 + [-99] * 2 + [0] * 10 + [99] * 2)
    assert circle_games(course.truth, course.scores[:, 0]) == {"hit": 3, "miss": 1, "limit": 1}


def test_helsinkis_test_scores_follow_from_its_decisions():
    trials = make_trials(120, depth=0.25, seed=2).take(np.arange(119))
    found = run("sequential", "helsinki", trials, seconds_per_trial=4)
    scores, right = values(found), found.details["part_3"].astype(bool)
    is_left = trials.info.labels[60:] == "left"
    assert scores["accuracy_of_left"] == right[is_left].mean() != right[~is_left].mean()
    assert scores["accuracy_of_right"] == right[~is_left].mean()
    assert scores["accuracy"] == right.mean() > 0.5
    left, other = right[is_left].mean(), right[~is_left].mean()
    decided = np.array([[left, 1 - left], [1 - other, other]])  # Eq. 2.42: the classes weigh alike
    bits = entropy(decided.mean(axis=0), base=2) - entropy(decided.T, base=2).mean()
    assert (scores["bits_per_trial"], scores["bits_per_minute"]) == pytest.approx((bits, 15 * bits))
    first = trials.info.labels[:30]
    known = max(np.flatnonzero(first == name)[9] for name in ("left", "right")) + 1
    assert [len(found.details[f"part_{n}"]) for n in (1, 2)] == [30 - known, 30]
    assert scores["accuracy_part_2"] == found.details["part_2"].mean()


def cohens_d(first, second):
    return (first.mean() - second.mean()) / np.sqrt((first.var(ddof=1) + second.var(ddof=1)) / 2)


def test_madrids_contrasts_of_three_classes_equal_scikit_learns_first_coordinate():
    trials = make_trials(72, ("C3", "C4", "Cz"), {"a": 0, "b": 1, "c": 2}, depth=0.4)
    trials = replace(trials, info=replace(trials.info, sessions=np.repeat(["1", "2"], 36)))
    method = make_method("madrid", QUICK.get("madrid"))
    features = method.extract(trials)
    found = make_protocol("contrasts", {"without_feedback": [1]}).run(method, features, Split(), 0)
    assert found.details["pairs"] == ("a / b", "a / c", "b / c")

    labels, frames = trials.info.labels[36:], stored_frames(features, "tukey")[36:, :, :, 0]
    later = np.array([np.sum(labels[:at] == name) >= 6 for at, name in enumerate(labels)])

    def coordinate(rows):
        lda = LinearDiscriminantAnalysis()
        lda.fit(np.vstack(frames[rows]), labels[rows].repeat(frames.shape[1]))
        return frames @ lda.scalings_[:, 0]

    whole, halved = coordinate(slice(None)), coordinate(~later)
    (fitted, _), (held_out, p) = found.details["tests"]["with"][6, 0, 1]  # Tukey, C3, a / c
    assert fitted == pytest.approx(abs(cohens_d(whole[labels == "a"], whole[labels == "c"])), 1e-4)
    unseen = [halved[later & (labels == name)] for name in "ac"]
    assert held_out == pytest.approx(abs(cohens_d(*unseen)), 1e-4)
    means = [each.mean(axis=1) for each in unseen]
    assert min(abs(ttest_ind(*means, equal_var=e).pvalue / p - 1) for e in (True, False)) < 1e-3
    for condition, tests in found.details["tests"].items():
        for at, kind in enumerate(("fitted", "held_out")):
            effect = tests[6, :, :, at, 0].mean()
            assert values(found)[f"effect_{condition}_{kind}"] == pytest.approx(effect)
    assert [each.optimistic for each in found.scores] == [True, False] * 2
