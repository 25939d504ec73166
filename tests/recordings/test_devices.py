"""Files as particular devices and programs write them."""

import json
import sys
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import mne
import numpy as np
import pytest
from scipy.io import savemat

from leanbci.errors import InputError
from leanbci.recordings.formats import ReadOptions, read_file
from leanbci.simulation.writers import Mark, write_edf
from tests.amplifiers.namespace import call_isolated
from tests.recordings import devices
from tests.recordings.devices import CODES, codes_of, write_rows
from tests.recordings.planted import CHANNELS, planted, write_xdf

RUN = planted(n_trials=12)
EIGHT = planted(n_trials=4, sfreq=250.0, channels=(*CHANNELS, "F3", "F4", "P3", "P4"))
TIMES = np.arange(RUN.data.shape[1]) / 100
SAMPLES = RUN.data.T.round(2).tolist()


def check(recording, run=RUN, atol=0.06, names=None):
    rows = [at for at, name in enumerate(recording.channels) if name not in recording.set_aside]
    np.testing.assert_allclose(recording.data[rows], run.data, atol=atol)
    labels = [(names or CODES)[label] for label in run.labels]
    assert recording.events == tuple(zip(run.samples, map(str, labels), strict=True))
    assert recording.sfreq == run.sfreq
    return recording


@pytest.mark.parametrize(("state", "gain"), [("StimulusCode", "0.1"), ("TargetCode", "100nV")])
def test_bci2000_has_its_gains_names_and_states(tmp_path, state, gain):
    path = devices.write_bci2000(tmp_path / "a.dat", RUN, state, gain)
    recording = check(read_file(path))
    assert (recording.channels, recording.durations) == (CHANNELS, {"1": 3.0, "2": 3.0})
    assert read_file(path, ReadOptions(marker="Running")).events == ((0, "1"),)


@pytest.mark.parametrize("bits", [16, 32])
def test_neuroscan_of_either_sample_size(tmp_path, bits):
    recording = check(read_file(devices.write_neuroscan(tmp_path / "a.cnt", RUN, bits)))
    assert f"{bits} bits" in recording.notes[0]


def test_ant_shares_the_ending_of_neuroscan(tmp_path):
    pyeep = pytest.importorskip("antio.libeep").pyeep
    channels = pyeep.create_channel_info()
    for name in CHANNELS:
        pyeep.add_channel(channels, name, "ref", "uV")
    handle = pyeep.write_cnt(str(tmp_path / "a.cnt"), 100, channels, 0)
    pyeep.add_samples(handle, RUN.data.T.ravel().tolist(), len(CHANNELS))
    pyeep.close(handle)
    recording = read_file(tmp_path / "a.cnt")
    assert (recording.sfreq, recording.channels) == (100, CHANNELS)
    np.testing.assert_allclose(recording.data, RUN.data, atol=0.02)


def test_a_recording_that_is_a_folder(leanbci, tmp_path):
    mffpy = pytest.importorskip("mffpy")
    from mffpy.bin_writer import BinWriter

    writer, signal = mffpy.Writer(str(tmp_path / "a.mff")), BinWriter(100)
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 1, tzinfo=UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    signal.add_block(np.resize(RUN.data, (33, len(TIMES))).astype("f4"))
    writer.addbin(signal)
    writer.write()
    assert len(json.loads(leanbci("inspect", tmp_path / "a.mff", "--json").stdout)["eeg"]) == 33
    np.testing.assert_allclose(read_file(tmp_path / "a.mff").data[:4], RUN.data, atol=1e-3)


def test_a_format_that_only_mne_knows(tmp_path):
    """Persyst's, which our readers never name."""
    head = "[FileInfo]\nFile=a.dat\nFileType=Interleaved\nSamplingRate=100\nHeaderLength=0\n"
    head += "Calibration=0.1\nWaveformCount=4\nDataType=0\n[ChannelMap]\n"
    head += "".join(f"{name}={number}\n" for number, name in enumerate(CHANNELS, 1))
    head += "[Patient]\nSex=m\nHand=r\nBirthDate=01/02/80\nTestDate=01/02/2020\nTestTime=10:00:00\n"
    cues = zip(RUN.onsets, RUN.named(**CODES).labels, strict=True)
    head += "[Comments]\n" + "".join(f"{at},0,0,65536,{code}\n" for at, code in cues)
    (tmp_path / "a.lay").write_text(head)
    np.round(RUN.data.T * 10).astype("<i2").tofile(tmp_path / "a.dat")
    assert check(read_file(tmp_path / "a.lay")).channels == CHANNELS
    (tmp_path / "a.what").write_text("1")
    with pytest.raises(InputError, match=r"the format '\.what' is not known"):
        read_file(tmp_path / "a.what")


