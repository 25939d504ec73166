from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import mutual_info_score

from leanbci import store
from leanbci.errors import InputError
from leanbci.evaluation import make_protocol
from leanbci.evaluation.accumulation import outcomes
from leanbci.evaluation.base import FeatureProtocol, Result
from leanbci.evaluation.bit_rate import confusion_bits, wolpaw_bits
from leanbci.evaluation.contrasts import contrast
from leanbci.evaluation.cursor_games import bits_per_minute, play
from leanbci.evaluation.matched_averages import match
from leanbci.evaluation.open_loop import live_course
from leanbci.evaluation.splits import Split
from leanbci.methods import make_method
from leanbci.online.feedback import make_rule
from leanbci.report.blocks import Study
from leanbci.report.figures.online_systems import online_systems
from leanbci.report.results import load_results
from leanbci.report.tables.build import build_tables
from leanbci.study.loading import load_study
from tests.online.signals import QUICK, fit, planted, stream
from tests.planted import make_trials


def run(protocol, method, trials, **options):
    chosen = make_protocol(protocol, options)
    if isinstance(chosen, FeatureProtocol):
        made = make_method(method, QUICK.get(method))
        return chosen.run(made, made.extract(trials), Split(), 0)
    return chosen.run(fit(trials, method), trials, 0)


def values(outcome):
    return {score.metric: score.value for score in outcome.scores}


def with_test_labels_swapped(trials):
    labels, is_test = trials.info.labels, trials.info.is_test
    swapped = np.where(is_test, np.where(labels == "left", "right", "left"), labels)
    return replace(trials, info=replace(trials.info, labels=swapped))


def test_the_bit_rates_printed_in_the_papers():
    assert confusion_bits(np.array([[95, 5], [5, 95]])) == pytest.approx(0.71, abs=0.005)
    assert confusion_bits(np.array([[91, 9], [23, 77]])) == pytest.approx(0.38, abs=0.01)  # S2
    assert wolpaw_bits(0.95, 2) == pytest.approx(0.71, abs=0.005)
    assert wolpaw_bits(0.70, 2) == pytest.approx(0.12, abs=0.005)
    assert bits_per_minute(np.ones(10), np.full(10, 8.0)) == pytest.approx(7.5)  # Berlin, 1.1


@given(st.floats(0.501, 0.999), st.integers(2, 6))
def test_wolpaws_formula(p, n):
    expected = np.log2(n) + p * np.log2(p) + (1 - p) * np.log2((1 - p) / (n - 1))
    assert wolpaw_bits(p, n) == pytest.approx(expected, abs=1e-12)
    assert wolpaw_bits(1 - p, 2) == 0


@given(st.lists(st.integers(0, 30), min_size=3, max_size=3))
def test_confusion_bits_are_the_mutual_information_of_equally_likely_classes(wrong):
    counts = np.diag([30 - each for each in wrong]) + np.roll(np.diag(wrong), 1, axis=1)
    expected = mutual_info_score(None, None, contingency=counts) / np.log(2)
    assert confusion_bits(counts * [[1], [2], [5]]) == pytest.approx(expected, abs=1e-9)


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


@pytest.mark.parametrize(("spread", "equal"), [(1.0, True), (4.0, False)])
def test_the_contrast_is_students_or_welchs_test(spread, equal):
    generator = np.random.default_rng(0)
    first, second = generator.normal(size=40), 0.7 + spread * generator.normal(size=15)
    expected = stats.ttest_ind(first, second, equal_var=equal).pvalue
    assert contrast(first, second).p == pytest.approx(expected)


def test_contrasts_find_the_sessions_that_differ_and_overrate_the_others():
    weak, strong = (make_trials(60, window=(0.3, 4), depth=depth) for depth in (0, 0.7))
    info = replace(weak.info.take(np.arange(120) % 60), sessions=np.repeat(["1", "3"], 60))
    trials = replace(weak, data=np.concatenate([weak.data, strong.data]), info=info)
    outcome = run("contrasts", "madrid", trials, without_feedback=[1, 2])
    found = values(outcome)
    assert found["effect_without_held_out"] < found["effect_without_fitted"] < 0.4
    assert found["effect_with_held_out"] > 1
    assert (outcome.details["tests"]["with"][..., 1] < 1e-6).all()
    assert (outcome.details["tests"]["without"][..., 1, 1] > 0.025).mean() > 0.8
    with pytest.raises(InputError, match="The sessions are 1, 3"):
        run("contrasts", "madrid", trials, without_feedback=[7])


@pytest.mark.parametrize(
    ("protocol", "said"),
    [("sequential", "helsinki"), ("contrasts", "madrid"), ("resting_rhythm", "2 s before the cue")],
)
def test_a_protocol_says_what_it_lacks(protocol, said):
    with pytest.raises(InputError, match=said):
        run(protocol, "bandpower", planted())


def test_the_demos_tables_and_figures_are_marked_and_hold_the_scores(tmp_path):
    study, short = load_study("demo-online"), planted()
    trials = replace(short, data=np.dstack([short.data[..., 450:], short.data]), tmin=-2.0)
    trials = replace(trials, info=replace(trials.info, sessions=np.repeat(["1", "3"], 40)))
    for name, analysis in study.analyses.items():
        protocols = analysis.protocols.items()
        found = {key: run(key, analysis.method, trials, **options) for key, options in protocols}
        result = Result(trials.identity, name, analysis.method, ("left", "right"), found)
        store.save(tmp_path / f"{name}.h5", result)
        store.save(tmp_path / f"{name}-model.h5", fit(trials, analysis.method))
    results = load_results([tmp_path])
    tables = build_tables(results, study.tables, published=False)
    for name in study.tables:
        assert tables[name].caption.endswith("their method on other data (simulated data)")
        assert {len(row) for row in tables[name].rows} == {len(tables[name].header)}
    for name in ("table_berlin_feedback", "table_helsinki", "table_padova_trials"):
        assert any(note.startswith("Open loop") for note in tables[name].notes)
    row = dict(zip(tables["table_helsinki"].header, tables["table_helsinki"].rows[0], strict=True))
    accuracy = results.analyses["helsinki"]["1"].score("sequential", "accuracy")
    assert row["Test (%)"].value == 100 * accuracy
    placed = list(online_systems(Study(results, tables)))
    assert len({section.title for section, _ in placed}) == 4
    assert all(plot.draw().axes[0].lines for _, plot in placed)


def test_the_full_2b_study_differs_only_in_its_data():
    excerpt, whole = load_study("online"), load_study("online-2b")
    assert {each.dataset for each in whole.analyses.values()} == {"bci4_2b"}
    assert {each.method for each in whole.analyses.values()} == {
        each.method for each in excerpt.analyses.values()
    }
    assert load_study("demo-online").datasets["bci4_2b"] == load_study("demo").datasets["bci4_2b"]
