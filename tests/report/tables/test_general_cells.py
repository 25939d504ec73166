"""The cells of the tables that any study gets, of the leaderboard, and of the budget."""

import csv

import numpy as np

from leanbci.evaluation.base import Outcome, Score
from leanbci.evaluation.budget import Curve
from leanbci.features.derivations import Derivation
from leanbci.recordings.trials import Identity, TrialInfo, Trials
from leanbci.report.tables import budget as budget_tables
from leanbci.report.tables.build import build_tables, overview_tables
from leanbci.report.tables.formats import write_scores
from tests.report.constructed import assert_grid, outcome, results, run, table


def scored(subject, base, method="tfdf", **rest):
    outcomes = {
        "cv": outcome(accuracy={"1": base + 0.3, "2": base + 0.5}, kappa=0.0),
        "nested_cv": outcome(accuracy=base + 0.3, kappa=base - 0.1),
        "transfer": outcome(
            kappa_peak=base + 0.1, kappa=base, accuracy=base + 0.2, accuracy_peak=1
        ),
    }
    return run(subject, method, outcomes, **rest)


def test_the_summary_has_means_over_sessions_and_subjects():
    partly = run(1, "csp", {"nested_cv": outcome(accuracy=0.55)})
    found = results(
        a=[scored(1, 0.1), scored(2, 0.2), scored(3, 0.45)], b=[partly], c=[run(1, "csp")]
    )
    header = (
        "Analysis | Dataset | Method | Subjects | cv accuracy (optimistic) | nested_cv accuracy | "
        "transfer kappa_peak (optimistic) | transfer kappa | transfer accuracy"
    )
    expected = f"""{header}
        a | d | tfdf | 3 | 0.650 | 0.550 | 0.350 | 0.250 | 0.450
        b | d | csp  | 1 |       | 0.550 |       |       |
    """
    assert_grid(build_tables(found, {}, False)["summary"], expected)
    short = overview_tables(found, {}, False, planned={"a": 3, "b": 9})["summary"]
    assert [str(row[3]) for row in short.rows] == ["3", "1 of 9"]


def test_selections():
    cap = [f"E{number}" for number in range(17)]
    few = run(1, "csti", cap=cap, channels=(2, 5), bands=((8, 12), (20, 24)), window=(1, 3))
    many = run(2, "fbcsp", cap=cap, bands=((8, 12),) * 5, evidence={"regions_left_out": 6})
    built = build_tables(results(a=[few, many]), {}, False)["selections"]
    header = (
        "Analysis | Subject | Session | Training trials | Electrodes | Names | Bands (Hz) | "
        "Window (s) | Regions left out"
    )
    expected = f"""{header}
        a | 1 | all | 40 | 2  | E2 E5 | 8-12 20-24 | 1.0-3.0 | 0
        a | 2 | all | 40 | 17 | all   | 5 bands    | 0.5-2.5 | 6
    """
    assert_grid(built, expected)


def test_trials():
    info = TrialInfo.of(["a"] * 10, is_test=np.arange(10) < 4, artefact=np.arange(10) > 6)
    dropped = {"too late": 2, "a gap": 3}
    trials = Trials(np.zeros((10, 1, 1)), 1, 0, ("C3",), info, Identity("d", "1"), dropped, ("x",))
    expected = """
        Dataset | Subject | Trials | Test | Flagged | Clean | Dropped | Why                 | Notes
        d       | 1       | 10     | 4    | 3       | 7     | 5       | 2 too late; 3 a gap | x
    """
    assert_grid(build_tables(results([trials]), {}, False)["trials"], expected)


def test_agreement_and_the_list_of_tests():
    """The thesis has 0.44, 0.24, 0.25 for TFDF, so the differences are 0.06, -0.14 and 0.05."""
    runs = [scored(1, 0.4), scored(2, 0.0), scored(3, 0.2)]
    bands = [run(1, "tfdf", choices={"band": (8, 12), "window": (1.3, 4.8), "candidate": "a-a"})]
    built = build_tables(results(a=runs, b=bands), {"table_6_5": ["a"], "table_6_6": ["b"]}, True)
    expected = """
        Table     | Quantity   | Values | Mean difference | Largest difference | Correlation
        table_6_5 | kappa      | 3      | -0.010          | -0.140             | 0.89
        table_6_6 | band (Hz)  | 1      | -4.000          | -4.000             |
        table_6_6 | window (s) | 1      | 0.500           | 0.500              |
    """
    assert_grid(built["agreement"], expected)
    listed = built["t_tests"]
    assert listed.header[2:] == ("Pairs", "p (ours)", "p (ours, unbiased)", "p (thesis)")
    assert listed.rows[0] == ("table_6_5", *built["table_6_5"].test_table().rows[0])


