import json
import shutil
from functools import cache
from itertools import product

import mne
import numpy as np
import pytest
from scipy.io import loadmat, savemat
from scipy.signal import butter, sosfiltfilt, welch
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import cross_val_score

from leanbci.datasets import SOURCES
from leanbci.errors import InputError
from leanbci.options import build
from leanbci.simulation import SIMULATORS

FIRST = {"bci4_2a": "1", "bci4_2b": "1", "bci3_3a": "k3", "bci3_4a": "aa", "eegmmidb": "S001"}
WITH_TWO_LAYOUTS = ["bci4_2a", "bci4_2b", "bci3_3a"]
LAYOUTS = [(name, {"layout": one}) for name, one in product(WITH_TWO_LAYOUTS, ("mat", "gdf"))]
LAYOUTS += [("bci3_4a", {}), ("eegmmidb", {})]


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """The folder of a simulated subject, which is written once and must not be changed."""
    root = tmp_path_factory.mktemp("simulated")

    @cache
    def make(name, subject=None, **options):
        folder = root / str(len(list(root.iterdir())))
        build(SIMULATORS[name], options, name).write(folder, subject or FIRST[name], 0)
        return folder

    yield make
    shutil.rmtree(root)


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def truth_of(folder):
    return json.loads(next(folder.glob("truth_*.json")).read_text())


def log_power(trials, band, window):
    sections = butter(4, band, "bandpass", fs=trials.sfreq, output="sos")
    first, last = (round((time - trials.tmin) * trials.sfreq) for time in window)
    return np.log(sosfiltfilt(sections, trials.data)[..., first:last].var(axis=-1))


def contrast(trials, band, window):
    """For each channel, how far right-hand imagery lowers the log power below the others'."""
    power, is_right = log_power(trials, band, window), trials.info.labels == "right"
    return np.median(power[~is_right], axis=0) - np.median(power[is_right], axis=0)


@pytest.mark.parametrize(("name", "options"), LAYOUTS)
def test_the_announced_files_are_written_reproducibly_and_read(simulated, tmp_path, name, options):
    subject, simulator = FIRST[name], SIMULATORS[name](trials=3, **options)
    written = contents(simulated(name, trials=3, **options))
    assert sorted(written) == sorted(simulator.files(subject))
    simulator.write(tmp_path, subject, 0)
    assert contents(tmp_path) == written
    (tmp_path / f"truth_{subject}.json").unlink()  # the mark is in the signal files themselves
    trials = SOURCES[name]().read(tmp_path, subject)
    assert (trials.identity.origin, trials.dropped) == ("simulated", {})
    for session, label in product(set(trials.info.sessions), trials.info.class_names()):
        assert np.sum((trials.info.sessions == session) & (trials.info.labels == label)) == 3
    assert 0 < trials.info.is_test.sum() < len(trials)
    assert 5 < trials.data.std() < 25


@pytest.mark.parametrize("name", WITH_TWO_LAYOUTS)
def test_both_layouts_give_the_same_trials(simulated, name):
    mat, gdf = (
        SOURCES[name]().read(simulated(name, trials=3, layout=layout), FIRST[name])
        for layout in ("mat", "gdf")
    )
    assert abs(mat.data - gdf.data).max() < 0.1
    for key in ("labels", "sessions", "is_test", "artefact"):
        assert np.array_equal(getattr(mat.info, key), getattr(gdf.info, key))


def test_mne_sees_the_documented_gdf(simulated):
    folder = simulated("bci4_2a", trials=3, layout="gdf")
    raw = mne.io.read_raw_gdf(folder / "A01E.gdf", verbose="error")
    assert raw.info["sfreq"] == 250
    names = [raw.ch_names[n - 1] for n in (1, 2, 8, 22, 23)]
    assert names == ["EEG-Fz", "EEG-0", "EEG-C3", "EEG-16", "EOG-left"]
    codes, samples = raw.annotations.description, np.round(raw.annotations.onset * 250)
    assert set(codes) - {"1023"} == {"32766", "276", "277", "1072", "768", "783"}
    assert set(samples[codes == "783"] - samples[codes == "768"]) == {500}
    gap = int(samples[codes == "32766"][1])
    assert raw.get_data()[:, gap : gap + 100] == pytest.approx(-1600e-6)


def test_a_2a_file_with_one_calibration_block_still_has_288_trials(simulated):
    folder = simulated("bci4_2a", "4")
    assert [loadmat(folder / f"A04{half}.mat")["data"].shape for half in "TE"] == [(1, 7), (1, 9)]
    trials = SOURCES["bci4_2a"]().read(folder, "4")
    assert np.unique(trials.info.sessions, return_counts=True)[1].tolist() == [288, 288]
    assert not any("calibration" in note for note in trials.notes)


def test_the_real_counts_are_the_default(simulated):
    trials = SOURCES["bci4_2b"]().read(simulated("bci4_2b"), "1")
    assert np.unique(trials.info.sessions, return_counts=True)[1].tolist() == [120] * 2 + [160] * 3


