"""Snakemake takes braces for wildcards, wherever they stand."""

import os
import sys
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.study.paths import plain_name, plain_path
from tests.workflow.harness import Project, copy_of_project, run
from tests.workflow.test_downloads import mirror  # noqa: F401


@pytest.mark.rare
def test_every_path_and_name_of_a_study_may_have_braces(tmp_path, mirror):  # noqa: F811
    root = copy_of_project(tmp_path / "check{out}")
    project = Project(tmp_path / "a{b}c", subjects=["{x}", "y}"])
    (project.folder / "data").rename(tmp_path / "{data}")
    project.study |= {"title": "{title}", "published": True}
    project.with_one_analysis()
    far = {"source": "bci3_3a", "subjects": ["k3"], "mirrors": [mirror[0]], "folder": "{far}"}
    project.study["datasets"]["far"] = far | {"erd": False}
    project.study["analyses"]["far"] = project.study["analyses"]["broad"] | {"dataset": "far"}
    project.command()
    (project.folder / "study.yaml").rename(project.folder / "my{study}.yaml")
    command = [sys.executable, "-m", "leanbci", "run", "my{study}.yaml", "--cores=2"]
    command.append(f"--data-dir={tmp_path / '{data}'}")
    options = {"env": os.environ | {"PYTHONPATH": str(root / "scripts")}}
    assert "Report: results/my{study}/report.html" in run(command, project.folder, **options)
    results = project.folder / "results/my{study}"
    assert set(pd.read_csv(results / "scores.csv").subject) == {"{x}", "y}", "k3"}
    assert "<h1>{title}</h1>" in (results / "report.html").read_text(encoding="utf-8")
    assert (project.folder / "{far}/k3b.gdf").is_file()
    assert "Nothing to be done" in run(command, project.folder, **options)


def test_a_plain_path_leads_to_the_same_file(tmp_path, monkeypatch):
    (tmp_path / "{here}").mkdir()
    monkeypatch.chdir(tmp_path / "{here}")

    @given(st.lists(st.text("a{},", min_size=1, max_size=4), min_size=1, max_size=3), st.booleans())
    def check(parts, is_inside):
        path = Path(Path.cwd() if is_inside else tmp_path, *parts)
        path.mkdir(parents=True, exist_ok=True)
        assert plain_path(path).samefile(path)
        assert not {"{", "}"} & {*str(plain_path(path)), *plain_name(parts[0])}

    check()
    assert plain_path(Path.cwd() / "data") == Path("data")
