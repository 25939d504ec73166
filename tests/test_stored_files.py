"""Files of each released format, made from simulated data. Never regenerate them: add a folder."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from leanbci import store
from leanbci.methods.model import Model
from leanbci.recordings.trials import Trials
from leanbci.records import Record
from leanbci.study.loading import load_study

VERSION_1 = Path(__file__).with_name("stored") / "version_1"
LOG_ODDS = json.loads((VERSION_1 / "log_odds.json").read_text())


def leaves(path):
    """Every value in a file's header, by its place; an array is there as its checksum."""
    with h5py.File(path) as file:
        pending = [((), json.loads(file["header"][()])["content"])]
    while pending:
        place, node = pending.pop()
        if isinstance(node, dict | list):
            items = node.items() if isinstance(node, dict) else enumerate(node)
            pending += [((*place, key), item) for key, item in items]
        elif place[-1] == "record":  # the first release also wrote the class's module
            yield place, node.rpartition(":")[2]
        else:
            yield place, repr(node)


@pytest.mark.parametrize("path", sorted(VERSION_1.glob("*.h5")), ids=lambda path: path.name)
def test_each_file_opens_whole(path, tmp_path):
    store.save(tmp_path / "again.h5", store.load(path, Record))
    assert set(leaves(path)) <= set(leaves(tmp_path / "again.h5"))


@pytest.mark.parametrize("name", LOG_ODDS)
def test_each_model_decides_as_it_did(name):
    scores = store.load(VERSION_1 / name, Model).scores(store.load(VERSION_1 / "epochs.h5", Trials))
    np.testing.assert_allclose(scores[:6, 1] - scores[:6, 0], LOG_ODDS[name], rtol=1e-4, atol=1e-4)


def test_the_later_stages_run_on_the_stored_ones(leanbci, tmp_path):
    selected = leanbci("select", VERSION_1 / "features.h5", "--out", tmp_path / "model.h5").output
    assert f"band: {store.load(VERSION_1 / 'model_tfdf.h5', Model).decoder.bands[0]}" in selected
    results = [
        VERSION_1 / f"{name}.h5" for name in ("model_tfdf", "crossval", "transfer", "budget")
    ]
    leanbci("tables", *results, "--out", tmp_path)
    assert "kappa_peak" in (tmp_path / "scores.csv").read_text()


def test_a_study_with_every_key_loads():
    study = load_study(VERSION_1 / "study.yaml")
    assert study.analyses["region"].split["sessions"] == "best"
    assert study.datasets["twin"].simulate == {"trials": 12, "layout": "gdf"}


def test_a_killed_session_is_recovered_with_what_it_learnt_and_replays(leanbci, tmp_path):
    """It was recorded by 82cc388, from a simulated file."""
    shutil.copytree(VERSION_1 / "killed_session", tmp_path, dirs_exist_ok=True)
    assert "rebuilt from the tape" in leanbci("recover", tmp_path).stderr
    assert "3 trials and" in leanbci("replay", tmp_path).stdout