def test_a_reader_that_lacks_its_package_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "antio", None)
    (tmp_path / "a.cnt").write_bytes(b"RIFF" + bytes(99))
    with pytest.raises(InputError, match="pip install antio"):
        read_file(tmp_path / "a.cnt")


def test_edf_annotations_in_latin_1(tmp_path):
    write_edf(path := tmp_path / "a.edf", RUN.data, 100, CHANNELS, [Mark(300, 7654)])
    path.write_bytes(path.read_bytes().replace(b"\x147654\x14", "\x14Füße\x14".encode("latin-1")))
    assert read_file(path).events == ((300, "Füße"),)


@pytest.mark.parametrize("idle", [0xFF00, 0])
def test_a_key_on_a_high_bit_does_not_split_the_codes(tmp_path, idle):
    key = np.zeros(len(TIMES), dtype=int)
    for at in RUN.samples[::3]:
        key[at - 20 : at + 40] = 0x100
    path = devices.write_bdf(tmp_path / "a.bdf", RUN, (idle ^ key) | codes_of(RUN, 5) | 2**20)
    assert "--mask" in check(read_file(path), atol=0.51).notes[0]
    assert check(read_file(path, ReadOptions(mask=3)), atol=0.51).notes == ()


def test_codes_of_sixteen_bits_stay_whole(tmp_path):
    codes = codes_of(RUN, 5)
    path = devices.write_bdf(tmp_path / "a.bdf", RUN, np.where(codes, codes + 768, 0))
    check(read_file(path), atol=0.51, names={"left": 769, "right": 770})


@pytest.mark.parametrize("accelerations", [0, 3])
def test_easy_with_and_without_its_info(tmp_path, accelerations):
    path = devices.write_easy(tmp_path / "a.easy", EIGHT, accelerations)
    assert check(read_file(path), EIGHT).channels[-1] == "ch8"
    names = "".join(f"\tChannel {at}: {name}\n" for at, name in enumerate(EIGHT.channels, 1))
    (tmp_path / "a.info").write_text(f"Number of EEG channels: 8\nEEG montage:\n{names}")
    assert check(read_file(path), EIGHT).channels == EIGHT.channels


