from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leanbci.amplifiers.conditioning import without_faults
from leanbci.amplifiers.files import file_stream
from leanbci.systems.hybrid.detectors import Detection
from leanbci.systems.hybrid.interface import Interface, StateMachine
from leanbci.systems.hybrid.simulator import PATH
from leanbci.systems.hybrid.streaming import Said, run_interface


def story(*detections):
    """Each is (sample, kind or direction) and perhaps when it began; a saccade waits 30 samples."""
    machine, said = StateMachine(30), []
    for sample, what, *since in detections:
        kind, direction = ("saccade", what) if what in PATH else (what, "")
        said += machine.take(Detection(sample, kind, *since or [sample], direction))
    return [" ".join(map(str, message)).strip() for message in said + machine.reach(999)]


def follow(model, recording):
    stream = without_faults(file_stream(recording, model.electrodes, 256), model.electrodes)
    return [each for each in run_interface(model, stream) if isinstance(each, Said)]


@pytest.mark.parametrize(
    ("after_saccade", "said"),
    [
        ([(40, "blink")], ["40 command up"]),
        ([(41, "blink")], ["40 cancel up", "41 blink"]),
        ([(12, "blink", 9)], ["12 blink", "40 cancel up"]),
        ([(20, "blink"), (25, "blink")], ["20 command up", "25 blink"]),
        ([(20, "left"), (45, "blink")], ["20 cancel up", "20 saccade left", "45 command left"]),
        ([(20, "closed"), (25, "blink")], ["20 cancel up", "20 sleep"]),
    ],
    ids=["in time", "late", "before it", "twice", "corrected", "eyes closed"],
)
def test_a_blink_confirms_the_last_saccade_once_and_in_time(after_saccade, said):
    assert story((0, "open"), (10, "up"), *after_saccade) == ["0 wake", "10 saccade up", *said]


def test_nothing_that_began_in_sleep_counts():
    assert story((5, "up"), (8, "blink"), (10, "open"), (12, "up", 9)) == ["10 wake"]


def test_the_simulated_path_is_followed_between_waking_and_sleep(model, testing):
    said = follow(model, testing)
    assert tuple(each.direction for each in said if each.event == "command") == PATH
    assert (said[0].event, said[-1].event) == ("wake", "sleep")
    assert 15 < said[0].time < 20  # the eyes open at 15 s, and close at 61 s
    assert 61 < said[-1].time < 64


def test_eye_movements_do_nothing_while_alpha_is_strong(model, testing):
    data = testing.data.copy()
    data[0] += 30 * np.sin(2 * np.pi * 10 * np.arange(data.shape[1]) / testing.sfreq)
    assert follow(model, replace(testing, data=data)) == []


@settings(max_examples=8)
@given(st.lists(st.integers(1, 4000), min_size=1, max_size=6))
def test_the_messages_do_not_depend_on_the_chunks(model, testing, sizes):
    data = testing.data[:, 5000:18000]
    cuts = np.cumsum(np.resize([*sizes, 1, 1, 200], len(data[0])))
    interface = Interface(model, testing.channels, testing.sfreq)
    chunks = np.split(data, cuts[cuts < len(data[0])], axis=1)
    whole = Interface(model, testing.channels, testing.sfreq).push(data)
    assert [message for chunk in chunks for message in interface.push(chunk)] == whole
    assert [message.event for message in whole].count("command") == 2


@pytest.mark.parametrize("fault", [np.nan, 1234.0])
def test_a_fault_cancels_the_waiting_saccade_and_the_interface_recovers(model, testing, fault):
    asked = next(each.time for each in follow(model, testing) if each.event == "saccade")
    data, first = testing.data.copy(), round((asked + 0.1) * testing.sfreq)
    data[5, first : first + 200] = fault
    said = follow(model, replace(testing, data=data))
    events = [each.event for each in said]
    assert events[:6] == ["wake", "saccade", "cancel", "sleep", "pause", "wake"]
    assert "E5" in said[4].why
    assert tuple(each.direction for each in said if each.event == "command") == PATH[1:]


def test_a_model_serves_another_sampling_rate(model, testing):
    said = follow(model, replace(testing, data=testing.data[:, ::2], sfreq=testing.sfreq / 2))
    assert tuple(each.direction for each in said if each.event == "command") == PATH
