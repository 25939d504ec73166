"""What stands behind each row of each shipped study."""

import pytest

from leanbci.methods import make_method
from leanbci.project import STUDIES
from leanbci.study.loading import load_study

THESIS = load_study("thesis")
HANDS, BEST = ("left", "right"), {"sessions": "best"}
CAP_2A = "Fz FC3 FC1 FCz FC2 FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CP1 CPz CP2 CP4 P1 Pz P2 POz"


def row(table, label=None):
    rows = THESIS.tables[table]
    return THESIS.analyses[rows[label] if label else next(iter(rows.values()))]


def rows(*tables):
    return [row(table, label) for table in tables for label in THESIS.tables[table]]


def method(analysis):
    return make_method(analysis.method, analysis.parameters)


def test_chapter_4_is_dataset_2a_with_two_and_with_four_classes():
    hands, four = rows("table_4_1", "table_4_2", "table_4_3"), rows("table_4_4", "table_4_6")
    assert {(each.dataset, each.classes) for each in hands} == {("bci4_2a", HANDS)}
    assert {(each.dataset, each.classes) for each in four} == {("bci4_2a", ())}
    assert method(row("table_4_1")).full_curve
    cap = tuple(CAP_2A.split())  # section 4.3: channels 2 to 21, 2 to 18, and thirteen
    full, first, second, third = (each.channels for each in rows("table_4_6"))
    assert (full, first, second, len(third)) == ((), cap[1:21], cap[1:18], 13)


def test_chapter_5_trains_on_the_first_half_and_its_rivals_see_the_whole_cue():
    for each in rows(*(f"table_5_{n}" for n in range(1, 8))):
        assert (each.dataset, each.split) == ("bci3_4a", {"hold_out": "second_half"})
        assert each.method == "csti" or method(each).window == (0, 3.5)  # section 5.3
    placed = {"Standard": "C3 Cz C4", "Left": "C5 C1 C2", "Right": "C1 C2 C6"}  # Table 5.4
    placed |= {"Forward": "FC3 FCz FC4", "Backward": "CP3 CPz CP4"}
    for place, channels in placed.items():
        for kind, features in (("BP", "bandpower"), ("TDP", "tdp")):
            each = row("table_5_4", f"{place} {kind}")
            assert (" ".join(each.channels), method(each).features) == (channels, features)


def test_chapter_6_takes_2b_by_session_and_nine_bipolar_combinations_of_2a():
    assert all((each.dataset, each.split) == ("bci4_2b", BEST) for each in rows("table_6_5"))
    assert [(each.method, len(each.channels)) for each in rows("table_6_5")] == [
        *(("tfdf", 2), ("fscore", 2), ("bandpower", 3), ("csp", 3))
    ]
    assert method(row("table_6_5", "with CSP")).pairs == 1  # section 6.5.1
    assert rows("table_6_3") == rows("fscore_wins-2b") == rows("table_6_5")[:2]
    assert rows("table_6_6") == rows("fscore_wins-2a") == rows("table_6_7")[:2]
    assert {(each.dataset, each.classes) for each in rows("table_6_7")} == {("bci4_2a", HANDS)}
    pairs = {"a": "FC{0}-C{0}", "p": "C{0}-CP{0}", "l": "FC{0}-CP{0}"}
    nine = {f"{x}-{y}": (pairs[x].format(3), pairs[y].format(4)) for x in pairs for y in pairs}
    assert all(method(each).candidates == nine for each in rows("table_6_6"))


def test_chapter_7_is_three_laplacians_of_2a_and_of_iiia():
    on_2a = rows("table_7_1", "table_7_3", "table_7_4", "table_7_6")
    on_3a = rows("table_7_2", "table_7_7", "table_7_8", "table_7_10")
    assert ({each.dataset for each in on_2a}, {each.dataset for each in on_3a}) == (
        {"bci4_2a"},
        {"bci3_3a"},
    )
    kinds = {(each.method, each.derivation, each.channels) for each in on_2a + on_3a}
    assert kinds == {("mftfs", "small_laplacian", ("C3", "Cz", "C4"))}  # section 7.3.3


@pytest.mark.parametrize("name", sorted(path.stem for path in STUDIES.glob("*.yaml")))
def test_no_row_of_a_shipped_study_has_to_move(name):
    assert [note for note in load_study(name).notes if "its row is" in note] == []
