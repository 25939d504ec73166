"""Several people's sessions in one dataset, under a laboratory's own protocol."""

import json

import mne_bids
import numpy as np
import pandas as pd
import pytest

from leanbci import store
from leanbci.methods.model import Model
from leanbci.session.disk.folder import Folder
from leanbci.session.replay import replay_session
from tests.session.harness import summary

QUICK = ("session", "--source=virtual", "--unattended", "--speed=0")
PROTOCOL = """\
# our laboratory's
classes: [left, right]
trials: 16
runs: 2
durations: {task: 3, rest: [0.5, 1]}
"""
STUDY = """\
datasets:
  lab: {source: bids, folder: lab}
analyses:
  plain: {dataset: lab, method: csp, parameters: {window: [0.5, 3]}, protocols: [cv]}
"""
RECORDINGS = (("anna", "01"), ("anna", "02"), ("ben", "01"))


def cues(folder):
    table = pd.read_csv(folder.eeg_file("events.tsv"), sep="\t")
    return table[~table.trial_type.str.startswith("BAD")]


@pytest.fixture(scope="module")
def lab(leanbci, tmp_path_factory):
    home = tmp_path_factory.mktemp("experiment")
    (home / "protocol.yaml").write_text(PROTOCOL)
    given = (*QUICK, "--protocol", home / "protocol.yaml", "--out", home / "lab")
    leanbci(*given, "--subject=anna", "--no-retrain", "--seed=1")
    leanbci(*given, "--subject=anna", "--model=last", "--seed=2")
    leanbci(*given, "--subject=sub-ben", "--session=01", "--no-retrain", "--seed=3")
    return home / "lab"


def test_mne_bids_reads_every_recording_with_the_protocols_trials(lab):
    paths = mne_bids.find_matching_paths(lab, extensions=".vhdr")
    assert sorted((path.subject, path.session) for path in paths) == list(RECORDINGS)
    for path in paths:
        marks = mne_bids.read_raw_bids(path, verbose="error").annotations
        assert sorted(marks.description) == ["left"] * 8 + ["right"] * 8
        np.testing.assert_allclose(marks.duration, 3, atol=0.1)
    people = pd.read_csv(lab / "participants.tsv", sep="\t")
    assert people.participant_id.tolist() == ["sub-anna", "sub-ben"]
    assert [path.read_text() for path in lab.glob("sourcedata/**/*.yaml")] == [PROTOCOL] * 3


def test_a_session_begins_with_the_persons_last_model_and_replays(lab):
    first, second = (Folder(lab, *each) for each in RECORDINGS[:2])
    left, begun = first.result("model.h5"), second.result("first_model.h5")
    assert store.load(left, Model).calibration == store.load(begun, Model).calibration
    replay = replay_session(second.own)
    assert (replay.differs_at, replay.n_trials) == (None, 16)


def test_a_study_shows_live_accuracies_beside_offline_ones(leanbci, lab):
    (lab.parent / "study.yaml").write_text(STUDY)
    leanbci("run", lab.parent / "study.yaml", "--results-dir", lab.parent / "results")
    (path,) = lab.parent.glob("results/**/tables/live.csv")
    table = pd.read_csv(path, dtype={"Session": str}, comment="#")
    assert list(zip(table.Subject, table.Session, strict=True)) == list(RECORDINGS)
    live = [(cues(Folder(lab, *each)).result == "hit").mean() for each in RECORDINGS]
    np.testing.assert_allclose(table["Live accuracy"], live, atol=1e-3)
    assert table["plain (cv)"].notna().any()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--subject=anna", "--session=02"], "nothing is ever overwritten"),
        (["--subject=Anna"], "'anna', which is there"),
        (["--subject=anna", "--session=2"], "'02', which is there"),
        (["--subject=an_na"], "only letters and digits"),
        (["--subject=cleo", "--model=last"], "A first session needs no --model"),
        (["--session=3"], "--subject with it"),
        ([], "--subject"),
    ],
)
def test_nothing_is_overwritten(leanbci, lab, options, said):
    def state():
        return {path: path.stat().st_mtime_ns for path in lab.rglob("*")}

    before = state()
    assert said in leanbci(*QUICK, *options, "--out", lab, fails=True).stderr
    assert state() == before


def test_each_recording_has_a_seed_of_its_own_which_repeats_it(leanbci, tmp_path):
    def signal(name, *options):
        leanbci(*QUICK, "--subject=a", "--trials=2", *options, "--out", tmp_path / name)
        folder = Folder(tmp_path / name, "a", "01")
        return folder.samples.read_bytes(), json.loads(folder.result("summary.json").read_text())

    (first, found), (second, _) = signal("first"), signal("second")
    assert first != second
    assert signal("again", f"--seed={found['seed']}")[0] == first


def test_rest_may_be_a_class(leanbci, tmp_path):
    (path := tmp_path / "p.yaml").write_text("classes: [rest, right]\ntrials: 24\n")
    leanbci(*QUICK, "--protocol", path, "--model=none", "--seed=0", "--out", tmp_path / "me")
    assert summary(tmp_path / "me")["calibration"]["classes"] == {"rest": 12, "right": 12}
    leanbci("calibrate", tmp_path / "me", "--method=csp", "--out", tmp_path / "again")
    assert store.load(tmp_path / "again/model.h5", Model).decoder.classes == ("rest", "right")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("trails: 10", "trials"),
        ("trials: 11", "a multiple of the 2 classes"),
        ("trials: ten", "trials"),
        ("trials: 4\nruns: 3", "at most 2"),
        ("trials: 4\ntrials: 6", "repeats the key"),
        ("classes: [left, Left]", "each class once"),
        ("classes: [left]", "two classes or more"),
        ("durations: {task: 4000}", "durations.task"),
        ("durations: {task: [3, 4]}", "one number of seconds"),
        ("durations: {taks: 3}", "task"),
        ("durations: {task: 2, cue: 3}", "durations.cue"),
        ("tasks: {lfet: wave}", "left"),
        ("paradigm: grasz", "graz"),
        ("paradigm: hybrid\ndurations: {task: 3}", "whose timing is fixed"),
        ("- left", "holds no protocol"),
    ],
)
def test_a_faulty_protocol_is_refused_by_name(leanbci, tmp_path, text, said):
    (path := tmp_path / "mine.yaml").write_text(text)
    refusal = leanbci(*QUICK, "--protocol", path, "--out", tmp_path / "me", fails=True).stderr
    assert said in refusal
    assert "mine.yaml" in refusal
    assert not (tmp_path / "me").exists()