def test_scores_csv_has_each_score_with_what_it_is(tmp_path):
    found = Outcome(
        (Score("kappa_peak", 0.25, 30, "2", optimistic=True), Score("kappa", 0.125, 31))
    )
    write_scores(results(a=[run(7, "csp", {"transfer": found}, origin="excerpt")]), tmp_path / "s")
    first, second = csv.DictReader((tmp_path / "s").read_text().splitlines())
    assert first == {
        **{"dataset": "d", "subject": "7", "analysis": "a", "method": "csp"},
        **{"protocol": "transfer", "metric": "kappa_peak", "value": "0.250000", "n_trials": "30"},
        **{"session": "2", "optimistic": "True", "data": "excerpt"},
    }
    assert (second["value"], second["optimistic"]) == ("0.125000", "False")


def test_the_leaderboard():
    """With t(2) = 4.303: b's kappas have an SD of 0.2, and its leads one of 0.1."""
    first = [scored(n, kappa, "csp") for n, kappa in enumerate((0.1, 0.2, 0.3))]
    second = [scored(n, kappa, cap=("FC3-C3", "Cz")) for n, kappa in enumerate((0.2, 0.4, 0.6))]
    header = (
        "Method | Analysis | Protocol | Electrodes | Accuracy | Kappa | 95 % interval | Difference"
        " | Its 95 % interval | Better / worse | p | p (Holm)"
    )
    lead = "0.200 | -0.05 to 0.45 | 3 / 0 | 0.0742 | 0.0742"
    expected = f"""{header}
        b | b | transfer  | 3.0 | 0.600 | 0.400 | -0.10 to 0.90 | {lead}
        a | a | transfer  | 2.0 | 0.400 | 0.200 | -0.05 to 0.45 | | | | |
        b | b | nested_cv | 3.0 | 0.700 | 0.300 | -0.20 to 0.80 | {lead}
        a | a | nested_cv | 2.0 | 0.500 | 0.100 | -0.15 to 0.35 | | | | |
    """
    assert_grid(table("leaderboard", a=first, b=second), expected)


def curve(*right):
    """Budgets of 1 and 2, and the full cap of 3; so many of 100 trials were right."""
    hits = np.array([np.arange(100) < count for count in right], dtype=float)
    names, worn = ("C3", "C4", "Cz"), np.tri(3, dtype=bool)
    return Curve((1, 2, 3), hits, worn, worn.astype(float), Derivation(names, names, np.eye(3)))


def test_the_budget_tables(monkeypatch):
    monkeypatch.setattr(budget_tables, "curves", lambda found: found.details)
    by_subject = [
        {"forward": curve(60, 90, 90), "rce": curve(50, 80, 90)},
        {"forward": curve(40, 44, 54), "rce": curve(30, 34, 54)},
    ]
    runs = [run(n, "csp", {"budget": outcome(found)}) for n, found in enumerate(by_subject, 1)]
    means = [list(map(str, row[:8])) for row in table("budget", a=runs).rows]
    assert means == [
        ["a", "forward", "0.50", "0.67", "0.72", "", "", ""],
        ["a", "rce", "0.40", "0.57", "0.72", "-0.100", "-0.10 to -0.10", "0 / 2"],
    ]
    sets = [list(map(str, row[1:])) for row in table("budget_sets", a=runs).rows]
    assert sets[0][:5] == ["1", "forward", "2", "C3 C4", "0.90"]
    assert sets[2][2:5] == ["3", "all (but the full cap is at chance)", "0.54"]
    assert sets[2][6] == "0.54"


def test_two_values_give_no_correlation():
    built = build_tables(results(a=[scored(1, 0.4), scored(2, 0.0)]), {"table_6_5": ["a"]}, True)
    assert [str(cell) for cell in built["agreement"].rows[0][2::3]] == ["2", ""]
