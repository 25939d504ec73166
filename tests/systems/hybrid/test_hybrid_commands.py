import csv
import json
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from leanbci.recordings.formats import read_recording
from leanbci.systems.hybrid import simulator
from leanbci.systems.hybrid.simulator import ANGLES, PATH
from tests.amplifiers.namespace import call_isolated


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def as_own_file(recording, path, start=0.0, names=None):
    """A CSV at 128 Hz with channels of other names, and a table of events beside it."""
    first = round(start * recording.sfreq)
    eeg, *eyes = recording.data[:, first::4]
    columns = np.transpose([eeg, eyes[0] - eyes[2] + eyes[1] - eyes[3], eyes[4] - eyes[5]])
    np.savetxt(path, columns, "%.1f", ",", header="Oz,VEOG,HEOG", comments="")
    lines = [
        f"{(sample - first) / recording.sfreq}\t{(names or {}).get(name, name)}\n"
        for sample, name in recording.events
        if sample >= first
    ]
    path.with_name(f"{path.stem}_events.tsv").write_text("".join(["onset\tlabel\n", *lines]))
    return path


@pytest.fixture(scope="module")
def own(sessions, testing, tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    learning = read_recording(sessions / "sim1_learning.edf")
    as_own_file(learning, folder / "learning.csv", start=178, names={"blink": "9"})
    as_own_file(testing, folder / "testing.csv")
    sheet = "subject\trole\tpath\nana\ttrain\tlearning.csv\nana\ttest\ttesting.csv\n"
    (folder / "recordings.tsv").write_text(sheet)
    return folder


def test_calibration_finds_the_planted_gains(sessions):
    summary = json.loads((sessions / "summary.json").read_text())
    truth = json.loads((sessions / "truth_sim1.json").read_text())
    assert summary["data"] == "simulated"
    assert summary["eyes"]["blink_threshold"] == pytest.approx(truth["blink"] * 2 / 3, rel=0.1)
    for name in ("left", "right", "down"):
        slope = np.polyfit(ANGLES, np.degrees(np.sin(np.radians(ANGLES))), 1)[0]
        planted = truth["gains"][name] * slope
        assert summary["eyes"]["lines"][name]["a"] == pytest.approx(planted, rel=0.12)


def test_own_files_without_rests_give_an_interface_that_is_always_awake(leanbci, own, tmp_path):
    rate, model = ("--sfreq", 128), tmp_path / "model.h5"
    arguments = (own / "learning.csv", *rate, "--classes", "blink=9", "--out", tmp_path)
    assert "always awake" in leanbci("hybrid-calibrate", *arguments).stderr
    assert "exists" in leanbci("hybrid-calibrate", *arguments, fails=True).stderr
    result = leanbci("hybrid", model, own / "testing.csv", *rate, "--out", tmp_path / "said.csv")
    assert f"Commands: {', '.join(PATH)}" in result.stdout
    said = rows_of(tmp_path / "said.csv")
    assert tuple(row["direction"] for row in said if row["event"] == "command") == PATH


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--eog", "HEOG,VEOG"], "Check the"),
        (["--eog", "VEOG,EOG3"], "unknown EOG channel 'EOG3'"),
        (["--classes", "blink=77"], "no event '77'"),
        (["--set", "angel=10"], "Did you mean 'angle'"),
        (["--set", "tolerance=15"], "between 0 and 1"),
    ],
)
def test_a_calibration_that_cannot_work_writes_nothing(leanbci, own, tmp_path, options, message):
    arguments = (own / "learning.csv", "--sfreq", 128, "--out", tmp_path, *options)
    assert message in leanbci("hybrid-calibrate", *arguments, fails=True).stderr
    assert not list(tmp_path.iterdir())


def test_events_that_are_no_cue_are_named(leanbci, own, tmp_path):
    result = leanbci("hybrid-calibrate", own / "learning.csv", "--sfreq", 128, "--out", tmp_path)
    assert "events that are no cue: 9 (5)" in result.stderr
    assert "no blink was cued" in result.stderr


def test_short_rests_and_missing_electrodes_are_named(leanbci, sessions, own, tmp_path):
    file = (own / "testing.csv", "--sfreq", 128)
    refused = leanbci("hybrid-calibrate", *file, "--out", tmp_path, fails=True)
    assert "no unbroken rest 'eyes_open' of 17 s" in refused.stderr
    assert "'E1'" in leanbci("hybrid", sessions / "model.h5", *file, fails=True).stderr


