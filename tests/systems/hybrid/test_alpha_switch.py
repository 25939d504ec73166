import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, sosfilt

from leanbci.errors import InputError
from leanbci.evaluation import make_protocol
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.systems.hybrid.alpha import alpha_activity
from leanbci.systems.hybrid.alpha_switch import AlphaSwitch, fewest_errors, shares_right
from leanbci.systems.hybrid.detectors import AlphaMeter

SFREQ = 128.0
values = st.lists(st.integers(1, 40), min_size=1, max_size=20).map(lambda x: np.array(x, float))


def rests(amplitudes=(20, 2, 20, 2), channels=("Oz",)):
    """Closed, open, closed, open: steady 10 Hz waves, of which the last two are held out."""
    wave = np.sin(2 * np.pi * 10 * np.arange(29 * SFREQ) / SFREQ)
    data = np.multiply.outer(amplitudes, [wave] * len(channels)) + [[[900]], [[-900]]] * 2
    info = TrialInfo.of(["eyes_closed", "eyes_open"] * 2, is_test=[False, False, True, True])
    return Trials(data, SFREQ, 0.0, channels, info)


def trained(trials):
    return train_model(AlphaSwitch().extract(trials), "alpha-switch", {}, Split())


def scores(trials):
    outcome = make_protocol("switching").run(trained(trials), trials, 0)
    return {score.metric: score.value for score in outcome.scores}


@given(st.integers(2, 30), st.integers(0, 70))
def test_activity_is_the_deviation_of_the_square_in_each_window(length, n_samples):
    alpha = np.random.default_rng(0).normal(size=n_samples)
    naive = [np.std(alpha[at : at + length] ** 2) for at in range(n_samples - length + 1)]
    np.testing.assert_allclose(alpha_activity(alpha, length), naive, atol=1e-7)


def test_a_huge_spike_leaves_no_trace_once_out_of_the_window():
    alpha = np.random.default_rng(0).normal(size=500)
    spiked = np.concatenate([[1e6], alpha])
    np.testing.assert_allclose(alpha_activity(spiked, 64)[1:], alpha_activity(alpha, 64))


@given(st.lists(st.integers(1, 999), max_size=8, unique=True))
def test_the_meter_equals_scipy_in_chunks_of_any_size(cuts):
    eeg = np.random.default_rng(0).normal(500, 10, 1000)
    alpha = sosfilt(butter(5, (8, 13), "bandpass", fs=SFREQ, output="sos"), eeg - eeg[0])
    naive = [np.std(alpha[at - 511 : at + 1] ** 2) if at >= 639 else np.nan for at in range(1000)]
    meter = AlphaMeter((8, 13), 4, SFREQ)
    streamed = np.concatenate([meter(chunk) for chunk in np.split(eeg, sorted(cuts))])
    np.testing.assert_allclose(streamed, naive, rtol=1e-7)


@given(values, values)
def test_separate_states_give_equation_3_2(closed, opened):
    closed = closed + opened.max()
    assert fewest_errors(closed, opened) == (closed.min() + opened.max()) / 2


@given(values, values)
def test_no_cut_between_the_values_is_right_for_longer(closed, opened):
    pooled = np.concatenate([closed, opened])
    cuts = np.arange(pooled.min() + 0.5, pooled.max())
    best = sum(shares_right(closed, opened, fewest_errors(closed, opened)))
    assert all(sum(shares_right(closed, opened, cut)) <= best + 1e-12 for cut in cuts)


def test_threshold_and_delays_of_steady_waves_are_those_worked_out_by_hand():
    # The square of a sine of amplitude A deviates by A² / √8.
    assert trained(rests()).decoder.rule.threshold == pytest.approx(202 / np.sqrt(8), rel=0.01)
    # With a share f of the window loud, σ² = A⁴ (3f/8 - f²/4): a quarter of A⁴/8 at f = 0.089.
    found, filter_delay = scores(rests()), 0.22
    assert found["share_right"] == 1
    assert found["wake_delay"] == pytest.approx(4 * (1 - 0.089) + filter_delay, abs=0.15)
    assert found["sleep_delay"] == pytest.approx(4 * 0.089 + filter_delay, abs=0.15)


def test_held_out_rests_are_scored_and_not_learnt_from():
    swapped = rests((20, 2, 2, 20))
    assert trained(swapped).decoder.rule == trained(rests()).decoder.rule
    assert scores(swapped)["share_right"] == 0
    assert np.isnan(scores(swapped)["wake_delay"])


def test_stored_features_and_signals_give_the_same_decisions():
    trials = rests()
    model, features = trained(trials), AlphaSwitch().extract(trials)
    from_features = model.decoder.scores(model.decoder.vectors(features))
    np.testing.assert_allclose(model.scores(trials), from_features)
    assert from_features.argmax(axis=1).tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    ("trials", "message"),
    [
        (rests(channels=("O1", "O2")), "reads one channel"),
        (rests((0, 0, 0, 0)), "flat"),
        (rests().of_classes(["eyes_open"]), "needs eyes_closed and eyes_open"),
    ],
)
def test_unusable_rests_are_refused(trials, message):
    with pytest.raises(InputError, match=message):
        trained(trials)
