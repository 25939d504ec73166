from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leanbci.amplifiers.conditioning import without_faults
from leanbci.amplifiers.files import file_stream
from leanbci.amplifiers.resampler import Resampler
from leanbci.amplifiers.stream import Chunk, Marker, Note, Pause
from leanbci.decoding.feedback import Rule
from leanbci.decoding.open_loop import live_course
from leanbci.decoding.session import Output, Session
from leanbci.methods import IMAGERY_METHODS
from leanbci.methods.classifiers import probabilities
from leanbci.recordings.epoching import Cue, cut_trials
from leanbci.recordings.recording import Recording
from leanbci.recordings.resampling import resample, resample_recording
from tests.decoding.signals import fit, held_out, model_of, outputs, recording, shares, stream
from tests.planted import SFREQ, make_trials

# The hybrid interface's detectors have a streaming decoder of their own.


def pauses(events):
    return [each for each in events if isinstance(each, Pause)]


def notes(events):
    return " ".join(each.text for each in events if isinstance(each, Note))


@pytest.mark.parametrize("method", IMAGERY_METHODS)
def test_every_method_streams_its_offline_decisions(method):
    model, trials = model_of(method), held_out(3)
    _, events = stream(model, trials, size=37)
    np.testing.assert_allclose(
        shares(events, "trial"), probabilities(model.scores(trials)), rtol=1e-6, atol=1e-9
    )


@pytest.mark.parametrize("method", ["fscore", "berlin", "padova", "madrid", "subset"])
def test_sliding_outputs_are_those_that_the_games_are_replayed_on(method):
    model, trials = model_of(method), held_out(1)
    course = live_course(model, trials)
    _, events = stream(model, trials, unit_given=True)
    by_time = {round(each.time - 1, 2): each.probabilities for each in outputs(events, "update")}
    streamed = [by_time[round(time, 2)] for time in course.times]
    assert len(streamed) > 40
    np.testing.assert_allclose(streamed, probabilities(course.scores[0]), rtol=1e-6, atol=1e-9)


def test_the_sliding_window_is_re_centred_with_the_trials():
    """As in the models of earlier releases, which only follow the scores."""
    model, trials = model_of("auto"), held_out(3)
    model = replace(model, decoder=model.decoder.plain)
    trials = replace(trials, data=trials.data * [[1.5], [1], [1]])
    together, alone = (
        stream(model, each, unit_given=True)[1] for each in (trials, trials.take([2]))
    )

    def log_odds(events, kind):
        return np.diff(np.log(shares(events, kind)))[:, 0]

    shift = log_odds(together, "trial")[-1] - log_odds(alone, "trial")[0]
    sliding = log_odds(alone, "update")
    assert abs(shift) > 0.01
    np.testing.assert_allclose(log_odds(together, "update")[-len(sliding)] - sliding[0], shift)


def test_the_sliding_window_has_the_features_that_the_earlier_trials_adapted():
    model, trials = model_of("auto"), held_out(3)
    trials = replace(trials, data=trials.data * [[1.5], [1], [1]])
    events = stream(model, trials, unit_given=True)[1]
    decision = outputs(events, "trial")[-1]
    update = [each for each in outputs(events, "update") if each.time < decision.time - 0.01][-1]
    shift = round((update.time - decision.time) * model.sfreq)
    at_cue, earlier = model.vectors(trials, [0, shift])
    vectors, one_run = np.vstack([at_cue[:2], earlier[2:]]), np.full(3, "")
    expected = np.diff(model.decoder.scores(vectors, one_run)[-1])
    np.testing.assert_allclose(np.diff(np.log(update.probabilities)), expected, rtol=1e-6)
    plain = model.decoder.plain
    unadapted = plain.scores(plain.from_spectra(plain.as_spectra(vectors)), one_run)
    assert abs(np.diff(unadapted[-1]) - expected) > 0.1


