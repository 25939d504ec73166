"""One call from Python gives what the command gives, on paths and on MNE's objects."""

import json

import mne
import numpy as np
import pandas as pd
import pytest

import leanbci as library
from tests.recordings.planted import planted

DAYS = [planted(day, depth=0.05).named(left="1", right="2") for day in range(3)]
CLASSES = {"left": 1, "right": 2}
OPTIONS = {"method": "fscore", "classes": CLASSES, "cv": {"folds": 4, "repeats": 1}}


@pytest.fixture(scope="module")
def by_command(leanbci, tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    files = [day.fif(folder / f"{at}_raw.fif") for at, day in enumerate(DAYS)]
    options = ["--method=fscore", "--classes=left=1,right=2", "--cv=folds=4", "--cv=repeats=1"]
    said = leanbci("calibrate", *files[:2], *options, "--out", folder).stdout
    said += leanbci("predict", folder / "model.h5", files[2], "--out", folder / "day.csv").stdout
    return folder, files, said


def as_raw(path):
    return mne.io.read_raw_fif(path, verbose="error")


def loaded(path):
    return as_raw(path).load_data(verbose="error")


def as_epochs(path):
    events, names = mne.events_from_annotations(raw := as_raw(path), verbose="error")
    return mne.Epochs(raw, events, names, -2, 3.99, baseline=None, verbose="error")


@pytest.mark.parametrize("form", [str, as_raw, loaded, as_epochs])
def test_the_calls_give_what_the_commands_give(by_command, form):
    folder, files, said = by_command
    result = library.calibrate([form(file) for file in files[:2]], **OPTIONS)
    summary = json.loads((folder / "summary.json").read_text())
    assert 0.5 < summary["cv_accuracy"] < 1  # so that agreeing means something
    assert json.loads(json.dumps(result.summary())) == summary
    predictions = library.predict(result, form(files[2]))
    table, written = predictions.table(), pd.read_csv(folder / "day.csv")
    if form is as_epochs:
        written["onset"] = np.nan
    pd.testing.assert_frame_equal(table, written, atol=1e-4, check_dtype=False)
    assert predictions.summary()["accuracy"] == np.mean(written.label == written.predicted)
    assert str(result) in said
    assert str(predictions) in said


def test_the_files_are_the_commands_files(by_command, tmp_path):
    folder, files, _ = by_command
    library.calibrate(files[:2], str(tmp_path), **OPTIONS)
    library.predict(library.load_model(tmp_path / "model.h5"), files[2], tmp_path / "day.csv")
    for name in ("summary.json", "day.csv"):
        assert (tmp_path / name).read_text() == (folder / name).read_text()
    with pytest.raises(library.InputError, match="exists"):
        library.calibrate(files[:2], tmp_path, **OPTIONS)


def test_an_mne_object_is_read_in_microvolts_and_left_unchanged():
    raw = DAYS[0].raw().crop(tmin=1)
    raw.info["bads"] = ["Pz"]
    before = raw.get_data()
    recording = library.read(raw)
    np.testing.assert_allclose(recording.data, DAYS[0].data[:, 100:], atol=1e-4)
    assert [event.sample for event in recording.events] == (DAYS[0].samples - 100).tolist()
    assert "Pz" not in library.calibrate(raw, **OPTIONS | {"method": "csp"}).summary()["channels"]
    np.testing.assert_array_equal(raw.get_data(), before)


@pytest.mark.parametrize(
    ("recordings", "options", "said"),
    [
        (np.zeros((10, 2, 400)), {}, "Give a path, or MNE's Raw or Epochs"),
        ([], {}, "no recording was given"),
        ([DAYS[0].raw()] * 2, {}, "is given twice"),
        (DAYS[0].raw(), {"sfrq": 100}, "Did you mean 'sfreq'"),
    ],
)
def test_a_wrong_call_is_explained(recordings, options, said):
    with pytest.raises(library.InputError, match=said):
        library.calibrate(recordings, **OPTIONS, **options)
