import shutil

import h5py
import mne
import numpy as np
import pytest
from scipy.io import savemat
from scipy.signal import welch

from leanbci.errors import InputError
from leanbci.recordings.formats import ReadOptions, base, read_epochs, read_file, read_recording
from leanbci.recordings.formats.edf_header import Header
from leanbci.recordings.quality import channel_problems
from leanbci.simulation.writers import Mark, write_edf, write_gdf
from tests.recordings.planted import CHANNELS, planted, write_brainvision, write_xdf

RUN = planted(n_trials=6)
CODES = {"left": 769, "right": 770}
MARKS = [Mark(at, CODES[label]) for at, label in zip(RUN.samples, RUN.labels, strict=True)]
STAMPS = 1000 + np.arange(RUN.data.shape[1]) / RUN.sfreq


def eeg_stream(name="amp", unit="microvolts", scale=1.0):
    entries = (f"<channel><label>{each}</label><unit>{unit}</unit></channel>" for each in CHANNELS)
    return name, "EEG", 100, STAMPS, RUN.data.T * scale, f"<channels>{''.join(entries)}</channels>"


def write(folder, suffix):
    path = folder / f"run{suffix}"
    coded = RUN.named(left="769", right="770")
    if suffix in (".edf", ".gdf"):
        (write_edf if suffix == ".edf" else write_gdf)(path, RUN.data, 100, CHANNELS, MARKS)
    elif suffix == ".vhdr":
        write_brainvision(path, RUN, CODES)
    elif suffix == ".xdf":
        write_xdf(path, [eeg_stream(), ("cues", "Markers", 0, 1000 + RUN.onsets, coded.labels, "")])
    else:
        getattr(coded, suffix[1:])(path)
    return path


@pytest.mark.parametrize("suffix", [".edf", ".gdf", ".vhdr", ".fif", ".xdf", ".csv"])
def test_every_format_gives_the_planted_microvolts_and_events(tmp_path, suffix):
    recording = read_file(write(tmp_path, suffix))
    assert (recording.sfreq, recording.channels, recording.notes) == (100, CHANNELS, ())
    np.testing.assert_allclose(recording.data, RUN.data, atol=0.51)
    assert [(at, int(name[-3:])) for at, name in recording.events] == [mark[:2] for mark in MARKS]


@pytest.mark.parametrize("suffix", [".edf", ".gdf", ".vhdr", ".fif", ".xdf", ".npz"])
@pytest.mark.parametrize("share", [0, 0.01, 0.6])
def test_a_truncated_file_is_refused(tmp_path, suffix, share):
    path = write(tmp_path, suffix)
    signal = path.with_suffix(".eeg") if suffix == ".vhdr" else path
    signal.write_bytes(signal.read_bytes()[: int(share * signal.stat().st_size)])
    with pytest.raises(InputError, match=r"run\.\w+: .*(truncated|empty|no signal)"):
        read_file(path)


def test_a_recording_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(base, "MOST_VALUES", RUN.data.size - 1)
    with pytest.raises(InputError, match="the limit is"):
        read_file(write(tmp_path, ".edf"))


@pytest.mark.parametrize("suffix", [".edf", ".gdf"])
@pytest.mark.parametrize(
    ("unit", "microvolts"), [(b"\xb5V", 1), (b"\xc2\xb5V", 1), (b"mV", 1e3), (b"nV", 1e-3)]
)
def test_a_headers_unit_is_applied_once_whether_or_not_mne_knows_it(
    tmp_path, suffix, unit, microvolts
):
    path = write(tmp_path, suffix)
    path.write_bytes(path.read_bytes().replace(b"uV".ljust(8), unit.ljust(8)))
    raw = mne.io.read_raw(path, verbose="error")
    to_stored, to_microvolts = Header.of(path).scales()
    np.testing.assert_allclose(raw.get_data() * to_stored[:, None], RUN.data, atol=0.51)
    np.testing.assert_allclose(to_microvolts / to_stored, microvolts)


def test_an_edf_with_pauses_is_refused(tmp_path):
    path = write(tmp_path, ".edf")
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D"))
    assert len(read_recording(path).events) == 6
    path.write_bytes(path.read_bytes().replace(b"+32\x14\x14", b"+42\x14\x14"))
    with pytest.raises(InputError, match="discontinuous"):
        read_recording(path)


