import hashlib
import json
import os
import time
import zlib
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci import store
from leanbci.errors import InputError
from leanbci.evaluation.base import Outcome
from leanbci.methods.model import Model
from leanbci.recordings.trials import Trials
from tests.planted import make_trials

plain = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()
nested = st.recursive(
    plain,
    lambda inner: st.lists(inner).map(tuple) | st.dictionaries(st.text(), inner),
    max_leaves=8,
)


@pytest.fixture
def saved(tmp_path):
    trials = replace(make_trials(8), channels=("Cé", "µ/4"), dropped={"a gap": 2})
    store.save(tmp_path / "epochs.h5", trials)
    return tmp_path / "epochs.h5", trials


@given(details=st.dictionaries(st.text(), nested))
def test_plain_values_come_back_unchanged(tmp_path_factory, details):
    path = tmp_path_factory.getbasetemp() / "plain.h5"
    store.save(path, Outcome((), details))
    assert store.load(path, Outcome).details == details


@pytest.mark.parametrize("key", ["a/b", ".", "..", "", "%2F", "é"])
@pytest.mark.parametrize(
    "array",
    [np.array(["é", "b"]), np.empty(0, str), np.empty((0, 3)), np.eye(3).T > 0, np.array(2)],
)
def test_any_array_comes_back_under_any_key(tmp_path, key, array):
    store.save(tmp_path / "x.h5", Outcome((), {key: array}))
    loaded = store.load(tmp_path / "x.h5", Outcome).details[key]
    assert loaded.dtype.kind == array.dtype.kind
    np.testing.assert_array_equal(loaded, array, strict=array.size > 0)


def test_saving_again_later_gives_the_same_bytes(saved):
    path, trials = saved
    before = path.read_bytes()
    time.sleep(1.1)  # HDF5 can stamp objects with the second
    store.save(path, trials)
    assert path.read_bytes() == before


def test_arrays_are_ordinary_datasets(saved):
    path, trials = saved
    with h5py.File(path) as file:
        np.testing.assert_array_equal(file["data"], trials.data)
        assert file["info/labels"].asstr()[:].tolist() == trials.info.labels.tolist()


def test_provenance_has_hashes_parameters_and_versions(tmp_path):
    (tmp_path / "raw").write_bytes(b"abc")
    store.save(tmp_path / "x.h5", Outcome(()), inputs=[tmp_path / "raw"], parameters={"seed": 3})
    found = store.provenance(tmp_path / "x.h5")
    assert found["inputs"][0]["sha256"].startswith("ba7816bf")  # the standard's own example
    assert (found["parameters"], found["versions"]["numpy"]) == ({"seed": 3}, np.__version__)


@pytest.mark.parametrize("folder", ["hashes", "epochs.h5/cannot be made"])
def test_a_large_input_that_changes_in_place_gets_a_new_hash(tmp_path, monkeypatch, folder):
    monkeypatch.setenv(store.HASHES, str(tmp_path / folder))
    source = tmp_path / "epochs.h5"
    for content in (b"a" * 2**20, b"b" * 2**20):
        source.write_bytes(content)
        os.utime(source, (0, 0))
        for _ in range(2):
            store.save(tmp_path / "x.h5", Outcome(()), inputs=[source])
            (found,) = store.provenance(tmp_path / "x.h5")["inputs"]
            assert found["sha256"] == hashlib.sha256(content).hexdigest()


def test_a_flipped_byte_is_an_error_or_harmless_but_never_a_wrong_number(saved):
    path, trials = saved
    whole, caught = path.read_bytes(), 0
    for position in [*range(0, 4000, 37), *range(4000, len(whole), 997), len(whole) - 300]:
        damaged = bytearray(whole)
        damaged[position] ^= 0x10
        path.write_bytes(damaged)
        try:
            loaded = store.load(path, Trials)
        except InputError as error:
            caught += str(path) in str(error)
        else:
            np.testing.assert_array_equal(loaded.data, trials.data)
            assert (loaded.sfreq, loaded.dropped) == (trials.sfreq, trials.dropped)
            assert loaded.info.labels.tolist() == trials.info.labels.tolist()
    assert caught > 70


@pytest.mark.parametrize("size", [0, 100, 5000])
def test_a_truncated_file_is_named(saved, size):
    path, _ = saved
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(InputError, match=r"epochs\.h5: is damaged"):
        store.load(path, Trials)


def test_the_wrong_kind_and_a_newer_format_are_explained(saved):
    path, _ = saved
    with pytest.raises(InputError, match="holds Trials, where Model is needed"):
        store.load(path, Model)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = store.FORMAT_VERSION + 1
    with pytest.raises(InputError, match="Upgrade leanbci"):
        store.load(path, Trials)


@pytest.mark.parametrize("kind", ["pathlib:Path", "leanbci.store:Path", "other:Trials", "Path"])
def test_only_our_own_records_are_rebuilt(saved, kind):
    path, _ = saved
    header = json.dumps({"content": {"record": kind, "fields": {}}}).encode()
    with h5py.File(path, "r+") as file:
        del file["header"]
        file["header"], file.attrs["header_crc32"] = np.bytes_(header), zlib.crc32(header)
    with pytest.raises(InputError, match="not a leanbci record"):
        store.load(path, Trials)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_names_the_file_and_keeps_the_old_one(saved):
    path, _ = saved
    before = path.read_bytes()

    def run_out_of_space():
        with store.atomic_path(path) as scratch:
            scratch.write_bytes(b"half")
            Path("/dev/full").write_bytes(b"the rest")

    with pytest.raises(InputError, match=r"epochs\.h5: cannot be written \(No space"):
        run_out_of_space()
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]
