"""What the paradigms do with a participant, a recording, and options that cannot work."""

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.decoding.feedback import AbsoluteCursor
from leanbci.errors import InputError
from leanbci.paradigms.base import balanced_runs
from leanbci.paradigms.scenes import Scene, Shape, cue_for, legends
from leanbci.paradigms.stage import Stage
from leanbci.recordings.recording import Event, Recording
from leanbci.session.disk.folder import Folder
from leanbci.session.participant import VirtualParticipant, intention
from leanbci.session.signal_check import problems_of
from leanbci.systems.berlin.games import Game
from leanbci.systems.berlin.tuning import TrainedTuning, Tuning
from leanbci.systems.hybrid import paradigm as hybrid
from leanbci.systems.hybrid import simulator
from tests.session.harness import events, summary

QUICK = ("--unattended", "--speed=0", "--seed=0")


@given(st.integers(2, 4), st.integers(1, 90), st.integers(1, 30), st.integers(0, 9))
def test_every_run_is_balanced(n_classes, count, length, seed):
    classes = list("abcd"[:n_classes])
    runs = balanced_runs(Stage(None, np.random.default_rng(seed)), classes, count, length)
    assert sum(map(len, runs)) == count
    assert all(np.ptp([run.count(name) for name in classes]) <= 1 for run in runs)


def test_the_participant_answers_the_screen_only_after_a_delay():
    def signal(*scenes):
        person = VirtualParticipant()
        for scene in scenes:
            person.see(scene)
        return np.hstack([person.record(10) for _ in range(100)])

    resting, cued = signal(), signal(Scene("run", (cue_for("left"),)))
    assert 0.25 * 250 <= np.flatnonzero((resting != cued).any(axis=0))[0] <= 0.4 * 250
    lost = dict(zip(VirtualParticipant().channels, (resting - cued).std(axis=1), strict=True))
    assert lost["C4"] > 2 * lost["C3"]


@pytest.mark.parametrize(
    ("target", "cursor", "task"), [(0.8, -0.5, "b"), (0, 0.5, "a"), (0, -0.5, "b"), (0, 0.01, "")]
)
def test_the_participant_corrects_a_cursor(target, cursor, task):
    shapes = Shape("box", target, width=0.6, role="target"), Shape("disc", cursor, role="cursor")
    assert intention(Scene("run", (*shapes, *legends("a", "b", 0))), "")[0] == task


def test_the_signal_check_names_each_planted_fault():
    person = VirtualParticipant()
    data, names = person.record(1000), (*person.channels[:-1], "ACC_X")
    assert problems_of(data, 250, names) == {}
    data[1], data[2], data[4], data[-1] = 0, 187_500, np.nan, 0
    data[3] *= 12
    data[[5, 6]] += 40 * np.sin(np.outer([50, 60], np.arange(1000)) * 2 * np.pi / 250)
    planted = ("flat", "railed", "noisy", "missing", "mains", "mains")
    assert problems_of(data, 250, names) == dict(zip(names[1:], planted, strict=False))


def test_berlins_games_are_won_by_imagery_and_stay_still_at_rest(leanbci, tmp_path):
    berlin = ("session", "--paradigm=berlin", *QUICK, "--classes=left,right", "--seed=1")
    leanbci(*berlin, "--source=virtual", "--trials=36", "--out", tmp_path / "a")
    parts = summary(tmp_path / "a")["parts"]
    games = [parts[game] for game in ("absolute", "relative", "basket")]
    assert all(game["hits"] >= 9 and game["accuracy"] > 0.8 for game in games)
    assert "hit" in events(tmp_path / "a").query("trial_type == 'target_middle'").result.values
    model = ("--model", Folder(tmp_path / "a").result("model.h5"))
    leanbci(*berlin, "--source=virtual:idle", "--trials=54", *model, "--out", tmp_path / "b")
    idle = events(tmp_path / "b")
    assert idle.predicted.isin(["left", "right"]).sum() < idle.duration.sum() / 60  # one a minute


