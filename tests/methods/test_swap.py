"""The standard sites, and the search that starts from them: for one person, and for a group."""

import json
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import fractional_matrix_power

from leanbci import calibrate
from leanbci.evaluation.shared_montage import SharedMontage
from leanbci.evaluation.splits import Split
from leanbci.methods import make_method
from leanbci.methods.selection import swap
from leanbci.methods.selection.swap import evidence
from leanbci.recordings.trials import TrialInfo
from tests.methods.displaced import STRIP, displaced

SWAP = make_method("subset", {"selector": "swap", "max_electrodes": 2, "method": "bandpower"})
PROTOCOL, ALL = SharedMontage(electrodes=(2, 3), folds=2), Split(hold_out="none")


def names(trials, budget, selector="swap", derivation="none"):
    features = SWAP.extract(trials, derivation)
    (chosen,) = replace(SWAP, selector=selector).choose(features, [budget]).values()
    return set(features.derivation.subset(chosen).electrodes)


@pytest.mark.parametrize(
    ("classes", "without", "expected"),
    [
        (("left", "right"), (), "C3 C4 CP3 CP4"),
        (("1", "2"), ("CP3", "CP4"), "C3 C4 CP1 CP2"),
        (("feet", "right"), (), "C3 Cz C4 CP3"),
    ],
)
def test_the_standard_sites_or_the_nearest_that_the_cap_has(classes, without, expected):
    trials = replace(displaced(0, ("C1", "C2"), 12), info=TrialInfo.of(classes * 6))
    trials = trials.on_channels([at for at, name in enumerate(STRIP) if name not in without])
    for count in (2, 3, 4):
        assert names(trials, count, "standard") == {*expected.split()[:count]}


def test_the_evidence_is_hotellings_statistic_of_the_whitened_log_powers():
    generator, y = np.random.default_rng(0), np.arange(4000) % 2
    samples = generator.normal(size=(4000, 2, 30, 3)) * np.where(
        y[:, None, None, None], [0.9, 1, 1], 1
    )
    samples = samples @ generator.normal(0.3 * np.ones((3, 3)) + np.eye(3), 0.1)
    covariances = samples.swapaxes(2, 3) @ samples
    logs = []
    for band in covariances[..., :2, :2].swapaxes(0, 1):
        scale = np.diag(np.diag(band.mean(axis=0)) ** -0.5)
        whitener = scale @ fractional_matrix_power(scale @ band.mean(axis=0) @ scale, -0.5)
        logs.append(np.log([np.diag(whitener.T @ each @ whitener) for each in band]))
    first, second = (np.hstack(logs)[y == label] for label in (0, 1))
    gap, pooled = first.mean(axis=0) - second.mean(axis=0), (np.cov(first.T) + np.cov(second.T)) / 2
    t_squared = 1000 * gap @ np.linalg.solve(pooled, gap)
    expected = 2000 * np.log(1 + t_squared / 3998)
    assert evidence(covariances, y, [(0, 1)])[0] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("areas", [("C3", "C4"), ("FC1", "CP6"), ("CP5", "C2")])
def test_planted_sources_are_found_wherever_they_lie(areas):
    assert names(displaced(1, areas), 2) == {*areas}


def test_without_an_effect_it_stays_nearer_the_standard_sites_than_a_search_at_no_cost(monkeypatch):
    def kept():
        return sum(
            len(names(displaced(it, ("C3", "C4"), 24, 0), 2) & {"C3", "C4"}) for it in range(20)
        )

    at_a_cost = kept()
    monkeypatch.setattr(swap, "_MOVE", 0)
    monkeypatch.setattr(swap, "_STEP", 0)
    assert at_a_cost > 3 * kept()


NOISE = displaced(2, ("FC1", "CP6"), 12)


@given(
    st.integers(2, 21),
    st.sampled_from(["none", "bipolar"]),
    st.sets(st.integers(0, 20), max_size=3),
)
def test_a_set_keeps_to_its_budget_beside_flat_channels(budget, derivation, flat):
    data = NOISE.data * ~np.isin(range(21), list(flat))[:, None]
    worn = names(replace(NOISE, data=data), budget, derivation=derivation)
    assert len(worn) == budget if derivation == "none" else len(worn) <= budget


@pytest.mark.parametrize(
    ("areas", "said"), [(("FC1", "CP6"), "beats the"), (("C3", "C4"), "wear those")]
)
def test_calibrate_shows_the_standard_sites_on_the_same_folds(tmp_path, areas, said):
    trials = displaced(3, areas)
    np.savez(
        file := tmp_path / "a.npz", X=trials.data, y=trials.info.labels, sfreq=100, ch_names=STRIP
    )
    options = {"method": "bandpower", "cv": {"folds": 3, "repeats": 1}}
    result = calibrate(file, tmp_path, max_electrodes=2, **options)
    budget = json.loads((tmp_path / "summary.json").read_text())["budget"]
    by_hand = calibrate(file, channels="C3,C4", **options).summary()["cv_accuracy"]
    assert budget["standard"][budget["electrodes"].index(2)] == by_hand
    assert ({*result.summary()["channels"]}, said in str(result)) == ({*areas}, True)


def people(count, areas=("FC1", "CP6"), **more):
    return (SWAP.extract(displaced(seed, areas, 20, **more)) for seed in range(count))


def test_a_group_finds_sources_that_are_too_weak_for_most_of_its_people():
    group = list(people(12, depth=0.2))
    assert {*PROTOCOL.gather(SWAP, group, ALL, 0)["everyone"]["2"]} == {"FC1", "CP6"}
    alone = [{*(it.channels[at] for at in SWAP.choose(it, [2])[2])} for it in group]
    assert alone.count({"FC1", "CP6"}) < 6


def test_the_left_out_persons_labels_cannot_change_their_montage():
    group = [*people(2, depth=0.2), SWAP.extract(displaced(9, ("CP5", "C2"), 120, 0.7))]
    before = PROTOCOL.gather(SWAP, group, ALL, 0)
    labels = np.random.default_rng(0).permutation(group[2].info.labels)
    group[2] = replace(group[2], info=replace(group[2].info, labels=labels))
    after = PROTOCOL.gather(SWAP, group, ALL, 0)
    assert after["without"]["9"] == before["without"]["9"]
    assert after["without"]["0"] != before["without"]["0"]
    curve = PROTOCOL.run(SWAP, group[2], before, ALL, 0).details["curves"]["shared"]
    assert {*curve.electrodes_at(2)} == {*before["without"]["9"]["2"]}


def test_a_groups_memory_does_not_grow_with_its_people():
    peaks = []
    for count in (3, 3, 24):  # the first fills the caches
        tracemalloc.start()
        PROTOCOL.gather(SWAP, people(count), ALL, 0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]
