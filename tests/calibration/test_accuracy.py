"""One honest accuracy: its folds, its window, and what it counts."""

from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import leanbci
from leanbci.calibration.timing import find_epoch, retimed
from leanbci.calibration.validation import HeldOut, choose_folds, more_trials
from leanbci.evaluation.crossval import NestedCv
from leanbci.methods import IMAGERY_METHODS, make_method
from leanbci.recordings.trials import TrialInfo
from tests.planted import make_trials
from tests.recordings.planted import CHANNELS, Planted, planted

QUICK = {"cv": {"folds": 4, "repeats": 1}}
WEAK = planted(0, 48, depth=0.06)


def in_files(run, count, folder):
    parts = np.array_split(np.arange(len(run.labels)), count)
    arrays = ({"X": run.epochs()[rows], "y": np.array(run.labels)[rows]} for rows in parts)
    return [run.npz(folder / f"{count}_{at}.npz", **each) for at, each in enumerate(arrays)]


def test_the_model_does_not_depend_on_how_the_trials_are_filed(tmp_path):
    other = planted(1, depth=0.06).npz(tmp_path / "other.npz")
    results = [leanbci.calibrate(in_files(WEAK, count, tmp_path), **QUICK) for count in (1, 2, 6)]
    tables = [leanbci.predict(result, other).table() for result in results]
    assert tables[0].equals(tables[1])
    assert tables[0].equals(tables[2])
    assert results[0].summary()["cv_accuracy"] == results[1].summary()["cv_accuracy"]


def test_auto_does_not_centre_short_sessions():
    trials, method = make_trials(48, depth=0.2), make_method("auto")
    in_runs = replace(trials, info=replace(trials.info, sessions=np.repeat(["1", "2", "3"], 16)))
    one, three = (method.fit(method.extract(each)).classifier for each in (trials, in_runs))
    np.testing.assert_allclose(one.weights, three.weights)


@pytest.mark.parametrize("options", [{}, {"max_electrodes": 2}], ids=["all", "budget"])
def test_with_three_runs_the_accuracy_is_what_predict_gets_on_each(options, tmp_path):
    files = in_files(WEAK, 3, tmp_path)
    summary = leanbci.calibrate(files, **options).summary()
    got = []
    for held_out in files:
        model = leanbci.calibrate([f for f in files if f != held_out], **options, **QUICK)
        got.append(leanbci.predict(model, held_out).summary()["accuracy"])
    assert summary["cv"] == {"folds": 3, "repeats": 1, "order": "runs"}
    assert summary["cv_accuracy"] < 1
    assert summary["cv_accuracy"] == pytest.approx(np.mean(got))


@pytest.mark.parametrize("repeats", [1, 2])
def test_the_headline_is_a_point_of_the_curve(repeats, tmp_path):
    file, cv = WEAK.npz(tmp_path / "a.npz"), {"folds": 4, "repeats": repeats}
    summary = leanbci.calibrate(file, method="bandpower", max_electrodes=2, cv=cv).summary()
    curve = dict(zip(summary["budget"]["electrodes"], summary["budget"]["accuracy"], strict=True))
    assert len(set(curve.values())) > 1
    assert curve[2] == summary["cv_accuracy"]


@given(st.lists(st.integers(1, 12), min_size=3, max_size=30), st.integers(0, 100))
def test_a_run_is_never_split_and_every_fold_can_be_trained(sizes, seed):
    runs = np.repeat(np.arange(len(sizes) + 1), [*sizes, 12])
    labels = np.random.default_rng(seed).permutation(np.resize(["a", "b"], len(runs)))
    features = replace(make_method("csp").extract(make_trials(4)), info=TrialInfo.of(labels))
    folds = choose_folds(NestedCv(10, 1), features, runs, 0)
    (assigned,) = folds.assigned
    if folds.order == "runs":
        assert all(len(set(assigned[runs == run])) == 1 for run in runs)
    for fold in set(assigned):
        assert min(np.sum(labels[assigned != fold] == name) for name in "ab") >= 3


def late_imagery(seed, window=(4.0, 7.5), spacing=11.0, depth=0.5):
    generator = np.random.default_rng(seed)
    labels = generator.permutation(["left", "right"] * 15).tolist()
    onsets = 3 + spacing * np.arange(len(labels))
    times = np.arange(round((onsets[-1] + spacing) * 100)) / 100
    data = generator.normal(0, 5, (4, len(times)))
    for row, label in ((2, "left"), (0, "right")):
        since = times[:, None] - onsets[np.array(labels) == label]
        imagining = ((since > window[0]) & (since < window[1])).any(axis=1)
        data[row] += 6 * (1 - depth * imagining) * np.sin(2 * np.pi * 12 * times)
    return Planted(data, 100.0, CHANNELS, onsets, labels)


@pytest.mark.parametrize("method", ["auto", "csp", "fscore"])
def test_late_imagery_is_found_and_predicted(method):
    result = leanbci.calibrate(late_imagery(0).raw(), method=method, **QUICK)
    summary = result.summary()
    assert summary["epoch"] == (-2, 8)
    assert 3.4 <= summary["window"][0] < summary["window"][1] - 1.5 <= 6.5
    assert "found within trials of 8 s" in str(result)
    assert summary["cv_accuracy"] > 0.9
    assert leanbci.predict(result, late_imagery(1).raw()).summary()["accuracy"] > 0.9


