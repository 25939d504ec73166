"""A row's label is true of its analysis, however the study lists them."""

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from leanbci.errors import InputError
from leanbci.report.tables import labelled_rows, matched_rows
from leanbci.report.tables.roles import Facts
from leanbci.study.loading import load_study
from tests.report.constructed import outcome, run, table

THESIS = load_study("thesis")
FACTS = {
    name: Facts.planned(each.method, each.parameters, each.split, each.channels)
    for name, each in THESIS.analyses.items()
}
SEVERAL_ROWS = [name for name, rows in THESIS.tables.items() if len(rows) > 1]


@pytest.fixture
def with_tables(tmp_path):
    def load(tables, **analyses):
        study = {"extends": "thesis", "tables": tables, "analyses": analyses}
        (tmp_path / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        return load_study(tmp_path / "study.yaml")

    return load


@pytest.mark.parametrize("name", SEVERAL_ROWS)
@given(data=st.data())
def test_no_order_of_a_thesis_tables_analyses_changes_its_rows(name, data):
    shuffled = data.draw(st.permutations(list(THESIS.tables[name].values())))
    assert matched_rows(name, labelled_rows(name, shuffled), FACTS) == THESIS.tables[name]


@given(st.lists(st.sampled_from(list(FACTS)), min_size=1, max_size=4, unique=True))
def test_every_analysis_keeps_a_row_and_matching_again_changes_nothing(analyses):
    rows = matched_rows("table_6_5", labelled_rows("table_6_5", analyses), FACTS)
    methods = {"TFDF": ["tfdf"], "F score": ["fscore"], "without CSP": ["bandpower"]}
    methods["with CSP"] = ["csp", "csp-auto"]
    assert sorted(rows.values()) == sorted(analyses)
    assert all(key == name or FACTS[name].method in methods[key] for key, name in rows.items())
    assert matched_rows("table_6_5", labelled_rows("table_6_5", rows), FACTS) == rows


def test_labels_swapped_by_name_are_put_right_and_the_run_says_so(with_tables):
    study = with_tables({"table_6_5": {"without CSP": "csp_2b", "with CSP": "broad_band_2b"}})
    assert study.tables["table_6_5"] == {"without CSP": "broad_band_2b", "with CSP": "csp_2b"}
    assert "'csp_2b' is not what 'without CSP' says, so its row is 'with CSP'" in study.notes[1]
    assert THESIS.notes == ()


def test_an_analysis_that_fits_no_row_goes_by_its_own_name(with_tables):
    four_pairs = {"csp_3_hands": {"parameters": {"pairs": 4}}}
    study = with_tables({"leaderboard": {"tfdf": "csp_2b", "ours": "tfdf_2b"}}, **four_pairs)
    assert list(study.tables["table_4_3"]) == ["kappa (m_opt)", "csp_3_hands"]
    assert study.tables["leaderboard"] == {"ours": "tfdf_2b", "csp_2b": "csp_2b"}


def test_such_a_row_gets_no_printed_values_even_if_named_like_one():
    runs = [run(1, "riemann", {"transfer": outcome(kappa=0.5, kappa_peak=0.6, accuracy=0.7)})]
    built = table("table_6_5", published=True, TFDF=runs)
    assert [row[:2] for row in built.rows if row[1] != "quoted"] == [
        ("analysis TFDF", "ours, optimistic"),
        ("analysis TFDF", "ours, unbiased"),
    ]
    assert "Not among this table's usual rows: analysis TFDF." in built.notes


def test_a_table_that_needs_a_row_says_which(with_tables):
    with pytest.raises(InputError, match="table_7_10 lacks the row 'Clean'"):
        with_tables({}, mftfs_clean={"split": {"train_trials": "all"}})
