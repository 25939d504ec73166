import json
from dataclasses import replace

import mne
import numpy as np
import pytest

from leanbci.recordings.cutting import set_aside
from leanbci.recordings.formats import ReadOptions, read_file, read_mne
from leanbci.recordings.not_eeg import not_eeg, not_eeg_by_signal
from leanbci.recordings.runs import Run, RunReader
from tests.recordings.planted import CHANNELS, Planted, planted

RUN = planted(n_trials=12)
STEPS = np.arange(RUN.data.shape[1])
RANDOM = np.random.default_rng(1)
OTHERS = {
    "a counter that wraps": STEPS % 128,
    "a counter in pairs": STEPS // 2 % 100,
    "a countdown": 255 - STEPS % 256,
    "milliseconds": STEPS * 10 % 1000,
    "whole seconds": STEPS // 100,
    "pulses": np.isin(STEPS // 5, RUN.samples // 5) * 2.0,
    "contact quality": np.repeat(RANDOM.integers(0, 5, len(STEPS)), 50)[: len(STEPS)],
    "a flickering index": RANDOM.integers(0, 4, len(STEPS)),
    "a checksum": RANDOM.integers(0, 1024, len(STEPS)),
    "a slower sensor": np.repeat(RANDOM.normal(0, 30, len(STEPS)), 4)[: len(STEPS)],
    "a sensor between zeros": RANDOM.normal(0, 30, len(STEPS)) * (STEPS % 10 == 0),
    "gravity": 1 + RANDOM.normal(0, 0.01, len(STEPS)),
    "a gyroscope": 40 * np.sin(STEPS / 70) + RANDOM.normal(0, 0.2, len(STEPS)),
}
NOT_EEG = """EMGleft LeftEOG VEOGR hEOG
EXG1 EXG8 GYRX GyroY gyro_z AccX ACC1 accel_y MOT.Q0 MagZ EKG2
COUNTER RAW_CQ CQ_FC5 EQ.AF3 TIME_STAMP_ms BATTERY INTERPOLATED Alpha_TP9 POW.F3.Theta HSI_TP9 AUX1
x_dir GSR1 Erg2 Plet SpO2 PacketCounter lefteog ACCX Impedance3 VEO LOC"""
EEG = (
    "C3,Fp1,EEG C3-REF,EXG Channel 0,EEG 001,ch7,A12,B32,E129,Channel 3,1,M1,O1,TP9,C3-CPz,RAW_TP9"
)


def with_channel(name, values):
    return Planted(np.vstack([RUN.data, values]), 100.0, (*CHANNELS, name), RUN.onsets, RUN.labels)


def test_names_in_any_spelling():
    assert list(not_eeg([*NOT_EEG.split(), *EEG.split(",")])) == NOT_EEG.split()
    assert all("eog" in why.lower() for why in not_eeg(["LeftEOG", "VEO", "LOC"]).values())
    assert list(not_eeg(["EXG1", "EXG2", "AccX"])) == ["AccX"]


@pytest.mark.parametrize("kind", OTHERS)
def test_a_channel_is_judged_by_its_signal_whatever_it_is_called(tmp_path, kind):
    run = with_channel("E5", OTHERS[kind])
    assert list(read_mne(run.raw()).set_aside) == ["E5"]
    if kind != "whole seconds":  # which hardly change within a trial
        assert list(set_aside(read_file(run.npz(tmp_path / "a.npz")))) == ["E5"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda eeg: np.round(eeg / 3) * 3,
        lambda eeg: eeg + 40_000 - 30_000 * np.exp(-STEPS / 2000),
        lambda eeg: np.where(STEPS > 900, 187_500, eeg),
        lambda eeg: np.where(STEPS % 2000 > 900, 187_500, -187_500),
        lambda eeg: eeg * (STEPS < 900),
        lambda eeg: eeg + 900 * np.sin(STEPS * 2.5),
        lambda eeg: eeg * 30,
        lambda eeg: eeg / 8,
        lambda eeg: np.where(STEPS % 50 == 0, np.nan, eeg),
    ],
)
def test_a_poor_electrode_is_still_an_electrode(spoil):
    data = with_channel("E5", spoil(RUN.data[1])).data
    assert not_eeg_by_signal(data, 100, (*CHANNELS, "E5")) == {}


def test_inspect_says_why_and_channels_overrides_it(leanbci, tmp_path):
    path = with_channel("F3", STEPS % 128).fif(tmp_path / "a_raw.fif")
    facts = json.loads(leanbci("inspect", path, "--json").stdout)
    assert (facts["eeg"], facts["channels"]) == (list(CHANNELS), [*CHANNELS, "F3"])
    assert facts["set_aside"] == {"F3": "not EEG (a counter or a clock, by its signal)"}
    for asked, used in (((), CHANNELS), (("C3", "F3"), ("C3", "F3"))):
        reader = RunReader(channels=asked)
        reader.add(Run(path))
        assert reader.joined().channels == used


def test_a_file_of_counters_alone_is_refused(leanbci, tmp_path):
    run = with_channel("COUNTER", STEPS % 128).pick("COUNTER")
    result = leanbci(
        "calibrate", run.fif(tmp_path / "a_raw.fif"), "--out", tmp_path / "o", fails=True
    )
    assert "has no EEG" in result.stderr


def test_an_eog_that_is_marked_bad_can_still_be_found():
    raw = with_channel("VEOG", RUN.data[1]).raw()
    raw.info["bads"] = ["VEOG"]
    assert "EOG" in read_mne(raw).set_aside["VEOG"]


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["EEG C3-CPz", "EEG C4-CPz", "ECG"], ("C3", "C4", "ECG")),
        (["FC3-CP3", "FC4-CP4", "ECG"], ("FC3-CP3", "FC4-CP4", "ECG")),
    ],
)
def test_only_a_shared_reference_is_left_out_of_the_names(labels, names):
    info = mne.create_info(labels, 100, "eeg")
    assert read_mne(mne.io.RawArray(RUN.data[:3] / 1e6, info, verbose="error")).channels == names


@pytest.mark.parametrize("asked", [("C3", "C4"), ("C3-CPz", "C4-CPz")])
def test_a_channel_answers_with_or_without_the_shared_reference(tmp_path, asked):
    run = replace(RUN, channels=tuple(f"{name}-CPz" for name in CHANNELS))
    reader = RunReader(channels=asked, epoch=(0, 4))
    reader.add(Run(run.fif(tmp_path / "a_raw.fif")))
    trials = reader.joined()
    assert trials.channels == asked
    np.testing.assert_allclose(trials.data, RUN.pick("C3", "C4").epochs(), atol=1e-3)


def test_real_eeg_is_never_set_aside(real_data):
    patterns = ("graz2b/B0?01T.npz", "graz2003/*.npz", "riken/*.mat", "austin/*run1_raw.fif")
    patterns += ("eegmmidb/**/*R04.edf", "formats/*.dat", "formats/*.txt", "formats/[ce]*.csv")
    paths = [path for pattern in patterns for path in real_data.glob(pattern)]
    assert len(paths) > 25
    for path in paths:
        options = ReadOptions(sfreq=128 if "emotiv" in path.name else None)
        assert set_aside(read_file(path, options)) == {}, path
