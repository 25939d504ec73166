import codecs
import subprocess
import sys

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from leanbci.errors import InputError
from leanbci.project import STUDIES
from leanbci.recordings.yaml_file import read_yaml
from leanbci.study.loading import load_study
from leanbci.study.plan import Plan

STUDY = """\
title: Étude
datasets:
  bci4_2b: {subjects: [1, 2]}
analyses:
  one: &one {dataset: bci4_2b, method: tfdf, protocols: [transfer]}
  two: {<<: *one, method: fscore}
tables:
  table_6_5: [one, two]
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(content, **overrides):
        path = tmp_path / "study.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_study(path, {"data_dir": str(tmp_path)} | overrides)

    return write_and_load


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + STUDY.encode(),
        STUDY.encode("utf-16"),
        STUDY.encode("cp1252"),
        STUDY.replace("\n", "  \r\n\r\n").encode(),
        STUDY.replace("  ", "\N{NO-BREAK SPACE} ").encode(),
    ],
)
def test_a_study_reads_the_same_however_it_was_saved(load, saved):
    assert load(saved) == load(STUDY)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("analyses:", "analysis:", "unknown key 'analysis'. Did you mean 'analyses'"),
        ("title", "Title", "Did you mean 'title'"),
        ("subjects", "subject", "in datasets.bci4_2b, unknown key 'subject'"),
        ("subjects: [1, 2]", "options: {epohc: [0, 4]}", "Did you mean 'epoch'"),
        ("subjects: [1, 2]", "simulate: {trails: 9}", "Did you mean 'trials'"),
        ("subjects: [1, 2]", "subjects: [1.10]", "quote it"),
        ("subjects: [1, 2]", "subjects: [12]", "unknown subject '12'"),
        ("subjects: [1, 2]", "download: false", "no subject was found"),
        ("method: fscore", "method: f-score", "in analyses.two, .* Did you mean 'fscore'"),
        ("method: fscore", "parameters: {bands: [8, 20]}", "Did you mean 'band'"),
        ("method: fscore", "split: {sessions: worst}", "one of all, best"),
        ("method: fscore", "protocols: {cv: {fold: 3}}", "Did you mean 'folds'"),
        ("method: fscore", "protocols: [cv]", "'two' does not run 'transfer'"),
        ("method: fscore", "dataset: other", "unknown dataset 'other'"),
        ("[one, two]", "[one, tow]", "Did you mean 'two'"),
        ("[one, two]", "{TDFD: one}", "Did you mean 'TFDF'"),
        ("  two:", "  one:", "line 6 repeats the key 'one'"),
        ("  two:", "  ../two:", "becomes a file name"),
        ("  two:", "\ttwo:", r"not valid YAML.*\(line 6\)"),
        ("title: Étude", "extends: study.yaml", "extends itself"),
        (STUDY, "", "holds no study"),
    ],
)
def test_a_mistake_is_named_with_its_place_and_fix(load, old, new, message):
    with pytest.raises(InputError, match=f"study.yaml: .*{message}"):
        Plan(load(STUDY.replace(old, new)))


@pytest.mark.parametrize("first", ["a0: &a0 [x, x]", "a0: &a0 [*a0]"])
def test_endless_aliases_are_refused(load, first):
    lines = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    with pytest.raises(InputError, match="Use fewer aliases"):
        load("\n".join([first, *lines]))


def test_names_that_yaml_would_mangle_stay_as_typed(load):
    study = load(STUDY.replace("[1, 2]", "[1, 01, 010, no, 2024-05-01, 1_0]"))
    assert study.datasets["bci4_2b"].subjects == ("1", "01", "010", "no", "2024-05-01", "1_0")


words = st.text("abc xyz:#-é", min_size=1)
values = st.integers() | st.booleans() | st.floats(allow_nan=False) | words


@given(st.dictionaries(words, values | st.lists(values), min_size=1))
def test_what_pyyaml_writes_is_read_back(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.yaml"
    path.write_text(yaml.safe_dump(content, allow_unicode=True), encoding="utf-8")
    assert read_yaml(path) == content


def test_extending_merges_mappings_and_null_removes(load, tmp_path):
    (tmp_path / "base.yaml").write_text(STUDY, encoding="utf-8")
    changes = "extends: base.yaml\ntables: null\nanalyses: {one: {channels: [Cz, C4]}, two: null}"
    study = load(changes, seed=5)
    assert (list(study.analyses), study.tables, study.seed) == (["one"], {}, 5)
    assert (study.analyses["one"].method, study.analyses["one"].channels) == ("tfdf", ("Cz", "C4"))


def test_analyses_share_features_only_where_they_are_the_same(load):
    assert len(set(Plan(load(STUDY)).feature_sets.values())) == 1
    for change in ("parameters: {window_starts: 16}", "channels: [C3, Cz]", "classes: [a, b]"):
        plan = Plan(load(STUDY.replace("method: fscore", change)))
        assert len(set(plan.feature_sets.values())) == 2


@pytest.mark.parametrize("path", sorted(STUDIES.glob("*.yaml")), ids=lambda path: path.stem)
def test_shipped_studies_load_and_only_demos_simulate_eeg(path):
    study = load_study(path)
    simulated = {each.source for each in study.datasets.values() if each.simulate is not None}
    if path.stem.startswith("demo"):
        assert all(each.simulate is not None for each in study.datasets.values())
    else:
        assert not any(source.startswith(("bci", "eegmmidb")) for source in simulated)


def test_planning_imports_no_heavy_library(tmp_path):
    script = (
        "import sys; from leanbci.study.workflow import plan_for; plan_for([], {'study': 'demo'});"
        "print(*{'scipy', 'sklearn', 'mne', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).split() == []
