"""Through real LSL. Each scene runs in a namespace, and waits for states rather than for times."""

import csv
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from leanbci import store
from leanbci.amplifiers.liblsl import clock, pylsl
from leanbci.amplifiers.lsl import LslOptions, lsl_stream
from leanbci.amplifiers.stream import Chunk, Note, Pause
from leanbci.decoding.outlets import Outlet
from leanbci.errors import InputError
from tests.amplifiers.namespace import call_isolated

LEANBCI = (sys.executable, "-m", "leanbci")


def rows_of(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def publish_and_decode(model, file, folder, expected):
    """Saves what a third program reads, up to the first pause after the amplifier is killed."""
    decoding = [
        *LEANBCI,
        "online",
        model,
        "--markers",
        "amp-markers",
        "--out",
        f"{folder}/live.csv",
    ]
    started = [subprocess.Popen([*decoding, "--max-delay", "150", "--wait", "150"])]
    try:
        inlet = pylsl().StreamInlet(pylsl().resolve_byprop("name", "leanbci", timeout=150)[0])
        assert inlet.info().get_channel_labels()[:3] == ["p_left", "p_right", "decision"]
        inlet.open_stream()
        playing = [*LEANBCI, "replay", file, "--publish", "--name", "amp", "--speed", "30"]
        started.append(subprocess.Popen(playing))
        samples = []
        while len(samples) < int(expected):
            if (sample := inlet.pull_sample(150)[0])[2]:
                samples.append(sample)
        started[1].kill()
        np.save(f"{folder}/published.npy", [*samples, inlet.pull_sample(150)[0]])
        started[0].terminate()
        assert started[0].wait(150) == 0
    finally:
        for process in started:
            process.kill()


def test_a_recording_sent_through_lsl_gives_the_offline_decisions(leanbci, tmp_path):
    from tests.decoding.signals import model_of, recording, write_csv

    model, file = tmp_path / "model.h5", write_csv(tmp_path / "day.csv", recording(8))
    store.save(model, model_of("fscore"))
    leanbci("predict", model, file, "--out", tmp_path / "offline.csv")
    leanbci("replay", model, file, "--out", tmp_path / "replayed.csv")
    offline, replayed = rows_of(tmp_path / "offline.csv"), rows_of(tmp_path / "replayed.csv")
    result = call_isolated(publish_and_decode, model, file, tmp_path, len(replayed))

    *published, last = np.load(tmp_path / "published.npy")
    trials = np.array([sample for sample in published if sample[5]])
    decided = [("", "left", "right")[int(number)] for number in trials[:, 4]]
    assert decided == [row["predicted"] for row in offline]
    assert set(decided) == {"left", "right"}
    expected = [float(row["p_left"]) for row in replayed]
    np.testing.assert_allclose(np.array(published)[:, 0], expected, atol=1e-4)
    assert np.isnan(last[:2]).all()
    assert not last[2:].any()
    live = [row for row in rows_of(tmp_path / "live.csv") if row["kind"] != "pause"]
    assert [row["predicted"] for row in live] == [row["predicted"] for row in replayed]
    assert "Accuracy on 8 labelled trials: 1.00" in result.stdout


class Bench:
    """An amplifier that sends a constant for each step of the source that it is read by."""

    def __init__(self, **options):
        self.stream = lsl_stream(["C4", "C3"], LslOptions(max_delay=1.0, wait=150, **options))
        self.outlet, self.values = None, set()

    def until(self, wanted, value=None, age=0.0):
        """Read up to a chunk of the value `wanted`, or to a message that holds that text."""
        deadline = time.monotonic() + 100
        while time.monotonic() < deadline:
            if value is not None:
                chunk = Chunk(np.full((2, 1), value) * [[1], [2]], -age, 100.0)
                self.outlet.push_chunk(chunk, clock())
            item = next(self.stream)
            if isinstance(item, Chunk):
                self.values |= set(item.data[1].tolist())
                if wanted in self.values:
                    return item
            elif isinstance(item, Pause | Note) and isinstance(wanted, str) and wanted in str(item):
                return item
        raise AssertionError(f"never saw {wanted!r}")


def recover_from_every_fault():
    bench = Bench(stream="amp")
    bench.until("no LSL stream named 'amp'")
    bench.outlet = Outlet("amp", "EEG", ["Fz", "C3"], 100.0)
    bench.until("lacks the channel(s) C4; it has Fz, C3")
    bench.outlet = None
    bench.outlet = Outlet("amp", "EEG", ["EEG C3-REF", "c4"], 100.0, "millivolts")
    bench.until("reading stream 'amp'")
    first = bench.until(1000.0, value=1.0)
    assert first.data[:, 0].tolist() == [2000.0, 1000.0]
    bench.until("sends no samples")
    bench.until(2000.0, value=2.0)
    bench.until("late", value=3.0, age=5.0)
    bench.until("skipped samples", value=4.0, age=-5.0)
    bench.until(5000.0, value=5.0)
    bench.outlet = None
    bench.until("was lost")
    bench.outlet = Outlet("amp", "EEG", ["C3", "C4"], 250.0)
    bench.until("at 250 Hz")
    last = bench.until(6.0, value=6.0)
    assert (last.sfreq, last.source != first.source) == (250.0, True)
    assert 3000.0 not in bench.values


def odd_streams():
    with pytest.raises(InputError, match=r"gave up after 0\.1 s: there is no LSL stream of type"):
        list(lsl_stream(["C3"], LslOptions(wait=0.1)))
    info = pylsl().StreamInfo("bare", "EEG", 2, 0, "int16", "bare")
    outlet = pylsl().StreamOutlet(info)
    Bench().until("has no sampling rate")
    Bench(sfreq=100.0).until("has 2 channels, but 0 are named")
    bench = Bench(sfreq=100.0, labels=("C3", "C4"), unit="0.5")
    bench.until("reading stream")
    outlet.push_sample([10, 20], 1.7e9)
    bench.until("not on LSL's clock")
    assert bench.until(5.0).data.tolist() == [[10.0], [5.0]]
    other = Outlet("second", "EEG", ["C3", "C4"], 100.0)
    for _ in range(20):  # on a busy machine one stream may answer long before the other
        item = next(each for each in Bench().stream if getattr(each, "is_fault", True))
        if "several EEG streams: bare, second" in str(item):
            return other
    raise AssertionError(item)


def test_the_source_recovers_from_every_fault_and_passes_no_late_sample():
    call_isolated(recover_from_every_fault)


def test_streams_that_are_missing_ambiguous_or_undescribed():
    call_isolated(odd_streams)


def outlet_of(kind, source, labels=("C3", "C4")):
    info = pylsl().StreamInfo("amp", kind, len(labels), 100, "float32", source)
    info.set_channel_labels(list(labels))
    return pylsl().StreamOutlet(info)


def bursts_stamped_on_arrival():
    """With the default --max-delay, which is no longer than a burst."""
    outlet, began = outlet_of("EEG", "bridge"), clock()

    def send():
        for burst in range(240):
            time.sleep(max(began + burst / 2 - clock(), 0))
            for number in range(50 * burst, 50 * burst + 50):
                outlet.push_sample([number, 0])

    threading.Thread(target=send, daemon=True).start()
    unbroken = []
    for item in lsl_stream(["C3"], LslOptions(wait=20)):
        if isinstance(item, Pause):
            unbroken = []
        elif isinstance(item, Chunk):
            unbroken += item.data[0].tolist()
            if len(unbroken) >= 300:
                assert set(np.diff(unbroken)) == {1}
                assert item.burst == pytest.approx(0.5, abs=0.1)
                return


def streams_of_one_name():
    sensors = [outlet_of(kind, "anna", "XYZ") for kind in ("ACC", "GYRO")]
    anna = outlet_of("EEG", "anna")
    sensors.append(outlet_of("PPG", "anna", "XYZ"))
    for name in (None, "amp"):
        Bench(stream=name).until("reading stream")
    ben = outlet_of("EEG", "ben")
    for _ in range(20):  # on a busy machine one stream may answer long before the other
        stream = Bench(stream="amp").stream
        item = next(each for each in stream if getattr(each, "is_fault", True))
        if "several EEG streams: amp@anna, amp@ben" in str(item):
            break
    else:
        raise AssertionError(item)
    bench = Bench(stream="amp@ben")
    bench.until("reading stream")
    anna.push_sample([1, 1])
    ben.push_sample([2, 2])
    bench.until(2.0)
    assert bench.values == {2.0}


def test_bursts_of_half_a_second_are_one_unbroken_signal():
    call_isolated(bursts_stamped_on_arrival)


def test_of_one_name_the_eeg_is_found_but_two_are_refused():
    call_isolated(streams_of_one_name)