def test_a_continuous_recording_gives_the_decisions_of_its_cut_trials():
    model, content = model_of("fscore"), recording()
    trials = cut_trials(content, [Cue(*event) for event in content.events], (-2.0, 4.0))
    session, events = stream(model, content)
    streamed = np.log(shares(events, "trial"))
    np.testing.assert_allclose(streamed, np.log(probabilities(model.scores(trials))), atol=0.01)
    assert session.trials == {"right": 6}
    np.testing.assert_allclose(np.diff([each.time for each in outputs(events, "update")]), 0.04)


@settings(max_examples=8)
@given(size=st.integers(1, 2000), rate=st.sampled_from([100.0, 128.0, 200.0]))
def test_the_size_of_the_chunks_changes_nothing_even_with_faults(size, rate):
    content = resample_recording(recording(3), rate)
    content.data[0, 300:310] = content.data[1, 700:760] = np.nan
    content.data[:] *= 1e-6
    results = [stream(model_of("berlin"), content, each, "relative")[1] for each in (size, 25)]
    first, second = ([each for each in events if isinstance(each, Output)] for events in results)
    assert len(first) == len(second) > 250
    for one, other in zip(first, second, strict=True):
        assert one.time == pytest.approx(other.time)
        assert (one.kind, one.command, one.label) == (other.kind, other.command, other.label)
        assert np.abs(one.probabilities - other.probabilities).max() < 1e-9
    assert any(each.command for each in first)


@given(
    rates=st.sampled_from([(250, 160), (160, 250), (1000, 250), (512, 500), (100, 128)]),
    cuts=st.lists(st.integers(1, 599), unique=True, max_size=12),
)
def test_the_resampler_gives_the_offline_samples_at_their_times(rates, cuts):
    data = np.random.default_rng(0).normal(size=(2, 600))
    resampler, parts, made = Resampler(*rates), [], 0
    for first, piece in zip([0, *sorted(cuts)], np.split(data, sorted(cuts), axis=1), strict=True):
        part, place = resampler(piece + 4000)
        assert (first + place) / rates[0] == pytest.approx(made / rates[1])
        parts.append(part - 4000)
        made += part.shape[1]
    offline = resample(data, *rates)
    assert 0 < offline.shape[1] - made <= 1 + 10 * max(rates[1] / rates[0], 1)
    np.testing.assert_allclose(np.hstack(parts), offline[:, :made], atol=2e-3)


def test_another_rate_and_order_of_channels_give_the_same_decisions():
    model, content = model_of("fscore"), recording()
    faster = resample_recording(content, 256.0)
    turned = replace(faster, data=faster.data[::-1], channels=("cz", "EEG C4-REF", "c3."))
    _, events = stream(model, turned)
    assert "resampled from 256 to 100 Hz" in notes(events)
    expected = np.log(shares(stream(model, content)[1], "trial"))
    np.testing.assert_allclose(np.log(shares(events, "trial")), expected, rtol=0.03, atol=0.01)


@pytest.mark.parametrize(("gain", "said"), [(1e-6, "read as volts"), (20, "another unit")])
def test_another_unit_is_corrected_from_the_signal_so_far(gain, said):
    model, content = model_of("fscore"), recording()
    session, events = stream(model, replace(content, data=content.data * gain))
    assert said in notes(events)
    assert session.trials["right"] >= 5
    assert not session.trials["wrong"]


def test_a_given_unit_is_doubted_but_kept():
    model, content = model_of("fscore"), recording(3)
    _, events = stream(model, replace(content, data=content.data * 10), unit_given=True)
    assert notes(events).count("can bias every decision") == 1
    assert "rescaled" not in notes(events)


def test_a_noisy_start_does_not_fix_a_wrong_unit_for_good():
    model, clean, noisy = model_of("fscore"), recording(), recording()
    noisy.data[:, :200] *= 8
    _, events = stream(model, noisy)
    assert "judged again" in pauses(events)[0].reason
    expected = shares(stream(model, clean)[1], "trial")[-3:]
    np.testing.assert_allclose(shares(events, "trial")[-3:], expected, atol=1e-6)