def test_the_planted_band_and_window_are_the_best_ones(simulated):
    folder = simulated("bci4_2b")
    trials, truth = SOURCES["bci4_2b"]().read(folder, "1"), truth_of(folder)
    bands = [[low, low + 4] for low in (*range(7, 14), 17, 21, 25)]
    scores = [contrast(trials, band, truth["window"])[0] for band in bands]
    assert bands[np.argmax(scores)] == pytest.approx(truth["band"], abs=1)
    windows = [[start, start + 2] for start in np.arange(-1.1, 3.5, 0.4)]
    scores = [contrast(trials, truth["band"], window)[0] for window in windows]
    assert windows[np.argmax(scores)] == pytest.approx(truth["window"], abs=0.3)
    assert abs(contrast(trials, truth["band"], (-2.5, -0.5))).max() < 0.15


@pytest.mark.parametrize(("name", "count"), [("bci3_3a", 16), ("bci3_4a", 30), ("eegmmidb", 24)])
def test_the_planted_electrodes_show_the_effect_over_the_left_hemisphere(simulated, name, count):
    folder = simulated(name, trials=count)
    trials, truth = SOURCES[name]().read(folder, FIRST[name]), truth_of(folder)
    best = trials.channels[contrast(trials, truth["band"], truth["window"]).argmax()]
    assert best in truth["electrodes"]["right"]
    assert "C3" in truth["electrodes"]["right"]


def test_subjects_range_from_good_to_poor(simulated):
    def accuracy(folder, subject):
        trials, truth = SOURCES["bci4_2b"]().read(folder, subject), truth_of(folder)
        power = log_power(trials, truth["band"], truth["window"])
        return cross_val_score(LinearDiscriminantAnalysis(), power, trials.info.labels).mean()

    assert 0.85 < accuracy(simulated("bci4_2b"), "1") < 0.97
    assert 0.53 < accuracy(simulated("bci4_2b", "6"), "6") < 0.72


def test_the_background_falls_as_one_over_f_and_flagged_trials_are_contaminated(simulated):
    trials = SOURCES["bci4_2b"]().read(simulated("bci4_2b"), "1")
    power = welch(trials.data[~trials.info.artefact], 250, nperseg=250)[1].mean(axis=(0, 1))
    assert power[40] / power[80] == pytest.approx(2, rel=0.1)
    muscle = log_power(trials, (35, 90), (0, 4)).max(axis=1)
    flagged = trials.info.artefact
    assert 0.03 < flagged.mean() < 0.12
    assert muscle[flagged].min() > np.percentile(muscle[~flagged], 95)


def test_blinks_reach_the_front_and_the_regression_removes_them(simulated):
    folder = simulated("bci4_2a", trials=3, layout="mat")
    raw, clean = (SOURCES["bci4_2a"](eog_regression=on).read(folder, "1") for on in (False, True))
    removed = (raw.data - clean.data).std(axis=(0, 2))
    assert raw.channels[removed.argmax()] == "Fz"
    assert raw.data[:, 0].var() - clean.data[:, 0].var() > 0.5 * removed[0] ** 2 > 5


def test_closed_eyes_raise_occipital_alpha(simulated):
    source = SOURCES["eegmmidb"](epoch=(0, 30), task="rest")
    trials = source.read(simulated("eegmmidb", trials=3), "S001")
    power = log_power(trials, (8, 12), (0, 30))
    rise = power[2:].mean(axis=0) - power[:2].mean(axis=0)
    assert trials.channels[rise.argmax()][0] in "PO"
    assert rise[trials.channels.index("Oz")] > 1


def test_a_new_simulation_replaces_the_old_in_any_layout(tmp_path, leanbci):
    command = ("simulate", "bci3_3a", "--out", tmp_path, "--subjects", "k6", "--option", "trials=2")
    leanbci(*command)
    before = contents(tmp_path)
    leanbci(*command, "--seed", 1, "--option", "layout=mat")
    after = contents(tmp_path)
    assert sorted(after) == ["k6b.mat", "true_label_k6.txt", "truth_k6.json"]
    assert after["true_label_k6.txt"] != before["true_label_k6.txt"]


@pytest.mark.parametrize("name", ["k3b.gdf", "k3b.mat", "true_label_k3.txt", "truth_k3.json"])
def test_a_file_that_is_not_simulated_is_never_overwritten_or_shadowed(tmp_path, name):
    savemat(tmp_path / name, {"s": 1}, appendmat=False)
    before = contents(tmp_path)
    with pytest.raises(InputError, match=f"{name}: is not a simulated file"):
        SIMULATORS["bci3_3a"](trials=2).write(tmp_path, "k3", 0)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bci4_2c"], "Did you mean"),
        (["bci4_2b", "--subjects", "1,10"], "unknown subject"),
        (["bci4_2b", "--option", "trials=0"], "2 or more"),
        (["bci4_2b", "--option", "layout=edf"], "one of mat, gdf"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(
    tmp_path, leanbci, arguments, message
):
    assert message in leanbci("simulate", *arguments, "--out", tmp_path, fails=True).stderr
    assert contents(tmp_path) == {}