def write_brainflow(path, width):
    columns = np.zeros((width, EIGHT.data.shape[1]))
    steps = np.arange(columns.shape[1])
    columns[0], columns[1:9], columns[-1] = steps % 256, EIGHT.data, codes_of(EIGHT)
    columns[-2] = 1.7e9 + (steps // 120 + 1) * 0.48
    np.savetxt(path, columns.T, "%.6f", "\t")
    return path


def brainflow_boards(folder):
    cyton = check(read_file(write_brainflow(Path(folder) / "a.csv", 24)), EIGHT)
    assert (cyton.channels[2:4], cyton.bad_spans) == (("C3", "C4"), ())
    path = write_brainflow(Path(folder) / "b.csv", 12)
    with pytest.raises(InputError, match=r"brainbit, .* --board"):
        read_file(path)
    assert check(read_file(path, ReadOptions(board="NOTION_1_BOARD")), EIGHT).channels[0] == "CP6"
    with pytest.raises(InputError, match="not how BrainFlow writes"):
        read_file(path, ReadOptions(board="0"))


def test_brainflow_files_are_read_by_its_descriptions_of_boards(tmp_path):
    call_isolated(brainflow_boards, tmp_path)


def test_columns_without_a_header_are_named_by_number_or_by_the_user(tmp_path):
    path = write_brainflow(tmp_path / "a.csv", 11)
    recording = check(read_file(path, ReadOptions(marker="11")), EIGHT)
    assert list(recording.set_aside) == ["ch1"]
    named = read_file(path, ReadOptions(marker="11", channel_names=",".join(EIGHT.channels)))
    assert named.channels == ("ch1", *EIGHT.channels)
    with pytest.raises(InputError, match="9 channels, of which 8 are EEG"):
        read_file(path, ReadOptions(marker="11", channel_names="C3,C4"))


def test_emotiv_markers_by_value_and_its_table_by_latency(tmp_path):
    titles = ["Timestamp", *(f"EEG.{name}" for name in CHANNELS), "EEG.RawCq", "MarkerIndex"]
    rows = [[*titles, "MarkerType", "MarkerValueInt", "POW.C3.Alpha"]]
    for at, code in enumerate(codes_of(RUN)):
        marker = [at, 1, code] if code else [""] * 3
        rows.append([1.7e9 + at / 100, *SAMPLES[at], at * 37 % 500, *marker, "" if at % 16 else at])
    path = write_rows(tmp_path / "a.csv", rows)
    assert check(read_file(path)).channels[:4] == CHANNELS
    table = [[at, 0, it, CODES[it], 5e8] for at, it in zip(RUN.onsets, RUN.labels, strict=True)]
    titles = ["latency", "duration", "type", "marker_value", "timestamp"]
    write_rows(tmp_path / "a_intervalMarker.csv", [titles, *table])
    check(read_file(path), names={"left": "left", "right": "right"})


def test_an_event_on_a_row_of_its_own_is_no_sample(tmp_path):
    rows = [["TimeStamp", "Alpha_C3", *(f"RAW_{name}" for name in CHANNELS), "HSI_C3", "Elements"]]
    rows.append([0, *[""] * 6, "connected"])
    for at, code in enumerate(codes_of(RUN)):
        rows += [[at / 100, *[""] * 6, code]] if code else []
        rows.append([at / 100, at // 10 % 7 / 10, *SAMPLES[at], 1 + at // 2000])
    recording = read_file(write_rows(tmp_path / "a.csv", rows))
    assert recording.events[0] == (0, "connected")
    check(replace(recording, events=recording.events[1:]))


@pytest.mark.parametrize("start", [12, 250])
def test_a_marker_column_with_no_title_that_starts_late(tmp_path, start):
    rows = [
        [at / 100, *SAMPLES[at], code][: 5 + (at >= start)] for at, code in enumerate(codes_of(RUN))
    ]
    check(read_file(write_rows(tmp_path / "a.csv", [["time", *CHANNELS], *rows])))


@pytest.mark.parametrize("has_them", [lambda at: at % 10 == 1, lambda at: at % 10 != 1])
def test_rows_may_lack_their_last_auxiliary_values(tmp_path, has_them):
    rows = [
        [at % 256, *row, *([0.1, 0.9, at] if has_them(at) else [])]
        for at, row in enumerate(SAMPLES)
    ]
    table = [[at + 1, CODES[label]] for at, label in zip(RUN.samples, RUN.labels, strict=True)]
    write_rows(tmp_path / "a.csve", [["Latency", "Event"], *table])
    check(read_file(write_rows(tmp_path / "a.csv", rows), ReadOptions(sfreq=100)))


@pytest.mark.parametrize("start", [36_000, 86_399])
@pytest.mark.parametrize("has_unix", [False, True])
def test_cues_by_the_time_of_day(tmp_path, start, has_unix):
    def of_day(seconds):
        minutes, rest = divmod(round(start + seconds, 3) % 86_400, 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:06.3f}"

    rows = [["%OpenBCI Raw EEG Data"], ["%Sample Rate = 100.0 Hz"]]
    for at, row in enumerate(SAMPLES):
        rows.append(
            [at % 256, *row, 0, 0, 0, *[17 * 10**11 + at * 10][:has_unix], of_day(at / 100)]
        )
    table = [[of_day(at), CODES[label]] for at, label in zip(RUN.onsets, RUN.labels, strict=True)]
    write_rows(tmp_path / "a_events.csv", [["timestamp", "label"], *table])
    check(read_file(write_rows(tmp_path / "a.txt", rows)))


def test_bids_events_without_an_onset_or_with_one_trial_type(tmp_path):
    rows = [[at, "stimulus", CODES[it]] for at, it in zip(RUN.onsets, RUN.labels, strict=True)]
    rows = [["onset", "trial_type", "value"], *rows, ["n/a", "response", 9]]
    table = write_rows(tmp_path / "cues.tsv", rows, "\t")
    recording = check(read_file(RUN.csv(tmp_path / "a.csv"), ReadOptions(events=table)))
    assert "1 row(s) with no onset are skipped (line 14)" in recording.notes


def test_a_psychopy_log(tmp_path):
    path, words = RUN.csv(tmp_path / "a.csv"), {"left": "left", "right": "right"}
    log = devices.write_psychopy(tmp_path / "log.csv", RUN)
    recording = check(read_file(path, ReadOptions(events=log)), names=words)
    assert recording.durations == {"left": 3.5, "right": 3.5}
    assert any("--events-offset" in note for note in recording.notes)
    check(
        read_file(path, ReadOptions(events=log, onset="cross.started", events_offset=2)),
        names=words,
    )
    log.write_text(log.read_text().replace("cue.", "text_2."))
    with pytest.raises(InputError, match=r"cross\.started, text_2\.started.*--onset"):
        read_file(path, ReadOptions(events=log))


def test_a_psychopy_log_is_matched_to_unix_time(tmp_path):
    rows = [[1_700_000_000 + at / 100, *row] for at, row in enumerate(SAMPLES)]
    path = write_rows(tmp_path / "a.csv", [["timestamp", *CHANNELS], *rows])
    began = "2023-11-14 23h13.21.500000 +0100"
    log = devices.write_psychopy(tmp_path / "log.csv", RUN.named(**CODES), 1.5, expStart=began)
    check(read_file(path, ReadOptions(events=log)))


def test_a_label_on_every_row_has_its_duration(tmp_path):
    rows = [
        [at / 100, *SAMPLES[at], ("", "a", "b")[it]] for at, it in enumerate(codes_of(RUN, 250))
    ]
    path = write_rows(tmp_path / "a.csv", [["time", *CHANNELS, "label"], *rows])
    assert read_file(path).durations == {"a": 2.5, "b": 2.5}


def xdf_with(path, *others):
    return write_xdf(path, [("amp", "EEG", 100, TIMES, RUN.data.T, ""), *others])


@pytest.mark.parametrize("labels", [("MarkerTime", "MarkerValue", "CurrentTime"), ()])
def test_the_value_of_a_marker_of_three_channels(tmp_path, labels):
    values = np.column_stack([RUN.onsets, RUN.named(**CODES).labels, RUN.onsets + 9])
    entries = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
    markers = ("cues", "Markers", 0, RUN.onsets, values, f"<channels>{entries}</channels>")
    check(read_file(path := xdf_with(tmp_path / "a.xdf", markers)))
    assert read_file(path, ReadOptions(marker="cues/3")).events[0] == (300, "12")


def test_xdf_streams_of_one_name(tmp_path):
    gyroscope = ("amp", "GYRO", 200, np.arange(20_000) / 200, np.ones((20_000, 3)), "")
    np.testing.assert_allclose(
        read_file(xdf_with(tmp_path / "a.xdf", gyroscope)).data, RUN.data, 1e-5
    )
    path = xdf_with(tmp_path / "b.xdf", ("amp", "EEG", 100, TIMES, 2 * RUN.data.T, ""))
    with pytest.raises(InputError, match=r"amp@1, amp@2.*--stream"):
        read_file(path)
    np.testing.assert_allclose(
        read_file(path, ReadOptions(stream="amp@2")).data, 2 * RUN.data, 1e-5
    )


def test_eeglab_epochs_are_labelled_by_the_event_at_zero(tmp_path):
    def cell(*values):
        return np.array(values, dtype=object)

    epochs = np.zeros(12, dtype=[(key, object) for key in ("event", "eventtype", "eventlatency")])
    events = []
    for at, label in enumerate(RUN.labels):
        epochs[at] = (cell(1, 2, 3), cell("cross", label, "beep"), cell(-500.0, 0.0, 900.0))
        events += [
            (name, 1.0 + 400 * at + 50 * n, at + 1.0) for n, name in enumerate(epochs[at][1])
        ]
    fields = {"nbchan": 4, "trials": 12, "pnts": 400, "srate": 100, "xmin": -1, "xmax": 2.99}
    fields |= {"data": RUN.epochs().transpose(1, 2, 0), "epoch": epochs}
    fields["chanlocs"] = np.rec.fromrecords([(name,) for name in CHANNELS], names="labels")
    fields["event"] = np.rec.fromrecords(events, names="type,latency,epoch")
    savemat(tmp_path / "a.set", {"EEG": fields}, appendmat=False)
    assert read_file(tmp_path / "a.set").info.labels.tolist() == RUN.labels


def test_real_bci2000_and_neuroscan_files(real_data):
    bci2000 = read_file(real_data / "formats/bci2000.dat")
    assert (bci2000.sfreq, len(bci2000.data), bci2000.event_counts()) == (160, 64, {"1": 8, "2": 7})
    path = real_data / "formats/neuroscan.cnt"
    expected = mne.io.read_raw_cnt(path, data_format="int16", verbose="error").get_data() * 1e6
    np.testing.assert_allclose(read_file(path).data, expected, atol=1e-3)
