import doctest
import inspect
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import click
import pytest
import yaml

import leanbci as library
from leanbci.cli import main
from leanbci.datasets import SOURCES
from leanbci.evaluation import PROTOCOLS
from leanbci.evaluation.splits import Split
from leanbci.methods import METHODS
from leanbci.options import option_names
from leanbci.project import ROOT, STUDIES
from leanbci.simulation import SIMULATORS
from leanbci.study.loading import SCHEMA, load_study
from tests.planted import make_trials
from tests.workflow.harness import run, without_network

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
IN_CODE = set(re.findall(r"[\w-]+", " ".join(re.findall(r"```.*?```|`[^`]+`", TEXT, re.DOTALL))))


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize(
    "registry", [METHODS, PROTOCOLS, SOURCES, SIMULATORS], ids=lambda r: r.kind
)
def test_every_name_and_option_is_documented(registry):
    names = {each for name in registry for each in (name, *option_names(registry[name]))}
    assert names - IN_CODE == set()


def test_every_study_key_is_documented():
    schema = yaml.safe_load(SCHEMA.read_bytes())
    parts = (schema, *(schema["$defs"][name] for name in ("dataset", "analysis", "claim")))
    keys = {key for part in parts for key in part["properties"]}
    assert {*keys, *option_names(Split), *(each.stem for each in STUDIES.glob("*.yaml"))} <= IN_CODE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_example_study_loads(tmp_path):
    (tmp_path / "study.yaml").write_text(blocks("studies.md", "yaml")[0])
    assert load_study(tmp_path / "study.yaml").tables == {"table_6_5": {"F score": "laplacian"}}


def test_the_python_examples_run(leanbci, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = ["--subjects=1", "--option=layout=gdf", "--option=trials=10"]
    leanbci("simulate", "bci4_2b", *options, "--out=sim")
    trials = make_trials()
    names = {"X": trials.data, "y": trials.info.labels}
    exec("".join(blocks("python.md", "python")).replace("250, tmin=-3", "100, tmin=-1"), names)
    assert (len(names["table"]), names["model"].method) == (20, "fscore")
    low, high = names["decoder"].band_
    assert low < 13 < high  # the middle of the planted band

    leanbci("epoch", "bci4_2b", "sim", "--subject=1", "--out=epochs.h5")
    leanbci("features", "epochs.h5", "--method=csp", "--out=features.h5")
    leanbci("select", "features.h5", "--out=model.h5")
    leanbci("crossval", "features.h5", "--out=crossval.h5")
    for name in library._EXPORTS.keys() - library.__all__ - {"load_model"}:
        assert_examples_hold(name)
    assert_examples_hold("load_model")  # of the model that calibrate's example wrote


def assert_examples_hold(name):
    text = getattr(library, name).__doc__
    examples = doctest.DocTestParser().get_doctest(text, {"leanbci": library}, name, None, None)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried > 0) == (0, True), name


@pytest.mark.parametrize("name", sorted(library._EXPORTS))
def test_the_reference_has_each_recommended_name_with_all_its_parameters(name):
    assert re.search(rf"\b{name}\b", (ROOT / "docs/api.md").read_text(encoding="utf-8"))
    if name != "LeanbciWarning":
        named = getattr(library, name)
        listed = re.findall(r"^\**(\w+)(?: :|$)", inspect.getdoc(named), re.MULTILINE)
        assert set(inspect.signature(named).parameters) <= set(listed)


def commands(page, language):
    """Each `leanbci` line of a page's blocks. Those of `sh` need no network and no hardware."""
    lines = "".join(blocks(page, language)).replace("\\\n", " ").splitlines()
    return [line for line in lines if line.startswith("leanbci ")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_command_that_cannot_run_here_at_least_parses(page):
    for line in commands(page, "shell"):
        _, name, *arguments = shlex.split(line, comments=True)
        command = main.get_command(click.Context(main), name)
        command.make_context(name, arguments)


@pytest.mark.regression
def test_the_manuals_commands_run(real_data, tmp_path):
    shutil.copytree(real_data / "eegmmidb", tmp_path / "data/eegmmidb")
    (tmp_path / "lab.yaml").write_text(blocks("session.md", "yaml")[0])
    pages = sorted(PAGES, key=lambda page: page.name != "tutorial.md")  # the others use its files
    script = "\n".join(line for page in pages for line in commands(page, "sh"))
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    printed = run([*without_network(), "bash", "-exc", script], tmp_path, env=environment)
    assert blocks("tutorial.md", "text")[0].count("\n") > 3
    assert set(blocks("tutorial.md", "text")[0].splitlines()) <= set(printed.splitlines())