def test_fif_types_bads_triggers_and_cropping(tmp_path):
    trigger = np.zeros(RUN.data.shape[1])
    trigger[500:510] = 7
    info = mne.create_info(
        ["EEG C3-REF", "c4", "Fc5.", "eye", "STI 014"], 100, [*["eeg"] * 3, "eog", "stim"]
    )
    raw = mne.io.RawArray(np.vstack([RUN.data * 1e-6, trigger]), info, verbose="error")
    raw.info["bads"] = ["c4"]
    raw.set_annotations(mne.Annotations([3, 8], [0, 2], ["Left", "BAD_move"]))
    raw.crop(1).save(tmp_path / "a_raw.fif", verbose="error")
    recording = read_recording(tmp_path / "a_raw.fif")
    assert recording.channels == ("C3", "C4", "FC5", "eye")
    assert recording.set_aside == {"C4": "marked bad", "eye": "not EEG (eog)"}
    assert (recording.events, recording.bad_spans) == (((200, "Left"), (400, "7")), ((700, 900),))


def test_xdf_takes_the_full_marker_stream_and_the_stated_unit(tmp_path):
    full = ("cues", "Markers", 0, 1000 + RUN.onsets, RUN.labels, "")
    streams = [("cues", "Markers", 0, [], [], ""), eeg_stream(unit="volts", scale=1e-6), full]
    recording = read_recording(write_xdf(tmp_path / "a.xdf", streams))
    assert recording.events == tuple(zip(RUN.samples, RUN.labels, strict=True))
    np.testing.assert_allclose(recording.data, RUN.data, atol=1e-3)
    (note,) = recording.notes
    assert "'cues' is there twice" in note


def test_xdf_with_two_amplifiers_asks_which(tmp_path):
    path = write_xdf(tmp_path / "a.xdf", [eeg_stream("one"), eeg_stream("two", scale=2)])
    with pytest.raises(InputError, match=r"one, two.*--stream"):
        read_recording(path)
    chosen = read_recording(path, ReadOptions(stream="two"))
    np.testing.assert_allclose(chosen.data, 2 * RUN.data, atol=1e-3)


