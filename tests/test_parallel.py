import multiprocessing
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.signal import welch as scipys_welch

from leanbci import calibrate, load_model
from leanbci.calibration import fitting
from leanbci.calibration.figures import welch
from leanbci.errors import InputError
from leanbci.parallel import in_parallel, in_processes, in_threads, using_cores
from tests.workflow.harness import write_subject

QUICK = {"cv": {"repeats": 1, "folds": 3}}


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("spread", [in_parallel, in_processes])
def test_results_and_errors_come_back_in_order(spread, cores):
    def work(number):
        if number < 0:
            raise InputError("cause", "fix", "file")
        return number**2, (os.getpid(), threading.get_ident())

    with using_cores(cores):
        squares, workers = zip(*spread(work, range(20)), strict=True)
        assert squares == tuple(number**2 for number in range(20))
        assert (work(0)[1] in workers) == (cores == 1)
        with pytest.raises(InputError, match=r"file: cause\. fix"):
            list(spread(work, range(-1, 20)))


def calibrated(folder, cores):
    calibrate(folder / "a_train.npz", folder / str(cores), cores=cores, **QUICK)
    return [(folder / str(cores) / name).read_bytes() for name in ("summary.json", "report.html")]


def test_a_calibration_is_the_same_on_two_cores_and_inside_a_pool(tmp_path):
    write_subject(tmp_path, "a", seed=0)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(calibrated, (tmp_path, 2)) == calibrated(tmp_path, 1)


def test_of_two_calibrations_into_one_folder_the_later_is_refused(tmp_path, monkeypatch):
    write_subject(tmp_path, "a", seed=0)
    both_begun, fit = threading.Barrier(2), fitting.calibrate
    monkeypatch.setattr(fitting, "calibrate", lambda *given: (both_begun.wait(), fit(*given))[1])
    with ThreadPoolExecutor(2) as pool:
        runs = {
            name: pool.submit(
                calibrate, tmp_path / "a_train.npz", tmp_path / "o", method=name, **QUICK
            )
            for name in ("csp", "bandpower")
        }
    (written,) = (name for name in runs if not runs[name].exception())
    assert [type(run.exception()) for run in runs.values()].count(InputError) == 1
    assert load_model(tmp_path / "o/model.h5").method == written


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
