import os

import pandas as pd
import pytest

from leanbci import store
from leanbci.study import jobs
from leanbci.study.loading import load_study
from leanbci.study.plan import Plan
from tests.workflow.harness import Project, copy_of_project, write_subject


def stages(names):
    return sorted(name.partition("/")[0] if name.startswith("features") else name for name in names)


def test_only_what_depends_on_a_change_reruns(tmp_path):
    root = copy_of_project(tmp_path / "project")
    options = {"env": os.environ | {"PYTHONPATH": str(root / "scripts")}}
    project = Project(tmp_path / "work", root=root)
    project.run(**options)
    assert "Nothing to be done" in project.run(**options)

    broad = ["analyses/broad/1/model", "analyses/broad/1/transfer"]
    project.study["analyses"]["broad"]["parameters"] = {"band": [10, 16]}
    assert stages(project.rewritten_by(**options)) == [*broad, "features"]
    project.study["analyses"]["broad"]["parameters"]["pairs"] = 1
    assert stages(project.rewritten_by(**options)) == broad

    before = project.tables()["scores.csv"]
    source = root / "scripts/leanbci/methods/criteria.py"
    source.write_text(source.read_text().replace("return np.abs(first -", "return -np.abs(first -"))
    region = [f"analyses/region/1/{stage}" for stage in ("crossval", "model", "transfer")]
    assert stages(project.rewritten_by(**options)) == region
    assert project.tables()["scores.csv"] != before

    write_subject(project.folder / "data/mine", "1", seed=9)
    for file in project.folder.glob("data/mine/*"):
        os.utime(file, (0, 0))  # older than any result
    assert "epochs/mine/1" in project.rewritten_by(**options)


@pytest.mark.parametrize(
    ("recording", "companion"),
    [
        ("a.vhdr", "a.vmrk"),
        ("a.vhdr", "a.eeg"),
        ("a.set", "a.fdt"),
        ("a.edf", "a_events.tsv"),
        ("sub-1_task-x_eeg.edf", "sub-1_task-x_channels.tsv"),
    ],
)
def test_an_edited_companion_changes_the_job_whatever_its_time(
    tmp_path, monkeypatch, recording, companion
):
    monkeypatch.setenv(store.HASHES, str(tmp_path / "hashes"))
    (tmp_path / recording).write_text("DataFile=a.eeg\nMarkerFile=a.vmrk\n")
    (tmp_path / "sheet.csv").write_text(f"subject,file\n1,{recording}\n")
    (tmp_path / "study.yaml").write_text(
        "datasets: {mine: {source: sheet, folder: ., options: {sheet: sheet.csv}}}\n"
        "analyses: {a: {dataset: mine, method: csp, protocols: [cv]}}\n"
    )
    hashes = []
    for letter in b"aab":
        (tmp_path / companion).write_bytes(bytes([letter]) * 2**20)
        os.utime(tmp_path / companion, (0, 0))
        hashes.append(jobs.content(Plan(load_study(tmp_path / "study.yaml")), "mine", "1"))
    assert hashes[0] == hashes[1] != hashes[2]


def test_subject_names_as_people_write_them(tmp_path):
    names = ["1", "01", "sub_01", "p.2", "Zoé M", "<anon>"]
    project = Project(tmp_path / "my study", names)
    project.with_one_analysis()
    project.run()
    scores = pd.read_csv(project.results / "scores.csv", dtype={"subject": str})
    assert set(scores.subject) == set(names)
    assert set(scores.data) == {"simulated"}


def test_a_misspelt_key_is_refused_with_the_nearest_name(tmp_path):
    project = Project(tmp_path)
    project.study["analyses"]["broad"]["chanels"] = ["C3"]
    output = project.run(fails=True)
    assert (
        "study.yaml: in analyses.broad, unknown key 'chanels'. Did you mean 'channels'?" in output
    )
    assert "Traceback" not in output
