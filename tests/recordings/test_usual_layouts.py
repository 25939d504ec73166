"""The competitions' own files and other ordinary layouts, and the limits on them."""

from dataclasses import replace

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from leanbci import calibrate, load_model, predict
from leanbci.datasets import SOURCES
from leanbci.errors import InputError
from leanbci.recordings.channels import standard_names
from leanbci.recordings.formats import ReadOptions, read_file
from leanbci.simulation import SIMULATORS
from tests.recordings.planted import planted, write_brainvision
from tests.recordings.test_whole_trials import RUN, table, trials_of

QUICK = {"method": "csp", "cv": {"folds": 2, "repeats": 1}}


@pytest.mark.parametrize(
    ("name", "layout", "file", "labels"),
    [
        ("bci4_2a", "gdf", "A01E.gdf", "A01E.mat"),
        ("bci4_2a", "mat", "A01E.mat", None),
        ("bci4_2b", "mat", "B01E.mat", None),
    ],
)
def test_a_competitions_file_gives_the_trials_of_its_own_reader(
    tmp_path, name, layout, file, labels
):
    SIMULATORS[name](trials=6, layout=layout).write(tmp_path, "1", seed=0)
    expected = SOURCES[name](epoch=(-2, 4), eog_regression=False).read(tmp_path, "1")
    expected = expected.take(expected.info.is_test)
    found = trials_of(next(tmp_path.rglob(file)), events=labels and next(tmp_path.rglob(labels)))
    assert found.info.labels.tolist() == expected.info.labels.tolist()
    assert found.info.artefact.tolist() == expected.info.artefact.tolist()
    rows = [each.channels.index("C3") for each in (found, expected)]
    np.testing.assert_allclose(
        found.data[:, rows[0], 500:], expected.data[:, rows[1], 500:], atol=1e-3
    )


def test_berlins_unlabelled_cues_are_predicted_and_scored_by_their_true_labels(tmp_path):
    run = planted(n_trials=30)
    true = np.array([1.0 + (label == "right") for label in run.labels])
    marks = {"pos": run.samples + 1, "y": np.where(np.arange(30) < 20, true, np.nan)}
    marks["className"] = np.array(["left", "right"], dtype=object)
    info = {"fs": 100, "clab": np.array(run.channels, dtype=object)}
    savemat(file := tmp_path / "aa.mat", {"cnt": run.data.T, "mrk": marks, "nfo": info})
    savemat(labels := tmp_path / "true.mat", {"true_y": true, "test_idx": np.arange(21, 31)})
    result = calibrate(file, **QUICK)
    assert "unlabelled" in result.notes[0]
    assert predict(result, file).table().predicted.tolist() == run.labels
    scores = predict(result, file, events=labels).summary()
    assert (scores["n_trials"], scores["accuracy"], scores["optimistic"]) == (10, 1, False)
    (text := tmp_path / "true.txt").write_text("\n".join(map(str, 3 - true)))
    with pytest.raises(InputError, match="contradicts the recording on the class of 20"):
        predict(result, file, events=text)


def test_arrays_with_their_labels_or_events_in_another_file(tmp_path):
    codes = [int(label == "right") for label in RUN.labels]
    np.save(epochs := tmp_path / "epochs.npy", RUN.epochs())
    np.save(signal := tmp_path / "signal.npy", RUN.data)
    np.save(events := tmp_path / "events.npy", np.c_[RUN.samples, np.zeros(12, int), codes])
    savemat(vector := tmp_path / "order.mat", {"trainingVec": codes})
    listed = table(tmp_path / "order.csv", "onset", range(12), codes)
    classes = {"left": ["0"], "right": ["1"]}
    for file, cues in ((signal, events), (epochs, events), (epochs, vector), (epochs, listed)):
        trials = trials_of(file, classes=classes, events=cues, sfreq=100)
        assert trials.info.labels.tolist() == RUN.labels
        np.testing.assert_allclose(trials.data[..., -400:], RUN.epochs(), atol=1e-4)
    with pytest.raises(InputError, match="has 11 labels for 12"):
        trials_of(epochs, events=table(listed, "onset", range(11), codes), sfreq=100)


