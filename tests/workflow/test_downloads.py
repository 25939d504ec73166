import os
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from leanbci.project import ROOT
from leanbci.simulation import SIMULATORS
from tests.workflow.harness import Project, run, without_network

SNAKEMAKE = [sys.executable, "-m", "snakemake", f"--snakefile={ROOT / 'Snakefile'}", "--cores=8"]


@pytest.fixture
def mirror(tmp_path):
    """A server on loopback with two simulated subjects, and the list of what it was asked for."""
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            if self.command == "GET":
                asked.append(self.path)

    for subject in ("k3", "k6"):
        SIMULATORS["bci3_3a"](trials=8).write(tmp_path / "served", subject, seed=0)
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path / "served"))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}", asked
    server.shutdown()
    server.server_close()


@pytest.mark.rare
def test_files_are_fetched_once_by_parallel_jobs_in_an_empty_home(tmp_path, mirror):
    url, asked = mirror
    project = Project(tmp_path / "work", subjects=())
    project.study["datasets"] = {"mine": {"source": "bci3_3a", "exclude": ["l1"], "mirrors": [url]}}
    project.with_one_analysis()
    (tmp_path / "home").mkdir()
    options = {"env": os.environ | {"HOME": str(tmp_path / "home")}, "cores": 4}
    project.run(**options)
    fetched = ["/k3b.gdf", "/k6b.gdf", "/true_label_k3.txt", "/true_label_k6.txt"]
    assert sorted(asked) == fetched
    assert "Nothing to be done" in project.run(**options)
    project.study["analyses"]["broad"]["parameters"] = {"band": [8, 14]}
    assert not any(name.startswith("epochs") for name in project.rewritten_by(**options))
    assert "download_" not in project.run("--forceall", "--dry-run", **options)
    assert sorted(asked) == fetched


def test_with_no_network_and_no_files_the_thesis_stops_with_one_message(tmp_path):
    output = run([*without_network(), *SNAKEMAKE], tmp_path, fails=True)
    assert output.count("Error") == output.count("make demo") == 1
    for part in ("B01T.mat", "lampx.tugraz.at", "data/bci4_2b", "k3b.gdf"):
        assert part in output
    assert not list(tmp_path.rglob("*.h5"))


def test_a_table_asks_only_for_its_own_dataset(tmp_path):
    output = run([*without_network(), *SNAKEMAKE, "table_5_3"], tmp_path, fails=True)
    assert "data/bci3_4a" in output
    assert "bci4_2" not in output
