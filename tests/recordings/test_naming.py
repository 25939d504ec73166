"""Classes and sessions, from the names of events, files and folders."""

import json
import shlex

import mne
import numpy as np
import pytest

import leanbci as api
from leanbci.recordings.events import as_typed, class_of_event, parse_classes
from leanbci.recordings.formats.companions import bids_recordings
from leanbci.recordings.runs import Run, RunReader
from tests.recordings.devices import write_rows
from tests.recordings.planted import CHANNELS, planted, write_xdf

RUN = planted(n_trials=12)
TIMES = np.arange(RUN.data.shape[1]) / 100
SAMPLES = RUN.data.T.round(2).tolist()


def suggested(leanbci, path, out):
    """The facts about `path`, and the summary of the command that `inspect` suggests."""
    facts = json.loads(leanbci("inspect", path, "--json").stdout)
    words = [out if word == "calibration" else word for word in shlex.split(facts["command"])]
    leanbci(*words[1:], "--method=bandpower", "--cv=folds=3", "--cv=repeats=1")
    return facts, json.loads((out / "summary.json").read_text())


def test_the_suggested_command_names_any_event_and_announces_what_it_drops(leanbci, tmp_path):
    labels = [*RUN.named(left="task,2,0", right="a=b\\c").labels, "task,2,0", "pause"]
    markers = ("cues", "Markers", 0, [*RUN.onsets, TIMES[-2], TIMES[-1]], labels, "")
    path = write_xdf(tmp_path / "a.xdf", [("amp", "EEG", 100, TIMES, RUN.data.T, ""), markers])
    facts, summary = suggested(leanbci, path, tmp_path / "out")
    assert summary["classes"] == {"task,2,0": 6, "a=b\\c": 6}
    assert any("1 of 13 trials would be dropped" in note for note in facts["notes"])
    assert any("leaves out the events pause (1)" in note for note in facts["notes"])
    assert parse_classes(f"x={as_typed('a,b=c')},y") == {"x": ("a,b=c",), "y": ("y",)}


def test_a_tag_matches_as_in_mne():
    counts = dict.fromkeys(["left/run1", "run2/left", "right/run1", "left/run2"], 1)
    found = class_of_event({"l": ["left"]}, {name: 1 for name in counts if name != "run2/left"})
    epochs = mne.EpochsArray(
        np.zeros((3, 1, 2)),
        mne.create_info(1, 10, "eeg"),
        np.array([[0, 0, 1], [1, 0, 2], [2, 0, 3]]),
        event_id={"left/run1": 1, "right/run1": 2, "left/run2": 3},
        verbose="error",
    )
    assert set(found) == set(epochs["left"].event_id)
    assert set(class_of_event({"l": ["left"]}, counts)) == set(counts) - {"right/run1"}


def files_of_trials(folder, pattern, run=RUN):
    paths = [folder / pattern.format(label, at) for at, label in enumerate(run.labels)]
    for at, (path, trial) in enumerate(zip(paths, run.epochs(), strict=True)):
        path.parent.mkdir(exist_ok=True)
        rows = np.vstack([TIMES[:400], trial]).T[: 400 - at % 3].tolist()
        write_rows(path, [["time", *CHANNELS], *rows])
    return paths


@pytest.mark.parametrize("pattern", ["{}_{:02}.csv", "S3-{}Hand{}.csv", "{}/trial{}.csv"])
def test_a_file_for_each_trial(leanbci, tmp_path, pattern):
    paths = files_of_trials(tmp_path, pattern)
    _, summary = suggested(leanbci, paths[0], tmp_path / "out")
    assert (summary["classes"], summary["cv_accuracy"]) == ({"left": 6, "right": 6}, 1)
    table = api.predict(tmp_path / "out/model.h5", paths).table()
    assert table["predicted"].tolist() == table["label"].tolist() == RUN.labels


def test_files_of_trials_join_in_the_order_of_their_numbers(tmp_path):
    run = RUN.named(left="rest", right="clench")
    reader = RunReader({"a": ["rest"], "b": ["clench"]})
    for path in sorted(files_of_trials(tmp_path, "{}_{}.csv", run)):
        reader.add(Run(path))
    trials = reader.joined()
    assert trials.info.labels.tolist() == RUN.named(left="a", right="b").labels
    np.testing.assert_allclose(trials.data, RUN.epochs()[..., :398], atol=1e-4)


def test_a_file_for_each_class_is_cut_into_trials(tmp_path):
    rows = [["time", *CHANNELS], *np.column_stack([TIMES, SAMPLES]).tolist()]
    trials = Run(write_rows(tmp_path / "feet.csv", rows)).read()
    assert trials.info.labels.tolist() == ["feet"] * (len(TIMES) // 400)
    np.testing.assert_allclose(trials.data[1], RUN.data[:, 400:800], atol=0.01)
    assert Run(write_rows(tmp_path / "left_vs_right.csv", rows)).read().events == ()
    (tmp_path / "feet_study").mkdir()
    assert Run(write_rows(tmp_path / "feet_study/day1.csv", rows)).read().events == ()


@pytest.mark.parametrize(
    ("in_time", "table"),
    [
        (["train", "test"], None),
        (["pre", "post", "followup"], None),
        (["2", "10"], None),
        (["test", "train"], "sessions"),
        (["b", "a"], "scans"),
        (["monday", "friday"], "header"),
    ],
)
def test_the_latest_bids_session_is_held_out(tmp_path, in_time, table):
    from leanbci.datasets.bids import Bids

    dates = [(f"ses-{name}", f"2024-03-0{day}T10:00:00") for day, name in enumerate(in_time, 1)]
    for day, (session, date) in enumerate(dates, 1):
        path = tmp_path / f"sub-1/{session}/eeg/sub-1_{session}_task-a_eeg.edf"
        path.parent.mkdir(parents=True)
        path.write_text(" " * 168 + f"0{day if table == 'header' else 1}.03.2410.00.00")
        if table == "scans":
            rows = [("filename", "acq_time"), (f"eeg/{path.name}", date)]
            write_rows(path.parents[1] / f"sub-1_{session}_scans.tsv", rows, "\t")
    if table == "sessions":
        write_rows(
            tmp_path / "sub-1/sub-1_sessions.tsv", [("session_id", "acq_time"), *dates], "\t"
        )
    assert [path.parts[-3][4:] for path in bids_recordings(tmp_path)] == in_time
    assert [run.session for run in Bids().runs(tmp_path)["1"] if run.is_test] == in_time[-1:]
