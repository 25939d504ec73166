"""A dataset or a subject that cannot be had costs only what depends on it."""

import shutil
import sys

import pandas as pd
import pytest

from leanbci.project import ROOT
from leanbci.simulation import SIMULATORS
from leanbci.study.stand_ins import FETCHING_ALL
from tests.report.checks import check_in_browser
from tests.workflow.harness import Project, run, without_network
from tests.workflow.test_downloads import mirror  # noqa: F401


def with_public_dataset(folder, **dataset):
    """The tiny study, with a second table of a dataset that has to be downloaded."""
    project = Project(folder)
    project.with_one_analysis()
    project.study["datasets"]["far"] = {"source": "bci3_3a", "erd": False, **dataset}
    project.study["analyses"]["far"] = project.study["analyses"]["broad"] | {"dataset": "far"}
    project.study["tables"]["table_6_5-far"] = ["far"]
    return project


@pytest.mark.rare
def test_without_a_host_the_rest_is_built_and_a_later_run_fills_in(tmp_path):
    project = with_public_dataset(tmp_path, subjects=["k3"])
    output = project.run("all", prefix=without_network(), fails=True)
    said = ("far lacks subject k3: no host could be reached", "k3b.gdf", "data/far", "bbci.de")
    page = (project.results / "report.html").read_text(encoding="utf-8")
    for text in (output, page):
        assert all(part in text for part in (*said, "Not built: table_6_5-far"))
    assert "This report is incomplete" in page
    assert output.count("Error in rule") == output.count("Error in rule unreachable") == 1
    assert "incomplete" not in project.tables()["table_6_5.md"].decode().lower()
    assert "far lacks subject k3" in project.tables()["summary.md"].decode()
    assert "table_6_5-far.csv" not in project.tables()

    SIMULATORS["bci3_3a"](trials=8).write(tmp_path / "data/far", "k3", seed=0)
    before = (project.results / "analyses/broad/1/model.h5").stat().st_mtime_ns
    project.run("all", prefix=without_network())
    assert (project.results / "analyses/broad/1/model.h5").stat().st_mtime_ns == before
    assert "table_6_5-far.csv" in project.tables()
    for name in ("report.html", "tables/summary.md"):
        assert "incomplete" not in (project.results / name).read_text(encoding="utf-8").lower()


@pytest.mark.rare
def test_a_file_that_its_host_lacks_is_announced_in_every_format(tmp_path, mirror):  # noqa: F811
    project = with_public_dataset(tmp_path / "work", mirrors=[mirror[0]], download="if_empty")
    project.study["datasets"]["far"]["exclude"] = ["k6"]
    output = project.run("table_6_5-far", fails=True)
    assert "far lacks subject l1: the download failed" in output
    assert "HTTP 404" in output[output.index("the study is incomplete") :]
    assert (project.folder / "data/far" / FETCHING_ALL).exists()
    table = pd.read_csv(project.results / "tables/table_6_5-far.csv")
    assert (set(table["Subjects present"]), "l1" in table) == ({"1 of 2"}, False)
    for suffix in ("md", "tex"):
        text = project.tables()[f"table_6_5-far.{suffix}"].decode()
        assert "only 1 of 2 subjects" in text
        assert "subject l1 are missing" in text
    summary = pd.read_csv(project.results / "tables/summary.csv", index_col="Analysis")
    assert summary.Subjects.to_dict() == {"broad": "1", "far": "1 of 2"}
    assert set(summary.Study) == {"incomplete"}

    project.study["datasets"]["far"]["exclude"] = ["k6", "l1"]
    project.run("table_6_5-far")
    assert "Subjects present" not in pd.read_csv(project.results / "tables/table_6_5-far.csv")
    assert "Nothing to be done" in project.run("table_6_5-far")


@pytest.mark.rare
def test_the_thesis_with_only_dataset_2b_gives_table_6_5_a_report_and_a_failure(tmp_path):
    for subject in ("1", "2"):
        SIMULATORS["bci4_2b"](trials=12).write(tmp_path / "data/bci4_2b", subject, seed=0)
    for number in range(3, 10):  # the others are copies, which is quicker
        for role in "TE":
            folder = tmp_path / "data/bci4_2b"
            shutil.copy(folder / f"B02{role}.mat", folder / f"B0{number}{role}.mat")
    quick = "{protocols: {cv: {repeats: 1}, nested_cv: {repeats: 1}, transfer: null}}"
    names = ("tfdf_2b", "fscore_2b", "broad_band_2b", "csp_2b")
    (tmp_path / "thesis.yaml").write_text(
        "extends: thesis\n"
        "datasets: {simulated_eog: {subjects: [sim1]}, simulated_alpha: {subjects: [sim1]}}\n"
        f"analyses: {{{', '.join(f'{name}: {quick}' for name in names)}}}"
    )
    snakemake = [sys.executable, "-m", "snakemake", f"--snakefile={ROOT / 'Snakefile'}"]
    run([*without_network(), *snakemake, "--cores=2", "--configfile=thesis.yaml"], tmp_path, True)
    table = pd.read_csv(tmp_path / "results/thesis/tables/table_6_5.csv")
    assert list(table) == ["Method", "Source", *"123456789", "Mean", "Data"]
    assert set(table.Data) == {"simulated", "published"}
    with pytest.raises(AssertionError, match="bci4_2a lacks subjects 1, 2") as problems:
        check_in_browser(tmp_path / "results/thesis/report.html")
    assert "could not be drawn" not in str(problems.value)
