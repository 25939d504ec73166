"""What people who know Snakemake expect: a module, its report, its lint."""

import re
import sys
import zipfile

import pandas as pd
import pytest

from leanbci.project import ROOT
from tests.workflow.harness import Project, run

SNAKEMAKE = (sys.executable, "-m", "snakemake")


@pytest.fixture(scope="module")
def caller(tmp_path_factory):
    """A project with the Snakefile that the manual shows, after its run."""
    project = Project(tmp_path_factory.mktemp("caller")).with_one_analysis()
    project.command()
    page = (ROOT / "docs/module.md").read_text(encoding="utf-8")
    (snakefile,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    (project.folder / "Snakefile").write_text(snakefile)
    (project.folder / "config.yaml").write_text("study: study.yaml\nmetric: kappa\n")
    run([*SNAKEMAKE, "--cores=2"], project.folder)
    return project


def test_as_a_module_it_builds_the_callers_study_beside_their_keys_and_rules(caller):
    scores = pd.read_csv(caller.results / "scores.csv").query("metric == 'kappa'")
    assert pd.read_csv(caller.folder / "means.csv").value.tolist() == scores.value.tolist()
    assert (caller.results / "report.html").is_file()
    assert [path.name for path in caller.results.parent.iterdir()] == ["study"]


def test_snakemakes_report_has_the_tables_and_figures_with_captions(caller):
    run([*SNAKEMAKE, "--report=report.zip"], caller.folder)
    with zipfile.ZipFile(caller.folder / "report.zip") as archive:
        names = {name.rpartition("/")[2] for name in archive.namelist() if "/data/" in name}
        page = archive.read("report/report.html").decode()
    figures = {path.name for path in caller.results.glob("figures/*.png")}
    assert figures
    assert {"table_6_5.csv", "scores.csv", "summary.csv", "report.html", *figures} <= names
    assert all(text in page for text in ("Tables", "Figures", "a PDF lies beside it"))


def test_the_lint_asks_only_for_conda_environments(tmp_path):
    command = [*SNAKEMAKE, f"--snakefile={ROOT / 'Snakefile'}", "--lint", "--config", "study=demo"]
    lints = set(re.findall(r"^ +\* (.+):$", run(command, tmp_path, fails=True), re.MULTILINE))
    assert lints == {"Specify a conda environment or container for each rule."}


def test_the_scheduler_keeps_no_timer_for_each_finished_job(tmp_path):
    """Fails if Snakemake stops reading the setting that `study/build.py` clears."""
    project = Project(tmp_path).with_one_analysis()
    project.command()
    (tmp_path / "Snakefile").write_text(
        f"include: '{ROOT / 'Snakefile'}'\nimport threading\nonsuccess:\n"
        "    print('timers:', sum(type(it) is threading.Timer for it in threading.enumerate()))\n"
    )
    command = [*SNAKEMAKE, "table_6_5", "--cores=2", "--config", "study=study.yaml"]
    assert "timers: 0" in run(command, tmp_path)