def test_the_window_is_found_without_the_held_out_labels():
    runs = [late_imagery(seed, depth=0).raw() for seed in range(12)]
    scores = [leanbci.calibrate(run, method="bandpower", **QUICK).summary() for run in runs]
    assert np.mean([each["cv_accuracy"] for each in scores]) < 0.56


def test_a_window_that_was_asked_for_is_kept():
    raw, asked = late_imagery(0).raw(), {"window": [1, 3]}
    summary = leanbci.calibrate(raw, parameters=asked, **QUICK).summary()
    assert (summary["window"], summary["window_sought"]) == ((1, 3), False)


@pytest.mark.parametrize(
    ("spacing", "duration", "after_last", "end"),
    [
        (5.0, 0, 5, 4),
        (8.6, 0, 9, 6.5),
        (13.0, 0, 13, 8),
        (13.0, 1.25, 13, 8),  # the arrow's duration, not the task's
        (13.0, 5.0, 13, 5),
        (8.3, 4.1, 5, 4),
        (9.0, 0, 6.2, 6),  # the last trial is worth a second of the others
        (9.0, 3.0, 9, 3),
        (3.0, 0, 5, 3),
    ],
)
def test_the_epoch_follows_the_recording(spacing, duration, after_last, end):
    run = late_imagery(0, spacing=spacing)
    raw = replace(run, data=np.tile(run.data, 2)).raw().crop(0, run.onsets[-1] + after_last)
    raw.set_annotations(mne.Annotations(run.onsets, duration, run.labels))
    labels = {"left": "left", "right": "right"}
    assert find_epoch(make_method("auto"), leanbci.read(raw), labels) == (-2, end)


@pytest.mark.parametrize("name", IMAGERY_METHODS)
def test_every_method_can_be_moved_to_another_window(name):
    recipes = make_method(name, retimed(name, {}, (3.0, 7.0))).recipes()
    starts = [start for start, _ in next(iter(recipes.values())).windows]
    assert 2.5 <= min(starts) <= 3.5


def test_berlin_names_its_pair_and_is_scored_on_it(tmp_path):
    labels = np.random.default_rng(0).permutation(["left", "right", "feet"] * 12).tolist()
    file = planted(labels=labels, depth=0.3).npz(tmp_path / "a.npz")
    result = leanbci.calibrate(file, method="berlin", **QUICK)
    summary = result.summary()
    pair = summary["choices"]["pair"]
    assert f"Pair        {pair[0]} and {pair[1]}" in str(result)
    assert summary["cv_accuracy"] > 0.9
    assert summary["beats_chance"]
    assert summary["chance"] >= 0.5
    predictions = leanbci.predict(result, file)
    assert (predictions.summary()["n_trials"], len(predictions.table())) == (24, 36)


def test_predict_takes_several_files_and_decides_each_as_alone(leanbci, tmp_path):
    import pandas as pd

    first, *others = in_files(WEAK, 3, tmp_path)
    leanbci("calibrate", first, "--out", tmp_path, "--cv=repeats=1", "--cv=folds=2")
    said = leanbci("predict", tmp_path / "model.h5", *others, "--out", tmp_path / "both.csv").output
    both = pd.read_csv(tmp_path / "both.csv")
    for file in others:
        leanbci("predict", tmp_path / "model.h5", file, "--out", tmp_path / "one.csv")
        own = both[both.file == str(file)].drop(columns="file").reset_index(drop=True)
        assert own.equals(pd.read_csv(tmp_path / "one.csv"))
    assert f"32 labelled trials: {np.mean(both.label == both.predicted):.2f}" in said


@pytest.mark.parametrize(
    ("errors", "with_half", "word"),
    [(20, 40, "likely"), (20, 22, "unknown"), (2, 10, "hardly"), (0, 0, "hardly")],
)
def test_more_trials_help_if_the_last_doubling_did(errors, with_half, word):
    y = np.zeros(100, dtype=int)
    full, half = ((np.arange(100) < count).astype(int) for count in (errors, with_half))
    found = more_trials(y, HeldOut(full[None], None, halved=half))
    assert found == {"would_help": word, "accuracy_with_half": 1 - with_half / 100}


def test_the_answer_gives_the_accuracy_of_half_the_trials(tmp_path):
    result = leanbci.calibrate(planted(0, 40).npz(tmp_path / "a.npz"), method="csp", **QUICK)
    assert "More trials would hardly help: half as many give 1.00" in str(result)


def test_predict_retrains_across_files_and_refuses_what_it_cannot(leanbci, tmp_path):
    files = [
        planted(day, 8).named(left="right", right="left").npz(tmp_path / f"{day}.npz")
        for day in range(4)
    ]
    new, out = tmp_path / "new.h5", ["--out", tmp_path / "p.csv"]
    assert "look swapped" in leanbci("predict", "starter", *files, *out).output
    leanbci("predict", "starter", *files[:3], "--retrain", new, *out)
    assert "labelled trials: 1.00" in leanbci("predict", new, files[3], *out).output
    for arguments, said in (
        (["starter", "--retrain", new], "would be overwritten"),
        ([new, "--window", "1,3"], "only with starter"),
        (["helsinki"], "--retrain NEW.h5"),
    ):
        assert (
            said
            in leanbci("predict", arguments[0], files[0], *arguments[1:], *out, fails=True).stderr
        )
