"""The source `moabb`. MOABB only ever runs in a network namespace with nothing but loopback."""

import importlib.util
import os
import sys

import pytest

from leanbci.datasets import SOURCES
from leanbci.errors import InputError
from leanbci.project import ROOT
from tests.amplifiers.namespace import run_isolated


def check_isolated(folder, *selection):
    if importlib.util.find_spec("moabb") is None:
        pytest.skip("MOABB, the extra 'moabb', is not installed")
    clean = [f"--unset={name}" for name in os.environ if name.lower().endswith("_proxy")]
    clean += [f"--unset={name}" for name in os.environ if name.startswith(("MNE_", "MOABB_"))]
    checks = ("tests/datasets/moabb_checks.py", "-q", f"--basetemp={folder}/work", *selection)
    command = ("env", *clean, f"HOME={folder}", sys.executable, "-m", "pytest", *checks)
    output = run_isolated(*command, "-p", "no:cacheprovider", f"--rootdir={ROOT}").stdout
    assert " passed" in output
    assert not (folder / "mne_data").exists()
    assert not (folder / ".mne/mne-python.json").exists()


@pytest.mark.rare
def test_moabbs_datasets_offline(tmp_path):
    check_isolated(tmp_path, "-k", "not whole_study")


@pytest.mark.rare
def test_a_whole_study_of_a_moabb_dataset(tmp_path):
    check_isolated(tmp_path, "-k", "whole_study")


def test_without_the_extra_the_message_says_how_to_get_it(monkeypatch):
    for name in ("moabb", "moabb.datasets", "moabb.datasets.base"):
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(InputError, match=r"needs MOABB.*leanbci\[moabb\]"):
        SOURCES["moabb"](dataset="Zhou2016").all_subjects()


def test_a_dataset_must_be_named():
    with pytest.raises(InputError, match="'dataset' is ''"):
        SOURCES["moabb"]()
