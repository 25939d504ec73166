"""Every command gives one model and one recording the same trials, decisions and scores."""

import json
import shutil
import warnings

import mne
import numpy as np
import pandas as pd
import pytest

import leanbci as library
from leanbci.calibration.wording import accuracy_in_words
from leanbci.session.disk.folder import Folder
from tests.calibration.simulated import person
from tests.planted import SFREQ, butterworth

QUICK = {"cv": {"folds": 3, "repeats": 1}, "cores": 1}
SITES = ("C3", "Cz", "C4")


def recording(labels, seed=0, depth=0.6, names=SITES, period=6, task=4, more=(), rebound=1):
    """Each hand weakens a 9-13 Hz rhythm on the other side. `more` are events after each cue."""
    generator, onsets = np.random.default_rng(seed), 3 + period * np.arange(len(labels))
    shape = len(names), round((onsets[-1] + period) * SFREQ)
    rhythm = 20 * butterworth(generator.normal(size=shape), (9, 13))
    for onset, label in zip(onsets, labels, strict=True):
        first, end = (round(it * SFREQ) for it in (onset, onset + task))
        row = names.index("C4" if label == "left" else "C3")
        rhythm[row, first:end] *= 1 - depth
        rhythm[row, end : end + 300] *= rebound
    data = rhythm + generator.normal(0, 4, shape)
    raw = mne.io.RawArray(data * 1e-6, mne.create_info(list(names), SFREQ, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations(onsets, 0, labels))
    for delay, name in more:
        raw.annotations.append(onsets + delay, 0, name)
    return raw


def hands(count, seed=0):
    return np.random.default_rng(seed).permutation(["left", "right"] * (count // 2))


def saved(raw, path):
    raw.save(path, verbose="error")
    return path


def write_sheet(folder, train, *tests):
    rows = [f"p\t1\ttrain\t{train}", *(f"p\t2\ttest\t{path}" for path in tests)]
    (folder / "recordings.tsv").write_text("\n".join(["subject\tsession\trole\tpath", *rows]))


def study_model(leanbci, folder, method):
    leanbci("epoch", "sheet", folder, "--subject=p", "--out", folder / "epochs.h5")
    leanbci("features", folder / "epochs.h5", "--method", method, "--out", folder / "features.h5")
    leanbci("select", folder / "features.h5", "--out", folder / "model.h5")
    return folder / "model.h5"


@pytest.fixture(scope="module")
def training(leanbci, tmp_path_factory):
    out = tmp_path_factory.mktemp("training") / "me"
    leanbci(
        "session",
        "--source=virtual",
        "--unattended",
        "--speed=0",
        "--seed=0",
        "--trials=20",
        "--out",
        out,
    )
    return Folder(out).header


@pytest.mark.parametrize("method", ["auto", "csp", "fscore"])
def test_predict_replay_transfer_and_a_replayed_session_agree(leanbci, training, tmp_path, method):
    """The participant is idle in the sessions, so that each decision hangs by a thread."""
    write_sheet(tmp_path, training)
    model, files, shown, scores = study_model(leanbci, tmp_path, method), [], [], []
    for seed in (1, 2):
        idle = "--source=virtual:idle", "--unattended", "--speed=0", "--trials=10", f"--seed={seed}"
        leanbci(
            "session",
            *idle,
            "--model",
            model,
            "--out",
            (folder := Folder(tmp_path / f"day{seed}")).root,
        )
        leanbci("replay", folder.root, "--out", tmp_path / "session.csv")
        shown += (
            pd.read_csv(tmp_path / "session.csv")[["cue", "replayed_predicted"]].to_numpy().tolist()
        )
        scores.append(json.loads(folder.result("summary.json").read_text())["parts"]["feedback"])
        files.append(folder.header)
        write_sheet(tmp_path, training, *files)
        leanbci("epoch", "sheet", tmp_path, "--subject=p", "--out", tmp_path / "epochs.h5")
        leanbci("transfer", model, tmp_path / "epochs.h5", "--out", tmp_path / "transfer.h5")
        results = library.load_results(tmp_path / "transfer.h5")
        said = leanbci("replay", model, *files, "--out", tmp_path / "replay.csv").stdout
        replayed = pd.read_csv(tmp_path / "replay.csv").query("kind == 'trial'")
        predicted = library.predict(model, files)
        for table in (predicted.table(), replayed, results.decisions()):
            assert table[["label", "predicted"]].to_numpy().tolist() == shown
            np.testing.assert_allclose(table.p_left, predicted.table().p_left, atol=2e-3)
        transferred = next(results.runs()).outcome("transfer").decisions["all"].summary()
        assert transferred.items() <= predicted.summary().items()
        assert accuracy_in_words(transferred) in said
        own = library.predict(model, folder.header).summary()
        for key in ("accuracy", "kappa", "chance_threshold", "beats_chance", "n_trials"):
            assert scores[-1][key] == pytest.approx(own[key])


def test_replay_drops_and_flags_the_trials_that_predict_does(leanbci, tmp_path):
    raw = recording(hands(12, 1), seed=1)
    raw.annotations.append([10, 13, 13], [1, 0, 0], ["BAD_move", "768", "1023"])
    file = saved(raw, tmp_path / "b_raw.fif")
    model = tmp_path / "m/model.h5"
    library.calibrate(recording(hands(20)), model.parent, **QUICK)
    for command in ("predict", "replay"):
        said = leanbci(command, model, file, "--out", tmp_path / "out.csv").output
        assert "Accuracy on 10 labelled trials: 1.00" in said
        assert "dropped 1 trial(s): under a BAD annotation (b_raw.fif #2)" in said
        assert "1 trials flagged as artefacts" in said


def test_blocks_count_as_blocks_in_predict():
    with pytest.warns(library.LeanbciWarning, match="classes come in blocks"):
        result = library.predict("starter", recording(np.repeat(["left", "right"] * 2, 8)))
    assert (result.summary()["accuracy"] > 0.9, result.summary()["beats_chance"]) == (True, False)


def test_swapped_leads_are_worse_than_chance_and_a_clean_day_gets_no_warning():
    with warnings.catch_warnings(action="error", category=library.LeanbciWarning):
        model = library.calibrate(recording(hands(20)), **QUICK)
        assert library.predict(model, recording(hands(20, 1), seed=1)).notes == ()
    swapped = recording(hands(20, 1), seed=1).rename_channels({"C3": "C4", "C4": "C3"})
    with pytest.warns(library.LeanbciWarning, match="worse than chance"):
        assert "left and right look swapped" in str(library.predict(model, swapped))


def test_a_run_and_its_copy_stay_in_one_fold(tmp_path):
    runs = [saved(recording(hands(12, n), n, depth=0), tmp_path / f"{n}_raw.fif") for n in range(3)]
    result = library.calibrate([*runs, shutil.copy(runs[0], tmp_path / "copy_raw.fif")], cores=1)
    table = result.held_out.table()
    assert table.groupby("run").fold.agg(set).tolist()[::3] == [{table.fold[0]}] * 2
    assert any("share samples" in note for note in result.notes)


def test_a_copy_of_the_training_file_is_no_test(leanbci, tmp_path):
    file = saved(recording(hands(20), depth=0), tmp_path / "a_raw.fif")
    write_sheet(tmp_path, file, shutil.copy(file, tmp_path / "b_raw.fif"))
    model = study_model(leanbci, tmp_path, "csp")
    said = leanbci(
        "transfer", model, tmp_path / "epochs.h5", "--out", tmp_path / "t.h5", fails=True
    )
    assert "shares its samples with a training trial" in said.stderr


def test_a_study_names_a_skipped_run_and_a_dead_channel_and_gives_its_folds(leanbci, tmp_path):
    for run, labels in enumerate([hands(20), ["up", "down"]], 1):
        raw = recording(labels, names=(*SITES, "Pz")).apply_function(lambda x: 0 * x, "Pz")
        (folder := tmp_path / "bids/sub-1/eeg").mkdir(parents=True, exist_ok=True)
        saved(raw, folder / f"sub-1_task-mi_run-{run}_eeg.fif")
    epochs, features, scores = (tmp_path / f"{name}.h5" for name in "efc")
    said = leanbci("epoch", "bids", tmp_path / "bids", "--subject=1", "--out", epochs).stderr
    leanbci("features", epochs, "--method=csp", "--out", features)
    leanbci("crossval", features, "--protocol=nested_cv", "--option=repeats=2", "--out", scores)
    leanbci("tables", epochs, scores, "--only=scores,decisions,trials", "--out", tmp_path)
    for text in (said, *((tmp_path / it).read_text() for it in ("notes.txt", "tables/trials.csv"))):
        assert "Pz (flat)" in text
        assert "run-2_eeg.fif (no cue of the classes; its events are down (1), up (1))" in text
    table = pd.read_csv(tmp_path / "decisions.csv")
    assert table.groupby(["repeat", "fold"]).size().tolist() == [2] * 20
    accuracy = pd.read_csv(tmp_path / "scores.csv").value[0]
    assert np.mean(table.label == table.predicted) == pytest.approx(accuracy)


def test_the_checks_are_the_same_for_every_method():
    raws, cap = person(2, channels=("F7", "F8", "C3", "Cz", "C4", "O1")), {"derivation": "none"}
    found = [
        library.calibrate(raws, method=it, **cap, **QUICK).summary()
        for it in ("auto", "tfdf", "csti")
    ]
    assert [each["checks"] for each in found] == [found[0]["checks"]] * 3
    assert {each["imagery"]["verdict"] for each in found} == {"likely"}


@pytest.mark.parametrize(("task", "stop"), [(4, "wait"), (3, "9")])
def test_the_window_ends_at_the_event_that_ends_the_task(task, stop):
    more = (1, "beep"), (2.6, "feedback on"), (task, stop)
    raw = recording(hands(24), period=10, task=task, more=more, rebound=3)
    result = library.calibrate(raw, **QUICK)
    assert (result.model.decoder.window[1], result.verdict.word) == (task, "likely")
    assert library.predict("starter", raw).model.decoder.window[1] == task


def test_a_check_that_the_data_cannot_bear_is_not_made():
    raw = recording(hands(24), names=("F7", "F8", *SITES))
    assert library.calibrate(raw, **QUICK).summary()["checks"]["gaze"]["result"] == "passed"
    filtered = library.calibrate(raw.copy().filter(8, 32, verbose="error"), **QUICK).summary()
    assert filtered["checks"]["gaze"]["result"] == "not checked"
    epochs = mne.Epochs(raw, tmin=0, tmax=4, baseline=None, preload=True, verbose="error")
    scaled = library.calibrate(epochs.apply_function(lambda x: 1e-5 * x / x.std()), **QUICK)
    assert scaled.summary()["checks"]["muscles"]["result"] == "not checked"
    assert "scaled to the same variance" in scaled.verdict.reasons[-1]