def test_madrid_begins_next_time_with_the_model_that_it_leaves(leanbci, tmp_path):
    madrid = ("session", "--paradigm=madrid", *QUICK, "--source=virtual")
    leanbci(*madrid, "--trials=24", "--out", tmp_path / "a")
    assert len(summary(tmp_path / "a")["calibration"]["classes"]) == 3
    model = ("--model", Folder(tmp_path / "a").result("model.h5"))
    leanbci(*madrid, "--trials=4", *model, "--out", tmp_path / "b")
    assert list(summary(tmp_path / "b")["parts"]) == ["cursor"]


def test_the_arrow_keys_push_the_cursor_their_way_within_limits_and_0_resets():
    def cursor_after(*keys):
        tuning, rule = TrainedTuning.of(np.array([-1.0, 1]), np.array([-9.0, 9])), AbsoluteCursor()
        for key in keys:
            tuning.press(key)
        tuning.apply(rule)
        return rule.scale * (1 - rule.bias)

    assert cursor_after("left") < cursor_after() < cursor_after("right")
    assert cursor_after("down") < cursor_after() < cursor_after("up")
    assert cursor_after(*["up"] * 8) == cursor_after(*["up"] * 80)
    assert cursor_after("up", "left", "reset") == cursor_after()


def test_a_time_out_counts_against_the_player(leanbci, tmp_path):
    options = ("--paradigm=padova", "--source=virtual:idle", "--trials=4", "--no-retrain")
    said = leanbci("session", *options, *QUICK, "--out", tmp_path).stdout
    found = summary(tmp_path)
    assert found["undecided"] == (events(tmp_path).result == "undecided").sum() > 0
    assert "timed out" in said or "time ran out" in said
    assert (found["online_accuracy"] or 0) == found["hits"] / 4


def test_padova_decides_among_three_classes(leanbci, tmp_path):
    options = ("--paradigm=padova", "--model=none", "--classes=left,right,feet")
    leanbci("session", "--source=virtual", *options, *QUICK, "--out", tmp_path)
    found = summary(tmp_path)
    assert found["hits"] > found["misses"] + found["undecided"]


def test_a_check_that_helsinkis_design_defeats_is_not_checked(leanbci, tmp_path):
    options = ("--source=virtual", "--paradigm=helsinki", "--trials=60")
    leanbci("session", *options, *QUICK, "--out", tmp_path)
    imagery = summary(tmp_path)["imagery"]
    assert imagery["verdict"] != "doubtful"
    assert "not checked" in Folder(tmp_path).result("report.html").read_text()


def test_the_hybrid_says_which_detector_failed(leanbci, tmp_path, monkeypatch):
    """Its blinks are learnt too large; asked to, it learns just those again, and then steers."""

    def learn_badly_once(stage, again):
        model, found = learn(stage, again)
        eyes = model.eyes if again else replace(model.eyes, blink_threshold=1e6)
        return replace(model, eyes=eyes), found

    def agree(stage, *_):
        yield from stage.step()
        return True

    learn = hybrid._learn
    monkeypatch.setattr(hybrid, "_learn", learn_badly_once)
    monkeypatch.setattr(Stage, "offer_again", agree)
    options = ("--source=virtual", "--paradigm=hybrid", "--trials=2")
    said = leanbci("session", *options, *QUICK, "--out", tmp_path).stderr
    assert "the blink detector did not see" in said
    assert events(tmp_path).query("part == 'learning 2'").trial_type.tolist() == ["blink"] * 5
    assert summary(tmp_path)["parts"]["steering"]["hits"] == 2


def test_a_hybrid_that_cannot_learn_offers_to_begin_again(leanbci, tmp_path, monkeypatch):
    def fail_once(stage, again):
        if not again:
            raise InputError("the saccades left and right move the EOG the same way")
        return learn(stage, again)

    def agree(stage, *lines, **_):
        offers.append(lines)
        yield from stage.step()
        return True

    learn, offers = hybrid._learn, []
    monkeypatch.setattr(hybrid, "_learn", fail_once)
    monkeypatch.setattr(Stage, "offer_again", agree)
    options = ("--source=virtual", "--paradigm=hybrid", "--trials=2")
    leanbci("session", *options, *QUICK, "--out", tmp_path)
    assert [it[1] for it in offers] == ["The saccades left and right move the EOG the same way."]
    parts = summary(tmp_path)["parts"]
    assert parts["learning 2"]["n_trials"] == parts["learning"]["n_trials"]
    assert parts["steering"]["hits"] == 2


