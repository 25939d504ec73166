"""The leaderboard, the budget's tables, and their figures."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from leanbci.errors import InputError
from leanbci.evaluation import make_protocol
from leanbci.evaluation.base import Outcome, Score
from leanbci.report.blocks import Explained, Plot, Study
from leanbci.report.figures import FIGURES
from leanbci.report.pictures import picture_of
from leanbci.report.results import Results
from leanbci.report.tables import layout_of
from leanbci.report.tables.build import build_tables
from leanbci.report.tables.published import Published
from leanbci.report.tables.view import View
from tests.planted import make_trials
from tests.report.studies import run_of

CAP = ("C3", "C4", "Cz", "Pz", "Fz")
KAPPAS = {"a": [0.5, 0.6, 0.7, 0.4], "b": [0.7, 0.7, 0.9, 0.7], "c": [0.4, 0.6, 0.8, 0.1]}
BUDGET = {"budget": {"electrodes": [1], "folds": 2, "selectors": ["forward", "fscore"]}}
TABLES = {"leaderboard": ["auto", "csp"], "budget": ["few"], "budget_sets": ["few"]}


@pytest.fixture(scope="module")
def results():
    analyses = {"auto": {}, "csp": {}, "few": {}}
    for subject in "12":
        trials = make_trials(48, CAP, seed=int(subject), subject=subject)
        for name in ("auto", "csp"):
            run = analyses[name][subject] = run_of(trials, name, name, {}, {"transfer": {}})
            run.outcomes["timing"] = make_protocol("timing").run(run.model, trials, 0)
        few = {"method": "bandpower", "max_electrodes": 2}
        analyses["few"][subject] = run_of(trials, "few", "subset", few, BUDGET)
    return Results(analyses, [], [], [])


def scored(results, kappas):
    def run(kappa):
        scores = Score("kappa", kappa, 24), Score("accuracy", (1 + kappa) / 2, 24)
        return replace(results.analyses["csp"]["1"], outcomes={"transfer": Outcome(scores)})

    analyses = {name: {str(n): run(k) for n, k in enumerate(row)} for name, row in kappas.items()}
    return Results(analyses, [], [], [])


def rows_of(results, name, analyses):
    rows = {each: results.analyses[each] for each in analyses}
    table = layout_of(name).build(View(name, rows, results, Published()))
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def test_rows_are_ranked_and_tested_against_the_first_named(results):
    best, first, worst = rows_of(scored(results, KAPPAS), "leaderboard", list(KAPPAS))
    assert [row["Method"] for row in (best, first, worst)] == ["b", "a", "c"]
    low, high = (stats.ttest_rel(KAPPAS[name], KAPPAS["a"]).pvalue for name in "bc")
    assert (best["p"].value, best["p (Holm)"].value) == pytest.approx((low, 2 * low))
    assert worst["p (Holm)"].value == pytest.approx(high)
    assert (first["p"], worst["Better / worse"], best["Electrodes"].value) == ("", "1 / 2", 5)


def test_only_subjects_of_every_row_count(results):
    rows = rows_of(scored(results, {"a": [0.5, 0.9], "b": [0.4]}), "leaderboard", ["a", "b"])
    assert [row["Kappa"].value for row in rows] == [0.5, 0.4]


def test_rows_with_other_training_trials_are_refused(results):
    unequal = scored(results, KAPPAS)
    run = unequal.analyses["c"]["2"]
    run.stored_model = replace(run.model, n_trials=12)
    with pytest.raises(InputError, match="'c' and 'a' are not trained and tested on the same"):
        rows_of(unequal, "leaderboard", list(KAPPAS))


def test_the_budget_tables_hold_the_scores_and_the_planted_electrodes(results):
    runs = results.analyses["few"].values()
    for row in rows_of(results, "budget", ["few"]):
        for column, budget in (("1", 1), ("2", 2), ("All", 5)):
            metric = f"accuracy_{row['Selector']}_{budget}"
            expected = np.mean([run.score("budget", metric) for run in runs])
            assert row[column].value == pytest.approx(expected)
    sets = [row["Electrodes"] for row in rows_of(results, "budget_sets", ["few"])]
    assert len(sets) == 6  # two subjects, by two selectors and on the standard sites
    assert set(sets) <= {"C3", "C4", "C3 C4"}


def test_the_figures_draw_and_only_the_report_has_times(results):
    study = Study(results, build_tables(results, TABLES, False))
    blocks = [b for name in ("leaderboard", "shares", "budget") for _, b in FIGURES[name](study)]
    plots = [block for block in blocks if isinstance(block, Plot)]
    assert [each.name for each in plots] == [
        "leaderboard",
        "shares-auto",
        "budget-few",
        "budget_set-few",
    ]
    assert all(np.ptp(picture_of(plot, with_pdf=False).image) > 0 for plot in plots)
    (timed,) = (block.table for block in blocks if isinstance(block, Explained))
    assert timed.header[-1] == "Calibration (s)"
    assert all(row[-1].value > 0 for row in timed.rows)
    assert "Calibration (s)" not in study.tables["leaderboard"].header
    assert "timing" not in set(results.scores().protocol)


def test_a_set_is_marked_where_the_full_cap_is_at_chance():
    few = {"method": "bandpower", "max_electrodes": 2}
    run = run_of(make_trials(48, CAP, depth=0), "few", "subset", few, BUDGET)
    rows = rows_of(Results({"few": {"1": run}}, [], [], []), "budget_sets", ["few"])
    assert [row["Electrodes"].endswith("at chance)") for row in rows] == [True] * 3
