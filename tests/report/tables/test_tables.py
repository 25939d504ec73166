import csv
import io

import numpy as np
import pytest
import yaml
from scipy.stats import ttest_rel

from leanbci.evaluation.base import Outcome, Score
from leanbci.methods.metrics import paired_t_test
from leanbci.project import PUBLISHED
from leanbci.recordings.trials import Identity
from leanbci.report.results import Results, Run
from leanbci.report.tables.build import build_tables
from leanbci.report.tables.formats import to_csv, to_latex, to_markdown, write_scores
from leanbci.report.tables.published import published_table

PEAKS = {"all": [0.5, 0.9, 0.4], "clean": [0.6, 0.7, 0.1]}
NESTED = {"all": [0.8, 0.2, 0.5], "clean": [0.3, 0.6, 0.4]}


def results_of(outcomes, subjects=("k3", "k6", "l1"), origin="real"):
    """`outcomes(analysis, subject's index)` gives a run's outcomes by protocol."""
    analyses = {
        name: {
            subject: Run(
                Identity("d", subject, origin), name, "m", ("a", "b"), outcomes(name, index)
            )
            for index, subject in enumerate(subjects)
        }
        for name in PEAKS
    }
    return Results(analyses, [], [], [])


def scored(name, index):
    peak = PEAKS[name][index]
    transfer = (
        Score("kappa_peak", peak, 9),
        Score("kappa", peak - 0.3, 9),
        Score("accuracy", peak, 9),
    )
    nested = (Score("kappa", NESTED[name][index], 9), Score("accuracy", 0.5, 9))
    return {"transfer": Outcome(transfer), "nested_cv": Outcome(nested)}


def grid(table):
    return list(csv.reader(io.StringIO(to_csv(table))))


def build(name, results):
    return build_tables(results, {name: ["all", "clean"]}, published=True)


def test_ours_the_unbiased_and_the_published_values_stand_together():
    assert grid(build("table_7_7", results_of(scored))["table_7_7"])[:4] == [
        ["Method", "Source", "k3", "k6", "l1", "Mean", "Data"],
        ["All", "ours, optimistic", "0.50", "0.90", "0.40", "0.60", "real"],
        ["All", "ours, unbiased", "0.20", "0.60", "0.10", "0.30", "real"],
        ["All", "thesis", "0.63", "0.71", "0.72", "0.69", "published"],
    ]


def test_the_published_mean_is_the_printed_one_whoever_is_shown():
    rows = grid(build("table_7_7", results_of(scored, ("k3", "k6")))["table_7_7"])
    assert rows[3] == ["All", "thesis", "0.63", "0.71", "0.69", "published"]


def test_table_7_10_picks_on_test_results_only_where_it_says_so():
    rows = grid(build("table_7_10", results_of(scored))["table_7_10"])
    assert rows[1][1:5] == ["ours, optimistic", "0.60", "0.90", "0.40"]
    assert rows[2][1:5] == ["ours, unbiased", "0.20", "0.40", "0.10"]
    assert [row[1] for row in rows[4:]] == ["quoted"] * 3


def test_agreement_is_of_the_published_protocol():
    ours, theirs = np.ravel(list(PEAKS.values())), np.array([0.63, 0.71, 0.72, 0.69, 0.70, 0.60])
    (row,) = build("table_7_7", results_of(scored))["agreement"].rows
    expected = [6, (ours - theirs).mean(), -0.5, np.corrcoef(ours, theirs)[0, 1]]
    assert [cell.value for cell in row[2:]] == pytest.approx(expected)


def test_simulated_results_say_so_everywhere_and_claim_no_agreement():
    tables = build("table_7_7", results_of(scored, origin="simulated"))
    for name in ("table_7_7", "summary", "agreement"):
        assert all(
            "simulated" in render(tables[name]) for render in (to_csv, to_markdown, to_latex)
        )
    assert tables["agreement"].rows[0][1:3] == ("not compared: simulated data", "")


def test_real_and_simulated_rows_of_one_table_are_marked_one_by_one():
    results = results_of(scored)
    results.analyses["clean"] = results_of(scored, origin="simulated").analyses["clean"]
    summary = build("table_7_7", results)["summary"]
    assert [row[-1] for row in grid(summary)] == ["Data", "real", "simulated"]
    assert "simulated" not in summary.caption


def test_without_the_flag_no_published_value_is_shown():
    tables = build_tables(results_of(scored), {"table_7_10": ["all", "clean"]}, published=False)
    assert {row[1] for row in tables["table_7_10"].rows} == {"ours, optimistic", "ours, unbiased"}


def test_the_texts_t_tests_are_run_on_our_values():
    results = results_of(scored, ("aa", "al", "aw"))
    wanted = {"table_5_3": {"CSTI": "all", "3C BP": "clean"}}
    (test,) = build_tables(results, wanted, published=True)["table_5_3"].tests
    assert (test.comparison, test.published) == ("CSTI vs 3C BP", "< 0.05")
    assert test.p == pytest.approx(ttest_rel(*PEAKS.values()).pvalue)


def test_union_intersection_and_inclusion_ratio():
    chosen = {"all": [[1, 1, 0, 0], [1, 0, 0, 1]], "clean": [[0, 1, 1, 0], [1, 1, 1, 0]]}

    def splits(name, _):
        details = {"chosen": np.array(chosen[name], bool), "channels": tuple("ABCD")}
        return {"random_splits": Outcome((), details)}

    wanted = {name: ["all", "clean"] for name in ("table_5_5", "table_5_6")}
    tables = build_tables(results_of(splits, ["x"]), wanted, published=False)
    assert grid(tables["table_5_5"])[1][:4] == ["x", "3", "3", "67"]
    assert [row[2] for row in tables["table_5_6"].rows] == ["A", "B C"]


def test_names_stay_text(tmp_path):
    results = results_of(scored, ["=1+1", r"a|<b>\input{x}_"])
    table = build("table_7_7", results)["table_7_7"]
    write_scores(results, tmp_path / "scores.csv")
    assert grid(table)[0][2] == "'=1+1"
    assert ",=1+1" not in (tmp_path / "scores.csv").read_text()
    assert r"a\|\<b>\\input{x}\_" in to_markdown(table)
    assert r"\textbackslash{}input\{x\}\_" in to_latex(table)
    assert "-0.20" in grid(build("table_7_7", results_of(scored))["table_7_7"])[5]


@pytest.mark.parametrize("chapter", [4, 5, 6, 7])
def test_transcribed_rows_average_to_their_printed_means(chapter):
    """This catches a slip in transcription. Table 5.5's own mean for CSL is misprinted."""
    entries = yaml.safe_load((PUBLISHED / f"chapter_{chapter}.yaml").read_bytes())
    checked = 0
    for name in entries:
        table = published_table(name)
        for label, row in (table.rows | table.quoted).items():
            if row.get("Mean") is not None and (name, label) != ("table_5_5", "CSL"):
                mean = np.mean([row[key] for key in row if key not in ("Mean", "#E")])
                unit = 1 if isinstance(row["Mean"], int) else 0.011
                assert mean == pytest.approx(row["Mean"], abs=unit), (name, label)
                checked += 1
    assert checked >= 10


def test_our_t_test_gives_the_thesiss_p_from_its_own_table():
    table = published_table("table_6_5")
    first, second = table.rows["TFDF"], table.quoted["FBCSP (1st place)"]
    p = paired_t_test([*first.values()][:9], [*second.values()][:9])
    assert p == pytest.approx(0.12, abs=0.01)
