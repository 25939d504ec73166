import re

import pytest
import yaml

from leanbci.datasets import SOURCES
from leanbci.evaluation import PROTOCOLS
from leanbci.evaluation.splits import Split
from leanbci.methods import METHODS
from leanbci.options import option_names
from leanbci.project import ROOT, STUDIES
from leanbci.simulation import SIMULATORS
from leanbci.study.loading import SCHEMA, load_study
from tests.planted import make_trials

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


def test_the_python_page_names_every_export_and_its_examples_run(leanbci, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = ["--subjects=1", "--option=layout=gdf", "--option=trials=10"]
    leanbci("simulate", "bci4_2b", *options, "--out=sim")
    exec("".join(blocks("python.md", "python")), names := {})
    assert (len(names["table"]), names["model"].method) == (20, "fscore")
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in names["leanbci"]._EXPORTS if f"`{name}" not in page] == []


def test_the_estimator_example_runs():
    trials = make_trials()
    names = {"X": trials.data, "y": trials.info.labels}
    exec(blocks("methods.md", "python")[0].replace("250, tmin=-3", "100, tmin=-1"), names)
    low, high = names["decoder"].band_
    assert low < 13 < high  # the middle of the planted band
