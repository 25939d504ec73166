from dataclasses import replace

import numpy as np
import pytest

from leanbci import store
from leanbci.errors import InputError
from leanbci.evaluation.base import Result
from leanbci.methods import make_method
from leanbci.methods.model import Model
from leanbci.report.blocks import Study
from leanbci.report.figures.other_data import online_systems
from leanbci.report.results import load_results
from leanbci.report.tables.build import build_tables
from leanbci.study.loading import load_study
from tests.decoding.signals import QUICK, fit, held_out, model_of, planted
from tests.planted import make_trials
from tests.systems.helpers import accuracy, run

PAPERS = ("berlin", "helsinki", "padova", "madrid")


@pytest.mark.parametrize("name", PAPERS)
def test_a_stored_model_decodes_alike_from_features_and_from_signals(name, tmp_path):
    store.save(tmp_path / "model.h5", model_of(name))
    model, trials = store.load(tmp_path / "model.h5", Model), held_out()
    features = make_method(name, QUICK.get(name)).extract(trials)
    from_features = model.decoder.scores(model.decoder.vectors(features))
    np.testing.assert_allclose(model.scores(trials), from_features, atol=1e-8)
    assert accuracy(model, trials) >= 0.85


@pytest.mark.parametrize("name", PAPERS)
def test_flat_and_repeated_channels_and_another_unit_change_little(name):
    trials = planted()
    data = np.concatenate([trials.data[:, :2], 0 * trials.data[:, :1], trials.data[:, :1]], axis=1)
    odd = replace(trials, data=1e-6 * data, channels=("A", "B", "flat", "again"))
    assert accuracy(fit(odd, name), odd.take(odd.info.is_test)) >= 0.8


@pytest.mark.parametrize("name", PAPERS)
def test_noise_scores_at_chance(name):
    noise = make_trials(160, depth=0)
    assert abs(accuracy(fit(noise, name), noise.take(noise.info.is_test)) - 0.5) < 0.15


@pytest.mark.parametrize(
    ("name", "parameters", "said"),
    [
        ("padova", {"band": [4, 60]}, "Nyquist"),
        ("padova", {"band": [10.5, 11]}, "even frequency"),
        ("helsinki", {"window": [1, 1.5]}, "1 to 10 s"),
        ("madrid", {"taper": "hanning"}, "one of rectangular"),
        ("berlin", {"windows": [[3, 9]]}, "does not fit"),
    ],
)
def test_impossible_parameters_are_refused(name, parameters, said):
    with pytest.raises(InputError, match=said):
        fit(planted(), name, **parameters)


@pytest.mark.parametrize(
    ("protocol", "said"),
    [("sequential", "helsinki"), ("contrasts", "madrid"), ("resting_rhythm", "2 s before the cue")],
)
def test_a_protocol_says_what_it_lacks(protocol, said):
    with pytest.raises(InputError, match=said):
        run(protocol, "bandpower", planted())


def test_the_demos_tables_and_figures_are_marked_and_hold_the_scores(tmp_path):
    study, short = load_study("demo-online"), planted()
    trials = replace(short, data=np.dstack([short.data[..., 450:], short.data]), tmin=-2.0)
    trials = replace(trials, info=replace(trials.info, sessions=np.repeat(["1", "3"], 40)))
    for name, analysis in study.analyses.items():
        protocols = analysis.protocols.items()
        found = {key: run(key, analysis.method, trials, **options) for key, options in protocols}
        result = Result(trials.identity, name, analysis.method, ("left", "right"), found)
        store.save(tmp_path / f"{name}.h5", result)
        store.save(tmp_path / f"{name}-model.h5", fit(trials, analysis.method))
    results = load_results([tmp_path])
    tables = build_tables(results, study.tables, published=False)
    for name in study.tables:
        assert tables[name].caption.endswith("their method on other data (simulated data)")
        assert {len(row) for row in tables[name].rows} == {len(tables[name].header)}
    for name in ("table_berlin_feedback", "table_helsinki", "table_padova_trials"):
        assert any(note.startswith("Open loop") for note in tables[name].notes)
    row = dict(zip(tables["table_helsinki"].header, tables["table_helsinki"].rows[0], strict=True))
    accuracy = results.analyses["helsinki"]["1"].score("sequential", "accuracy")
    assert row["Test (%)"].value == 100 * accuracy
    placed = list(online_systems(Study(results, tables)))
    assert len({section.title for section, _ in placed}) == 4
    assert all(plot.draw().axes[0].lines for _, plot in placed)


def test_the_full_2b_study_differs_only_in_its_data():
    excerpt, whole = load_study("online"), load_study("online-2b")
    assert {each.dataset for each in whole.analyses.values()} == {"bci4_2b"}
    assert {each.method for each in whole.analyses.values()} == {
        each.method for each in excerpt.analyses.values()
    }
    assert load_study("demo-online").datasets["bci4_2b"] == load_study("demo").datasets["bci4_2b"]
