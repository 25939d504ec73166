import csv
import io
import sys
from dataclasses import replace

import numpy as np
import pytest

from leanbci import store
from leanbci.amplifiers import liblsl
from leanbci.amplifiers.stream import Marker
from leanbci.cli import live, online
from leanbci.decoding.display import Display
from leanbci.decoding.session import Output
from leanbci.methods.model import Model
from tests.decoding.signals import fit, model_of, recording, stream, write_csv
from tests.planted import make_trials


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replay")
    for method in ("berlin", "helsinki"):
        store.save(folder / f"{method}.h5", model_of(method))
    three = make_trials(36, ("C3", "C4", "Cz"), {"left": 1, "right": 0, "feet": 2})
    store.save(folder / "three.h5", fit(three, "csp"))
    content = recording(4)
    write_csv(folder / "day.csv", content)
    write_csv(folder / "uncued.csv", replace(content, events=()))
    write_csv(folder / "other.csv", replace(content, channels=("O1", "C4", "Cz")))
    content.data[0, 700:800] = np.nan
    write_csv(folder / "gap.csv", content)
    content.data[0] = 5.0
    write_csv(folder / "flat.csv", content)
    return folder


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("feedback", ["absolute", "relative", "basket", "evidence"])
def test_each_cue_is_answered_by_one_command(leanbci, folder, tmp_path, feedback):
    out = tmp_path / "out.csv"
    arguments = (folder / "berlin.h5", folder / "day.csv", "--feedback", feedback, "--out", out)
    result = leanbci("replay", *arguments)
    given = [row["command"] for row in rows_of(out) if row["command"]]
    assert given == [event.name for event in recording(4).events]
    assert "open loop" in result.stdout
    assert "4 hit, 0 missed, 0 undecided" in result.stdout
    assert "simulated" in result.stdout


def test_a_stream_without_cues_ends_well_and_has_no_score(capsys):
    session, outputs = stream(model_of("berlin"), replace(recording(2), events=()), cued=False)
    live.echo_scores(session, [], recorded=False)
    assert outputs
    assert "Accuracy" not in capsys.readouterr().out


def test_a_gap_is_told_once_and_written(leanbci, folder, tmp_path):
    result = leanbci(
        "replay", folder / "berlin.h5", folder / "gap.csv", "--out", tmp_path / "o.csv"
    )
    assert result.stderr.count("Paused: channel C3 is NaN") == 1
    assert "Decoding again" in result.stderr
    paused = [row for row in rows_of(tmp_path / "o.csv") if row["kind"] == "pause"]
    assert [(row["time"], row["predicted"]) for row in paused] == [("7.2000", "")]


def test_the_circle_game_with_retraining_writes_a_model_that_has_learnt(leanbci, folder, tmp_path):
    new, arguments = tmp_path / "new.h5", (folder / "helsinki.h5", folder / "day.csv")
    leanbci("replay", *arguments, "--feedback", "circle", "--retrain", new)
    assert len(store.load(new, Model).decoder.stored) == 44
    assert "overwritten" in leanbci("replay", *arguments, "--retrain", new, fails=True).stderr


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("berlin.h5 other.csv", "lacks the channel(s) C3"),
        ("berlin.h5 flat.csv --out new.csv", "flat.csv: the model gave no output"),
        ("three.h5 day.csv --feedback relative", "steered by two classes"),
        ("helsinki.h5 uncued.csv --feedback circle", "needs cues"),
        ("berlin.h5 day.csv --retrain new.h5", "cannot be retrained"),
        ("berlin.h5 day.csv --out day.csv", "would be overwritten"),
        ("berlin.h5 day.csv --classes left=9,right=8", "has no event '9'"),
        ("berlin.h5 day.csv --speed nan", "--speed"),
        ("day.csv", "Give MODEL and FILE"),
        ("day.csv --publish --feedback basket", "decodes nothing"),
    ],
)
def test_replay_refuses_with_the_cause(leanbci, folder, monkeypatch, arguments, said):
    monkeypatch.chdir(folder)
    monkeypatch.setitem(sys.modules, "pylsl", None)
    assert said in leanbci("replay", *arguments.split(), fails=True).stderr
    assert not list(folder.glob("*new.*"))


@pytest.mark.parametrize("arguments", ["online berlin.h5", "replay day.csv --publish"])
def test_without_pylsl_the_message_names_the_extra(leanbci, folder, monkeypatch, arguments):
    monkeypatch.chdir(folder)
    monkeypatch.setitem(sys.modules, "pylsl", None)
    liblsl.pylsl.cache_clear()
    assert "leanbci[lsl]" in leanbci(*arguments.split(), fails=True).stderr


def test_live_markers_are_named_as_predict_names_them():
    def named(classes, cues):
        names = ["769", "769", "start", "Right", "783", "7"]
        times = [1.0, 1.01, 5.0, 9.0, 17.0, 25.0]
        markers = map(Marker, times, names)
        return [each.name for each in online._as_cues(markers, model_of("berlin"), classes, cues)]

    assert named({}, ()) == ["left", "right", ""]
    assert named({"right": ("7",)}, ("start",)) == ["", "right"]


def test_an_output_that_has_grown_old_is_published_as_no_decision(monkeypatch):
    class Kept(list):
        def push(self, sample, stamp):
            self.append(sample)

    monkeypatch.setattr(online, "clock", lambda: 10.0)
    sent, output = Kept(), Output(9.9, "update", np.array([0.2, 0.8]), "b", 1.0, "b", "")
    for time in (9.9, 9.0):
        online._send(sent, ("a", "b"), 0.5, output._replace(time=time))
    np.testing.assert_array_equal(sent, [[0.2, 0.8, 2, 1, 2, 0], [np.nan, np.nan, 0, 0, 0, 0]])


@pytest.mark.parametrize(("cursor", "track"), [(-1, "[O-"), (0, "-O-"), (1, "-O]")])
def test_the_cursor_is_drawn_on_one_line_of_a_terminal(monkeypatch, cursor, track):
    monkeypatch.setenv("COLUMNS", "80")
    screen = io.StringIO()
    screen.isatty = lambda: True
    output = Output(1.0, "update", np.array([0.25, 0.75]), "right", cursor, "right", "left")
    Display(screen, ("left", "right"), [0, 1]).show(output)
    line = screen.getvalue().removeprefix("\r\x1b[K")
    assert all(part in line for part in ("left 0.25", track, "0.75 right", "cue left", "=> right"))
    assert len(line) < 80


def test_real_eeg_is_replayed_to_the_decisions_of_predict(leanbci, real_data, tmp_path):
    runs, model = real_data / "eegmmidb" / "S002", tmp_path / "model.h5"
    classes = ("--classes", "left=T1,right=T2")
    leanbci("calibrate", runs / "S002R04.edf", *classes, "--method", "padova", "--out", tmp_path)
    for command in ("predict", "replay"):
        leanbci(command, model, runs / "S002R08.edf", "--out", tmp_path / f"{command}.csv")
    replayed = [row for row in rows_of(tmp_path / "replay.csv") if row["kind"] == "trial"]
    assert len(replayed) == 15
    for ours, offline in zip(replayed, rows_of(tmp_path / "predict.csv"), strict=True):
        assert [ours[key] for key in ("label", "predicted")] == [
            offline["label"],
            offline["predicted"],
        ]
        assert float(ours["p_left"]) == pytest.approx(float(offline["p_left"]), abs=2e-4)