def write_mat_73(path, data, codes):
    """HDF5 with MATLAB's reversed axes and its 512-byte header."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in {"X": data, "y": [codes], "fs": [[100]], "tmin": [[0]]}.items():
            file[name] = np.asarray(value, dtype=float).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


@pytest.mark.parametrize("form", ["npz", "volts", "mat", "mat73", "fif", "set"])
def test_ready_cut_epochs_in_every_form(tmp_path, form):
    data, codes = RUN.epochs(), [CODES[label] for label in RUN.labels]
    path = tmp_path / f"a-epo.{form[:3].replace('vol', 'npz')}"
    if form == "mat":
        names = np.array(CHANNELS, dtype=object)
        struct = {"data": data.transpose(2, 1, 0), "labels": codes, "Fs": 100, "channels": names}
        savemat(path, {"subject": struct})
    elif form == "mat73":
        write_mat_73(path, data, codes)
    elif form == "fif":
        events = np.column_stack([RUN.samples, [0] * 6, codes])
        mne.EpochsArray(data * 1e-6, RUN.raw().info, events, verbose="error").save(path)
    elif form == "set":
        events = [(str(code), 1.0 + 400 * at, at + 1.0) for at, code in enumerate(codes)]
        epochs = [(at + 1.0, str(code), 0.0) for at, code in enumerate(codes)]
        fields = {"nbchan": 4, "trials": 6, "pnts": 400, "srate": 100, "xmin": 0, "xmax": 3.99}
        fields |= {
            "data": data.transpose(1, 2, 0),
            "chanlocs": np.rec.fromrecords([(name,) for name in CHANNELS], names="labels"),
            "event": np.rec.fromrecords(events, names="type,latency,epoch"),
            "epoch": np.rec.fromrecords(epochs, names="event,eventtype,eventlatency"),
        }
        savemat(path, {"EEG": fields}, appendmat=False)
    else:
        RUN.npz(path, y=codes, **({"X": data * 1e-6, "unit": "V"} if form == "volts" else {}))
    trials = read_file(path)
    np.testing.assert_allclose(trials.data, data, atol=1e-3)
    assert (trials.sfreq, trials.tmin) == (100, 0)
    assert trials.info.labels.tolist() == list(map(str, codes))
    assert trials.channels == (("ch1", "ch2", "ch3", "ch4") if form == "mat73" else CHANNELS)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            {"X": RUN.epochs() * [[1], [np.nan], [1], [1]]},
            "trial 1 has NaN or infinity in channel Cz",
        ),
        ({"y": RUN.labels[:5]}, "does not fit"),
        ({"y": np.array(RUN.labels, dtype=object)}, "pickled"),
        ({"sfreq": None}, "--sfreq"),
        ({"X": RUN.data}, "three dimensions"),
        ({"X": np.ones((400, 4, 4)), "y": [1, 2, 1, 2]}, "several ways"),
    ],
)
def test_bad_epochs_are_refused(tmp_path, change, said):
    with pytest.raises(InputError, match=said):
        read_epochs(RUN.npz(tmp_path / "a.npz", **change))


BIDS_RUN = "tiny_bids/sub-01/ses-eeg/eeg/sub-01_ses-eeg_task-rest_eeg.vhdr"


@pytest.mark.parametrize(
    ("name", "sfreq", "shape", "events"),
    [
        ("graz_left_right.gdf", 256, (4, 97419), {"769": 20, "770": 20}),
        ("ecg_v2.gdf", 150, (1, 4500), {}),
        ("status_channel.bdf", 500, (3, 5000), {"1": 7, "2": 1, "4": 1}),
        ("test_NO.vhdr", 5000, (65, 2238), {}),
        ("test_raw.set", 128, (32, 30504), {"rt": 74, "square": 80}),
        ("minimal.xdf", 10, (3, 9), {"Hello": 2}),
        ("clock_resets.xdf", 100, (8, 27815), {"XXX": 33}),
        (BIDS_RUN, 5000, (69, 10000), {"show_stimulus": 1, "start_experiment": 1}),
        ("openbci_eyes_open.txt", 250, (8, 7576), {}),
        ("cyton_left_right.csv", 230.7, (8, 37050), {"Left": 4, "Rest": 4, "Right": 4}),
        ("muse_markers.csv", 256, (5, 30732), {"1": 165, "2": 32}),
        ("emotiv_eye_state.csv", 128, (14, 14980), {"0": 12, "1": 12}),
    ],
)
def test_files_as_real_programs_write_them(real_data, name, sfreq, shape, events):
    options = ReadOptions(sfreq=128 if name.startswith("emotiv") else None)
    recording = read_recording(real_data / "formats" / name, options)
    counts = recording.event_counts()
    assert (recording.sfreq, recording.data.shape) == (sfreq, shape)
    assert events.items() <= counts.items() if events else not counts
    assert not any("so it was read as" in note for note in recording.notes)


def test_the_latin_1_microvolts_of_gdf_stay_microvolts(real_data):
    path = real_data / "formats/graz_left_right.gdf"
    unscaled = mne.io.read_raw(path, verbose="error").get_data()
    np.testing.assert_allclose(read_recording(path).data, unscaled, atol=1e-4)


def test_openbci_shows_its_alpha_and_its_railed_channels(real_data):
    alpha = {}
    for eyes in ("open", "closed"):
        recording = read_recording(real_data / f"formats/openbci_eyes_{eyes}.txt")
        frequencies, power = welch(recording.data[0], 250, nperseg=500)
        alpha[eyes] = power[(frequencies >= 8) & (frequencies <= 12)].sum()
        problems = channel_problems(recording.data, 250, recording.channels)
        assert [problem.kind for problem in problems.values()] == ["railed"] * 5
    assert alpha["closed"] > 10 * alpha["open"]


@pytest.mark.parametrize("size", [None, 2_000_000])
def test_an_eeglab_set_without_all_its_samples_is_refused(real_data, tmp_path, size):
    shutil.copyfile(real_data / "formats/test_raw.set", tmp_path / "test_raw.set")
    if size:
        samples = (real_data / "formats/test_raw.fdt").read_bytes()
        (tmp_path / "test_raw.fdt").write_bytes(samples[:size])
    with pytest.raises(InputError, match="truncated" if size else "missing"):
        read_file(tmp_path / "test_raw.set")