def test_the_first_editions_arrow_keys_still_replay():
    tuning = Tuning.of(np.array([1.0, 3.0]), levels=np.array([-8.0, 7.0]))
    assert tuning == Tuning(bias=2, size=5, noise=1)
    for key in ("right", "up", "up", "down"):
        tuning.press(key)
    assert (tuning.bias, tuning.scale) == pytest.approx((1.5, 1.2))


def test_berlins_cursor_begins_in_the_middle_whatever_the_bias():
    rule, tuning = AbsoluteCursor(), Tuning(bias=5, size=3, noise=1)
    Game(Stage(None, None), rule, ("left", "right"), tuning, ["right"])
    tuning.apply(rule)
    assert rule.update(np.array([0, 5.0]), time=0) == (0, None, False)


def test_a_pause_after_the_closed_eyes_is_not_learnt_as_closed_eyes():
    generator = np.random.default_rng(0)
    eyes = simulator.Session(simulator.Person.draw(generator), generator)
    for label, seconds in (("eyes_closed", 120), ("pause", 60), ("eyes_open", 60)):
        eyes.rest(label, seconds)
    events = Event(0, "eyes_closed"), Event(180 * 512, "eyes_open")
    interrupted = ((120 * 512, 121 * 512),)
    recording = Recording(eyes.signals(), 512, simulator.CHANNELS, events, interrupted)
    host = SimpleNamespace(recording=lambda: recording, origin="simulated")
    switch = hybrid._learn(Stage(host, None), {})[1]["switch"]
    assert (switch["overlap"], switch["share_asleep"]) == (False, 1)


@pytest.mark.rare
def test_a_real_recording_is_over_80_percent_right_with_no_calibration(
    leanbci, real_data, tmp_path
):
    source = ("--source", real_data / "graz2b/B0404E.npz")
    said = leanbci("session", *source, *QUICK, "--trials=40", "--out", tmp_path).stdout
    found = summary(tmp_path)
    assert (found["source"], found["n_trials"]) == ("recording", 40)
    assert found["online_accuracy"] > 0.8
    assert "did not see this feedback" in said


def test_a_recording_that_runs_out_says_so_and_stays_simulated(leanbci, tmp_path):
    options = ["--subjects=1", "--option=layout=gdf", "--option=trials=4"]
    leanbci("simulate", "bci4_2b", *options, "--out", tmp_path)
    source = ("--source", tmp_path / "B0101T.gdf", "--no-retrain")
    said = leanbci("session", *source, *QUICK, "--trials=10", "--out", tmp_path / "me")
    assert "2 trials were played again" in said.stderr
    assert summary(tmp_path / "me")["origin"] == "simulated"
    feedback = pd.read_csv(Folder(tmp_path / "me").result("feedback.csv"))
    assert feedback.groupby("cue").value.mean().diff().iloc[1] > 0  # right lies right of left


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--source=vitual"], "is no source and no file"),
        (["--source=virtual", "--model=none", "--trials=10"], "12 or more"),
        (["--source=virtual", "--classes=left"], "two classes or more"),
        (["--source=virtual", "--classes=BAD_x,y"], "does not start with BAD"),
        (["--source=virtual", "--classes=a,b", "--no-retrain"], "left hand from the right"),
        (["--source=virtual", "--paradigm=hybrid", "--model=starter"], "learns its own model"),
        (["--source=virtual", "--paradigm=helsinki", "--model=none"], "feedback from the start"),
        (["--source=virtual", "--channels=Cz,Pz"], "over each hand area"),
        (["--source=virtual", "--model=absent.h5"], "no such file"),
        (["--source=virtual", "--speed=-1"], "--speed"),
        ([f"--source={Path(__file__)}", "--paradigm=hybrid"], "cannot play this paradigm"),
    ],
)
def test_what_cannot_work_is_refused_before_a_folder_is_made(leanbci, tmp_path, options, said):
    assert said in leanbci("session", *options, "--out", tmp_path / "me", fails=True).stderr
    assert not (tmp_path / "me").exists()
