import shutil

import numpy as np
import pytest
from scipy.io import savemat

from leanbci.datasets import SOURCES
from leanbci.datasets.competitions.graz import read_gdf
from leanbci.datasets.competitions.labels import read_labels
from leanbci.errors import InputError
from leanbci.options import build
from leanbci.simulation.writers import Mark
from tests.datasets import layouts
from tests.datasets.layouts import STARTS, cell, noise, save_cells, save_gdf, save_labels

HANDS = ["right", "left", "left", "right"]


def read(name, folder, **options):
    source = build(SOURCES[name], options, name)
    return source.read(folder, source.all_subjects()[0])


def noted(trials, text):
    return any(text in note for note in trials.notes)


@pytest.mark.parametrize(
    ("name", "make", "labels", "sessions", "is_test"),
    [
        ("bci4_2a", layouts.bnci_2a, HANDS * 2, "12", [0] * 4 + [1] * 4),
        ("bci4_2a", layouts.gdf_2a, HANDS * 2, "12", [0] * 4 + [1] * 4),
        ("bci4_2b", layouts.bnci_2b, HANDS * 5, "12345", [0] * 12 + [1] * 8),
        ("bci4_2b", layouts.gdf_2b, HANDS * 5, "12345", [0] * 12 + [1] * 8),
        ("bci3_3a", layouts.gdf_3a, HANDS, "1", [0, 1, 0, 1]),
        ("bci3_3a", layouts.mat_3a, HANDS, "1", [0, 1, 0, 1]),
        ("bci3_4a", layouts.mat_4a, ["feet", "right", "right", "feet"], "1", [0, 1, 0, 1]),
        ("eegmmidb", layouts.edf_run, HANDS, "1", [0] * 4),
    ],
)
def test_time_zero_is_the_cue_and_values_are_microvolts(
    tmp_path, name, make, labels, sessions, is_test
):
    make(tmp_path)
    trials = read(name, tmp_path)
    zero = round(-trials.tmin * trials.sfreq)
    assert set(trials.data[:, 0].argmax(axis=1)) == {zero}
    assert trials.data[:, 0, zero] == pytest.approx(layouts.IMPULSE, abs=5)
    assert trials.data.dtype == np.float32
    assert trials.info.labels.tolist() == labels
    assert trials.info.sessions.tolist() == np.repeat(list(sessions), 4).tolist()
    assert trials.info.is_test.tolist() == is_test


def test_a_class_signal_2_to_6_s_after_the_marker_lies_0_to_4_s_after_the_cue(tmp_path):
    data = noise(25, layouts.LENGTH)
    for start in STARTS:
        data[7, start + 500 : start + 1500] += 100
    for half in "TE":
        save_cells(tmp_path / f"A01{half}.mat", [cell(data, STARTS)])
    trials = read("bci4_2a", tmp_path, eog_regression=False)
    raised = np.flatnonzero((trials.data[:, trials.channels.index("C3")] > 50).all(axis=0))
    assert (raised[[0, -1]] / 250 + trials.tmin).tolist() == pytest.approx([0, 3.996])


def test_unmarked_files_are_real_and_their_counts_are_checked(tmp_path):
    layouts.bnci_2a(tmp_path)
    trials = read("bci4_2a", tmp_path)
    assert trials.identity.origin == "real"
    assert noted(trials, "session 2: 4 trials, where the dataset's description has 288")


def test_channels_all_called_eeg_are_named_by_position(tmp_path):
    layouts.gdf_2a(tmp_path)
    trials = read("bci4_2a", tmp_path)
    assert len(trials.channels) == trials.data.shape[1] == 22
    assert [trials.channels[n - 1] for n in (2, 8, 10, 12, 22)] == ["FC3", "C3", "Cz", "C4", "POz"]
    assert noted(trials, "named by position")


def test_a_rejection_on_the_start_sample_flags_one_trial(tmp_path):
    layouts.gdf_2a(tmp_path)
    save_gdf(tmp_path / "A01T.gdf", 25, 500, [769] * 4, [Mark(STARTS[1], 1023)])
    trials = read("bci4_2a", tmp_path)
    assert np.flatnonzero(trials.info.artefact).tolist() == [1]
    assert noted(trials, "8 trials, 7 without the 1 flagged")


def test_a_code_means_one_class_whatever_other_codes_a_file_has(tmp_path):
    layouts.gdf_2b(tmp_path)
    save_gdf(tmp_path / "B0102T.gdf", 6, 750, [770] * 4, [Mark(5, 276), Mark(2000, 781)])
    assert read("bci4_2b", tmp_path).info.labels[:8].tolist() == HANDS + ["right"] * 4


