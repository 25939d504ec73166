"""What `leanbci run` prints, and the server that starts its jobs."""

import os
import pty
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from leanbci.study.launch import SERVER
from leanbci.study.workflow import LEANBCI
from snakemake_logger_plugin_leanbci import Progress
from tests.session.harness import wait_for
from tests.workflow.harness import Project, run

RUN = (sys.executable, "-m", "leanbci", "run", "study.yaml", "--cores=2")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the job server needs Linux")


def test_a_run_prints_a_few_lines_and_a_failure_once(tmp_path):
    project = Project(tmp_path, subjects=("1", "2", "3", "broken"))
    project.command()
    (tmp_path / "data/mine/broken_test.npz").write_bytes(b"not an archive")
    lines = run([*RUN, "table_6_5"], tmp_path, fails=True).splitlines()
    (at,) = [at for at, line in enumerate(lines) if line.startswith("Failed")]
    assert lines[at] == "Failed: cutting trials, dataset mine, subject broken"
    assert [line for line in lines if "broken_test.npz" in line] == [lines[at + 1]]
    assert lines[at + 2] == "  Log: results/study/logs/epoch/mine/broken.log"
    assert (len(lines) < 20, sum(" jobs, " in line for line in lines) > 3) == (True, True), lines
    whole = (project.results / "logs/snakemake.log").read_text()
    assert whole.count("Finished job") > 20
    assert "Error in rule epoch" in whole
    assert "Error in rule epoch" in run([*RUN, "table_6_5", "--verbose"], tmp_path, fails=True)


def test_a_terminal_gets_one_bar_and_then_the_table(tmp_path):
    Project(tmp_path).command()
    ours, terminal = pty.openpty()
    printed = subprocess.check_output([*RUN, "table_6_5"], cwd=tmp_path, stderr=terminal, text=True)
    drawn = os.read(ours, 2**16).decode()
    assert drawn.count("\n") <= 1  # Snakemake names its profile before any logger is set up
    assert (drawn.count("[#") > 3, drawn.endswith("\x1b[K\r")) == (True, True)
    assert printed.startswith("\n**Table 6.5")


def test_the_report_is_named_when_it_begins_and_nothing_unfinished_is_complete(capsys):
    progress = Progress({"select": 999, "report": 1, "table": 1, "all": 1})
    for _ in range(999):
        progress.started("select")
        progress.finished("select")
    progress.started("report")
    lines = capsys.readouterr().err.splitlines()
    assert ["the report" in line for line in lines] == [False] * (len(lines) - 1) + [True]
    for rule in ("report", "table", "all"):
        progress.finished(rule)
    assert capsys.readouterr().err == ""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    socket = tmp_path_factory.mktemp("server") / "s"
    command = [sys.executable, "-m", "leanbci.cli.job_server", socket]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        wait_for(socket.exists)
        process.environment = os.environ | {SERVER: str(socket)}
        yield process
    assert not socket.parent.exists()


def jobs_of(server):
    return Path(f"/proc/{server.pid}/task/{server.pid}/children").read_text().split()


def test_a_served_job_does_what_a_plain_one_does(server, tmp_path):
    def outcome(folder, environment, *arguments):
        folder.mkdir(exist_ok=True)
        command = [*shlex.split(LEANBCI), *arguments]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
        files = {path.name: path.read_bytes() for path in folder.rglob("*.gdf")}
        return done.returncode, done.stdout, done.stderr, files

    simulate = ("simulate", "bci3_3a", "--subjects=k3", "--option=trials=2", "--out=é x")
    for arguments, status in ((simulate, 0), (("inspect", "absent.edf"), 1), (("nonsense",), 2)):
        served = outcome(tmp_path / "served", server.environment, *arguments)
        assert served == outcome(tmp_path / "plain", os.environ | {SERVER: "gone"}, *arguments)
        assert (served[0], len(served[3])) == (status, 1)


@pytest.mark.parametrize("victim", ["caller", "job"])
def test_a_job_and_its_caller_end_together(server, tmp_path, victim):
    wait_for(lambda: not jobs_of(server))
    endless = ("session", "--source=virtual", "--unattended", f"--out={tmp_path}")
    command = [*shlex.split(LEANBCI), *endless]
    with subprocess.Popen(command, env=server.environment, stderr=subprocess.PIPE) as caller:
        wait_for(lambda: any(tmp_path.iterdir()))
        (job,) = jobs_of(server)
        os.kill(caller.pid if victim == "caller" else int(job), 9)
        wait_for(lambda: not jobs_of(server))
        assert (b"was killed" in caller.communicate()[1]) == (victim == "job")
    assert caller.returncode != 0
