from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyriemann.channelselection import ElectrodeSelection

from leanbci.errors import InputError
from leanbci.evaluation.budget import Budget, Curve, curves, within_budget
from leanbci.evaluation.crossval import NestedCv
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.features.derivations import derive
from leanbci.methods import make_method
from leanbci.methods.selection.selectors import SELECTORS
from leanbci.methods.selection.subset import afford
from tests.planted import make_trials, numbered

CAP = tuple(row + place for row in ("FC", "C", "CP") for place in "531z246")
TRIALS = make_trials(48, CAP, {"left": CAP.index("C4"), "right": CAP.index("C3")})
ALL = Split("none")


def budgeted(trials, most, name="bandpower", derivation="none", **parameters):
    method = make_method("subset", within_budget(name, {}, most)[1] | parameters)
    return method, method.extract(trials, derivation)


def model_of(*arguments, **options):
    method, features = budgeted(*arguments, **options)
    return train_model(features, "subset", vars(method), ALL)


@pytest.mark.parametrize("selector", SELECTORS)
def test_each_selector_finds_the_planted_electrodes_beside_a_flat_one(selector):
    data = TRIALS.data.copy()
    data[:, 0] = 12.3
    model = model_of(replace(TRIALS, data=data), 2, selector=selector)
    assert model.inputs.electrodes == ("C3", "C4")


@pytest.mark.parametrize("selector", SELECTORS)
def test_each_selector_serves_three_classes(selector):
    trials = make_trials(60, numbered(8), {"a": 1, "b": 4, "c": 6})
    assert model_of(trials, 3, selector=selector).inputs.electrodes == ("E1", "E4", "E6")


def test_forward_selection_does_not_pay_for_a_copy():
    data = TRIALS.data.copy()
    data[:, 0], data[:, 1] = data[:, CAP.index("C3")], data[:, CAP.index("C4")]
    worn = set(model_of(replace(TRIALS, data=data), 2).inputs.electrodes)
    assert len(worn & {"FC5", "C3"}) == len(worn & {"FC3", "C4"}) == 1


def test_the_riemannian_selector_is_pyriemanns():
    trials = make_trials(30, numbered(9), depth=0.1)
    method, features = budgeted(trials, 4, selector="riemann")
    rows = features.blocks["selection_spectra"].values.reshape(30, -1, 9)
    theirs = ElectrodeSelection(4).fit(rows.swapaxes(1, 2) @ rows, trials.info.labels)
    assert sorted(method.rank(features)[:4]) == theirs.subelec_


@pytest.mark.parametrize(
    ("name", "derivation", "most", "channels"),
    [
        ("auto", "small_laplacian", 10, ("C3", "C4")),
        ("csp", "none", 2, ("C3", "C4")),
        ("csti", "bipolar", 5, None),
        ("tfdf", "none", 2, ("C3", "C4")),
    ],
)
def test_a_model_runs_on_its_own_electrodes_alone(name, derivation, most, channels):
    model = model_of(TRIALS, most, name, derivation)
    worn = model.inputs.electrodes
    assert len(worn) <= most
    assert channels in (None, model.inputs.channels)
    few = replace(TRIALS, data=TRIALS.data[:, [*map(CAP.index, worn)]], channels=worn)
    np.testing.assert_array_equal(model.scores(few), model.scores(TRIALS))


@given(st.permutations(range(5)), st.integers(5, 17))
def test_a_budget_is_kept_and_no_further_channel_would_fit(order, most):
    cap = derive(TRIALS, "small_laplacian")
    chosen = afford(np.array(order), cap, most)
    assert order[0] in chosen
    assert len(cap.subset(chosen).electrodes) <= most
    assert all(len(cap.subset([*chosen, n]).electrodes) > most for n in {*order} - {*chosen})


def test_neighbouring_laplacians_share_two_electrodes():
    assert afford(np.array([0, 4, 1]), derive(TRIALS, "small_laplacian"), 8) == (0, 1)


def test_what_cannot_work_is_refused():
    with pytest.raises(InputError, match="takes 21 electrodes"):
        model_of(TRIALS, 8, derivation="car")
    with pytest.raises(InputError, match="Did you mean 'auto'"):
        make_method("subset", {"method": "atuo"})
    with pytest.raises(InputError, match="needs a method that selects"):
        Budget().run(make_method("csp"), budgeted(TRIALS, 2)[1], ALL, 0)


def test_each_point_is_the_nested_cross_validation_of_that_budget():
    trials = make_trials(40, numbered(8), depth=0.25)
    method, features = budgeted(trials, 3)
    (curve,) = curves(Budget((1, 30), folds=3, repeats=2).run(method, features, ALL, 5)).values()
    assert curve.budgets == (1, 3, 8)
    for most, found in zip(curve.budgets, curve.accuracy, strict=True):
        nested = NestedCv(3, 2).run(replace(method, max_electrodes=most), features, ALL, 5)
        assert found == pytest.approx(nested.scores[0].value)
    assert curve.electrodes_at(3) == model_of(trials, 3).inputs.electrodes


def test_noise_scores_at_chance_for_every_selector():
    protocol, found = Budget((2, 4), tuple(SELECTORS), folds=3), []
    for seed in range(4):
        noise = make_trials(40, numbered(30), depth=0, seed=seed)
        outcome = protocol.run(*budgeted(noise, 4), ALL, seed)
        found.append([curve.accuracy[:-1].mean() for curve in curves(outcome).values()])
    assert np.mean(found, axis=0) == pytest.approx([0.5] * 4, abs=0.11)


def test_the_smallest_set_is_the_first_within_a_standard_error_of_the_full_cap():
    hits = np.ones((4, 100))
    hits[3, :10] = 0
    hits[0, :20] = 0  # loses 0.10, with an error of 0.03
    hits[1, 5:17] = 0  # loses 0.02, with an error of 0.035
    unused = np.zeros((4, 21))
    assert Curve((1, 2, 4, 21), hits, unused > 0, unused, derive(TRIALS)).smallest == 2
