import os
import shutil
import sys
from pathlib import Path

import pytest

from tests.workflow.harness import Project, run

pytestmark = pytest.mark.slurm


def test_a_small_study_gives_the_same_tables_on_slurm_as_locally(tmp_path):
    if os.geteuid() != 0 or not all(map(shutil.which, ("slurmctld", "slurmd", "munged"))):
        pytest.skip("needs root, and Debian's slurm-wlm and munge")
    local, remote = (Project(tmp_path / name, subjects=("1", "2")) for name in ("local", "remote"))
    local.run("all")
    remote.command()
    cluster = Path(__file__).with_name("single_node_slurm.sh")
    on_slurm = ["run", "study.yaml", "--slurm", "--slurm-status-command=squeue"]
    printed = run([cluster, sys.executable, "-m", "leanbci", *on_slurm], remote.folder)
    assert "submitted with SLURM jobid" in (remote.results / "logs/snakemake.log").read_text()
    assert printed.rstrip().endswith("report.html")
    assert "table_6_5.csv" in local.tables()
    assert remote.tables() == local.tables()
