"""Shipped studies take whole datasets, and the parts of them that a data folder holds."""

import pytest

from leanbci.errors import InputError
from leanbci.study.loading import load_study
from leanbci.study.plan import Plan
from leanbci.study.stand_ins import FETCHING_ALL

EXCERPT = ["graz2b/B0101T.npz", "graz2b/B0104E.npz"]
WHOLE = [f"bci4_2b/B0{n}{role}.mat" for n in range(1, 10) for role in "TE"]
HANDS = [f"eegmmidb/S002/S002R{run:02}.edf" for run in (4, 8, 12)]


@pytest.fixture
def plan(tmp_path):
    def make(study, *files):
        for name in files:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(b"0" * 30_000)
        return Plan(load_study(study, {"data_dir": str(tmp_path)}))

    return make


@pytest.mark.parametrize("study", ["leaderboard", "online"])
@pytest.mark.parametrize(
    ("files", "used", "downloads"),
    [
        ([], "bci4_2b", 18),
        (EXCERPT, "graz2b", 0),
        (EXCERPT + WHOLE[:2], "graz2b", 0),
        (EXCERPT + WHOLE, "bci4_2b", 0),
    ],
)
def test_the_excerpt_is_used_only_in_place_of_a_missing_dataset(
    plan, study, files, used, downloads
):
    planned = plan(study, *files)
    assert set(planned.data) - {"eegmmidb"} == {used}
    assert len(planned.downloads.get("bci4_2b", ())) == downloads
    assert any("stands in for bci4_2b" in note for note in planned.study.notes) == (
        used == "graz2b"
    )


def test_online_2b_never_takes_the_excerpt_or_another_dataset(plan):
    planned = plan("online-2b", *EXCERPT)
    assert list(planned.data) == ["bci4_2b"]
    assert all(name.endswith("-2b") for name in planned.study.tables)


@pytest.mark.parametrize("study", ["online", "eegmmidb", "budget"])
def test_eegmmidb_is_fetched_whole_unless_some_subjects_were_put_there(plan, study):
    assert len(plan(study).downloads["eegmmidb"]) == 109 * 6
    some = plan(study, *HANDS)
    assert ("eegmmidb" in some.downloads, some.data["eegmmidb"].subjects) == (False, ("S002",))
    assert any("only what is in" in note for note in some.study.notes)
    interrupted = plan(study, f"eegmmidb/{FETCHING_ALL}")
    assert len(interrupted.downloads["eegmmidb"]) == 109 * 6 - 3


def test_optional_analyses_go_with_their_rows_where_nobody_has_their_classes(plan):
    study = plan("online", *HANDS).study
    assert list(study.tables["table_padova_pairs-eegmmidb"]) == ["padova_eegmmidb"]
    assert "table_madrid_windows-three" not in study.tables
    assert "'madrid_three' is left out, as no subject has all of its classes." in study.notes
    with_feet = plan("online", "eegmmidb/S001/S001R04.edf", "eegmmidb/S001/S001R06.edf")
    assert with_feet.subjects["madrid_three"] == ("S001",)


def test_the_quickstart_fetches_nine_files_of_under_30_mb(plan, real_data):
    (files,) = plan("quickstart").downloads.values()
    assert len(files) == 9
    assert sum((real_data / "eegmmidb" / name).stat().st_size for name in files) < 30e6


def test_what_is_removed_takes_its_inherited_dependants_along(tmp_path):
    (tmp_path / "a.yaml").write_text("extends: thesis\ndatasets: {bci4_2a: }")
    study = load_study(tmp_path / "a.yaml")
    assert not {"tfdf_2a", "table_6_7", "fscore_wins-2a"} & {*study.analyses, *study.tables}
    assert {"tfdf_2b", "table_6_5", "table_7_7"} <= {*study.analyses, *study.tables}
    own = "extends: thesis\nanalyses: {csl: }\ntables: {table_5_2: [csti, csl]}"
    (tmp_path / "b.yaml").write_text(own)
    with pytest.raises(InputError, match="unknown analysis 'csl'"):
        load_study(tmp_path / "b.yaml")


def test_an_excerpt_must_be_of_a_dataset_of_the_study(tmp_path):
    (tmp_path / "a.yaml").write_text("extends: leaderboard\ndatasets: {graz2b: {excerpt_of: 2b}}")
    with pytest.raises(InputError, match=r"datasets\.graz2b, unknown dataset '2b'"):
        load_study(tmp_path / "a.yaml")


def test_the_leaderboard_takes_the_further_sets_that_are_there(plan):
    austin = [f"austin/S4_{kind}_run1_raw.fif" for kind in ("online", "offline")]
    planned = plan("leaderboard", *EXCERPT, *austin, "graz2003/train.npz", "graz2003/test.npz")
    assert list(planned.data) == ["graz2b", "graz2003", "austin"]
    assert planned.subjects["auto_graz2003"] == ("graz2003",)
    data = planned.data["austin"]
    runs = data.source.runs(data.entry.folder)["S4"]
    assert [(run.path.name[3:6], run.is_test) for run in runs] == [("off", False), ("onl", True)]
    assert ("learning_curve-austin" in planned.study.tables) > (
        "learning_curve-riken" in planned.study.tables
    )
    assert any(note.startswith("riken is left out") for note in planned.study.notes)
