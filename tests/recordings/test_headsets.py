"""The files of low-cost headsets."""

import numpy as np
import pytest

import leanbci as library
from leanbci.errors import InputError
from tests.recordings.planted import write_xdf

DAISY = "C3,C4,Cz,FC1,FC2,FC5,FC6,CP1,CP2,CP5,CP6"


def pins(path, alive):
    signal = np.random.default_rng(0).normal(0, 9, (2500, len(alive))) * alive
    return write_xdf(path, [("amp", "EEG", 125, np.arange(2500) / 125, signal, "")])


@pytest.mark.parametrize(
    ("alive", "names", "expected"),
    [
        ([1, 0, 1, 0], "C3,C4", ("C3", "unused2", "C4", "unused4")),
        ([1, 0, 1, 0], "C3,Cz,C4", ("C3", "Cz", "C4", "unused4")),
        ([1, 1, 1, 1], "-,C3,-,C4", ("unused1", "C3", "unused3", "C4")),
    ],
)
def test_names_may_be_given_for_the_pins_in_use(tmp_path, alive, names, expected):
    recording = library.read(pins(tmp_path / "a.xdf", alive), channel_names=names)
    assert recording.channels == expected
    assert set(recording.set_aside) == {name for name in expected if "unused" in name}


def test_names_that_leave_a_living_pin_over_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"3 have a signal.*- skips a pin"):
        library.read(pins(tmp_path / "a.xdf", [1, 0, 1, 1]), channel_names="C3,C4")


@pytest.mark.parametrize("labels", [("0", "1"), ("left", "right")])
def test_brainflows_table_with_a_column_of_labels(tmp_path, labels):
    pytest.importorskip("brainflow")
    table = np.zeros((1000, 24))
    table[:, 1:17] = np.random.default_rng(0).normal(0, 9, (1000, 16))  # the last eight are no EEG
    table[:, 22] = 1.7e9 + np.arange(1000) / 250
    rows = (",".join([*map(str, row), labels[at // 250 % 2]]) for at, row in enumerate(table))
    (tmp_path / "board.csv").write_text("\n".join(rows))
    for options in ({}, {"board": "cyton"}, {"marker": "25"}):
        recording = library.read(tmp_path / "board.csv", **options)
        np.testing.assert_allclose(recording.data, table[:, 1:9].T, rtol=1e-6)
        assert recording.events[-2:] == ((500, labels[0]), (750, labels[1]))


def test_the_daisy_keeps_its_whole_trials_and_decodes(real_data):
    files = sorted(real_data.glob("headsets/daisy/*.xdf"))
    reading = {"classes": "left=2,right=3", "channel_names": DAISY}
    summary = library.calibrate(files, cv={"folds": 3}, **reading).summary()
    assert 225 <= summary["n_trials"] < 260  # some are really lost
    assert summary["cv_accuracy"] > 0.75
