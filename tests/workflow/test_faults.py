import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress

import numpy as np
import pytest

from tests.workflow.harness import Project, unshared

KILLS = int(os.environ.get("LEANBCI_TEST_KILLS", "1"))  # `make faults` asks for 20
SUBJECTS = ("1", "2")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The tables of a run on one core, and how long it took."""
    project, started = Project(tmp_path_factory.mktemp("reference"), SUBJECTS), time.monotonic()
    project.run(cores=1)
    return project.tables(), time.monotonic() - started


@pytest.mark.rare
def test_eight_cores_give_the_same_tables_as_one(tmp_path, undisturbed):
    project = Project(tmp_path, SUBJECTS)
    project.run(cores=8)
    assert project.tables() == undisturbed[0]


@pytest.mark.parametrize("seed", range(KILLS))
def test_a_killed_run_is_finished_by_the_documented_command(tmp_path, undisturbed, seed):
    project = Project(tmp_path, SUBJECTS)
    generator = np.random.default_rng(seed)
    # After a random number of the 17 jobs has begun, so that any machine is caught at work.
    begun, quiet = generator.integers(0, 16), subprocess.DEVNULL
    options = {"cwd": tmp_path, "stdout": quiet, "stderr": quiet, "start_new_session": True}
    with subprocess.Popen(project.command(), **options) as running:
        while len(list(project.results.glob("logs/**/*.log"))) < begun and running.poll() is None:
            time.sleep(0.01)
        time.sleep(generator.uniform(0, undisturbed[1] / 20))
        with suppress(ProcessLookupError):
            os.killpg(running.pid, signal.SIGKILL)
    assert running.returncode == -signal.SIGKILL
    project.run("--nolock")
    assert project.tables() == undisturbed[0]


def test_an_unreadable_subject_costs_only_its_own_work(tmp_path, undisturbed):
    project = Project(tmp_path, SUBJECTS)
    (tmp_path / "data/mine/0_train.npz").write_bytes(b"PK\x03\x04 cut short")
    (tmp_path / "data/mine/annexed_train.npz").symlink_to("../.git/annex/absent")
    output = project.run(fails=True, cores=1)
    assert all(text in output for text in ("0_train.npz", "annexed_train.npz: is a link to"))
    assert len(list(project.results.glob("analyses/*/*/transfer.h5"))) == 4
    project.study["datasets"]["mine"]["exclude"] = [0, "annexed"]
    assert project.rewritten_by() == set()
    assert project.tables() == undisturbed[0]

    damaged = project.results / "analyses/region/2/transfer.h5"
    content = bytearray(damaged.read_bytes())
    content[content.index(b'"value": 0.') + 11] ^= 1
    damaged.write_bytes(content)
    assert "region/2/transfer.h5: is damaged" in project.run("--forcerun=table", fails=True)
    damaged.unlink()
    project.run()
    assert project.tables() == undisturbed[0]


def test_a_full_disk_names_the_file(tmp_path):
    project = Project(tmp_path)
    project.results.mkdir(parents=True)
    small_disk = 'mount -t tmpfs -o size=600k none results && "$@"'
    if not shutil.which("mount"):
        pytest.skip("no `mount` to make a small disk with")
    output = project.run(prefix=[*unshared("--mount"), "sh", "-c", small_disk, "sh"], fails=True)
    assert "1.h5: cannot be written (No space left on device)" in output


@pytest.mark.rare
def test_a_table_that_only_the_data_can_refuse_does_not_take_the_report(tmp_path):
    project = Project(tmp_path).with_one_analysis()
    broad = project.study["analyses"]["broad"]
    project.study["analyses"]["fewer"] = broad | {"classes": ["left", "right"]}
    project.study["tables"]["leaderboard"] = ["broad", "fewer"]
    with np.load(file := tmp_path / "data/mine/1_train.npz") as stored:
        arrays = dict(stored)
    arrays["y"][::3] = "feet"
    np.savez(file, **arrays)
    assert "not trained and tested on the same trials" in project.run("all", fails=True)
    page = (project.results / "report.html").read_text(encoding="utf-8")
    assert ("The table leaderboard could not be made" in page, "Table 6.5" in page) == (True, True)
    assert "summary.csv" in project.tables()
