"""Work that folds, candidates and sliding windows share gives what doing it apart would give."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pytest

from leanbci.evaluation.crossval import PublishedCv
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.features.recipes import span_of
from leanbci.methods import make_method
from leanbci.methods.folds import assign_folds
from leanbci.methods.thesis.csp import CspDecoder
from leanbci.methods.thesis.time_frequency import FScore
from tests.planted import SFREQ, TMIN, butterworth, literal_lda, make_trials, numbered

GRID = {"band": (8, 20), "band_step": 2, "window_starts": 5}
CANDIDATES = {"a": ("E0", "E2"), "b": ("E1", "E3"), "c": ("E3", "E0")}
TRIALS = make_trials(channels=numbered(4), places={"left": 3, "right": 1}, depth=0.15)
Y = (TRIALS.info.labels == "right").astype(int)


def by_folds(vectors, assigned):
    """(repeats, trials): the decisions of a literal LDA."""
    decisions = np.empty_like(assigned)
    for row, folds in zip(decisions, assigned, strict=True):
        for tested in folds == np.unique(folds)[:, None]:
            row[tested] = literal_lda(vectors[~tested], Y[~tested], vectors[tested])
    return decisions


@pytest.mark.parametrize("name", ["tfdf", "fscore"])
def test_each_candidate_is_scored_as_if_it_were_alone(name):
    method, alone = (make_method(name, GRID | {"candidates": each}) for each in (CANDIDATES, {}))
    found = method.fit(method.extract(TRIALS), seed=4).evidence["candidate_accuracy"]
    for key, channels in CANDIDATES.items():
        vectors = alone.fit(alone.extract(TRIALS, channels=channels)).evidence["vectors"]
        expected = np.mean(by_folds(vectors, assign_folds(Y, 10, 10, 4)) == Y)
        assert found[key] == pytest.approx(expected)
    assert len(set(found.values())) == len(CANDIDATES)


@pytest.mark.parametrize("name", ["fscore", "mftfs", "csti"])
def test_the_published_folds_retrain_on_the_selected_vectors(name):
    method = make_method(name, {} if name == "csti" else GRID)
    features = method.extract(TRIALS)
    expected = by_folds(method.fit(features).vectors(features), assign_folds(Y, 5, 2, 1))
    np.testing.assert_array_equal(PublishedCv(5, 2).decisions(method, features, 1)[1], expected)


@pytest.mark.parametrize("candidates", [{}, CANDIDATES])
def test_a_subclass_keeps_its_own_criterion(candidates):
    class Worst(FScore):
        def criterion(self, x, in_group):
            return -super().criterion(x, in_group)

    method = Worst(**GRID, candidates=candidates)
    assert method.fit(method.extract(TRIALS)).evidence["criterion"].max() < 0


def test_a_subclass_that_refits_its_own_way_gets_every_window():
    seen = set()

    class Looking(FScore):
        def refit(self, decoder, features, seed=0):
            seen.add(features.blocks["log_variance"].windows)
            return super().refit(decoder, features, seed)

    method = Looking(**GRID)
    PublishedCv(2, 1).decisions(method, method.extract(TRIALS), 0)
    assert seen == {method.windows()}


def test_a_subclass_keeps_its_own_trainer():
    sizes = []

    class Counting(PublishedCv):
        def trainer(self, method, features, seed):
            train = super().trainer(method, features, seed)
            return lambda part: sizes.append(len(part)) or train(part)

    method = FScore(**GRID)
    Counting(2, 1).decisions(method, method.extract(TRIALS), 0)
    assert sizes == [30, 30]


def csp_model(features):
    parameters = {"pairs": 1, "features": features}
    extracted = make_method("csp", parameters).extract(TRIALS)
    return train_model(extracted, "csp", parameters, Split())


@pytest.mark.parametrize(("features", "orders"), [("bandpower", 1), ("tdp", 3)])
def test_csps_sliding_windows_are_literal_ones_whatever_the_offset(features, orders):
    model, shifts = csp_model(features), [-30, 0, 7]
    data = (TRIALS.data + 1e4 * np.arange(4)[:, None]).astype(np.float32)
    sources = model.decoder.filters @ butterworth(data.astype(float), (8, 30))
    span = span_of(model.decoder.window, TMIN, SFREQ)
    for shift, found in zip(shifts, model.vectors(replace(TRIALS, data=data), shifts), strict=True):
        window = sources[..., span.start + shift : span.stop + shift]
        variances = [np.diff(window, order).var(axis=-1, ddof=1) for order in range(orders)]
        np.testing.assert_allclose(found, np.log(np.hstack(variances)), atol=1e-8)


def test_a_subclass_keeps_its_own_measure():
    @dataclass(frozen=True, kw_only=True)
    class Negated(CspDecoder):
        def measure(self, filtered, sfreq):
            return -super().measure(filtered, sfreq)

    model = csp_model("bandpower")
    own = Negated(**{each.name: getattr(model.decoder, each.name) for each in fields(CspDecoder)})
    found = replace(model, decoder=own).vectors(TRIALS)
    np.testing.assert_allclose(found, -np.array(model.vectors(TRIALS)), atol=1e-9)


@pytest.mark.parametrize("copies", [2, 4])
@pytest.mark.parametrize("delay", [0, 1])
def test_delayed_measures_only_its_chosen_copies_and_gets_the_same(copies, delay):
    parameters = {"copies": [2, 4]}
    features = make_method("delayed", parameters).extract(TRIALS)
    model = train_model(features, "delayed", parameters, Split())
    reference = np.diag(np.arange(1.0, 4 * copies + 1))
    decoder = replace(model.decoder, copies=copies, delay=delay, reference=reference)
    (found,) = replace(model, decoder=decoder).vectors(TRIALS)
    np.testing.assert_allclose(found, decoder.vectors(features), atol=1e-8)
