"""What is done otherwise for very large recordings gives the same results."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from leanbci.calibration import preparing
from leanbci.methods import make_method
from leanbci.recordings.cutting import cut
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.recording import Event
from leanbci.recordings.resampling import resample
from tests.planted import make_trials, numbered


@pytest.mark.parametrize(("down", "extra"), [(2, 0), (4, 1), (5, 79), (8, 127)])
def test_a_long_signal_is_slowed_as_scipy_would(down, extra):
    walks = np.random.default_rng(down).normal(size=(2, 2**19 + extra)).cumsum(axis=1)
    data = (walks + 5000).astype(np.float32)
    expected = resample_poly(data.astype(float), 1, down, -1, ("kaiser", 8), padtype="edge")
    data[1, 4000:4400] = np.nan
    found = resample(data, 1000, 1000 / down, frees=True)
    np.testing.assert_allclose(found[0], expected[0], atol=1e-3)
    np.testing.assert_allclose(found[1, 2500:], expected[1, 2500:], atol=1e-3)
    assert np.flatnonzero(np.isnan(found[1])).tolist() == [*range(4000 // down, 4400 // down)]


def test_cutting_leaves_a_callers_samples_alone():
    data = np.ones((2, 2**19), np.float32)
    recording = FileRecording(data, 1000, ("C3", "C4"), (Event(5000, "left"),))
    assert len(cut(recording, {"left": "left"}, None, ["C3"], 250).trials) == 1
    assert data.all()


@pytest.mark.parametrize("selector", ["forward", "riemann"])
def test_the_selectors_choose_the_same_in_single_precision(monkeypatch, selector):
    trials = make_trials(60, numbered(16), places={"left": 3, "right": 9})
    referenced = trials.data - trials.data.mean(axis=1, keepdims=True)
    method = make_method("subset", {"selector": selector})
    double = method.extract(replace(trials, data=referenced))
    monkeypatch.setattr(preparing, "_MOST_DOUBLES", 0)
    assert method.rank(preparing.compact(double))[:4].tolist() == method.rank(double)[:4].tolist()


def test_auto_learns_the_same_from_spectra_in_single_precision(monkeypatch):
    trials, method = make_trials(60, numbered(8), depth=0.3), make_method("auto")
    referenced = trials.data - trials.data.mean(axis=1, keepdims=True)
    double = method.extract(replace(trials, data=referenced))
    monkeypatch.setattr(preparing, "_MOST_DOUBLES", 0)
    single = preparing.compact(double)
    assert single.blocks["spectra"].values.dtype == np.float32
    decoders = method.fit(single), method.fit(double)
    np.testing.assert_allclose(*(each.scores(each.vectors(double)) for each in decoders), atol=1e-3)
