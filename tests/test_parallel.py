"""In a fresh process, since pytest's workers have threads, and so would never fork."""

import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy.signal import welch as scipys_welch

from leanbci.calibration.figures import welch
from leanbci.parallel import in_threads, using_cores
from tests.workflow.harness import run, write_subject

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
PROGRAM = """
import os, pytest
from leanbci.errors import InputError
from leanbci.parallel import in_parallel, usable_cores, using_cores

def work(number):
    if number < 0:
        raise InputError("cause", "fix", "file")
    return number**2, os.getpid()

for cores in (1, 2):
    with using_cores(cores):
        squares, workers = zip(*in_parallel(work, range(9)))
        assert squares == tuple(number**2 for number in range(9))
        assert (os.getpid() in workers) == (cores == 1)
        with pytest.raises(InputError, match="file: cause. fix"):
            list(in_parallel(work, [1, -1, 2]))
os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
assert usable_cores() == 1
"""


def test_results_and_errors_come_back_in_order_and_cores_follow_the_affinity():
    subprocess.run([sys.executable, "-c", PROGRAM], check=True)


def test_a_calibration_does_not_depend_on_the_cores(tmp_path):
    write_subject(tmp_path, "a", seed=0)
    for cores in "12":
        options = ("--cv=repeats=1", f"--cores={cores}", f"--out={cores}")
        run([sys.executable, "-m", "leanbci", "calibrate", "a_train.npz", *options], tmp_path)
    for name in ("summary.json", "report.html"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()


@pytest.mark.parametrize("length", [100, 125])
def test_the_reports_spectra_equal_scipys(length):
    signals = np.random.default_rng(0).normal(5, 1, (3, 2, 437))
    for ours, theirs in zip(
        welch(signals, 125, length), scipys_welch(signals, 125, nperseg=length), strict=True
    ):
        np.testing.assert_allclose(ours[..., 1:-1], theirs[..., 1:-1])


def test_threads_fill_the_parts_of_a_large_array():
    filled, before = [None] * 6, threading.active_count()

    caller = threading.current_thread()

    def fill(index):
        filled[index] = threading.current_thread() is caller
        return -index

    with using_cores(2):
        assert in_threads(fill, range(6), 2**30) == [0, -1, -2, -3, -4, -5]
        assert (filled, threading.active_count()) == ([False] * 6, before)
        in_threads(fill, range(6), 100)
        assert filled == [True] * 6
