import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.datasets import SOURCES
from leanbci.errors import InputError

# Source, subject, and files that a user might have; those that hold labels are small.
CANDIDATES = {
    ("bci4_2a", "1"): "A01T.mat A01E.mat A01T.gdf A01E.gdf label:A01E.mat label:A01T.mat",
    ("bci4_2b", "1"): "B01T.mat B01E.mat B0101T.gdf B0104E.gdf B0105E.gdf label:B0104E.mat",
    ("bci3_3a", "k3"): "k3b.gdf k3b.mat label:true_label_k3.txt",
    ("bci3_4a", "aa"): "data_set_IVa_aa.mat label:true_labels_aa.mat",
    ("eegmmidb", "S001"): "S001R04.edf S001R06.edf S001R03.edf S002R04.edf",
}


def place(path, is_label=False):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(bytes(300 if is_label else 30_000))
    return path


@pytest.mark.parametrize(("name", "subject"), CANDIDATES)
@given(data=st.data())
def test_fetching_what_is_missing_adds_exactly_those_files(name, subject, data):
    source = SOURCES[name]()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for file in CANDIDATES[name, subject].split():
            if where := data.draw(st.sampled_from([None, ".", "a", "a/b c/d"])):
                place(folder / where / file.removeprefix("label:"), file.startswith("label:"))
        before, missing = source.files(folder, subject), source.missing(folder, subject)
        assert not any((folder / remote.name).exists() for remote in missing)
        fetched = [place(folder / remote.name, "label" in remote.name) for remote in missing]
        assert sorted(source.files(folder, subject)) == sorted([*before, *fetched])
        assert source.missing(folder, subject) == ()
        assert subject in source.found_subjects(folder)


@pytest.mark.parametrize(("name", "subject"), CANDIDATES)
def test_a_folder_that_does_not_exist_lacks_everything(tmp_path, name, subject):
    source, folder = SOURCES[name](), tmp_path / "absent"
    assert source.found_subjects(folder) == source.files(folder, subject) == ()
    assert source.missing(folder, subject) == source.remotes(subject)
    with pytest.raises(InputError, match=f"leanbci download {name} --subjects {subject}"):
        source.read(folder, subject)
    with pytest.raises(InputError, match="unknown subject"):
        source.files(folder, "nobody")
    assert not folder.exists()


def test_gdf_files_need_only_the_evaluation_labels(tmp_path):
    for half in "TE":
        place(tmp_path / "BCICIV_2a_gdf" / f"A03{half}.gdf")
    (remote,) = SOURCES["bci4_2a"]().missing(tmp_path, "3")
    assert (remote.name, remote.member) == ("true_labels/A03E.mat", "A03E.mat")


def test_planning_imports_no_heavy_library(tmp_path):
    script = f"""
import sys, pathlib, leanbci.datasets.download
from leanbci.datasets import SOURCES
from leanbci.simulation import SIMULATORS
for name, subject in {list(CANDIDATES)}:
    assert SOURCES[name]().missing(pathlib.Path("absent"), subject)
    assert SIMULATORS[name]().files(subject)
print(*{{"scipy", "mne", "pooch", "requests", "pandas", "sklearn"}} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).strip() == b""
