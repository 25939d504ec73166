"""A study ends with `leanbci run`, however that ends, and the next run just goes on."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.session.harness import wait_for
from tests.workflow.harness import Project, run

RUN = (sys.executable, "-m", "leanbci", "run", "study.yaml", "table_6_5", "--cores=2")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it looks for processes in /proc")


def processes_in(folder):
    return [it.parent.name for it in Path("/proc").glob("*/cwd") if os.path.realpath(it) == folder]


def test_each_kind_of_signal_ends_the_whole_study_and_leaves_no_lock(tmp_path):
    project = Project(tmp_path, subjects="12345")
    project.command()
    for begun, ending in enumerate((signal.SIGINT, signal.SIGTERM, signal.SIGKILL), 1):
        options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
        with subprocess.Popen(RUN, cwd=tmp_path, **options) as running:
            wait_for(lambda n=4 * begun: len(list(project.results.glob("logs/*/**/*.log"))) >= n)
            (os.killpg if ending == signal.SIGINT else os.kill)(running.pid, ending)
            said = running.communicate()[1]
        wait_for(lambda: not processes_in(str(tmp_path)))
        assert ("interrupted" in said, "Failed" in said) == (ending != signal.SIGKILL, False), said
        assert not (project.results / "tables/table_6_5.csv").exists()
    (project.results / "epochs/mine/.77.partial.1.h5").touch()
    assert "Table 6.5" in run(RUN, tmp_path)
    assert not list(project.results.rglob("*.partial.*"))


def test_a_second_run_into_the_same_results_is_refused(tmp_path, leanbci, monkeypatch):
    from leanbci.study import build

    project = Project(tmp_path)
    project.command()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(build, "_PATIENCE", 0)
    with build.claim(project.results):
        assert "in use by another run" in leanbci("run", "study.yaml", fails=True).stderr


def test_native_windows_is_told_to_use_wsl(leanbci, monkeypatch):
    leanbci("run", "--help")  # imported as on this system
    monkeypatch.setattr(sys, "platform", "win32")
    assert "needs WSL" in leanbci("run", "demo", fails=True).stderr
