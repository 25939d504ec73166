"""The verdict on simulated people with a planted confound, and on real ones."""

import numpy as np
import pytest

import leanbci
from tests.benchmarks.real_people import everyone
from tests.calibration.simulated import person
from tests.recordings.planted import planted

CAP = ["AF7", "AF8", "FC3", "FC4", "T7", "C3", "Cz", "C4", "T8", "CP3", "CP4", "PO7", "Oz", "PO8"]
QUICK = {"cv": {"folds": 4, "repeats": 1}}


def failed(summary):
    return {name for name, check in summary["checks"].items() if check["result"] == "failed"}


@pytest.mark.parametrize("imagery", [True, False])
@pytest.mark.parametrize(
    ("confound", "check"),
    [
        ("screen", "back of the head"),
        ("eyes", "gaze"),
        ("muscles", "muscles"),
        ("before_cue", "before the cue"),
        ("drift", "drift"),
    ],
)
def test_each_confound_is_named_with_what_to_do(confound, check, imagery):
    result = leanbci.calibrate(person(1, channels=CAP, confound=confound, imagery=imagery))
    summary = result.summary()
    assert summary["imagery"]["verdict"] == "doubtful"
    assert check in failed(summary)
    assert summary["checks"][check]["advice"] in " ".join(summary["imagery"]["reasons"])
    assert "DOUBTFUL" in str(result)


def test_imagery_alone_is_likely_and_nothing_at_all_is_unknown():
    for imagery, verdict in ((True, "likely"), (False, "unknown")):
        summary = leanbci.calibrate(person(1, channels=CAP, imagery=imagery)).summary()
        assert (summary["imagery"]["verdict"], failed(summary)) == (verdict, set())


def test_mirrored_hands_are_called_swapped_and_still_decode():
    summary = leanbci.calibrate(person(1, channels=CAP, confound="swapped")).summary()
    assert failed(summary) == {"sides"}
    assert "look swapped" in summary["imagery"]["reasons"][0]
    assert summary["beats_chance"]


def test_a_budget_keeps_off_the_screen_unless_anywhere_is_given():
    runs = person(1, channels=CAP, confound="screen", imagery=False)
    chosen = leanbci.calibrate(runs, max_electrodes=2).summary()["channels"]
    assert {name.rstrip("34") for name in chosen} <= {"FC", "C", "CP"}
    anywhere = leanbci.calibrate(runs, max_electrodes=2, anywhere=True).summary()
    assert set(anywhere["channels"]) & {"PO7", "PO8"}
    assert anywhere["beats_chance"]
    assert anywhere["imagery"]["verdict"] == "doubtful"


def test_a_model_that_keeps_to_the_strip_changes_the_advice_and_not_the_verdict():
    result = leanbci.calibrate(person(1, channels=CAP, confound="screen"), max_electrodes=4)
    assert result.verdict.word == "doubtful"
    assert "This model reads no electrode there" in result.verdict.reasons[0]


@pytest.mark.parametrize("names", [("a", "b", "c", "d"), ("F3", "Fz", "F4", "Pz")])
def test_a_headset_off_the_strip_uses_what_it_has_and_says_so(names, tmp_path):
    file = planted().npz(tmp_path / "a.npz", ch_names=names)
    result = leanbci.calibrate(file, max_electrodes=2, **QUICK)
    assert result.summary()["channels"] == (names[0], names[2])
    assert any("among all that there are" in note for note in result.notes)
    assert result.summary()["imagery"]["verdict"] == "unknown"


@pytest.mark.parametrize(
    "labels",
    [
        ["left"] * 20 + ["right"] * 20,
        (["left"] * 10 + ["right"] * 10) * 2,
        ["left", "left", "left", "left", "right"] * 6
        + ["right"] * 4
        + ["left", *["right"] * 4] * 5,
    ],
    ids=["two blocks", "four blocks", "mostly one and then the other"],
)
def test_pure_drift_does_not_beat_chance(labels, tmp_path):
    run = planted(depth=0, labels=labels)
    growing = run.epochs() * np.geomspace(1, 3, len(labels))[:, None, None]
    summary = leanbci.calibrate(run.npz(tmp_path / "a.npz", X=growing), **QUICK).summary()
    assert not summary["beats_chance"]
    assert "drift" in failed(summary)


def test_many_short_blocks_can_beat_chance(tmp_path):
    run = planted(labels=(["left"] * 5 + ["right"] * 5) * 6)
    summary = leanbci.calibrate(run.npz(tmp_path / "a.npz"), **QUICK).summary()
    assert (summary["beats_chance"], summary["imagery"]["verdict"]) == (True, "likely")


@pytest.mark.parametrize(
    ("name", "verdict", "check"),
    [
        ("eegmmidb S002", "likely", None),
        ("eegmmidb S003", "doubtful", "back of the head"),
        ("Austin S4", "doubtful", "sides"),
        ("RIKEN A", "likely", None),
    ],
)
def test_real_people(real_data, name, verdict, check):
    files, classes = everyone(real_data)[name]
    summary = leanbci.calibrate(files, classes=classes, **QUICK).summary()
    assert summary["imagery"]["verdict"] == verdict
    assert check is None or check in failed(summary)