def test_a_cue_at_an_unexpected_delay_is_still_time_zero_and_noted(tmp_path):
    layouts.gdf_2a(tmp_path)
    save_gdf(tmp_path / "A01T.gdf", 25, 600, [769] * 4)
    trials = read("bci4_2a", tmp_path)
    assert set(trials.data[:, 0].argmax(axis=1)) == {750}
    assert noted(trials, "4 cues are not 2 s after")


@pytest.mark.parametrize("fill", [np.nan, -1600.0, -50.0])
def test_a_run_gap_reaches_no_trial(tmp_path, fill):
    layouts.bnci_2b(tmp_path)
    data = noise(6, layouts.LENGTH)
    data[:, STARTS[1] + 50 : STARTS[1] + 150] = fill  # before the second cue
    data[:, STARTS[3] + 1000 : STARTS[3] + 1100] = fill  # during the last imagery
    save_cells(tmp_path / "B01E.mat", [cell(data, STARTS)] * 2)
    trials = read("bci4_2b", tmp_path)
    assert abs(trials.data[trials.info.is_test]).max() < 30
    assert (len(trials), trials.dropped) == (18, {"a gap in the signal": 2})


def test_a_gdf_gap_is_masked_by_position_whatever_fills_it(tmp_path):
    layouts.gdf_2a(tmp_path)
    data, gap = noise(25, layouts.LENGTH), STARTS[1] - 200
    data[:, gap : gap + 100] *= 50
    save_gdf(tmp_path / "A01T.gdf", 25, 500, [769] * 4, [Mark(0, 32766), Mark(gap, 32766)], data)
    trials = read("bci4_2a", tmp_path)
    assert len(trials) == 8
    assert abs(trials.data[:4]).max() < 30


def blinking(n_samples, leak, seed):
    data = noise(6, n_samples, seed)
    data[3:] *= 20
    data[:3] += leak * data[3:]
    return data


def test_eog_regression_uses_the_calibration_block_or_an_earlier_session(tmp_path):
    lead_in = 12_000

    def session(calibration_leak, seed):
        data = np.hstack([blinking(lead_in, calibration_leak, seed), blinking(11_500, 0.3, seed)])
        return cell(data, STARTS + lead_in - 1000)

    without_block = cell(blinking(11_500, 0.3, 9), STARTS)
    save_cells(tmp_path / "B01T.mat", [session(0.3, 1), without_block, session(0.0, 2)])
    save_cells(tmp_path / "B01E.mat", [without_block, session(0.3, 3)])
    trials = read("bci4_2b", tmp_path)
    spread = [trials.data[trials.info.sessions == session].std() for session in "12345"]
    # Session 3 is calibrated to remove nothing, and session 4 inherits that, not session 5's.
    assert spread == pytest.approx([5, 5, 30.4, 30.4, 5], rel=0.05)
    assert noted(trials, "session 4 has no EOG calibration block")
    assert read("bci4_2b", tmp_path, eog_regression=False).data.std() > 29


def test_a_wrong_rate_or_unit_is_noted(tmp_path):
    layouts.bnci_2a(tmp_path)
    for half in "TE":
        save_cells(tmp_path / f"A01{half}.mat", [cell(noise(25, 11_500) / 1e6, STARTS, fs=200)])
    trials = read("bci4_2a", tmp_path)
    assert noted(trials, "200 Hz, not 250 Hz")
    assert noted(trials, "implausible")


@pytest.mark.parametrize("unit", [b"uV", b"\xb5V"])
def test_either_spelling_of_microvolts_in_gdf(tmp_path, unit):
    layouts.gdf_3a(tmp_path)
    path = tmp_path / "k3b.gdf"
    path.write_bytes(path.read_bytes().replace(b"uV      ", unit + b"      "))
    assert read("bci3_3a", tmp_path).data[:, 1].std() == pytest.approx(5, rel=0.05)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda at: (at / "B0104E.mat").unlink(), "true_labels/B0104E.mat.*no label file"),
        (lambda at: save_cells(at / "B0104E.mat", [cell(noise(6, 9))]), "signal file, not a label"),
        (lambda at: shutil.copy(at / "B0104E.gdf", at / "B0104E.mat"), "signal file, not a label"),
        (lambda at: save_labels(at / "B0104E.mat", [1, 2]), "2 labels for 4 trials"),
        (lambda at: save_labels(at / "B0104E.mat", [1, 2, 3, 1]), "the label 3"),
        (lambda at: savemat(at / "B0104E.mat", {"x": 1}), "no 'classlabel'"),
        (lambda at: (at / "B0101T.gdf").write_text("<html>"), "B0101T.gdf: cannot be read as GDF"),
        (lambda at: save_gdf(at / "B0101T.gdf", 25, 750, [769] * 4), "25 channels"),
        (lambda at: save_gdf(at / "B0101T.gdf", 6, 750, [783] * 4), "hidden class"),
        (lambda at: save_cells(at / "B01T.mat", [cell(noise(6, 999))]), "1 sessions, not 3"),
    ],
)
def test_unusable_files_are_refused_with_the_reason(tmp_path, spoil, message):
    layouts.gdf_2b(tmp_path)
    spoil(tmp_path)
    with pytest.raises(InputError, match=message):
        read("bci4_2b", tmp_path)


