import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress

import numpy as np
import pytest

from tests.workflow.harness import Project, unshared

KILLS = int(os.environ.get("LEANBCI_TEST_KILLS", "2"))  # `make faults` asks for 20
SUBJECTS = ("1", "2")


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """The tables of a run on one core, and how long it took."""
    project, started = Project(tmp_path_factory.mktemp("reference"), SUBJECTS), time.monotonic()
    project.run(cores=1)
    return project.tables(), time.monotonic() - started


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
    assert "0_train.npz" in project.run(fails=True, cores=1)
    assert len(list(project.results.glob("analyses/*/*/transfer.h5"))) == 4
    project.study["datasets"]["mine"]["exclude"] = [0]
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
