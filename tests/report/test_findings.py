"""From results to findings: who is paired and pooled, and what the reader is told."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from leanbci.evaluation.claims import Claim
from leanbci.recordings.trials import Identity
from leanbci.report.figures.findings import findings_part
from leanbci.report.findings import find
from leanbci.report.page import plots_in
from leanbci.report.pictures import picture_of
from leanbci.report.tables.findings import findings_tables, findings_text
from leanbci.report.tables.formats import to_csv
from tests.report.constructed import outcome, results, run, table

GOOD, POOR = [0.8, 0.7, 0.9, 0.6], [0.5, 0.45, 0.55, 0.3]
BETTER = Claim("A is better.", ("a", "b"))
OF_THESIS = {"tfdf_beats_csp": Claim("TFDF wins.", ("a", "b"), thesis=True)}


def people(kappas, dataset="d", origin="real", protocol="transfer"):
    scored = ({protocol: outcome(kappa=k, accuracy=(k + 1) / 2, kappa_peak=1 - k)} for k in kappas)
    return [
        replace(run(number, "csp", each), identity=Identity(dataset, str(number), origin))
        for number, each in enumerate(scored, 1)
    ]


def frames(claims, published=False, **analyses):
    tables = findings_tables(find(results(**analyses), claims, published)).values()
    return [pd.read_csv(io.StringIO(to_csv(each))) for each in tables]


def test_a_row_for_each_claim_in_order_from_the_unbiased_scores():
    claims = {"z": BETTER, "y": replace(BETTER, compare=("b", "a"), margin=0.05, metric="accuracy")}
    found, _ = frames(claims, a=people(GOOD), b=people(POOR)[::-1])
    assert found[["Claim", "Subjects", "Verdict"]].to_numpy().tolist() == [
        ["z", 4, "holds"],
        ["y", 4, "fails"],
    ]
    assert found.Difference.tolist() == pytest.approx([0.3, -0.15])


def test_the_people_of_several_datasets_are_pooled_though_they_share_names():
    first, second = [0.9, 0.2, 0.6], [0.3, 0.4, 0.1]
    analyses = {"a@x": people(GOOD, "x"), "a@y": people(first, "y", "excerpt", "nested_cv")}
    analyses |= {"b@y": people(second, "y", "excerpt", "nested_cv"), "b@x": people(POOR, "x")}
    pooled, apart = frames({"c": BETTER}, **analyses)
    interval = stats.ttest_rel(GOOD + first, POOR + second).confidence_interval()
    assert (pooled.Low[0], pooled.High[0]) == pytest.approx(interval, abs=1e-4)
    assert (pooled.Subjects[0], pooled.Data[0]) == (7, "excerpt")
    assert apart[["Dataset", "Subjects", "Verdict", "Protocol", "Data"]].to_numpy().tolist() == [
        ["x", 4, "holds", "transfer", "real"],
        ["y", 3, "undecided", "nested_cv", "excerpt"],
    ]
    assert set(results(**analyses).scores().analysis) == {"a", "b"}


def test_simulated_people_give_no_verdict_on_the_thesis_but_do_on_a_users_claim():
    analyses = {"a": people(GOOD, origin="simulated"), "b": people(POOR, origin="simulated")}
    assert frames({"c": BETTER}, **analyses)[0].Verdict[0] == "holds"
    for claims, published in ((OF_THESIS, False), ({"c": BETTER}, True)):
        assert [each.Verdict[0] for each in frames(claims, published, **analyses)] == [
            "undecided"
        ] * 2
    found = find(results(**analyses), OF_THESIS, False)
    assert "holds" not in findings_text(found).lower()
    blocks = (block for _, block in findings_part(found))
    assert list(plots_in(blocks)) == []


def test_simulated_people_are_not_pooled_with_real_ones():
    analyses = {"a@x": people([0.5, 0.3], "x"), "b@x": people([0.4, 0.5], "x")}
    analyses |= {
        "a@s": people(GOOD * 9, "s", "simulated"),
        "b@s": people(POOR * 9, "s", "simulated"),
    }
    pooled, _ = frames(OF_THESIS, **analyses)
    assert (pooled.Subjects[0], pooled.Verdict[0], pooled.Data[0]) == (2, "undecided", "real")
    assert "36 left out: simulated" in pooled.Remarks[0]


def test_only_people_tested_alike_by_an_unbiased_protocol_count():
    other = people(POOR)
    other[0] = replace(other[0], classes=("feet", "left"))
    pooled, _ = frames({"c": BETTER}, a=people(GOOD), b=other)
    assert (pooled.Subjects[0], "1 left out: not tested on" in pooled.Remarks[0]) == (3, True)
    pooled, _ = frames({"c": BETTER}, a=people(GOOD, protocol="cv"), b=people(POOR, protocol="cv"))
    assert (pooled.Subjects[0], pooled.Verdict[0]) == (0, "undecided")


def test_an_undecided_claim_says_what_would_settle_it_and_what_became_of_the_thesiss_lead():
    ours = results(a=people(GOOD), b=people(np.add(GOOD, [0.05, -0.1, -0.05, 0.02])))
    found = find(ours, OF_THESIS, False)
    text = " ".join(findings_text(found).split())
    assert "UNDECIDED TFDF wins. Kappa 0.75 against 0.73 in 4 people: +0.020" in text
    assert "About 93 people would settle it" in text  # 7.85 (0.0678 / 0.02)², and 2 for Student
    assert (
        "0.62 against 0.42 (section 6.5.1, Table 6.5, at the peak over time), a lead that" in text
    )
    (plot,) = plots_in(block for _, block in findings_part(found))
    lines = plot.draw().axes[0].lines
    assert [each.get_xdata()[0] for each in lines if each.get_marker() == "D"] == [0.62 - 0.42]
    assert picture_of(plot).image.width > 1000


def test_a_printed_row_has_the_printed_mean_and_is_not_marked_as_our_data():
    scored = {"transfer": outcome(kappa=0.5, kappa_peak=0.6, accuracy=0.75)}
    runs = [run(number, "tfdf", scored, origin="simulated") for number in (1, 2, 3)]
    built = table("table_6_5", published=True, tfdf=runs)
    rows = pd.read_csv(io.StringIO(to_csv(built))).set_index(["Method", "Source"])
    assert rows.loc["TFDF", "thesis"][["Mean", "Data"]].tolist() == [0.62, "published"]
    assert rows.loc["FBCSP (1st place)", "quoted"][["Mean", "Data"]].tolist() == [0.6, "published"]
    assert rows.loc["TFDF", "ours, unbiased"][["Mean", "Data"]].tolist() == [0.5, "simulated"]
    assert "A printed mean is over all of the thesis's subjects." in built.notes


def test_the_leaderboard_does_not_clip_the_interval_of_a_difference():
    built = table("leaderboard", a=people([0.1, 0.5]), b=people([0.9, 0.6]))
    low, high = stats.ttest_rel([0.9, 0.6], [0.1, 0.5]).confidence_interval()
    assert built.rows[0][built.header.index("Its 95 % interval")] == f"{low:.2f} to {high:.2f}"
