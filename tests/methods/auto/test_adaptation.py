from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.methods import make_method
from leanbci.methods.live import InUse
from tests.planted import make_trials

TRIALS = make_trials(140, ("C3", "C4", "Cz"), window=(0.3, 4), depth=0.25)
AUTO = make_method("auto")
DECODER = AUTO.fit(AUTO.extract(TRIALS.take(np.arange(60))))
LATER = TRIALS.take(np.arange(60, 140))
CHANGES = {
    "a gain": lambda data: data * [[5], [1], [1]],
    "a gain, halfway": lambda data: np.concatenate([data[:40], data[40:] * [[1], [0.3], [1]]]),
    "another reference": lambda data: data - 0.9 * data[:, 2:],
}


def accuracy(decoder, data, rows=slice(None)):
    features = AUTO.extract(replace(LATER, data=data).take(np.arange(len(data))[rows]))
    return np.mean(decoder.decide(features) == (features.info.labels == "right"))


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_changed_signal_is_followed_better_than_by_the_threshold_alone(change):
    adapted, plain = (accuracy(each, change(LATER.data)) for each in (DECODER, DECODER.plain))
    assert adapted > max(0.85, plain)


def test_a_run_of_one_class_a_wild_trial_and_a_flat_one_are_no_change():
    by_class = np.argsort(LATER.info.labels, kind="stable")
    assert accuracy(DECODER, LATER.data, by_class) >= accuracy(DECODER.plain, LATER.data) - 0.05
    spoilt = LATER.data.copy()
    spoilt[10, 0] *= 300
    spoilt[20] = 0
    assert accuracy(DECODER, spoilt) >= accuracy(DECODER, LATER.data) - 0.05


@given(count=st.integers(1, 30))
def test_it_is_causal_and_the_same_in_use(count):
    features = AUTO.extract(replace(LATER, data=CHANGES["a gain"](LATER.data)).take(np.arange(30)))
    vectors = DECODER.vectors(features)
    in_use = InUse(DECODER).decide_all(vectors[:count], np.full(count, ""))
    np.testing.assert_allclose(in_use, DECODER.scores(vectors, features.info.sessions)[:count])


def test_the_recentred_tangent_space_ignores_a_gain():
    method = make_method("riemann", {"recentre": True})
    decoder = method.fit(method.extract(TRIALS.take(np.arange(60))))
    same, changed = (replace(LATER, data=it) for it in (LATER.data, CHANGES["a gain"](LATER.data)))
    decided = [decoder.decide(method.extract(each)) for each in (same, changed)]
    np.testing.assert_array_equal(*decided)
    assert np.mean(decided[0] == (LATER.info.labels == "right")) > 0.8
