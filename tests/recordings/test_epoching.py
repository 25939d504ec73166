import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.features.filters import band_pass
from leanbci.recordings.epoching import Cue, cut_trials
from leanbci.recordings.recording import Recording


def ramp(**more):
    return Recording(np.arange(2000.0)[None] * [[1], [-1]], 100.0, ("a", "b"), **more)


@given(cue=st.integers(0, 1700), start=st.floats(-3, 0))
def test_time_zero_is_the_cue(cue, start):
    trials = cut_trials(ramp(), [Cue(cue, "x")], (start, 3))
    assert trials.data[0, 0, round(-trials.tmin * 100)] == cue
    assert trials.data[0, 0, -1] == cue + 299
    assert trials.data[0, 0, 0] == max(cue + round(start * 100), 0)


def test_unusable_trials_are_dropped_and_counted_by_reason():
    recording = ramp(bad_spans=((650, 660),))
    recording.data[1, 1100:1200] = np.nan
    cues = [Cue(sample, str(sample)) for sample in (100, 500, 1000, 1400, 1900)]
    trials = cut_trials(recording, cues, (-1, 2))
    assert trials.info.labels.tolist() == ["100", "1400"]
    assert trials.dropped == {
        "under a BAD annotation": 1,
        "a gap in the signal": 1,
        "too near the end of the recording": 1,
    }


def test_a_short_dropout_is_bridged_from_the_past():
    recording = ramp()
    recording.data[0, 510:515] = np.nan
    trial = cut_trials(recording, [Cue(500, "x")], (0, 1)).data[0]
    assert trial[0, 9:16].tolist() == [509] * 6 + [515]
    assert trial[1, 9:16].tolist() == list(range(-509, -516, -1))


def test_the_step_across_a_run_gap_does_not_ring_into_the_next_trial():
    data = np.concatenate([np.full(500, 3000.0), np.full(40, np.nan), np.full(500, -3000.0)])
    trials = cut_trials(Recording(data[None], 100.0, ("a",)), [Cue(600, "x")], (-3, 3))
    assert np.abs(band_pass(trials.data, (8, 12), 100)).max() == pytest.approx(0)
