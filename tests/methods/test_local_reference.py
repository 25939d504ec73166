"""The thesis's methods get a local derivation where the user names none."""

from dataclasses import replace

import numpy as np
import pytest

import leanbci
from leanbci.methods import make_method
from leanbci.methods.local_reference import choose
from tests.benchmarks.real_people import with_several_runs
from tests.calibration.simulated import person
from tests.planted import make_trials

STRIP = "FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6"
TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T3 C3 Cz C4 T4 T5 P3 Pz P4 T6 O1 O2"
SPARSE = "Fz FC5 FC1 FC2 FC6 C3 Cz C4 CP5 CP1 CP2 CP6 FCz"  # only FCz has four neighbours


@pytest.mark.parametrize(
    ("method", "cap", "named", "expected", "is_said"),
    [
        ("tfdf", STRIP, "", "small_laplacian", True),
        ("fscore", STRIP, "", "bipolar", True),
        ("csti", STRIP.replace(" C5", ""), "", "bipolar", True),
        ("mftfs", TEN_TWENTY, "", "large_laplacian", True),
        ("csti", SPARSE, "", "car", True),
        ("tfdf", SPARSE, "C3 C4", "none", True),
        ("tfdf", STRIP, "FC3 FC4", "none", True),
        ("tfdf", "C3 Cz C4", "", "none", False),
        ("csti", "FC3-CP3 FCz-CPz FC4-CP4 FC1-CP1 FC2-CP2", "", "none", False),
        ("csti", "E1 E2 E3 E4 E5 E6", "", "none", False),
        ("csp", STRIP, "", "none", False),
        ("auto", STRIP, "", "none", False),
    ],
)
def test_the_choice_suits_the_method_and_the_cap(method, cap, named, expected, is_said):
    choice = choose(make_method(method), make_trials(4, cap.split()), named.split())
    assert (choice.derivation, bool(choice.notes)) == (expected, is_said)


@pytest.mark.parametrize(
    ("budget", "expected"), [(2, "none"), (4, "bipolar"), (10, "small_laplacian")]
)
def test_two_channels_must_fit_the_budget(budget, expected):
    method = make_method("subset", {"method": "csti", "max_electrodes": budget})
    assert choose(method, make_trials(4, STRIP.split()), ()).derivation == expected


def calibrated(runs, **options):
    return leanbci.calibrate(runs, method="fscore", cores=1, **options).summary()


def test_it_is_as_if_given_by_hand_is_said_and_its_electrodes_count():
    runs = person(1, channels=STRIP.split())
    by_hand, as_recorded = (calibrated(runs, derivation=each) for each in ("bipolar", "none"))
    for chosen in (calibrated(runs), calibrated(runs, channels="C3,C4")):
        assert chosen["confusion"] == by_hand["confusion"]
        assert sorted(chosen["channels"]) == ["CP3", "CP4", "FC3", "FC4"]
        assert any("--derivation bipolar" in note for note in chosen["notes"])
    assert as_recorded["channels"] == ("C3", "C4")
    assert not any("--derivation" in note for note in by_hand["notes"] + as_recorded["notes"])


def test_named_channels_without_neighbours_give_what_they_gave_alone():
    runs = person(1, channels=STRIP.split())
    ours, plain = (calibrated(runs, channels="FC3,FC4", derivation=it) for it in (None, "none"))
    assert ours | {"notes": ()} == plain | {"notes": ()}


def test_it_removes_noise_on_the_reference():
    trials = make_trials(60, STRIP.split(), {"left": 12, "right": 8})
    noise = 40 * np.random.default_rng(0).normal(size=(60, 1, trials.data.shape[-1]))
    trials, method = replace(trials, data=trials.data + noise), make_method("tfdf")
    accuracies = []
    for kind in (choose(method, trials, ()).derivation, "none"):
        features = method.extract(trials, kind)
        decided = method.fit(features.take(np.arange(30))).decide(features)[30:]
        accuracies.append(np.mean(decided == (trials.info.labels[30:] == "right")))
    assert accuracies[0] > 0.85 > 0.7 > accuracies[1]


@pytest.mark.parametrize("method", ["tfdf", "csti", "mftfs"])
def test_a_real_person_on_a_cap_decodes_with_no_option(method, real_data):
    files, classes = with_several_runs(real_data)["eegmmidb S002"]
    result = leanbci.calibrate(files, method=method, classes=classes, cores=1)
    assert result.summary()["cv_accuracy"] > 0.8  # 0.44, 0.53 and 0.64 as recorded
