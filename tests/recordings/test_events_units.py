import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.errors import InputError
from leanbci.recordings.events import (
    artefact_flags,
    class_of_event,
    doubled,
    event_name,
    matching_events,
    obvious_classes,
    parse_classes,
)
from leanbci.recordings.quality import channel_problems
from leanbci.recordings.recording import Event
from leanbci.recordings.resampling import resample
from leanbci.recordings.units import amplitudes, to_microvolts

NAMES = ["769", "Stimulus/S  1", "Stimulus/S 11", "Left", "-1"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *[(typed, "769") for typed in ("769", "769.000", " 769,0")],
        *[(typed, "Stimulus/S  1") for typed in ("Stimulus/S  1", "stimulus/s1", "S 1", "S1", "1")],
        ("left", "Left"),
        ("-1", "-1"),
    ],
)
def test_a_marker_answers_to_what_a_person_would_type(typed, meant):
    assert matching_events(typed, NAMES) == [meant]


@pytest.mark.parametrize("typed", ["76", "Response/S 1", "right", "2"])
def test_a_marker_does_not_answer_to_another_name(typed):
    assert matching_events(typed, NAMES) == []


@given(st.integers(0, 10**6), st.integers(0, 6))
def test_a_whole_number_is_one_event_however_it_is_printed(code, decimals):
    assert event_name(f"{code:.{decimals}f}") == event_name(float(code)) == str(code)


@given(st.dictionaries(st.text("abc", min_size=1), st.text("xy /1", min_size=1).filter(str.strip)))
def test_classes_parse_back(classes):
    typed = ", ".join(f"{label} = {event}" for label, event in classes.items())
    assert parse_classes(typed) == {label: (event.strip(),) for label, event in classes.items()}


@pytest.mark.parametrize(
    ("classes", "said"), [({"a": ["go"]}, "could be any"), ({"a": ["x"], "b": ["X"]}, "both")]
)
def test_an_ambiguous_mapping_is_refused(classes, said):
    with pytest.raises(InputError, match=said):
        class_of_event(classes, {"cue/go": 1, "response/go": 1, "x": 1})


@pytest.mark.parametrize(
    ("names", "classes"),
    [
        (["768", "769", "770", "781"], {"left": ("769",), "right": ("770",)}),
        (["Rest", "RIGHT_HAND", "Left"], {"left": ("Left",), "right": ("RIGHT_HAND",)}),
        (["OVTK_GDF_Foot", "bright"], {"feet": ("OVTK_GDF_Foot",)}),
        (["T1", "T2", "1", "2"], {}),
        (["cue/left", "cue/right", "response/left"], {}),
    ],
)
def test_obvious_classes(names, classes):
    assert obvious_classes(names) == classes


@given(st.lists(st.sampled_from("ab"), min_size=4, max_size=30), st.sampled_from([0, 10, 400, 600]))
def test_doubled_markers_are_found_and_single_ones_are_not(labels, lag):
    single = [Event(900 * at, label) for at, label in enumerate(labels)]
    twice = [cue._replace(sample=cue.sample + delay) for cue in single for delay in (0, lag)]
    assert doubled(single, 100) == set()
    assert doubled(twice, 100) == set(range(1, len(twice), 2))


def test_a_rejected_trial_start_flags_the_cue_after_it():
    events = [Event(0, "768"), Event(100, "768"), Event(100, "1023"), Event(200, "768")]
    assert artefact_flags(events, [30, 130, 230]) == [False, True, False]


@pytest.mark.parametrize("sfreq", [128, 250, 1000])
def test_amplitude_is_the_rms_in_band_whatever_the_offset_and_hum(sfreq):
    phase = 2 * np.pi * np.arange(10 * sfreq) / sfreq
    signal = 4000 + 7 * np.sin(17 * phase) + 300 * np.sin(50 * phase)
    assert amplitudes(signal[None], sfreq) == pytest.approx([7 / 2**0.5], rel=0.01)


@pytest.mark.parametrize(
    ("stored", "unit", "said"),
    [(1, None, None), (1e-6, None, "as volts"), (1e-3, None, "millivolts"), (45, "0.0222", None)],
)
def test_values_become_microvolts(stored, unit, said):
    microvolts = np.random.default_rng(0).normal(0, 10, (2, 1000))
    data = microvolts * stored
    notes = to_microvolts(data, 100, unit)
    assert data == pytest.approx(microvolts, rel=0.002)
    assert said in notes[0] if said else notes == ()


def test_counts_are_reported_and_left_alone():
    data = np.random.default_rng(0).normal(0, 450, (2, 1000))
    assert "implausible" in to_microvolts(data, 100)[0]
    assert data.std() == pytest.approx(450, rel=0.05)


def test_each_kind_of_bad_channel_is_named():
    data = np.random.default_rng(0).normal(0, 10, (9, 3000))
    data[0], data[1, 1000:], data[2], data[3, 9], data[4, 50] = 3, 187500, np.nan, np.nan, 1e5
    data[5] *= 20
    problems = channel_problems(data, 100, "abcdefghi")
    kinds = ["flat", "railed", "missing", "gaps", "spikes", "noisy"]
    assert {name: each.kind for name, each in problems.items()} == dict(
        zip("abcdef", kinds, strict=True)
    )


@pytest.mark.parametrize(("sfreq", "target"), [(1000, 250), (160, 256), (230.7, 250)])
def test_resampling_keeps_time_offset_and_gaps(sfreq, target):
    def signal(rate):
        times = np.arange(round(10 * rate)) / rate
        return times, -45000 + 30 * times + 10 * np.sin(2 * np.pi * 12 * times)

    times, original = signal(sfreq)
    original[(times > 5) & (times < 6)] = np.nan
    times, expected = signal(target)
    result = resample(original[None], sfreq, target)[0, : len(times)]
    clear = ((times > 0.5) & (times < 4.5)) | ((times > 6.5) & (times < 9.5))
    assert result[clear] == pytest.approx(expected[clear], abs=0.05)
    assert np.isnan(result[(times > 5.02) & (times < 5.98)]).all()
