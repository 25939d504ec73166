"""Mock headsets on a made-up clock, whose counters and stamps are as BrainFlow's drivers give."""

import itertools
import time
from types import SimpleNamespace

import mne
import numpy as np
import pandas as pd
import pytest

import leanbci as library
from leanbci.amplifiers import brainflow
from leanbci.amplifiers.amplifier import Arrivals
from leanbci.amplifiers.lsl import LslOptions, choose_signal
from leanbci.amplifiers.stream import Chunk, Note, Pause, for_seconds
from leanbci.cli import source_options
from leanbci.errors import InputError
from leanbci.session import running
from leanbci.session.disk.folder import Folder
from tests.recordings.test_timing import delivered
from tests.session.harness import assert_replays, events, summary

real = pytest.importorskip("brainflow")
UNIX = 1.8e9
COUNTERS = {
    "cyton": lambda n: n % 256,
    "cyton_daisy": lambda n: 2 * n % 256,
    "ganglion": lambda n: 101 + n // 2 % 100,
    "muse_2": lambda n: (65_500 + n // 12) % 2**16,
    "crown": lambda n: n % 256,
}


class Board:
    """Stands in for `BoardShim`. Its clock moves on by 50 ms whenever it is read."""

    def __init__(self, name, is_lost=lambda n: n < 0, shape=lambda values, seconds: values):
        self.name, self.is_lost, self.shape = name, is_lost, shape
        self.id = brainflow.described_boards()[name]["id"]
        self.layout = real.BoardShim.get_board_descr(self.id)
        self.sfreq, self.now, self.count, self.stamp = self.layout["sampling_rate"], 100.0, 0, None
        self.generator = np.random.default_rng(0)

    def get_board_data(self):
        self.now += 0.05
        if self.now > 400:
            pytest.fail("the board is read without end")
        numbers = np.arange(self.count, int((self.now - 100) * self.sfreq) // 12 * 12)
        self.count += len(numbers)
        numbers = numbers[~self.is_lost(numbers)]
        table = np.zeros((self.layout["num_rows"], len(numbers)))
        rows, seconds = self.layout["eeg_channels"], numbers / self.sfreq
        table[rows] = self.shape(self.generator.normal(0, 15, (len(rows), len(numbers))), seconds)
        table[0], stamps = COUNTERS[self.name](numbers), UNIX + 100 + seconds
        if self.name == "crown":
            stamps = 1000 * (stamps - 7)
        if self.name == "muse_2":
            for packet in stamps.reshape(-1, 12):  # spread since the last packet
                packet[:] = np.linspace(self.stamp or packet[0], packet[-1], 13)[1:]
                self.stamp = packet[-1]
        table[self.layout["timestamp_channel"]] = stamps
        return table

    def plug_in(self, monkeypatch):
        def shim(*_):
            always = {"is_prepared": lambda: True, "get_board_data_count": lambda: 1}
            own = {"get_board_id": lambda: self.id, "get_board_data": self.get_board_data}
            return SimpleNamespace(**always, **own, release_session=lambda: None)

        shim.get_board_descr = real.BoardShim.get_board_descr
        module = SimpleNamespace(**vars(real) | {"BoardShim": shim})
        monkeypatch.setattr(brainflow, "_library", lambda: module)
        clock = SimpleNamespace(time=lambda: UNIX + self.now, sleep=time.sleep)
        monkeypatch.setattr(brainflow, "time", clock)
        monkeypatch.setattr(source_options, "_best_clock", lambda: lambda: self.now)
        monkeypatch.setattr(running.Sitting, "_markers", lambda _: None)  # which would use LSL
        return self

    def stream(self, seconds):
        amplifier = brainflow.BrainFlowAmplifier(self.name, {}, LslOptions(), lambda: self.now)
        stream = amplifier.stream(amplifier.describe(print).channels)
        return list(itertools.takewhile(lambda _: self.now < 100 + seconds, stream))


def session(leanbci, out, *options, fails=False):
    usual = ("--source=brainflow:cyton", "--unattended", "--trials=2", "--no-retrain")
    return leanbci("session", "--seed=0", *usual, *options, "--out", out, fails=fails)


def texts(items, kind):
    return [item[-1] if kind is Note else item.reason for item in items if isinstance(item, kind)]


@pytest.mark.parametrize("name", ["cyton", "cyton_daisy", "ganglion", "muse_2"])
@pytest.mark.parametrize("length", [0, 24, 72])
def test_lost_packets_become_nan_and_no_later_sample_is_off(monkeypatch, name, length):
    def is_lost(numbers):
        return (numbers > 480) & ((numbers - 240) % 480 < length)

    board = Board(name, is_lost, lambda values, seconds: 0 * values + seconds).plug_in(monkeypatch)
    items = board.stream(20)
    chunks = [item for item in items if isinstance(item, Chunk)]
    taken = np.hstack([chunk.data[0] for chunk in chunks])
    if length / board.sfreq < 0.5:  # a longer one is also a silence, whose late NaN are dropped
        np.testing.assert_array_equal(np.isnan(taken), is_lost(np.arange(len(taken))))
        assert texts(items, Pause) == []
    errors = [chunk.end - 100 - chunk.data[0, -1] for chunk in chunks[5:]]
    assert np.nanmax(np.abs(errors)) < 0.02
    assert any("lost packets" in note for note in texts(items, Note)) == bool(length)


def test_a_session_marks_lost_packets_and_its_markers_are_in_brainvisions_file(
    leanbci, monkeypatch, tmp_path
):
    Board("cyton", lambda n: n % 500 >= 460).plug_in(monkeypatch)
    assert "lost packets" in session(leanbci, tmp_path).stderr
    table = events(tmp_path)
    gaps = table[table.trial_type == "BAD_gap"]
    np.testing.assert_allclose(np.c_[gaps.onset % 2, gaps.duration], [[1.84, 0.16]] * len(gaps))
    assert len(gaps) == summary(tmp_path)["seconds"] // 2
    assert any("were lost" in note for note in summary(tmp_path)["notes"])
    marks = mne.io.read_raw(Folder(tmp_path).header, verbose="error").annotations
    found = pd.Series(marks.onset, [name.split("/")[1] for name in marks.description])
    pd.testing.assert_series_equal(found, pd.Series(table.onset.values, table.trial_type.tolist()))
    assert len(library.predict("starter", tmp_path).table()) == 2  # short gaps are bridged
    assert_replays(tmp_path)


def test_a_link_that_cuts_every_trial_short_is_given_up(leanbci, monkeypatch, tmp_path):
    board = Board("cyton", lambda n: (n % 1000 >= 900) & (n > 1000)).plug_in(monkeypatch)
    assert "gave up after 5 s" in session(leanbci, tmp_path, "--wait=5", fails=True).stderr
    assert board.now < 100 + 45


@pytest.mark.parametrize("wait", [5, 30])
def test_a_railed_cyton_is_awaited(leanbci, monkeypatch, tmp_path, wait):
    def railed(values, seconds):
        return np.where(seconds < 10, -187_500.02, values)

    board = Board("cyton", shape=railed).plug_in(monkeypatch)
    said = session(leanbci, tmp_path, f"--wait={wait}", fails=wait == 5).stderr
    assert "Waiting: The session cannot begin" in said
    if wait == 5:
        assert ("Check the cap" in said, board.now < 106) == (True, True)
    else:
        assert (summary(tmp_path)["n_trials"], events(tmp_path).onset[0] > 10) == (2, True)


def test_a_loose_cap_in_volts_is_not_saved_as_millivolts(leanbci, monkeypatch, tmp_path):
    def volts(values, seconds):
        return values * 1e-6 * np.where(seconds < 5, 100, 1)

    Board("cyton", shape=volts).plug_in(monkeypatch)
    said = session(leanbci, tmp_path).stderr
    assert said.index("read as millivolts") < said.index("read as volts")
    raw = mne.io.read_raw(Folder(tmp_path).header, verbose="error")
    assert raw.get_data(tmin=6).std() == pytest.approx(15e-6, rel=0.05)
    assert raw.get_data(tmax=5).std() == pytest.approx(1500e-6, rel=0.05)
    stored = np.fromfile(Folder(tmp_path).samples, "<f4")
    assert stored[-5000:].std() == pytest.approx(15e-6, rel=0.05)  # the source's own values
    assert_replays(tmp_path)


def test_a_crowns_milliseconds_on_its_own_clock_are_no_loss(monkeypatch):
    items = Board("crown").plug_in(monkeypatch).stream(5)
    assert texts(items, Pause) == []
    assert items[-1].end == pytest.approx(105, abs=0.15)


def arriving(stamps, arrivals, declared, **options):
    """What comes of samples that arrive in fives, each five at the time of its last."""
    now = SimpleNamespace(value=arrivals[0])
    watch = Arrivals("amp", "", declared, lambda: now.value, 0.5, False, **options)
    for first in range(0, len(stamps) - 4, 5):
        now.value = arrivals[first + 4]
        yield from watch.take(np.ones((1, 5)), stamps[first : first + 5])


@pytest.mark.parametrize(("true", "declared"), [(200, 256), (125, 250), (250, 125), (220, 500)])
@pytest.mark.parametrize("stamped_at", ["true", "declared"])
def test_a_stream_is_read_at_the_rate_that_it_has(true, declared, stamped_at):
    taken = 100 + np.arange(12 * true) / true
    stamps = taken if stamped_at == "true" else 100 + np.arange(len(taken)) / declared
    items = list(arriving(stamps, taken, declared))
    if stamped_at == "declared" and true > declared:  # as a file that is played fast
        assert items[-1].sfreq == declared
        return
    assert f"{true} samples a second, where {declared}" in texts(items, Note)[0]
    last_pause = max(item.time for item in items if isinstance(item, Pause))
    assert (items[-1].sfreq, last_pause < 104) == (true, True)
    assert items[-1].end == pytest.approx(112, abs=0.05)


def test_stamps_in_milliseconds_give_way_to_the_arrival():
    taken = 100 + np.arange(1000) / 250
    items = list(arriving(100 + 1000 * (taken - 100), taken, 250))
    assert "no seconds" in texts(items, Note)[0]
    assert sum(item.data.shape[1] for item in items if isinstance(item, Chunk)) > 980


def test_the_openbci_guis_sawtooth_is_no_loss_live():
    stamps = delivered(100 + np.arange(7500) / 125, "sawtooth", np.random.default_rng(0))
    items = list(arriving(stamps, stamps, 125))
    assert texts(items, Pause) + texts(items, Note) == []


def test_no_source_outlasts_the_limits():
    taken = 100 + np.arange(25_000) / 250
    with pytest.raises(InputError, match="gave up after 10 s, in which amp sent only late"):
        list(arriving(taken - 3, taken, 250, wait=10))
    trickle = ((Chunk(np.ones((1, 1)), at, 250), Pause(at, "late")) for at in itertools.count(1))
    with pytest.raises(InputError, match="gave up 10 s after --duration"):
        list(for_seconds(itertools.chain.from_iterable(trickle), 10, wait=10))


def test_openvibes_signal_is_taken_but_no_other_sensor():
    def stream(kind):
        fields = {"name": kind, "type": kind, "uid": kind, "nominal_srate": 100}
        return SimpleNamespace(**{key: lambda it=it: it for key, it in fields.items()})

    assert choose_signal([stream("ACC"), stream("signal")], None).name() == "signal"
    assert choose_signal([stream("EEG"), stream("signal")], None).name() == "EEG"
    with pytest.raises(InputError, match="--source 'lsl:ACC'"):
        choose_signal([stream("ACC")], None)
