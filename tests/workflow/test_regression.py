"""Whole studies, from an installed package in a clean environment, against recorded scores."""

import json
import os
import platform
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from leanbci.project import ROOT
from leanbci.study.loading import load_study
from tests.report.checks import check_in_browser, check_latex
from tests.workflow.harness import run, without_network, write_subject

pytestmark = pytest.mark.regression
RECORDED = Path(__file__).with_name("recorded")
UV = [sys.executable, "-m", "uv", "--quiet"]
# MNE fits the simulator's head model by an optimiser, which each processor's rounding ends
# elsewhere. A few simulated trials then fall otherwise, so all x86 machines use the same kernels.
SAME_KERNELS = [
    "OPENBLAS_CORETYPE=Haswell",
    "NPY_DISABLE_CPU_FEATURES=X86_V4 AVX512_ICL AVX512_SPR",
]


def install(requirement, folder):
    """The `leanbci` command of a new environment that has only `requirement` and what it needs."""
    run([*UV, "venv", "--python", sys.executable, folder], folder.parent)
    pins = ["--constraint", ROOT / "constraints.txt", "--compile-bytecode"]
    run([*UV, "pip", "install", "--python", folder, *pins, requirement], folder.parent)
    return folder / "bin/leanbci"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    run([*UV, "build", "--out-dir", folder, ROOT], folder)  # the wheel is built from the sdist
    return install(next(folder.glob("*.whl")), folder / "environment")


@pytest.fixture(scope="module")
def demo(installed):
    kernels = SAME_KERNELS if platform.machine() == "x86_64" else []
    output = run(["env", *kernels, installed, "run", "demo"], installed.parents[2])
    return installed.parents[2] / "results/demo", output


def assert_as_recorded(results):
    """Means over subjects. The tolerance lets a few trials fall otherwise on another processor."""
    keys = ["analysis", "protocol", "metric"]
    scores = pd.read_csv(results / "scores.csv").groupby(keys).value.mean().round(4)
    file = RECORDED / f"{results.name}.csv"
    if os.environ.get("LEANBCI_RECORD"):
        scores.to_csv(file)
    recorded = pd.read_csv(file, index_col=keys).value
    pd.testing.assert_series_equal(scores, recorded, check_exact=False, atol=0.015, rtol=0.01)


def test_the_demo_scores_as_recorded_and_ends_with_its_headline(demo):
    results, output = demo
    assert_as_recorded(results)
    assert "23 get no verdict" in output
    assert "(simulated data)" in output[output.rindex("**Table 6.5") :]
    assert output.rstrip().endswith("results/demo/report.html")
    assert len(output.splitlines()) < 80


def test_the_demo_has_every_table_of_the_thesis_and_each_says_simulated(demo):
    tables = demo[0] / "tables"
    assert len(list(tables.glob("table_[4-7]_*.csv"))) == 25
    for name in load_study("thesis").tables:
        for suffix in ("csv", "md", "tex"):
            assert "simulated" in (tables / f"{name}.{suffix}").read_text(encoding="utf-8")
    assert pd.read_csv(tables / "agreement.csv").Correlation.isna().all()


def test_the_demos_report_opens_cleanly(demo):
    assert "simulated" in check_in_browser(demo[0] / "report.html").lower()[:400]


def test_the_demos_tables_compile(demo, tmp_path):
    assert check_latex(sorted(demo[0].glob("tables/*.tex")), tmp_path).exists()


def calibrated_accuracy(command, folder):
    run([command, "simulate", "eegmmidb", "--subjects=S001", "--out=sim"], folder)
    runs = sorted(folder.glob("sim/**/S001R0[48].edf"))
    options = ["--classes=left=T1,right=T2", "--method=fscore", "--derivation=small_laplacian"]
    run([command, "calibrate", *runs, *options, "--out=me"], folder)
    return json.loads((folder / "me/summary.json").read_text())["cv_accuracy"]


def test_calibrate_works_from_the_wheel(installed, tmp_path):
    assert calibrated_accuracy(installed, tmp_path) > 0.6


@pytest.mark.rare
def test_an_install_from_git_calibrates_and_runs_the_starter_study(tmp_path):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is no git checkout")
    command = install(f"leanbci @ git+{ROOT.as_uri()}", tmp_path / "environment")
    assert calibrated_accuracy(command, tmp_path) > 0.6
    write_subject(tmp_path / "mine", "zoé", seed=0)
    run([command, "init", "mine/study.yaml"], tmp_path)
    sheet = "Subject;Role;Path\nzoé;train;zoé_train.npz\nzoé;test;zoé_test.npz\n"
    (tmp_path / "mine/recordings.tsv").write_text(sheet, encoding="utf-16")
    run([command, "run", "mine/study.yaml"], tmp_path)
    scores = pd.read_csv(tmp_path / "results/study/scores.csv").query("metric == 'accuracy'")
    assert (scores.method.nunique(), set(scores.subject)) == (7, {"zoé"})
    assert scores.value.mean() > 0.7
    assert "Leaderboard" in check_in_browser(tmp_path / "results/study/report.html")


@pytest.mark.rare
def test_the_real_excerpt_scores_as_recorded_and_like_a_plain_script(
    installed, real_data, tmp_path
):
    run([installed, "run", "graz2b-excerpt", f"--data-dir={real_data}"], tmp_path)
    results = tmp_path / "results/graz2b-excerpt"
    assert_as_recorded(results)
    peaks = pd.read_csv(results / "scores.csv").query("metric == 'kappa_peak'").groupby("method")
    for method in ("tfdf", "fscore"):  # a plain SciPy and scikit-learn script gives 0.59 for both
        assert peaks.value.count()[method] == 9
        assert peaks.value.mean()[method] == pytest.approx(0.59, abs=0.03)
    table = pd.read_csv(results / "tables/table_6_3.csv")
    ours, theirs = (
        table[f"TFDF band ({source})"].str.split("-", expand=True).astype(float)
        for source in ("ours", "thesis")
    )
    assert ((ours[0] < theirs[1]) & (theirs[0] < ours[1])).sum() >= 24
    text = check_in_browser(results / "report.html")
    assert "excerpt" in text.lower()[:400]
    assert "Of 5 claims, none holds, none fails and 5 are undecided. In 2, the lead" in text[:900]


@pytest.mark.rare
def test_the_claims_get_the_verdicts_that_the_manual_gives(installed, real_data, tmp_path):
    command = [*without_network(), installed, "run", "claims", f"--data-dir={real_data}"]
    assert "Of 24 claims, 1 holds, 1 fails, 21 are undecided and 1" in run(command, tmp_path)
    assert_as_recorded(results := tmp_path / "results/claims")
    verdicts = pd.read_csv(results / "tables/findings.csv", index_col="Claim").Verdict
    assert verdicts[["fscore_beats_tfdf", "csti_matches_csp"]].tolist() == ["holds", "fails"]
    assert "Of 24 claims" in check_in_browser(results / "report.html")[:900]


@pytest.mark.rare
def test_the_quickstart_gives_a_report_on_real_eeg(installed, real_data, tmp_path):
    command = [*without_network(), installed, "run", "quickstart", f"--data-dir={real_data}"]
    assert "**Leaderboard**" in run(command, tmp_path)
    assert_as_recorded(tmp_path / "results/quickstart")
    assert "Real recordings" in check_in_browser(tmp_path / "results/quickstart/report.html")[:400]
