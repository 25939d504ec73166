"""Damaged files give a result or a clear error, and no declared size is taken on trust.

LEANBCI_FUZZ_ROUNDS sets how many damaged copies of each file are read.
"""

import io
import os
import re
import struct
import sys
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from leanbci.errors import InputError
from leanbci.recordings.formats import ReadOptions, read_file
from leanbci.recordings.inspection import describe
from leanbci.simulation.writers import Mark, write_edf, write_gdf
from tests.amplifiers.namespace import call_isolated
from tests.recordings import devices
from tests.recordings.planted import CHANNELS, planted, write_brainvision, write_xdf

ROUNDS = int(os.environ.get("LEANBCI_FUZZ_ROUNDS", "25"))
RUN = planted(n_trials=2, sfreq=50.0)
TOKENS = [
    b"",
    b"-1",
    b"0",
    b"1e308",
    b"nan",
    b"inf",
    b"99999999999",
    b",",
    b"\t",
    b"\n",
    b'"',
    b"x",
]
THROUGH_MNE = ("edf", "gdf", "vhdr", "set", "fif")  # after our checks of their sizes
KINDS = (
    "csv",
    "txt",
    "easy",
    "events",
    "psychopy",
    "xdf",
    "mat",
    "npz",
    "dat",
    "cnt",
    *THROUGH_MNE,
)
MEMORY, SECONDS = 4 * 2**30, 30 + ROUNDS  # of address space; and of CPU, for all of one kind


def sample(folder, kind):
    """The file to damage, the file to read, and how."""
    path, times = folder / f"a.{kind}", np.arange(RUN.data.shape[1]) / 50
    codes = RUN.named(**devices.CODES).labels
    if kind in ("events", "psychopy"):
        rows = [
            ("timestamp", "duration", "label"),
            *zip(RUN.onsets, codes, RUN.labels, strict=True),
        ]
        table = (
            devices.write_rows(path, rows)
            if kind == "events"
            else devices.write_psychopy(path, RUN)
        )
        return table, RUN.csv(folder / "a.csv"), ReadOptions(events=table)
    if kind == "txt":
        np.savetxt(path, np.c_[RUN.data.T, 1.7e9 + times, devices.codes_of(RUN)], "%.3f", "\t")
    elif kind == "xdf":
        markers = ("cues", "Markers", 0, RUN.onsets, RUN.labels, "")
        write_xdf(path, [("amp", "EEG", 50, times, RUN.data.T, ""), markers])
    elif kind == "mat":
        marks = {"pos": RUN.samples, "y": codes, "clab": np.array(CHANNELS, dtype=object)}
        savemat(path, {"fs": 50, "mrk": marks, "cnt": RUN.data.T.astype("i2")})
    elif kind == "easy":
        devices.write_easy(path, planted(n_trials=2, sfreq=50.0, channels=CHANNELS * 2))
    elif kind == "dat":
        devices.write_bci2000(path, RUN)
    elif kind == "cnt":
        devices.write_neuroscan(path, RUN, 16)
    elif kind in THROUGH_MNE:
        path = sample_for_mne(path, kind)
    else:
        getattr(RUN, kind)(path)
    return path, path, ReadOptions()


def sample_for_mne(path, kind):
    if kind == "fif":
        return RUN.fif(path.with_name("a_raw.fif"))
    if kind == "vhdr":
        write_brainvision(path, RUN, devices.CODES)
    elif kind == "set":
        fields = {"nbchan": 4, "trials": 1, "pnts": RUN.data.shape[1], "srate": 50, "xmin": 0}
        fields |= {"chanlocs": [], "event": [], "data": RUN.data}
        savemat(path, {"EEG": fields}, appendmat=False)
    else:
        (write_edf if kind == "edf" else write_gdf)(path, RUN.data, 50, CHANNELS, [Mark(150, 769)])
    return path