def test_an_offset_moves_a_files_own_events_and_the_model_remembers_it(tmp_path):
    early = [replace(run, onsets=run.onsets - 2) for run in (RUN, planted(1, 4))]
    first, second = (run.fif(tmp_path / f"{at}_raw.fif") for at, run in enumerate(early))
    moved = trials_of(first, events_offset=2)
    np.testing.assert_allclose(moved.data[..., 200:], RUN.epochs(), atol=1e-4)
    result = calibrate(first, events_offset=2, **QUICK)
    assert predict(result, second, events_offset=2).notes == ()
    assert "--events-offset 2" in predict(result, second).notes[-1]


def test_brainvisions_segments_are_epochs(tmp_path):
    starts = 500 * np.arange(12)
    pieces = np.hstack([RUN.data[:, at - 100 : at + 400] for at in RUN.samples])
    cut = replace(RUN, data=pieces, onsets=starts / 100 + 1)
    header = write_brainvision(tmp_path / "a.vhdr", cut, {"left": 1, "right": 2})
    stated = b"SegmentationType=MARKERBASED\nSegmentDataPoints=500\n[Binary"
    header.write_bytes(header.read_bytes().replace(b"[Binary", stated))
    with header.with_suffix(".vmrk").open("a") as marks:
        for number, at in enumerate(starts, 7):
            marks.write(f"Mk{2 * number - 1}=New Segment,,{at + 1},1,0\n")
            marks.write(f"Mk{2 * number}=Time 0,,{at + 101},1,0\n")
    trials = trials_of(header, classes={"left": ["S1"], "right": ["S2"]})
    assert (trials.tmin, trials.info.labels.tolist()) == (-1, RUN.labels)
    np.testing.assert_allclose(trials.data[..., 100:], RUN.epochs(), atol=1e-4)


def test_numbered_pins_are_not_taken_for_places(tmp_path):
    pins = [f"{bank}{number}" for bank in "AC" for number in range(1, 17)]
    recording = read_file(planted(n_trials=2, channels=pins).fif(tmp_path / "a_raw.fif"))
    assert not any(standard_names(recording.channels))
    assert "places are not known" in recording.notes[0]


def test_a_folder_a_person_and_epochs_of_two_rates(tmp_path):
    for seed, name in enumerate(("S1/train", "S1/test", "S2/train", "S2/test")):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        run = planted(seed, 4, sfreq=100.0 * (1 + seed % 2))
        whole = np.stack([run.data[:, at : at + round(4 * run.sfreq) + 1] for at in run.samples])
        run.npz(tmp_path / f"{name}.npz", X=whole)
    source = SOURCES["epochs"]()
    assert source.found_subjects(tmp_path) == ("S1", "S2")
    assert source.read(tmp_path, "S2").info.is_test.tolist() == [False] * 4 + [True] * 4
    for file in [*tmp_path.glob("*/test.npz")]:
        file.rename(file.with_stem("eeg"))
    with pytest.raises(InputError, match="would count as one person"):
        source.found_subjects(tmp_path)
    by_path = SOURCES["epochs"](pattern=r"(?P<subject>[^/]+)/.*\.npz")
    assert by_path.found_subjects(tmp_path) == ("S1", "S2")


def test_the_latest_bids_session_with_cues_is_held_out(tmp_path):
    for number, run in enumerate((planted(0, 4), planted(1, 2), planted(labels=["open"])), 1):
        (folder := tmp_path / f"sub-1/ses-{number}/eeg").mkdir(parents=True)
        run.fif(folder / f"sub-1_ses-{number}_task-a_eeg.fif")
    trials = SOURCES["bids"]().read(tmp_path, "1")
    assert trials.info.is_test.tolist() == [False] * 4 + [True] * 2
    assert [each.name for each in trials.exclusions] == ["sub-1_ses-3_task-a_eeg.fif"]


def test_ready_cut_epochs_and_models_keep_to_the_limits(tmp_path):
    long = np.random.default_rng(0).normal(0, 9, (2, 4, 20_000))
    file = RUN.npz(tmp_path / "long.npz", X=long, y=["left", "right"])
    with pytest.raises(InputError, match="up to 120 s"):
        trials_of(file)
    assert read_file(file, ReadOptions()).tmax == 200
    calibrate(RUN.npz(tmp_path / "a.npz"), tmp_path, **QUICK)
    with h5py.File(model := tmp_path / "model.h5", "r+") as stored:
        del stored["derivation/weights"]
        stored.create_dataset("derivation/weights", (10**6, 10**6), "f8", chunks=True)
    with pytest.raises(InputError, match=r"model\.h5: is damaged.*declares an array"):
        load_model(model)
