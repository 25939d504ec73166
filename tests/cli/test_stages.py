import shlex
import subprocess
import sys

import pandas as pd
import pytest

from leanbci.cli import COMMANDS

NAMES = [name for section in COMMANDS.values() for name in section]


def example_of(leanbci, name):
    lines = [line.strip() for line in leanbci(name, "--help").output.splitlines()]
    return next(shlex.split(line)[1:] for line in lines if line.startswith(f"leanbci {name}"))


@pytest.fixture(scope="module")
def by_hand(leanbci, tmp_path_factory):
    """A folder in which the example of each stage's --help has been run, in order."""
    folder = tmp_path_factory.mktemp("by_hand")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        leanbci("simulate", "bci4_2b", "--out=data/bci4_2b", "--subjects=1", "--option=trials=12")
        for name in ("epoch", "features", "select", "crossval", "transfer", "tables"):
            leanbci(*example_of(leanbci, name))
    return folder


def test_the_examples_lead_from_files_to_a_table(by_hand):
    scores = pd.read_csv(by_hand / "results/scores.csv").set_index("metric")
    assert scores.value["kappa_peak"] >= scores.value["kappa"] > 0.4
    assert scores.optimistic.to_dict() == {name: "peak" in name for name in scores.index}
    assert "simulated" in (by_hand / "results/tables/table_6_5.md").read_text()


@pytest.mark.parametrize("name", NAMES)
def test_every_command_shows_an_example(leanbci, name):
    assert example_of(leanbci, name)[0] == name


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("features epochs.h5 --method csp --classes left,up", "epochs.h5: unknown class 'up'"),
        ("features epochs.h5 --method csp --channels C3,C7", "epochs.h5: unknown channel 'C7'"),
        ("features epochs.h5 --method csp --set band=8,200", "below Nyquist, 125 Hz"),
        ("select epochs.h5", "epochs.h5: holds Trials, where Features is needed"),
        ("select features.h5 --method csp", "features.h5: these features were computed for other"),
        ("crossval features.h5 --protocol transfer", "Use `leanbci transfer`"),
        ("transfer nothing.h5 epochs.h5", "nothing.h5: no such file"),
        ("tables model.h5 --table table_6_5=tfdf", "no result of 'transfer'"),
        ("tables . --table table_4_1=tfdf", "table_4_1 needs 'kappa'"),
    ],
)
def test_bad_input_gives_one_line_and_no_output(leanbci, by_hand, monkeypatch, command, message):
    monkeypatch.chdir(by_hand)
    error = leanbci(*command.split(), "--out=never", fails=True).stderr
    assert message in error
    assert error.count("\n") == 1
    assert not (by_hand / "never").exists()


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "leanbci", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip() for line in lines}


def test_help_imports_nothing_heavy():
    assert not imported_by("--help") & {"numpy", "h5py", "snakemake", "yaml"}


def test_the_numerous_jobs_import_only_numpy_and_h5py(by_hand):
    modules = imported_by("select", by_hand / "features.h5", "--out", by_hand / "again.tmp")
    assert "h5py" in modules
    assert not modules & {"scipy", "sklearn", "pandas", "mne"}


def test_the_shell_completes_commands():
    words = {"_LEANBCI_COMPLETE": "bash_complete", "COMP_WORDS": "leanbci cro", "COMP_CWORD": "1"}
    completed = subprocess.check_output([sys.executable, "-m", "leanbci"], env=words, text=True)
    assert completed.split() == ["plain,crossval"]