def damaged(content, generator):
    for _ in range(generator.integers(1, 4)):
        reach = len(content) if generator.random() < 0.4 else min(len(content), 700)
        at, way = int(generator.integers(reach + 1)), generator.integers(6)
        if way == 0:
            content = content[:at]
        elif way == 1:
            content = content[:at] + generator.bytes(4) + content[at + 4 :]
        elif way == 2:
            content = content[: at // 4 * 4] + b"\xff\xff\xff\x7f" + content[at // 4 * 4 + 4 :]
        elif way == 3:
            content = content[:at] + content[max(at - 300, 0) :]
        else:
            token = TOKENS[generator.integers(len(TOKENS))]
            content = content[:at] + re.sub(rb"[\d.]+", token, content[at:], count=1)
    return content


def fuzz(folder, *kinds):
    """In a process of its own, which the system ends if it takes too much."""
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS * len(kinds),) * 2)
    for kind in kinds:
        target, path, options = sample(Path(folder), kind)
        content, n_read = target.read_bytes(), 0
        for seed in range(ROUNDS):
            print(kind, seed, file=sys.stderr)
            target.write_bytes(damaged(content, np.random.default_rng(seed)) if seed else content)
            try:
                n_read += describe(read_file(path, options))["n_samples"] > 0
            except InputError as error:
                assert (bool(error.file), bool(error.fix)) == (True, True)  # noqa: PT017
                assert not isinstance(error.__cause__, MemoryError)  # noqa: PT017
        assert 0 < n_read < ROUNDS
        print(kind, n_read, "of", ROUNDS, "were read")


def test_damaged_files_give_a_result_or_a_clear_error(tmp_path, monkeypatch):
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # each thread takes address space
        monkeypatch.setenv(name, "1")
    result = call_isolated(fuzz, tmp_path, *KINDS, timeout=SECONDS * len(KINDS))
    assert result.stdout.count("were read") == len(KINDS)


@pytest.mark.parametrize(("shape", "said"), [((10**6,) * 3, "the limit"), ((900,) * 3, "not hold")])
def test_an_npz_that_declares_an_enormous_array(tmp_path, shape, said):
    header = io.BytesIO()
    fields = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("X.npy", header.getvalue())
    with pytest.raises(InputError, match=said):
        read_file(tmp_path / "a.npz")


@pytest.mark.parametrize("suffix", ["mat", "set"])
def test_a_matlab_file_that_declares_an_enormous_cell(tmp_path, suffix):
    savemat(
        path := tmp_path / f"a.{suffix}", {"s": {"X": np.ones((7, 9), object)}}, appendmat=False
    )
    shapes = struct.pack("<ii", 7, 9), struct.pack("<ii", 40_000, 40_000)
    path.write_bytes(path.read_bytes().replace(*shapes))
    with pytest.raises(InputError, match=r"declares an array .* \(40000, 40000\)"):
        read_file(path)


def test_a_matlab_7_3_file_that_declares_an_enormous_array(tmp_path):
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        file.create_dataset("X", (10**5,) * 3, "f8", chunks=(9, 9, 9))
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    with pytest.raises(InputError, match="the limit"):
        read_file(path)


@pytest.mark.parametrize(
    ("kind", "true", "false"),
    [
        ("xdf", b"\x04\x02\x00\x00\x00\x08", b"\x04\xff\xff\xff\xff\x08"),
        ("dat", b"SourceCh= 4", b"SourceCh= 4000000000"),
        ("dat", b"HeaderLen=    ", b"HeaderLen=9999"),
    ],
)
def test_other_headers_that_declare_too_much(tmp_path, kind, true, false):
    path = sample(tmp_path, kind)[0]
    path.write_bytes(path.read_bytes().replace(true, false))
    with pytest.raises(InputError, match=r"declares a chunk|truncated: it ends"):
        read_file(path)


def test_an_eeglab_set_that_declares_a_billion_channels(tmp_path):
    fields = {"nbchan": 10**9, "trials": 1, "pnts": 9, "srate": 50, "xmin": 0, "chanlocs": []}
    savemat(tmp_path / "a.set", {"EEG": fields | {"data": RUN.data}}, appendmat=False)
    with pytest.raises(InputError, match="the limit is"):
        read_file(tmp_path / "a.set")
