"""The figures of docs/hybrid.md that come from real recordings, failures included."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.signal import butter, find_peaks, sosfilt

from leanbci.datasets.eegmmidb import Eegmmidb
from leanbci.errors import InputError
from leanbci.evaluation import make_protocol
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.methods import make_method
from leanbci.recordings.formats import read_epochs
from leanbci.systems.hybrid.cues import DIRECTIONS
from leanbci.systems.hybrid.detectors import BlinkDetector, SaccadeDetector
from leanbci.systems.hybrid.eye_movements import EogFilter, eog_derivation
from leanbci.systems.hybrid.interface import HybridModel, Interface
from leanbci.systems.hybrid.saccades import Saccades

NAMES = ("VEOG", "HEOG")


def held_out(trials, method, protocol, hold_out="dataset", **parameters):
    features = make_method(method, parameters).extract(trials)
    model = train_model(features, method, parameters, Split(hold_out))
    outcome = make_protocol(protocol).run(model, trials, 0)
    return model, {score.metric: score.value for score in outcome.scores}


def test_table_3_1_equals_a_plain_scipy_script(real_data):
    trials = Eegmmidb(task="rest", epoch=(0, 29)).read(real_data / "eegmmidb", "S003")
    model, scores = held_out(trials, "alpha-switch", "switching")
    oz = trials.data[:, trials.channels.index("Oz")].astype(float)
    power = sosfilt(butter(5, (8, 13), "bandpass", fs=160, output="sos"), oz - oz[:, :1]) ** 2
    windows = np.lib.stride_tricks.sliding_window_view(power[:, 160:], 640, axis=1)
    open_train, open_test, closed_train, closed_test = windows.std(axis=-1)
    threshold = (closed_train.min() + open_train.max()) / 2
    assert model.decoder.rule.threshold == pytest.approx(threshold)
    assert scores["share_asleep"] == pytest.approx(np.mean(closed_test >= threshold))
    assert scores["share_awake"] == pytest.approx(np.mean(open_test < threshold))


@pytest.mark.parametrize(("channel", "shares"), [(1, (1, 1)), (2, (0.65, 0.18)), (6, (0.25, 0.5))])
def test_the_switch_on_openbci(leanbci, real_data, tmp_path, channel, shares):
    files = (real_data / "formats" / f"openbci_eyes_{state}.txt" for state in ("open", "closed"))
    result = leanbci("hybrid-calibrate", *files, "--eeg", f"Channel {channel}", "--out", tmp_path)
    switch = json.loads((tmp_path / "summary.json").read_text())["switch"]
    assert (switch["share_asleep"], switch["share_awake"]) == pytest.approx(shares, abs=0.01)
    assert ("unreliable" in result.stderr) == (channel != 1)


def test_brief_looks_behind_a_high_pass(real_data):
    trials = read_epochs(real_data / "eog" / "five_class.npz")
    arguments = (trials, "saccades", "saccade_path", "second_half")
    with pytest.raises(InputError, match="hold no level"):
        held_out(*arguments, window=(0, 1.4))
    _, scores = held_out(*arguments, window=(0, 1.4), duration=(0.04, 0.6))
    rates = [scores[f"{name}_rate"] for name in ("true_positive", "false_positive", "blink")]
    assert rates == pytest.approx([25 / 40, 1 / 50, 10 / 10])


def test_free_gaze_and_natural_blinks(real_data):
    file = loadmat(real_data / "eog" / "continuous.mat")
    sfreq, signals = file["fs"].item(), np.vstack([file["EOGv"], file["EOGh"]])
    eog = EogFilter(sfreq)(signals)
    looks = np.array([[0, 100.0], [0, -100], [100, 0], [-100, 0]])
    rules = Saccades().learn(np.stack([looks] * 3, axis=1), np.array(DIRECTIONS))
    peaks = find_peaks(signals[0] - np.median(signals[0]), 550, distance=0.6 * sfreq)[0]
    assert len(peaks) == 41
    for asymmetry, counts in ((0.1, (1, 1)), (1.0, (39, 38))):
        found = BlinkDetector(replace(rules, blink_asymmetry=asymmetry), sfreq)(eog)
        at_peaks = sum(np.abs(peaks - each.since).min() < 0.1 * sfreq for each in found)
        assert (len(found), at_peaks) == counts
    assert len(SaccadeDetector(rules, sfreq)(eog)) == 95
    awake = HybridModel(eyes=replace(rules, blink_asymmetry=1.0), eog=eog_derivation(NAMES))
    said = Interface(awake, NAMES, sfreq).push(signals)
    assert sum(message.event == "command" for message in said) == 13
