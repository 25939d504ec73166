"""Test data are compared with the training data, alike in `predict`, `transfer` and live."""

from dataclasses import replace

import numpy as np
import pytest

from leanbci import calibrate, predict
from leanbci.errors import InputError
from leanbci.report.notes import study_notes
from tests.recordings.planted import planted
from tests.report import constructed

QUICK = {"method": "csp", "cv": {"folds": 2, "repeats": 1}}
MONDAY, TUESDAY = planted(0, 16), planted(1, 12)
CHANGES = {
    "": TUESDAY,
    "the amplitude of C3 (0.3": replace(TUESDAY, data=TUESDAY.data * [[1 / 3], [1], [1], [1]]),
    "the reference": replace(TUESDAY, data=TUESDAY.data - TUESDAY.data.mean(axis=0)),
    "feet": replace(TUESDAY, labels=["left", "right", "feet"] * 4),
}


def cut(leanbci, folder, *roles):
    rows = (f"1,{role},{day}_raw.fif" for role, day in zip(roles, ("mon", "tue"), strict=True))
    (folder / "recordings.tsv").write_text("\n".join(["subject,role,path", *rows]))
    leanbci("epoch", "sheet", folder, "--subject=1", "--out=epochs.h5")


@pytest.fixture
def days(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return MONDAY.fif(tmp_path / "mon_raw.fif"), tmp_path / "tue_raw.fif"


@pytest.mark.parametrize("said", CHANGES)
def test_each_command_names_what_differs_and_nothing_else(tmp_path, days, leanbci, said):
    calibrate(days[0], tmp_path, **QUICK)
    CHANGES[said].fif(days[1])
    cut(leanbci, tmp_path, "train", "test")
    leanbci("features", "epochs.h5", "--method=csp", "--out=features.h5")
    leanbci("select", "features.h5", "--out=study.h5")
    for command in (
        ("predict", "model.h5", days[1], "--out=predicted.csv"),
        ("replay", "model.h5", days[1], "--out=replayed.csv"),
        ("transfer", "study.h5", "epochs.h5", "--out=transfer.h5"),
    ):
        notes = [it for it in leanbci(*command).stderr.splitlines() if it[:4] in ("Note", "Warn")]
        assert any(said in note for note in notes) == bool(said), (command, notes)


def test_no_model_is_scored_on_its_training_trials(tmp_path, days, leanbci):
    TUESDAY.fif(days[1])
    cut(leanbci, tmp_path, "train", "train")
    leanbci("features", "epochs.h5", "--method=csp", "--out=features.h5")
    leanbci("select", "features.h5", "--out=model.h5")
    cut(leanbci, tmp_path, "train", "test")
    refusal = leanbci("transfer", "model.h5", "epochs.h5", "--out=t.h5", fails=True).stderr
    assert "was trained on 12 of the trials" in refusal
    result = calibrate(days[0], **QUICK)
    in_volts = MONDAY.csv(tmp_path / "copy.csv", 1e-6)
    assert "No score: the model was trained on these" in str(predict(result, in_volts))
    assert predict(result, in_volts).summary()["optimistic"]
    assert predict(result, [in_volts, days[1]]).summary()["n_trials"] == 12


def test_mains_hum_does_not_make_new_trials_look_known(tmp_path):
    runs = [planted(seed, 12, sfreq=200.0) for seed in (0, 1)]
    hum = 500 * np.sin(np.pi / 2 * np.arange(runs[0].data.shape[1]) + 0.3)
    first, second = (replace(run, data=run.data + hum).raw() for run in runs)
    assert predict(calibrate(first, **QUICK), second).summary()["n_trials"] == 12


def test_codes_that_only_partly_match_the_models_are_refused(tmp_path):
    result = calibrate(MONDAY.named(left="1", right="2").npz(tmp_path / "a.npz"), **QUICK)
    shifted = TUESDAY.named(left="0", right="1")
    for later in (shifted.npz(tmp_path / "b.npz"), shifted.raw()):
        with pytest.raises(InputError, match="--classes 1=0,2=1"):
            predict(result, later)
        assert predict(result, later, classes="1=0,2=1").summary()["accuracy"] == 1


@pytest.mark.parametrize(
    ("second", "said"),
    [
        ({}, None),
        ({"classes": ("feet", "left", "right")}, "different classes"),
        ({"tested_on": "a training session"}, "another session (1) with tests on a training"),
        ({"channels": (2, 3)}, "away from the sensorimotor cortex"),
    ],
)
def test_a_study_says_when_its_subjects_are_unlike(second, said):
    def run(subject, tested_on="another session", **decoder):
        outcomes = {"transfer": constructed.outcome({"tested_on": tested_on}, kappa=0.5)}
        decoder = {"channels": (0, 1)} | decoder
        return constructed.run(subject, "csti", outcomes, cap=("C3", "C4", "O1", "PO8"), **decoder)

    notes = study_notes(constructed.results(a=[run(1), run(2, **second)]))
    assert [said in note for note in notes] == [True] * bool(said)
