""".mat and .npz files as laboratories lay them out."""

from itertools import permutations

import numpy as np
import pytest
from scipy.io import savemat

from leanbci.errors import InputError
from leanbci.recordings.cutting import default_classes
from leanbci.recordings.events import class_of_event
from leanbci.recordings.formats import ReadOptions, read_file
from tests.recordings.devices import CODES, codes_of
from tests.recordings.planted import CHANNELS, planted

RUN = planted(n_trials=6)
X, Y = RUN.epochs(), np.array(RUN.named(**CODES).labels)
NAMES = np.array(CHANNELS, dtype=object)
CLASSES = np.array(["left hand", "right hand"], dtype=object)


def cells(arrays):
    cell = np.empty(len(arrays), dtype=object)
    cell[:] = list(arrays)
    return cell


def read(tmp_path, variables, /, **options):
    savemat(tmp_path / "a.mat", variables, do_compression=True)
    return read_file(tmp_path / "a.mat", ReadOptions(**options))


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_trials_under_other_names_in_any_order_of_axes(tmp_path, order):
    info = {"srate": 100, "class": CLASSES, "channels": NAMES}
    trials = read(tmp_path, {"EEGDATA": X.transpose(order) / 1e6, "LABELS": Y, "Info": info})
    np.testing.assert_allclose(trials.data, X, atol=1e-3)
    assert (trials.sfreq, trials.channels) == (100, CHANNELS)
    labels = trials.info.labels.tolist()
    for classes in (default_classes(trials), {"left": ["1"], "right": ["right hand"]}):
        found = class_of_event(classes, dict.fromkeys(labels, 1))
        assert [found[label] for label in labels] == RUN.labels


@pytest.mark.parametrize(
    "variables",
    [
        {"cube": X.T, "answers": Y, "Fs": 100},
        {"smt": X.transpose(2, 0, 1), "y": np.eye(2)[Y - 1].T, "fs": 100, "chan": NAMES},
        {"ft": {"trial": cells(X), "label": NAMES, "trialinfo": Y, "fsample": 100}},
    ],
    ids=["unusual names", "one-hot", "cells"],
)
def test_other_layouts_of_trials(tmp_path, variables):
    trials = read(tmp_path, variables)
    np.testing.assert_allclose(trials.data, X, atol=1e-3)
    assert trials.info.labels.tolist() == list(map(str, Y))


def test_times_give_the_rate_and_the_start(tmp_path):
    trials = read(tmp_path, {"X": X, "y": Y, "times": np.arange(-1000, 3000, 10)})
    assert (trials.sfreq, trials.tmin) == (100, pytest.approx(-1))


def test_an_array_for_each_class(tmp_path):
    trials = read(tmp_path, {"imagery_left": X[Y == 1], "imagery_right": X[Y == 2], "fs": 100})
    np.testing.assert_allclose(trials.data, X[np.argsort(Y, kind="stable")], atol=1e-3)
    assert trials.info.labels.tolist() == sorted(RUN.labels)


@pytest.mark.parametrize(
    "variables",
    [
        {"samples": RUN.data.T, "samplingFreq": 100, "stims": np.c_[RUN.onsets, Y, 0 * Y]},
        {"cnt": RUN.data.T, "mrk": {"pos": RUN.samples + 1, "y": Y}, "nfo": {"fs": 100}},
        {"o": {"data": RUN.data.T, "marker": codes_of(RUN, 9), "sampFreq": 100, "chnames": NAMES}},
        {"data": cells([{"X": RUN.data.T, "trial": RUN.samples + 1, "y": Y, "fs": 100}])},
        {"eeg": RUN.data, "sfreq": 100, "events": np.c_[RUN.samples, 0 * Y, Y]},
        {"eeg": RUN.data, "fs": 100, "event": {"latency": RUN.samples + 1, "type": Y}},
        {**dict(zip(CHANNELS, RUN.data, strict=True)), "trigger": codes_of(RUN), "fs": 100},
        {"data": np.vstack([RUN.data, codes_of(RUN)]).T, "fs": 100},
    ],
    ids=["OpenViBE", "Berlin", "marker", "BNCI", "MNE", "struct", "vectors", "last column"],
)
def test_continuous_layouts(tmp_path, variables):
    recording = read(tmp_path, variables)
    np.testing.assert_allclose(recording.data[:4], RUN.data, atol=1e-3)
    assert recording.events == tuple(zip(RUN.samples, map(str, Y), strict=True))
    assert recording.sfreq == 100


def test_an_ambiguous_layout_lists_the_variables_and_takes_their_names(tmp_path):
    variables = {"x_train": X, "y_train": Y, "x_test": 2 * X, "y_test": 3 - Y, "hz": 100}
    with pytest.raises(InputError, match=r"x_train \(6, 4, 400\), y_train \(6,\).*--variables"):
        read(tmp_path, variables)
    with pytest.raises(InputError, match="any of y_train, y_test may be the labels"):
        read(tmp_path, variables, variables="x_test")
    trials = read(tmp_path, variables, variables="signal=x_test,labels=y_test,sfreq=hz")
    np.testing.assert_allclose(trials.data, 2 * X, atol=1e-3)
    assert trials.info.labels.tolist() == list(map(str, 3 - Y))


def test_axes_of_one_length_are_not_guessed(tmp_path):
    variables = {"X": X[:4].transpose(1, 2, 0), "y": Y[:4], "fs": 100}
    with pytest.raises(InputError, match=r"several ways.*--axes"):
        read(tmp_path, variables)
    trials = read(tmp_path, variables, axes="channels,samples,trials")
    np.testing.assert_allclose(trials.data, X[:4], atol=1e-3)


def test_the_riken_files_need_no_option(real_data):
    from scipy.io import loadmat

    paths = sorted(real_data.glob("riken/*.mat"))
    assert len(paths) == 4
    for path in paths:
        trials, stored = read_file(path), loadmat(path)
        np.testing.assert_allclose(trials.data, stored["EEGDATA"].transpose(2, 0, 1) * 1e6, 1e-5)
        assert default_classes(trials) == {"left": ("left hand/1",), "right": ("right hand/2",)}
        assert [int(label[-1]) for label in trials.info.labels] == stored["LABELS"].ravel().tolist()


def test_a_study_takes_the_same_options(tmp_path):
    from leanbci.datasets.epoch_files import EpochFiles

    savemat(tmp_path / "anna.mat", {"a": X, "b": 2 * X, "y": Y, "fs": 100})
    trials = EpochFiles(variables="b", channel_names=CHANNELS).read(tmp_path, "anna")
    np.testing.assert_allclose(trials.data, 2 * X, atol=1e-3)
    assert trials.channels == CHANNELS
