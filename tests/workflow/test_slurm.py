import os
import shutil
import sys
from pathlib import Path

import pytest

from tests.workflow.harness import run

pytestmark = pytest.mark.slurm


def tables_in(folder):
    files = [folder / "scores.csv", *folder.glob("tables/*")]
    return {path.name: path.read_bytes() for path in files}


def test_the_demo_gives_the_same_tables_on_slurm_as_locally(tmp_path):
    if os.geteuid() != 0 or not all(map(shutil.which, ("slurmctld", "slurmd", "munged"))):
        pytest.skip("needs root, and Debian's slurm-wlm and munge")
    demo = [sys.executable, "-m", "leanbci", "run", "demo"]
    run([*demo, "--results-dir=local"], tmp_path)
    cluster = Path(__file__).with_name("single_node_slurm.sh")
    options = ["--slurm", "--slurm-status-command=squeue", "--results-dir=cluster"]
    assert "submitted with SLURM jobid" in run([cluster, *demo, *options], tmp_path)
    assert len(tables_in(tmp_path / "local")) > 75
    assert tables_in(tmp_path / "cluster") == tables_in(tmp_path / "local")