def test_tables_3_2_and_3_3_from_own_recordings(leanbci, own, tmp_path):
    epochs, features, model, result = (tmp_path / f"{name}.h5" for name in "efmr")
    options = ("--option", "sfreq=128", "--option", 'cues={"blink": ["9"]}')
    leanbci("epoch", "eog_sheet", own, "--subject", "ana", *options, "--out", epochs)
    leanbci("features", epochs, "--method", "saccades", "--out", features)
    leanbci("select", features, "--out", model)
    leanbci("transfer", model, epochs, "--protocol", "saccade_path", "--out", result)
    wanted = ("--table", "table_3_2=saccades", "--table", "table_3_3=saccades", "--published")
    leanbci("tables", model, result, *wanted, "--out", tmp_path)
    lines, steps = (rows_of(tmp_path / "tables" / f"table_3_{n}.csv") for n in (2, 3))
    ours = [row for row in lines if row["Source"] == "ours"]
    assert [row["Direction"] for row in ours] == ["Left", "Right", "Up", "Down"]
    assert all(float(row["R²"]) > 0.95 and float(row["Saccades"]) == 10 for row in ours)
    assert [float(steps[0][key]) for key in ("TP", "FP", "Confirmed")] == [1, 0, 1]
    # The thesis's rows stand apart, and its marks add up to its rates.
    assert [row["Subject"] for row in steps] == ["ana", *(f"its subject {n}" for n in range(1, 6))]
    for row in steps:
        assert list(row.values()).count("yes") / 6 == pytest.approx(float(row["TP"]), abs=0.01)
    agreement = (tmp_path / "tables" / "agreement.md").read_text(encoding="utf-8")
    assert agreement.count("not compared") == 2


def test_a_test_cue_that_training_lacks_is_not_dropped_in_silence(leanbci, own, tmp_path):
    options = ("--option", "sfreq=128", "--out", tmp_path / "e.h5")
    sheet = f"subject\trole\tpath\nana\ttest\t{own}/learning.csv\nana\ttrain\t{own}/testing.csv\n"
    (tmp_path / "recordings.tsv").write_text(sheet)
    result = leanbci("epoch", "eog_sheet", tmp_path, "--subject", "ana", *options, fails=True)
    assert "in the test but not in training" in result.stderr


def listen_to_the_interface(folder):
    """Inside the namespace: play the testing session over LSL, and print what comes back."""
    from leanbci.amplifiers.files import file_stream
    from leanbci.amplifiers.liblsl import pylsl
    from leanbci.decoding.outlets import publish

    recording = read_recording(Path(folder, "sim1_testing.edf"))
    command = [sys.executable, "-m", "leanbci", "hybrid", f"{folder}/model.h5", "--duration=42"]
    with subprocess.Popen([*command, "--max-delay=20"], stdout=subprocess.DEVNULL) as process:
        inlet = pylsl().StreamInlet(*pylsl().resolve_byprop("name", "leanbci-hybrid", timeout=60))
        inlet.open_stream(10)
        stream, rate = file_stream(recording, recording.channels, 128), recording.sfreq
        arguments = (stream, "amplifier", recording.channels, rate, 20)
        threading.Thread(target=publish, args=arguments, daemon=True).start()
        while (sample := inlet.pull_sample(0.3)[0]) or process.poll() is None:
            print(*sample or (), end="\n" * bool(sample), flush=True)
    assert process.returncode == 0


def test_over_lsl_it_says_what_it_says_on_the_file(leanbci, sessions, tmp_path):
    out, file = tmp_path / "said.csv", sessions / "sim1_testing.edf"
    result = leanbci("hybrid", sessions / "model.h5", file, "--duration", 42, "--out", out)
    assert "Commands (simulated data): right, down, left\n" in result.stdout
    on_file = [f"{row['event']} {row['direction']}".strip() for row in rows_of(out)]
    live = call_isolated(listen_to_the_interface, sessions).stdout.splitlines()
    assert [line for line in live if line != "pause"] == on_file


def test_a_command_that_has_gone_stale_is_cancelled(monkeypatch):
    from leanbci.cli import hybrid

    class Outlet(list):
        def push(self, sample, stamp):
            self.extend(sample)

    outlet = Outlet()
    monkeypatch.setattr(hybrid, "clock", lambda: 100.0)
    for time in (99.9, 99.0):
        hybrid._send(outlet, hybrid.AgeLimit(0.5), hybrid.Said(time, "command", "up"))
    assert outlet == ["command up", "cancel up"]


@pytest.mark.parametrize(("stated", "overlaps"), [(120, False), (1, True)])
def test_a_rest_ends_when_its_event_says_so(leanbci, tmp_path, stated, overlaps):
    generator = np.random.default_rng(0)
    eyes = simulator.Session(simulator.Person.draw(generator), generator)
    for label, seconds in (("eyes_closed", 120), ("pause", 60), ("eyes_open", 60)):
        eyes.rest(label, seconds)
    np.savetxt(tmp_path / "me.csv", eyes.signals()[0, ::4], "%.2f", header="Oz", comments="")
    events = f"onset\tduration\ttrial_type\n0\t{stated}\teyes_closed\n180\t60\teyes_open\n"
    (tmp_path / "me_events.tsv").write_text(events)
    leanbci("hybrid-calibrate", tmp_path / "me.csv", "--sfreq=128", "--out", tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["switch"]["overlap"] == overlaps
