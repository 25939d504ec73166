from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from sklearn.pipeline import make_pipeline

import leanbci as library
from leanbci import store
from leanbci.errors import InputError
from leanbci.evaluation.cross_subject import CrossSubject
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_on_people
from leanbci.methods import IMAGERY_METHODS, make_method
from leanbci.methods.live import InUse
from leanbci.recordings.trials import Identity, concatenate
from tests.decoding.signals import QUICK
from tests.planted import make_trials

SITES = ("C3", "C4", "Cz")
OWN = {"a:b": {"estimator": make_pipeline(Covariances(), MDM())}}


def person(number, n=24, channels=SITES, depth=0.4):
    """Each has gains of their own, which outweigh the imagery."""
    trials = make_trials(
        n, channels, window=(0.3, 4), depth=depth, seed=number, subject=f"{number}"
    )
    gains = np.exp(np.random.default_rng(number).normal(size=(len(channels), 1)))
    return replace(trials, data=trials.data * gains)


def outcomes(people, name="riemann", **options):
    method, protocol = make_method(name, (QUICK | OWN).get(name)), CrossSubject(**options)
    features = [method.extract(each) for each in people]
    gathered = protocol.gather(method, iter(features), Split(), 0)
    return [protocol.run(method, each, gathered, Split(), 0) for each in features]


def accuracies(found):
    return np.array([each.decisions["all"].accuracy() for each in found])


@pytest.mark.parametrize("name", [*IMAGERY_METHODS, *OWN])
def test_swapping_the_left_out_persons_labels_mirrors_their_accuracy(name):
    first, *others = (person(number, depth=0.15) for number in range(3))
    mirrored = np.where(first.info.labels == "left", "right", "left")
    swapped = replace(first, info=replace(first.info, labels=mirrored))
    before, after = (
        outcomes([each, *others], name)[0].decisions["all"] for each in (first, swapped)
    )
    np.testing.assert_array_equal(before.scores, after.scores)
    assert after.accuracy() == pytest.approx(1 - before.accuracy())


@pytest.mark.parametrize("name", ["riemann", "bandpower", "a:b"])
def test_aligning_undoes_each_persons_gains(name):
    people = [person(number) for number in range(4)]
    plain, aligned = (outcomes(people, name, align=each) for each in (False, None))
    assert accuracies(aligned).mean() > max(0.9, accuracies(plain).mean() + 0.1)
    assert (plain[0].details["aligned"], aligned[0].details["aligned"]) == (False, True)


def test_without_aligning_it_is_the_estimator_fitted_on_the_others():
    first, *others = (person(number) for number in range(3))
    pooled = concatenate(others)
    fitted = library.TangentSpaceLR(100, -1).fit(pooled.data, pooled.info.labels)
    scores = outcomes([first, *others], align=False)[0].decisions["all"].scores[0]
    np.testing.assert_allclose(np.diff(scores)[:, 0], fitted.decision_function(first.data))


@given(count=st.integers(1, 23))
def test_no_later_trial_changes_a_decision(count):
    first, second = person(0), person(1)
    changed = replace(first, data=np.concatenate([first.data[:count], 9 * second.data[count:]]))
    before, after = (outcomes([it, second], "csp")[0].decisions["all"] for it in (first, changed))
    np.testing.assert_allclose(before.scores[0, :count], after.scores[0, :count])


@pytest.mark.parametrize("name", ["auto", "berlin", "csti", "delayed", "fbcsp", "mftfs", "a:b"])
def test_the_stored_model_of_the_others_decides_alike_on_signals_and_in_use(name, tmp_path):
    first, *others = (person(number) for number in range(3))
    parameters = (QUICK | OWN).get(name, {})
    features = [make_method(name, parameters).extract(each) for each in others]
    store.save(
        tmp_path / "m.h5", train_on_people(features, name, parameters, CrossSubject(), Split())
    )
    model = library.load_model(tmp_path / "m.h5")
    expected = outcomes([first, *others], name)[0].decisions["all"].scores[0]
    np.testing.assert_allclose(model.scores(first), expected, atol=1e-6)
    in_use = InUse(model.decoder).decide_all(model.vectors(first)[0], first.info.labels)
    np.testing.assert_allclose(in_use, expected, atol=1e-6)


def test_many_people_are_left_out_in_groups():
    found = outcomes([person(number, 12) for number in range(7)], "csp", groups=3)
    assert [each.details["trained_on"] for each in found] == [4, 5, 5, 4, 5, 5, 4]


def test_only_shared_channels_are_used_in_any_order_and_the_rest_are_named():
    people = [person(number) for number in range(3)]
    more = person(2, channels=(*SITES, "Oz"))
    other = replace(more, data=np.hstack([people[2].data, more.data[:, 3:]])).on_channels(
        [3, 2, 1, 0]
    )
    expected, found = outcomes(people), outcomes([*people[:2], other])
    np.testing.assert_allclose(
        found[2].decisions["all"].scores, expected[2].decisions["all"].scores
    )
    assert "not every subject has: Oz" in found[2].notes[-1]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("riemann", {"channels": ("A", "B", "C")}, "share no channel"),
        ("a:b", {"sfreq": 90.0}, r"sampling rate: 100 Hz \(0\); 90 Hz \(1\)"),
        ("riemann", {"identity": Identity("planted", "0")}, "given twice"),
    ],
)
def test_people_who_cannot_be_pooled_are_explained(name, change, message):
    with pytest.raises(InputError, match=message):
        outcomes([person(0), replace(person(1), **change)], name)


def test_other_classes_one_person_and_an_impossible_alignment_are_refused():
    feet = make_trials(24, SITES, {"left": 1, "feet": 2}, subject="9")
    with pytest.raises(InputError, match=r"differ in classes.*feet, left \(9\)"):
        outcomes([person(0), feet])
    with pytest.raises(InputError, match="two subjects or more"):
        outcomes([person(0)])
    with pytest.raises(InputError, match="align: false"):
        outcomes([person(0), person(1)], "padova", align=True)


def test_riemann_reaches_its_bar_on_the_2b_excerpt(real_data):
    people = []
    for number in range(1, 10):
        days = [library.read(path) for path in sorted(real_data.glob(f"graz2b/B0{number}*"))]
        days = [
            replace(it, info=replace(it.info, sessions=np.array(f"{n}")))
            for n, it in enumerate(days)
        ]
        people.append(replace(concatenate(days), identity=Identity("2b", str(number))))
    assert accuracies(outcomes(people)).mean() >= 0.70


def test_one_recording_under_two_subjects_is_pointed_out():
    copy = replace(person(0), identity=Identity("planted", "copy"))
    found = outcomes([person(0), person(1), copy])
    assert [any("optimistic" in note for note in it.notes) for it in found] == [True, False, True]