def test_no_output_depends_on_later_signal():
    model, content, changed = model_of("csp"), recording(3), recording(3)
    changed.data[:, 800:] *= 1000
    before, after = (
        [each.probabilities for each in outputs(stream(model, data)[1], "update") if each.time <= 8]
        for data in (content, changed)
    )
    assert len(before) > 100
    np.testing.assert_array_equal(before, after)


@pytest.mark.parametrize(("value", "state"), [(np.nan, "NaN"), (np.inf, "NaN"), (7.0, "flat")])
def test_a_dead_channel_pauses_until_the_window_is_whole_again(value, state):
    model, content = model_of("fscore"), recording(4)
    content.data[0, 800:900] = value
    session, events = stream(model, content, rule="evidence", cued=False)
    assert {each.reason for each in pauses(events)} == {f"channel C3 is {state}"}
    times = np.array([each.time for each in events if isinstance(each, Output)])
    assert not ((times > 8.25) & (times < 9 + 2)).any()
    assert session.trials == {"right": 3, "lost": 1}
    assert np.isfinite(shares(events, "update")).all()


def test_a_channel_that_the_model_does_not_use_may_be_dead():
    content = recording(2)
    content.data[2] = np.nan
    session, events = stream(model_of("fscore"), content)
    assert (session.trials, pauses(events)) == ({"right": 2}, [])


def test_short_gaps_are_bridged_as_in_epoching():
    content = recording(1)
    content.data[1, 200:220] = np.nan
    items = list(without_faults(file_stream(content, content.channels, 7), content.channels))
    bridged = np.hstack([each.data for each in items if isinstance(each, Chunk)])
    offline = cut_trials(content, [Cue(100, "left")], (-1.0, 4.5)).data[0]
    np.testing.assert_allclose(bridged, offline, rtol=1e-6)
    assert notes(items).count("bridged") == 1


def test_evidence_from_before_a_pause_is_forgotten():
    content = recording(2)
    content.data[:, 400:450] = np.nan
    _, events = stream(model_of("berlin"), content, rule="relative", cued=False, scale=1e-4)
    updates = outputs(events, "update")
    before = next(each for each in reversed(updates) if each.time < 4.3)
    after = next(each for each in updates if each.time > 4.5)
    assert abs(after.cursor) < abs(before.cursor) / 20


def test_a_marker_that_comes_after_its_window_gives_no_stale_command():
    model, content = model_of("fscore"), replace(recording(2), events=())
    chunks = list(file_stream(content, model.inputs.electrodes))
    session = Session(model, Rule(), cued=True)
    events = list(session.run(iter([*chunks[:200], Marker(1.0, "left"), *chunks[200:]])))
    assert session.trials == {"lost": 1}
    assert not any(each.command for each in events if isinstance(each, Output))


def test_retraining_follows_classes_that_have_swapped():
    model = fit(make_trials(60, window=(0.3, 4)), "helsinki", buffer=10, retained=0.5)
    swapped = make_trials(60, places={"left": 0, "right": 1}, window=(0.3, 4), seed=1)
    late = {}
    for learns in (False, True):
        session = Session(model, Rule(), cued=True, learns=learns)
        session.stream_decoder._step = 1e4  # only the trials matter here
        events = list(session.run(file_stream(swapped, model.inputs.electrodes, 550)))
        late[learns] = np.mean(
            [one.predicted == one.label for one in outputs(events, "trial")[30:]]
        )
    assert late[False] < 0.3 < 0.7 < late[True]


def test_games_without_cues_follow_one_another():
    content = recording(4)
    uncued = Recording(content.data, SFREQ, content.channels)
    _, events = stream(model_of("berlin"), uncued, rule="basket", cued=False)
    times = [each.time for each in outputs(events, "update") if each.command]
    assert len(times) > 5
    np.testing.assert_allclose(
        np.diff(times), 2.28
    )  # the pause, rounded up to a step, and the fall
