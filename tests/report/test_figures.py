"""What the figures show, against planted truths and other libraries."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.patches import Rectangle
from scipy import stats

from leanbci.evaluation.base import Outcome, Score
from leanbci.evaluation.erd import erd_maps
from leanbci.features.derivations import derive
from leanbci.recordings.trials import Identity, TrialInfo
from leanbci.report import style
from leanbci.report.blocks import Explained
from leanbci.report.build import model_plots
from leanbci.report.figures.accuracy import accuracies
from leanbci.report.figures.thesis.agreement import points_by_quantity
from leanbci.report.figures.thesis.feature_plane import plane_of
from leanbci.report.figures.thesis.filters import patterns_by_class
from leanbci.report.head import Cap, head_map
from leanbci.report.pictures import picture_of
from leanbci.report.results import Run
from leanbci.report.tables.build import build_tables
from tests.report.studies import (
    ANALYSES,
    CAP,
    GRID,
    blocks_of,
    planted_trials,
    plots_of,
    run_of,
    study_of,
)

THREE = {"left": 1, "right": 0, "feet": 2}


@pytest.fixture(scope="module")
def runs():
    return {name: run_of(planted_trials(), name, *each) for name, each in ANALYSES.items()}


def drawn(plot):
    with style.applied():
        return plot.draw()


def as_subject(run, name, origin="real"):
    return replace(run, identity=Identity("d", str(name), origin))


def scored(subject=1, analysis="a", **protocols):
    outcomes = {name: Outcome(tuple(scores)) for name, scores in protocols.items()}
    return Run(Identity("d", str(subject)), analysis, "m", ("left", "right"), outcomes)


def cells(block):
    return [dict(zip(block.table.header, map(str, row), strict=True)) for row in block.table.rows]


def accuracy_tables(*runs):
    return [cells(b) for b in blocks_of("accuracy", study_of(runs)) if isinstance(b, Explained)]


def test_accuracies_have_scipys_intervals_and_thresholds_and_the_optimistic_beside_them():
    values = [0.55, 0.6, 0.7, 0.8, 0.9]
    (means,), subjects = accuracy_tables(
        *(
            scored(
                n,
                nested_cv=[Score("accuracy", v, 40)],
                cv=[Score("accuracy", 0.95, 40, "all", True)],
            )
            for n, v in enumerate(values)
        )
    )
    student = stats.t.interval(0.95, 4, np.mean(values), stats.sem(values))
    wilson = stats.binomtest(11, 20).proportion_ci(method="wilson")  # half of 40 count
    assert means["95 % interval"] == "{:.2f}-{:.2f}".format(*student)
    assert subjects[0]["95 % interval"] == "{:.2f}-{:.2f}".format(*wilson)
    assert float(means["Chance threshold"]) == stats.binom.ppf(0.95, 20, 0.5) / 20
    assert (means["Accuracy"], means["Optimistic"], means["Above chance"]) == (
        "0.710",
        "0.950",
        "2",
    )


def test_two_equal_subjects_do_not_make_an_interval_of_no_width():
    (means,), _ = accuracy_tables(*(scored(n, transfer=[Score("accuracy", 0.7, 20)]) for n in "ab"))
    wilson = stats.binomtest(28, 40).proportion_ci(method="wilson")
    assert means["95 % interval"] == "{:.2f}-{:.2f}".format(*wilson)


def test_an_optimistic_accuracy_alone_never_passes_for_unbiased():
    (means,), _ = accuracy_tables(scored(cv=[Score("accuracy", 0.9, 40, optimistic=True)]))
    assert (means["Accuracy"], means["Above chance"]) == ("no unbiased run", "")
    assert "optimistic" in means["95 % interval"]


def test_a_protocol_that_scores_a_pair_of_classes_has_a_pairs_chance_level():
    trials = planted_trials(THREE)
    run = run_of(trials, "a", "berlin", {}, {"pair_cv": {"folds": 2, "repeats": 1}})
    ((found,),) = accuracies(study_of([run], [trials]).results).values()
    assert found.threshold == stats.binom.ppf(0.95, found.independent, 0.5) / found.independent
    assert found.unbiased == run.score("pair_cv", "accuracy_nested")
    assert list(patterns_by_class(run)) == [run.model.decoder.choices["pair"][0]]


def test_unequal_classes_raise_the_chance_threshold():
    run = scored(nested_cv=[Score("accuracy", 0.75, 48)])
    info = TrialInfo.of(["left"] * 36 + ["right"] * 12)
    trials = replace(planted_trials(), identity=run.identity, info=info)
    ((found,),) = accuracies(study_of([run], [trials]).results).values()
    assert found.threshold == stats.binom.ppf(0.95, 24, 0.75) / 24


def test_the_chance_level_of_folds_counts_flagged_trials_since_they_are_tested():
    trials = planted_trials(THREE)
    run = run_of(trials, "a", "csp", {}, {"nested_cv": {"folds": 2, "repeats": 1}})
    run.stored_model = replace(run.model, split=run.model.split | {"train_trials": "clean"})
    flagged = replace(trials.info, artefact=trials.info.labels == run.classes[0])
    ((found,),) = accuracies(study_of([run], [replace(trials, info=flagged)]).results).values()
    assert found.threshold == stats.binom.ppf(0.95, 12, 1 / 3) / 12


def test_the_agreement_plot_has_both_our_figures_and_none_for_simulated_data(runs):
    def study(origin):
        alone = study_of([as_subject(runs["tfdf"], 4, origin)])
        return alone._replace(tables=build_tables(alone.results, {"table_6_5": "tfdf"}, True))

    ours = [runs["tfdf"].score("transfer", metric) for metric in ("kappa_peak", "kappa")]
    assert points_by_quantity(study("real").tables) == {
        "kappa": [("Table 6.5", "TFDF", 0.93, *ours)]
    }
    (plot,) = plots_of("agreement", study("excerpt"))
    assert plot.origin == "excerpt"
    assert picture_of(plot, with_pdf=False).inches > 3
    assert plots_of("agreement", study("simulated")) == []


def test_a_duel_pairs_by_subject_and_puts_each_method_on_its_own_axis():
    first = [scored(n, "a", transfer=[Score("accuracy", v, 9)]) for n, v in ((1, 0.9), (2, 0.8))]
    second = [scored(n, "b", transfer=[Score("accuracy", v, 9)]) for n, v in ((2, 0.6), (3, 0.5))]
    (ax,) = drawn(*plots_of("rivals", study_of(first + second))).axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("b accuracy", "a accuracy")
    assert ax.lines[-1].get_xydata().tolist() == [[0.6, 0.8]]


def test_the_ring_is_on_the_brightest_cell_of_the_criterion_map(runs):
    ax = drawn(*plots_of("criterion_maps", study_of([runs["tfdf"]]))).axes[0]
    values, (left, right, low, high) = ax.images[0].get_array(), ax.images[0].get_extent()
    row, column = np.unravel_index(values.argmax(), values.shape)
    x = left + (column + 0.5) * (right - left) / values.shape[1]
    y = low + (row + 0.5) * (high - low) / values.shape[0]
    assert ax.lines[0].get_xydata()[0] == pytest.approx([x, y])
    assert values.max() == runs["tfdf"].model.decoder.evidence["criterion"].max()


@pytest.mark.parametrize(
    ("places", "channels"), [(None, CAP[:2]), (None, CAP[:1]), (None, CAP), (THREE, CAP[:3])]
)
def test_the_drawn_boundary_decides_as_the_model_does(places, channels):
    trials = planted_trials(places)
    trials = replace(trials, data=trials.data[:, : len(channels)], channels=channels)
    model = run_of(trials, "a", "bandpower", {}, {}).model
    plane, decoder = plane_of(model), model.decoder
    scores, expected = (
        plane.points @ plane.weights + plane.bias,
        decoder.scores(decoder.evidence["vectors"]),
    )
    np.testing.assert_allclose(np.diff(scores), np.diff(expected), atol=1e-8)


def test_each_class_has_its_weak_pattern_where_it_was_planted():
    patterns = patterns_by_class(run_of(planted_trials(THREE), "a", "csp", {"pairs": 2}, {}))
    assert {name: maps[0, 1].argmax() for name, maps in patterns.items()} == THREE


def test_erd_maps_are_centred_masked_and_carry_each_classs_own_region():
    trials = planted_trials(THREE)
    run, maps = run_of(trials, "a", "mftfs", GRID, {}), erd_maps(trials, channels=["C3"])
    figure = drawn(*plots_of("erd", study_of([run], others=[maps])))
    for ax, name in zip(figure.axes, maps.percent, strict=False):
        (box,) = (each for each in ax.patches if isinstance(each, Rectangle))
        region = box.get_bbox().intervaly, box.get_bbox().intervalx
        np.testing.assert_allclose(region, run.model.decoder.choices["regions"][name])
        assert ax.images[0].get_clim() == (-100, 100)
        assert (np.ma.getmaskarray(ax.images[0].get_array()) != maps.significant[name][0]).all()


def test_a_crowd_gets_summaries_and_a_bounded_number_of_panels(runs):
    crowd = [as_subject(runs[name], n) for name in ("tfdf", "csti") for n in range(109)]
    one = erd_maps(planted_trials(), channels=["C3"])
    maps = [replace(one, identity=Identity("d", str(n))) for n in range(109)]
    study = study_of(crowd, others=maps)
    assert len(plots_of("erd", study)) == 1 + 9
    for part in ("erd", "criterion_maps", "f_scores"):
        summary, *_, last = plots_of(part, study)
        assert drawn(summary).axes
        assert "first 9 of 109" in last.guide
    assert len(drawn(*plots_of("time_courses", study)).axes[0].lines) > 109


def test_one_model_gets_the_figures_that_explain_it(runs):
    names = [plot.name for plot in model_plots(runs["csti"].model)]
    assert names == ["electrodes", "f_score-csti", "features-csti"]


def test_channels_are_placed_by_name_by_pair_or_by_the_files_own_positions():
    places = Cap.named(["Cz", "EEG c3-REF", "C4", "Fz", "C3-C4", "EMG", "C3-EMG"]).places
    np.testing.assert_allclose(
        places[:5], [(0, 0), (-0.4, 0), (0.4, 0), (0, 0.4), (0, 0)], atol=1e-3
    )
    assert np.isnan(places[5:]).all()
    own = np.arange(18).reshape(9, 2) / 20
    trials = replace(planted_trials(), positions=own)
    assert Cap.of_channels(derive(trials, "car", ["C4"])).places.tolist() == [own[1].tolist()]


def test_a_field_peaks_at_its_electrode():
    cap = Cap.named(CAP)
    (ax,) = style.panels()[1]
    head_map(ax, cap, np.array([name == "FC4" for name in CAP], dtype=float))
    field, box = ax.images[0].get_array(), ax.images[0].get_extent()
    row, column = np.unravel_index(field.argmax(), field.shape)
    peak = np.linspace(*box[:2], len(field))[column], np.linspace(*box[2:], len(field))[row]
    assert ax.images[0].origin == "lower"
    assert peak == pytest.approx(cap.places[CAP.index("FC4")], abs=0.02)


@pytest.mark.parametrize(
    "names",
    [("a",), tuple("abcdefghij"), ("C3", "x"), ("T7", "C5", "C3", "C1", "Cz", "C2", "C4", "C6")],
)
def test_without_enough_places_every_value_is_a_dot_in_view(names):
    (ax,) = style.panels()[1]
    head_map(ax, Cap.named(names), np.arange(len(names), dtype=float))
    (dots,) = ax.collections
    assert dots.get_array().tolist() == list(range(len(names)))
    assert len(np.unique(dots.get_offsets(), axis=0)) == len(names)
    assert all(ax.viewLim.contains(*point) for point in dots.get_offsets())
