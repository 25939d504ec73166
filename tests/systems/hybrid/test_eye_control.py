"""Eq. 3.9, and the alpha switch while the eyes give commands (thesis 3.7.1)."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.datasets import SOURCES
from leanbci.evaluation import make_protocol
from leanbci.systems.hybrid.saccades import fit_line
from tests.decoding.signals import fit
from tests.systems.helpers import values


@given(st.floats(5, 60), st.floats(-20, 200), st.sampled_from([-1, 1]), st.floats(5, 50))
def test_equation_3_9_gives_back_the_angle(a, b, polarity, angle):
    angles = np.array([10.0, 15, 30, 45])
    line = fit_line(angles, polarity * (a * angles + b))
    assert line.angle_of(polarity * (a * angle + b)) == pytest.approx(angle)


def test_held_out_saccades_are_estimated_near_their_fifteen_degrees(sessions):
    trials = SOURCES["simulated_eog"]().read(sessions, "sim1")
    details = make_protocol("saccade_path").run(fit(trials, "saccades"), trials, 0).details
    assert details["cued_angles"].tolist() == [15] * 6
    np.testing.assert_allclose(details["estimated_angles"], 15, atol=3)


def test_eye_control_is_scored_apart_from_the_rests_and_never_learnt_from(sessions):
    trials = SOURCES["simulated_eog"](task="alpha").read(sessions, "sim1")
    info, in_control = trials.info, trials.info.sessions == "eye control"
    # Learning has 120 s and 60 s of rest. The test has 15 s, 10 s, six commands of 6 s, and 15 s.
    assert info.labels[~info.is_test].tolist() == ["eyes_closed"] * 12 + ["eyes_open"] * 6
    assert in_control[info.is_test].tolist() == [False, False, True, True, True, False]

    def scores(given):
        model = fit(given, "alpha-switch", window=[1, 10])
        return values(make_protocol("switching").run(model, given, 0))

    usual = scores(trials)
    assert (usual["share_awake_control"], usual["share_awake"]) == (1, 1)
    data = trials.data.copy()
    data[np.flatnonzero(in_control)[0]] = data[0]  # a third of the control with the eyes' alpha
    assert scores(replace(trials, data=data)) == usual | {
        "share_awake_control": pytest.approx(2 / 3)
    }


def test_each_cue_keeps_its_angle_and_only_cued_blinks_count_as_found(sessions):
    trials = SOURCES["simulated_eog"]().read(sessions, "sim1")
    model = fit(trials, "saccades")
    labels = trials.info.labels[~trials.info.is_test]
    blinks, wide = np.flatnonzero(labels == "blink"), np.flatnonzero(labels == "left_30")
    is_test = trials.info.is_test.copy()
    is_test[[*blinks[:3], wide[0]]] = True
    tested = replace(trials, info=replace(trials.info, is_test=is_test))
    outcome = make_protocol("saccade_path").run(model, tested, 0)
    assert sorted(outcome.details["cued_angles"]) == [15] * 6 + [30]
    found = next(score for score in outcome.scores if score.metric == "blink_rate")
    assert (found.value, found.n_trials) == (1, np.sum(trials.info.labels[is_test] == "blink"))