@pytest.mark.parametrize(
    ("name", "make", "file"),
    [
        ("bci4_2a", layouts.bnci_2a, "A01T.mat"),
        ("bci3_3a", layouts.gdf_3a, "k3b.gdf"),
        ("bci3_4a", layouts.mat_4a, "data_set_IVa_aa.mat"),
    ],
)
def test_half_a_file_is_refused_by_name(tmp_path, name, make, file):
    make(tmp_path)
    content = (tmp_path / file).read_bytes()
    (tmp_path / file).write_bytes(content[: len(content) // 2])
    with pytest.raises(InputError, match=f"{file}: cannot be read"):
        read(name, tmp_path)


def test_label_files_are_not_taken_for_the_2a_signals_of_the_same_name(tmp_path):
    save_labels(tmp_path / "A01T.mat")
    with pytest.raises(InputError, match=r"A01T\.mat there is a label file"):
        read("bci4_2a", tmp_path)


def test_another_subjects_labels_are_noticed(tmp_path):
    layouts.gdf_3a(tmp_path)
    (tmp_path / "true_label_k3.txt").write_text("1\n1\n1\n2")
    with pytest.raises(InputError, match="contradicts the signal file on the class of 1 trials"):
        read("bci3_3a", tmp_path)


def test_an_epoch_that_fits_no_trial_or_is_backwards_is_refused(tmp_path):
    layouts.mat_4a(tmp_path)
    with pytest.raises(InputError, match="4 too near the end"):
        read("bci3_4a", tmp_path, epoch=[0, 60])
    with pytest.raises(InputError, match="'epoch'"):
        read("bci3_4a", tmp_path, epoch=[3, 1])


def test_the_grid_of_3a_has_the_documented_neighbours(tmp_path):
    layouts.mat_3a(tmp_path)
    trials = read("bci3_3a", tmp_path)
    name_at = dict(zip(map(tuple, trials.grid), trials.channels, strict=True))
    for centre, numbers in {"C3": (18, 27, 29, 38), "C4": (24, 33, 35, 44)}.items():
        row, column = trials.grid[trials.channels.index(centre)]
        around = [(row - 1, column), (row, column - 1), (row, column + 1), (row + 1, column)]
        assert [name_at[place] for place in around] == [f"E{n}" for n in numbers]
    assert trials.positions[[27, 30]] == pytest.approx(np.array([[-0.4, 0], [0, 0]]))
    assert trials.positions[0, 1] > 0
    assert trials.info.artefact.tolist() == [False, False, True, False]


def test_4a_keeps_its_names_and_reads_the_1000_hz_version(tmp_path):
    layouts.mat_4a(tmp_path, fs=1000)
    trials = read("bci3_4a", tmp_path)
    assert (trials.sfreq, trials.channels) == (100, ("C3", "CFC1", "I1"))
    assert set(trials.data[:, 0].argmax(axis=1)) == {200}
    assert trials.positions[0] == pytest.approx([-0.4, 0])
    assert noted(trials, "every tenth sample")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_labels_as_windows_or_matlab_save_them(tmp_path, encoding):
    path = tmp_path / "labels.txt"
    path.write_bytes("3\r\n 4.0000e+00\r\n1\r\n\r\n".encode(encoding))
    assert read_labels(path).tolist() == [3, 4, 1]


def test_a_real_gdf_file_from_graz(real_data):
    session = read_gdf(real_data / "formats/graz_left_right.gdf", cue_delay=3.0)
    assert np.bincount(session.numbers).tolist() == [0, 20, 20]
    assert session.recording.notes == ()
    assert 1 < np.nanstd(session.recording.data) < 30


def test_the_official_label_files(real_data):
    files = sorted((real_data / "labels/IV_2a").glob("*.mat"))
    assert len(files) == 18
    for path in files:
        assert np.bincount(read_labels(path)).tolist() == [0, 72, 72, 72, 72]
    first_labels = read_labels(real_data / "labels/IV_2a/A01T.mat")[:8]
    assert first_labels.tolist() == [4, 3, 2, 1, 1, 2, 3, 4]
    for subject, each in {"k3": 90, "k6": 60, "l1": 60}.items():
        labels = read_labels(real_data / f"labels/III_IIIa/true_label_{subject}.txt")
        assert np.bincount(labels).tolist() == [0] + [each] * 4
