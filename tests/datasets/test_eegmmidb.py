import numpy as np
import pytest
from scipy.signal import welch

from leanbci import store
from leanbci.datasets.eegmmidb import Eegmmidb
from leanbci.errors import InputError
from leanbci.simulation.eegmmidb import SimulatedEegmmidb
from tests.datasets.layouts import edf_run


def test_t1_is_the_left_fist_in_run_4_and_both_fists_in_run_6(tmp_path):
    for run in (3, 4, 6, 12):
        edf_run(tmp_path, run)
    trials = Eegmmidb().read(tmp_path, "S001")
    assert trials.info.labels[[1, 5, 9]].tolist() == ["left", "fists", "left"]
    assert trials.info.is_test.tolist() == [False] * 8 + [True] * 4
    assert trials.channels[:2] == ("FC5", "C3")
    assert "read without runs 8, 10, 14" in trials.notes
    assert len(Eegmmidb(task="executed").read(tmp_path, "S001")) == 4


def test_the_zeros_that_end_a_file_reach_no_trial(tmp_path):
    edf_run(tmp_path, seconds=25.5)  # the last trial would end at 26 s, with the file
    trials = Eegmmidb().read(tmp_path, "S001")
    assert (len(trials), sum(trials.dropped.values())) == (3, 1)


def test_rest_is_cut_into_consecutive_epochs(tmp_path):
    edf_run(tmp_path, 1)
    whole = Eegmmidb((0, 28), "rest").read(tmp_path, "S001")
    trials = Eegmmidb((-1, 4), "rest").read(tmp_path, "S001")
    assert np.array_equal(np.hstack(trials.data), whole.data[0, :, : 25 * 160])
    assert trials.info.is_test.tolist() == [False, False, False, True, True]
    assert any("none is held out" in note for note in whole.notes)
    with pytest.raises(InputError, match="less than one epoch"):
        Eegmmidb((0, 30), "rest").read(tmp_path, "S001")


def test_a_subject_at_128_hz(tmp_path):
    SimulatedEegmmidb(trials=3).write(tmp_path, "S088", 0)
    trials = Eegmmidb().read(tmp_path, "S088")
    assert (trials.sfreq, trials.data.shape) == (128, (12, 64, 6 * 128))
    assert "S088R04.edf: sampled at 128 Hz, not 160 Hz" in trials.notes
    assert Eegmmidb(task="rest").read(tmp_path, "S088").sfreq == 160


def test_real_subjects_with_all_or_some_runs(real_data):
    source, folder = Eegmmidb(), real_data / "eegmmidb"
    assert source.found_subjects(folder) == ("S001", "S002", "S003")
    assert source.classes(folder, "S001") == ("left", "right", "fists", "feet")
    assert source.classes(folder, "S002") == ("left", "right")
    for remote in source.remotes("S001"):
        assert store.sha256(folder / remote.name) == remote.sha256
    for subject, count in {"S001": 90, "S002": 45, "S003": 45}.items():
        trials = source.read(folder, subject)
        assert (trials.data.shape, trials.identity.origin) == ((count, 64, 960), "real")
        assert trials.info.is_test.sum() == count / 3
        assert [trials.channels[n - 1] for n in (9, 11, 13, 64)] == ["C3", "Cz", "C4", "Iz"]
        assert 10 < trials.data.std() < 150


def test_real_alpha_rises_with_the_eyes_closed(real_data):
    trials = Eegmmidb((0, 30), "rest").read(real_data / "eegmmidb", "S001")
    assert trials.info.labels.tolist() == ["eyes_open"] * 2 + ["eyes_closed"] * 2
    power = welch(trials.data[:, trials.channels.index("Oz")], 160, nperseg=160)[1]
    alpha = power[:, 8:13].sum(axis=1)
    assert alpha[2:].min() > 3 * alpha[:2].max()


def test_some_runs_of_a_task_can_be_asked_for():
    hands = Eegmmidb(runs=(12, 4, 8))
    names = [remote.name for remote in hands.remotes("S002")]
    assert names == ["S002/S002R04.edf", "S002/S002R08.edf", "S002/S002R12.edf"]
    with pytest.raises(InputError, match="4, 6, 8, 10, 12, 14"):
        Eegmmidb(runs=(3,))
