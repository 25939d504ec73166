from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import linregress, ttest_rel

from leanbci.errors import InputError
from leanbci.systems.hybrid.cues import DIRECTIONS, cue_label, cue_labels
from leanbci.systems.hybrid.detectors import BlinkDetector, SaccadeDetector
from leanbci.systems.hybrid.eye_movements import EogFilter, eog_derivation, measure_movements
from leanbci.systems.hybrid.saccades import Saccades, fit_line

SFREQ = 256.0
TIMES = np.arange(6 * SFREQ) / SFREQ
LOOKS = np.array([[0, 300.0], [0, -300], [300, 0], [-300, 0]])  # VEOG, HEOG of DIRECTIONS


def learn(looks):
    return Saccades().learn(np.stack([looks] * 3, axis=1), np.array(DIRECTIONS))


RULES = learn(LOOKS)


def look(stay):
    return np.interp(TIMES, [2.99, 3, 3 + stay, 3.01 + stay], [0, 1, 1, 0])


def triangle(rise=0.12, fall=0.12, at=3.0):
    return np.interp(TIMES, [at - rise, at, at + fall], [0, 1, 0])


def detect(kind, size, wave, rules=RULES):
    """On an offset that drifts, with mains hum."""
    background = [[5000], [-800]] + 4 * TIMES + 10 * np.sin(2 * np.pi * 50 * TIMES)
    return kind(rules, SFREQ)(EogFilter(SFREQ)(np.outer(size, wave) + background))


@pytest.mark.parametrize(("direction", "size"), list(zip(DIRECTIONS, LOOKS, strict=True)))
def test_a_look_is_reported_with_its_direction_when_the_gaze_returns(direction, size):
    (found,) = detect(SaccadeDetector, size, look(0.4))
    assert found.direction == direction
    assert (found.since / SFREQ, found.sample / SFREQ) == pytest.approx((3, 3.4), abs=0.04)


@pytest.mark.parametrize(
    ("share", "stay", "count"),
    [
        *[(0.88, 0.4, 1), (1.12, 0.4, 1), (0.82, 0.4, 0), (1.18, 0.4, 0)],
        *[(1, 0.17, 1), (1, 0.58, 1), (1, 0.13, 0), (1, 0.63, 0), (1, 1.3, 0), (1, 9, 0)],
    ],
)
def test_only_looks_of_the_learnt_size_and_of_150_to_600_ms_count(share, stay, count):
    assert len(detect(SaccadeDetector, share * LOOKS[0], look(stay))) == count


@pytest.mark.parametrize(
    ("height", "wave", "count"),
    [
        (700, triangle(), 1),
        (500, triangle(), 0),
        (-700, triangle(), 0),
        (700, triangle(0.08, 0.2), 0),
        (700, look(0.3), 0),
        (700, look(9), 0),
        (700, np.interp(TIMES, [2.9, 3, 3.05, 3.1, 3.2], [0, 1, 0.8, 0.98, 0]), 0),
    ],
    ids=["blink", "small", "downwards", "uneven", "look up", "eyes closed", "two peaks"],
)
def test_a_blink_is_one_even_triangle_above_the_threshold(height, wave, count):
    found = detect(BlinkDetector, [height, 0], wave)
    assert [each.since / SFREQ for each in found] == pytest.approx([3] * count, abs=0.04)


def test_cued_blinks_set_the_polarity_threshold_and_asymmetry():
    size, wave = [-300, 0], triangle(0.08, 0.16)
    blink = measure_movements(np.outer(size, wave)[None], SFREQ, 0.15)
    measures = np.vstack([np.stack([LOOKS] * 3, axis=1), blink])
    rules = Saccades().learn(measures, np.array([*DIRECTIONS, "blink"]))
    assert rules.blink_threshold == pytest.approx(200, rel=0.07)
    assert len(detect(BlinkDetector, size, wave, rules)) == 1
    assert not detect(BlinkDetector, size, wave, replace(rules, blink_asymmetry=0.1))


@given(st.lists(st.integers(1, 999), max_size=8, unique=True))
def test_the_filter_gives_the_same_bits_in_chunks_of_any_size(cuts):
    signal, in_chunks = np.random.default_rng(0).normal(size=(2, 1000)), EogFilter(SFREQ)
    parts = [in_chunks(chunk) for chunk in np.split(signal, sorted(cuts), axis=1)]
    np.testing.assert_array_equal(np.concatenate(parts, axis=-1), EogFilter(SFREQ)(signal))


def test_the_plateau_is_neither_the_overshoot_nor_a_larger_blink():
    wave = 200 * look(0.4) + 80 * triangle(0.01, 0.05) + 900 * triangle(at=4.5)
    (plateau,), (peak,), _ = measure_movements(wave[None, None] + 70, SFREQ, 0.15)[0]
    assert plateau == pytest.approx(200, abs=1)
    assert peak == pytest.approx(900, rel=0.05)


def test_the_line_equals_scipys_and_leaves_out_a_missed_cue():
    angles = np.array([10, 15, 26.6, 30, 45])
    sizes = 17 * angles[:, None] + 40 + np.random.default_rng(0).normal(0, 30, (5, 2))
    line = fit_line(np.append(angles.repeat(2), 30), -np.append(sizes, 3))
    expected = linregress(angles, sizes.mean(axis=1))
    assert (line.polarity, line.left_out) == (-1, 1)
    assert (line.a, line.b) == pytest.approx((expected.slope, expected.intercept))
    assert line.r_squared == pytest.approx(expected.rvalue**2)
    assert line.p_repeat == pytest.approx(ttest_rel(*sizes.T).pvalue)


def test_opposite_looks_with_one_polarity_are_refused():
    with pytest.raises(InputError, match="left and right move the EOG the same way"):
        learn(np.abs(LOOKS))


def test_channels_are_sums_of_electrodes():
    thesis = eog_derivation(["Oz", "E1", "E2", "E3", "E4", "E5", "E6"])
    assert thesis.weights.tolist() == [[1, 1, -1, -1, 0, 0], [0, 0, 0, 0, 1, -1]]
    own = eog_derivation(["EOG-left", "EOG-right", "Fp1"], ["-fp1", "EOG-left - EOG-right"])
    assert own.weights.tolist() == [[0, 0, -1], [1, -1, 0]]
    for channels, message in ((["a"], "two channels"), (["a", "-a"], "not two"), ([], "'E1'")):
        with pytest.raises(InputError, match=message):
            eog_derivation(["a", "b"], channels)


def test_cues_are_known_however_they_are_typed():
    typed = ["Left 15°", "Stimulus/up-26,6", "down15.0", "right", "Eyes Open", "left_0", "769"]
    ours = ["left_15", "up_26.6", "down_15", "right", "eyes_open", None, None]
    assert list(map(cue_label, typed)) == ours
    assert cue_labels({"Left 15": ["21"]}, {"21": 1, "blink": 1, "9": 1}) == {
        "21": "left_15",
        "blink": "blink",
    }
    with pytest.raises(InputError, match="no cue"):
        cue_labels({"wink": ["9"]}, {"9": 1})
