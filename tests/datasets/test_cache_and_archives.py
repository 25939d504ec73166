"""Files that people already have: in MNE's and MOABB's cache, and in zip archives."""

import json
import shutil
import zipfile

import numpy as np
import pytest

from leanbci.datasets import SOURCES
from leanbci.errors import InputError
from leanbci.study.loading import load_study
from leanbci.study.plan import Plan
from tests.datasets import layouts

BERLIN = "MNE-bnci-data/competition/download/competition_iii/berlin/100Hz"
OLD_2B = "MNE-bnci-data/database/data-sets/004-2014"


def written(write, folder):
    folder.mkdir(parents=True)
    write(folder)
    return folder


def pack(archive, files, prefix=""):
    archive.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as opened:
        for file in files:
            opened.write(file, prefix + file.name)
    return archive


def state(folder):
    return {path: path.stat().st_mtime_ns for path in (folder, *folder.rglob("*"))}


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MNE_DATA", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.mark.parametrize(
    ("name", "subject", "write", "place"),
    [
        ("bci4_2a", "1", layouts.bnci_2a, "MNE-bnci-data/database/data-sets/001-2014"),
        ("bci4_2a", "1", layouts.bnci_2a, "MNE-bnci-data/~bci/database/001-2014"),
        ("bci4_2a", "1", layouts.bnci_2a, "NEMAR/nm000139/sourcedata"),
        ("bci4_2b", "1", layouts.bnci_2b, OLD_2B),
        ("bci4_2b", "1", layouts.bnci_2b, "MNE-bnci-data/~bci/database/004-2014"),
        ("bci4_2b", "1", layouts.bnci_2b, "NEMAR/nm000135/sourcedata/004-2014"),
        ("eegmmidb", "S001", layouts.edf_run, "MNE-eegbci-data/files/eegmmidb/1.0.0/S001"),
    ],
)
def test_each_layout_of_the_cache_is_read_and_left_alone(
    name, subject, write, place, cache, tmp_path
):
    there, source, empty = written(write, cache / place), SOURCES[name](), tmp_path / "none"
    before = state(cache)
    trials = source.read(empty, subject)
    np.testing.assert_array_equal(trials.data, source.read(there, subject).data)
    assert "read from the cache of MNE and MOABB" in trials.notes
    assert source.found_subjects(empty) == (subject,)
    assert there.is_relative_to(source.places(empty, subject)[0])
    assert (state(cache), empty.exists()) == (before, False)
    assert SOURCES[name](cache=False).found_subjects(empty) == ()


def test_the_root_is_the_special_setting_then_the_general_one_then_the_home(tmp_path, monkeypatch):
    def root():
        return SOURCES["bci4_2b"]().places(tmp_path / "none", "1")[0].parents[3].name

    for name in ("mne_data", "configured", "general", "special"):
        written(layouts.bnci_2b, tmp_path / name / OLD_2B)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("MNE_DATA")
    assert root() == "mne_data"
    (tmp_path / ".mne").mkdir(exist_ok=True)
    settings = {"MNE_DATA": str(tmp_path / "configured")}
    (tmp_path / ".mne/mne-python.json").write_text(json.dumps(settings))
    assert root() == "configured"
    monkeypatch.setenv("MNE_DATA", str(tmp_path / "general"))
    assert root() == "general"
    monkeypatch.setenv("MNE_DATASETS_BNCI_PATH", str(tmp_path / "special"))
    assert root() == "special"


def test_the_datasets_own_folder_comes_first_even_in_the_other_layout(cache, tmp_path, leanbci):
    written(layouts.bnci_2b, cache / OLD_2B)
    before, own = state(cache), tmp_path / "own"
    leanbci(
        "simulate",
        "bci4_2b",
        "--subjects=1",
        "--option=trials=2",
        "--option=layout=gdf",
        f"--out={own}",
    )
    assert SOURCES["bci4_2b"]().places(own, "1") == (own,)
    assert state(cache) == before


def test_only_what_the_cache_lacks_is_fetched_and_into_the_datasets_folder(cache, tmp_path):
    signals = written(layouts.mat_4a, tmp_path / "plain")
    archive = pack(cache / BERLIN / "data_set_IVa_aa_mat.zip", signals.glob("data*"), "100Hz/")
    source, own = SOURCES["bci3_4a"](), tmp_path / "own"
    assert [each.name for each in source.missing(own, "aa")] == ["true_labels_aa.mat"]
    own.mkdir()
    shutil.copy(signals / "true_labels_aa.mat", own)
    np.testing.assert_array_equal(source.read(own, "aa").data, source.read(signals, "aa").data)
    assert source.places(own, "aa") == (archive, own)


@pytest.mark.parametrize(
    ("name", "write"), [("bci4_2a", layouts.gdf_2a), ("bci4_2b", layouts.gdf_2b)]
)
@pytest.mark.parametrize("labels", ["true_labels.zip", "Labels (1).ZIP"])
def test_the_competitions_archives_are_read_where_they_lie(name, write, labels, tmp_path):
    plain, own, source = written(write, tmp_path / "plain"), tmp_path / "own", SOURCES[name]()
    signals = pack(own / "BCICIV_gdf.zip", plain.glob("*.gdf"))
    assert all(each.name.startswith("true_labels/") for each in source.missing(own, "1"))
    packed = (signals, pack(own / labels, plain.glob("*.mat"), "../"))
    before, (ours, theirs) = state(own), (source.read(each, "1") for each in (own, plain))
    np.testing.assert_array_equal(ours.data, theirs.data)
    np.testing.assert_array_equal(ours.info.labels, theirs.info.labels)
    assert (source.files(own, "1"), source.missing(own, "1"), state(own)) == (packed, (), before)


def test_a_fault_in_an_archive_names_the_archive(tmp_path):
    plain, own = written(layouts.gdf_2b, tmp_path / "plain"), tmp_path / "bci4_2b"
    (plain / "B0102T.gdf").write_bytes(b"GDF nonsense")
    archive, source = pack(own / "all.zip", plain.iterdir()), SOURCES["bci4_2b"]()
    with pytest.raises(InputError, match=r"all\.zip/B0102T\.gdf: cannot be read as GDF"):
        source.read(own, "1")
    whole = archive.read_bytes()
    archive.write_bytes(whole[:5000] + bytes(50) + whole[5050:])
    with pytest.raises(InputError, match=r"all\.zip: B01\w+\.gdf cannot be unpacked"):
        source.read(own, "1")
    archive.write_bytes(whole[:5000])
    with pytest.raises(InputError, match=r"all\.zip is not a whole zip archive"):
        source.read(own, "1")
    data = Plan(load_study("online-2b", {"data_dir": str(tmp_path)})).data["bci4_2b"]
    assert [f"{archive} is not a whole" in line for line in data.whereabouts("bci4_2b")] == [True]


def test_a_cache_with_only_other_runs_says_how_to_get_the_rest(cache, tmp_path):
    written(lambda folder: layouts.edf_run(folder, 6), cache / "MNE-eegbci-data/S001")
    with pytest.raises(InputError, match="To fetch them: leanbci download eegmmidb"):
        Plan(load_study("claims", {"data_dir": str(tmp_path / "data")}))
