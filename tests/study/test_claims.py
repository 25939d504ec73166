"""Claims and analyses of several datasets in a study file, and those of the shipped studies."""

import pytest
import yaml

from leanbci import store
from leanbci.errors import InputError
from leanbci.methods.model import Model
from leanbci.report.tables.published import printed_claim
from leanbci.study import jobs
from leanbci.study.loading import load_study
from leanbci.study.plan import Plan
from tests.planted import make_trials


@pytest.fixture
def load(tmp_path):
    def loaded(study):
        (tmp_path / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        return load_study(tmp_path / "study.yaml", {"data_dir": str(tmp_path)})

    return loaded


def study(claim=None, a=None, b=None, **more):
    usual = {"dataset": ["bci4_2a", "bci4_2b"], "method": "csp", "protocols": ["transfer"]}
    executed = {"source": "eegmmidb", "options": {"task": "executed"}}
    return {
        "datasets": {"bci4_2a": None, "bci4_2b": None, "eegmmidb": None, "executed": executed},
        "analyses": {"a": usual | (a or {}), "b": usual | (b or {})},
        "claims": {"c": {"says": "A wins.", "compare": ["a", "b"]} | (claim or {})},
        **more,
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"claim": {"compare": ["a", "bb"]}}, "unknown analysis 'bb'. Did you mean 'b'"),
        ({"claim": {"compare": ["a", "a"]}}, "two different analyses"),
        ({"claim": {"compare": ["a"]}}, "Give two analyses"),
        ({"claim": {"margin": -0.05}}, "a loss above 0"),
        ({"claim": {"margin": 5}}, "a loss above 0 and below 1"),
        ({"claim": {"margins": 0.1}}, "Did you mean 'margin'"),
        ({"claim": {"protocol": "cv"}}, "the others are optimistic"),
        ({"claim": {"protocol": "nested_cv"}}, "Give both nested_cv"),
        ({"claim": {"thesis": True}}, "unknown claim of the thesis 'c'"),
        ({"b": {"protocols": ["cv"]}, "a": {"protocols": ["cv"]}}, "share no unbiased protocol"),
        ({"b": {"dataset": "eegmmidb"}}, "no dataset in common"),
        ({"b": {"classes": ["left", "right"]}}, "differ in `classes`"),
        ({"b": {"split": {"hold_out": "second_half"}}}, "differ in `hold_out`"),
        ({"b": {"per_dataset": {"bci4_2b": {"split": {"test_trials": "all"}}}}}, "`test_trials`"),
        (
            {"a": {"protocols": ["nested_cv"]}, "b": {"protocols": {"nested_cv": {"folds": 3}}}},
            "differ in the options of nested_cv",
        ),
        (
            {key: {"dataset": ["eegmmidb", "executed"]} for key in "ab"},
            "subject S001, who would count twice",
        ),
    ],
)
def test_a_claim_that_cannot_be_judged_fairly_is_refused_before_any_job(load, changes, message):
    with pytest.raises(InputError, match=rf"study\.yaml: in claims\.c.*{message}"):
        load(study(**changes))


def test_how_the_two_are_trained_may_differ(load):
    loaded = load(study(b={"split": {"train_trials": "clean", "sessions": "best"}}))
    assert (list(loaded.claims), loaded.headline) == (["c"], "findings")


def test_an_analysis_of_several_datasets_runs_on_each_and_so_does_its_table(load):
    narrow = {"per_dataset": {"bci4_2b": {"parameters": {"pairs": 1}}}}
    loaded = load(study(a=narrow, tables={"leaderboard": ["a", "b"]}, headline="leaderboard"))
    assert {name: (it.dataset, it.parameters) for name, it in loaded.analyses.items()} == {
        "a@bci4_2a": ("bci4_2a", {}),
        "a@bci4_2b": ("bci4_2b", {"pairs": 1}),
        "b@bci4_2a": ("bci4_2a", {}),
        "b@bci4_2b": ("bci4_2b", {}),
    }
    assert loaded.tables["leaderboard-bci4_2b"] == {"a": "a@bci4_2b", "b": "b@bci4_2b"}
    assert loaded.headline == "leaderboard-bci4_2a"
    with pytest.raises(InputError, match="unknown dataset under per_dataset 'eegmmidb'"):
        load(study(a={"per_dataset": {"eegmmidb": {}}}))


