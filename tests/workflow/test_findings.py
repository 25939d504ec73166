"""Claims through the whole workflow, and a table built from files that people already have."""

import os
import sys

import pandas as pd
import yaml

from tests.datasets.test_cache_and_archives import OLD_2B, pack, state
from tests.report.checks import check_in_browser
from tests.workflow.harness import Project, run, without_network, write_subject

LEANBCI = [sys.executable, "-m", "leanbci"]


def test_a_planted_effect_holds_over_two_datasets_and_opens_the_report(tmp_path):
    project = Project(tmp_path, subjects=())
    for seed, name in enumerate(("mine/1", "mine/2", "other/1", "other/2", "other/3")):
        write_subject((tmp_path / "data" / name).parent, name[-1], seed, depth=0.6)
    usual = {"dataset": ["mine", "other"], "method": "bandpower", "protocols": ["transfer"]}
    study = {
        "datasets": dict.fromkeys(("mine", "other"), project.study["datasets"]["mine"]),
        "analyses": {
            "planted": usual | {"parameters": {"band": [11, 15], "window": [1.1, 3.1]}},
            "empty": usual | {"parameters": {"band": [30, 40]}},
        },
        "claims": {
            "wins": {"says": "The <planted> band wins.", "compare": ["planted", "empty"]},
            "ties": {"says": "Noise does too.", "compare": ["empty", "planted"], "margin": 0.05},
        },
    }
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    said = run([*LEANBCI, "run", "study.yaml"], tmp_path)
    assert "HOLDS       The <planted> band wins." in said
    findings = pd.read_csv(project.results / "tables/findings.csv")
    assert findings[["Claim", "Subjects", "Verdict"]].to_numpy().tolist() == [
        ["wins", 5, "holds"],
        ["ties", 5, "fails"],
    ]
    kappas = pd.read_csv(project.results / "scores.csv").query("metric == 'kappa'")
    means = kappas.groupby("analysis").value.mean()
    assert abs(findings.Difference[0] - (means["planted"] - means["empty"])) < 1e-4
    text = " ".join(check_in_browser(project.results / "report.html").split())
    assert "Of 2 claims, 1 holds, 1 fails and none is undecided. holds The <planted>" in text[:500]

    (tmp_path / "data/other/3_test.npz").write_bytes(b"damaged")
    assert "Findings from the rest" in run([*LEANBCI, "run", "study.yaml"], tmp_path, fails=True)
    findings = pd.read_csv(project.results / "tables/findings.csv")
    assert (findings.Subjects[0], findings.Study[0]) == (4, "incomplete")


def test_table_6_5_is_built_offline_from_the_caches_and_the_archives(tmp_path, leanbci):
    """Each subject lies in another of the layouts."""
    cache, own, plain = tmp_path / "cache", tmp_path / "data/bci4_2b", tmp_path / "plain"
    places = [OLD_2B, "MNE-bnci-data/~bci/database/004-2014", "NEMAR/nm000135/sourcedata"]
    simulate = ("simulate", "bci4_2b", "--option=trials=10")
    for subject, place in enumerate(places, 1):
        leanbci(*simulate, f"--subjects={subject}", f"--out={cache / place}")
    leanbci(*simulate, "--subjects=4", "--option=layout=gdf", f"--out={plain}")
    pack(own / "BCICIV_2b_gdf.zip", plain.glob("*.gdf"))
    pack(own / "true_labels.zip", plain.rglob("*.mat"))
    study = "extends: thesis\ndatasets: {bci4_2b: {subjects: [1, 2, 3, 4]}}"
    (tmp_path / "study.yaml").write_text(study)
    before, command = (state(cache), state(own)), [*LEANBCI, "run", "study.yaml", "table_6_5"]
    environment = os.environ | {"MNE_DATA": str(cache)}
    said = run([*without_network(), *command], tmp_path, env=environment)
    (found,) = (line for line in said.splitlines() if line.startswith("Found bci4_2b"))
    assert all(name in found for name in (*places[:2], "nm000135", "BCICIV_2b_gdf.zip"))
    table = pd.read_csv(tmp_path / "results/study/tables/table_6_5.csv")
    assert table[["1", "2", "3", "4"]].notna().all(axis=None)
    assert (state(cache), state(own)) == before