def test_a_removed_dataset_leaves_the_lists_that_name_it(load):
    loaded = load({"extends": "claims", "datasets": {"bci4_2a": None, "bci3_3a": None}})
    assert loaded.analyses["csp_3_hands"].dataset == "eegmmidb"
    assert set(load_study("claims").claims) - set(loaded.claims) == {"artefacts_cost_nothing"}


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"method": "riemann", "parameters": None}, "'with CSP'"),
        ({"classes": ["a", "b"]}, "classes"),
    ],
)
def test_a_study_that_changes_the_thesiss_analyses_still_loads_without_their_claims(
    load, change, why
):
    loaded = load({"extends": "thesis", "analyses": {"csp_2b": change}})
    lost = set(load_study("thesis").claims) - set(loaded.claims)
    assert lost == {"tfdf_beats_csp", "fscore_beats_csp"}
    assert any("'tfdf_beats_csp' is left out" in note and why in note for note in loaded.notes)


def test_the_shipped_studies_make_the_same_claims_with_the_same_margins():
    thesis, claims, excerpt = (load_study(name) for name in ("thesis", "claims", "graz2b-excerpt"))
    assert [*thesis.claims, "own_beats_shared"] == list(claims.claims)
    assert list(excerpt.claims) == [n for n in thesis.claims if "6.5.1" in printed_claim(n).where]
    for each in (thesis, claims, excerpt):
        assert not [note for note in each.notes if "claim" in note.partition("/")[0]]
        for name in each.claims.keys() - {"own_beats_shared"}:
            ours = vars(each.claims[name]) | {"compare": None}
            assert ours == vars(thesis.claims[name]) | {"compare": None, "thesis": True}


@pytest.mark.parametrize(
    ("name", "figures", "difference"),
    [
        ("m_opt_two_classes", "0.59 against 0.55", 0.04),
        ("full_cap_beats_17", "0.53 against 0.31", 0.22),
        ("csti_matches_csp_splits", "0.79 against 0.84", -0.05),
        ("fscore_matches_fbcsp", "79.67 against 79.17 %", 0.005),
        ("artefacts_cost_nothing", "0.69 against 0.66", 0.03),
    ],
)
def test_the_figures_beside_a_claim_are_the_printed_ones(name, figures, difference):
    assert printed_claim(name)[3:] == (figures, pytest.approx(difference))


def test_with_no_data_the_claims_study_fetches_eegmmidb_alone(tmp_path):
    plan = Plan(load_study("claims", {"data_dir": str(tmp_path)}))
    assert {name: len(files) for name, files in plan.downloads.items()} == {"eegmmidb": 109 * 6}
    assert len(plan.study.claims) == 24


@pytest.mark.parametrize(
    ("analysis", "is_advised"),
    [
        ({"method": "tfdf"}, True),
        ({"method": "subset", "parameters": {"method": "csti"}}, True),
        ({"method": "tfdf", "derivation": "none"}, False),
        ({"method": "tfdf", "dataset": "bci4_2b"}, False),
        ({"method": "csp"}, False),
    ],
)
def test_a_study_keeps_a_caps_channels_as_recorded_but_is_told(
    load, leanbci, tmp_path, analysis, is_advised
):
    plan = Plan(load(study(a={"dataset": "bci4_2a"} | analysis)))
    cap = plan.data[plan.study.analyses["a"].dataset].source.channels
    store.save(epochs := tmp_path / "epochs.h5", make_trials(12, cap))
    arguments = jobs.features(plan, plan.feature_sets["a"]).arguments
    leanbci("features", epochs, *arguments, "--out", features := tmp_path / "features.h5")
    leanbci("select", features, "--analysis=a", "--out", model := tmp_path / "model.h5")
    leanbci("tables", model, "--out", tmp_path)
    assert ("a: no derivation is named" in (tmp_path / "notes.txt").read_text()) == is_advised
    assert (store.load(model, Model).derivation.weights >= 0).all()
