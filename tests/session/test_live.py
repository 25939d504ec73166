"""Sessions on LSL and on BrainFlow's boards. Each runs inside a network namespace."""

import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import leanbci as library
from leanbci.amplifiers.amplifier import Description
from leanbci.amplifiers.stream import Chunk, Pause
from leanbci.errors import InputError
from leanbci.session.disk.folder import Folder
from leanbci.session.sources import LiveSource
from tests.amplifiers.namespace import call_isolated
from tests.session.harness import assert_replays, ended, events, logged, session, summary, wait_for


@contextmanager
def amplifier():
    """Yields the LSL time of its sample 0."""
    command = [sys.executable, "-m", "tests.session.amplifier", "20"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield float(process.stdout.readline())
        finally:
            process.kill()


def lose_the_stream(out):
    from leanbci.amplifiers.liblsl import pylsl

    out, options = Path(out), ("--source=lsl:amp", "--unattended", "--trials=1", "--max-delay=3")
    with session(out, *options) as process:
        with amplifier():
            markers = pylsl().StreamInlet(*pylsl().resolve_byprop("name", "leanbci-cues", 1, 60))
            markers.pull_sample(60)
        with amplifier() as began:
            (name,), stamp = markers.pull_sample(60)
            assert "'amp' was lost" in ended(process)
    table, recording = events(out).set_index("trial_type"), library.read(Folder(out).header)
    # The first cue can be shown just after the last sample that arrived, and so within the gap.
    assert (sorted(table.index[:2]), list(table.index[2:])) == (
        ["BAD_gap", "BAD_interrupted"],
        [name],
    )
    counter = recording.data[-1]
    assert counter[table["sample"][name]] / 250 + began == pytest.approx(stamp, abs=0.02)
    lost = np.flatnonzero(np.isnan(counter))
    assert (lost[0], len(lost)) == (
        table["sample"]["BAD_gap"],
        round(250 * table.duration["BAD_gap"]),
    )
    assert set(np.diff(counter[: lost[0]])) == set(np.diff(counter[lost[-1] + 1 :])) == {1}
    found = summary(out)
    assert (found["n_trials"], found["interrupted"], found["origin"]) == (1, 1, "simulated")
    assert_replays(out)


def test_a_lost_stream_marks_the_trial_and_the_session_goes_on(tmp_path):
    call_isolated(lose_the_stream, tmp_path)


def use_boards(folder):
    from click.testing import CliRunner

    from leanbci.amplifiers.liblsl import clock
    from leanbci.cli import main
    from leanbci.decoding.outlets import Outlet

    def cue_once():
        wait_for(lambda: cues.is_read)
        cues.push(["769"], clock())

    def run(*arguments):
        return CliRunner().invoke(main, list(map(str, arguments)))

    folder = Path(folder)
    with session(folder / "a", "--source=brainflow:synthetic", "--unattended") as process:
        wait_for(lambda: logged(folder / "a", "part"))
        process.terminate()
        assert "simulated data" in ended(process)
    assert library.read(Folder(folder / "a").header).channels[:4] == ("Fz", "C3", "Cz", "C4")

    # A Cyton's file: a counter, eight channels, 13 others, the time and the marker.
    table = np.zeros((1750, 24))
    table[:, 1:9] = np.random.default_rng(0).normal(0, 10, (1750, 8))
    table[:, 22] = 1.7e9 + np.arange(1750) / 250
    np.savetxt(folder / "cyton.csv", table, "%.6f", "\t")
    board = ["--source=brainflow:playback", "--board-option=master_board=cyton"]
    board += [f"--board-option=file={folder / 'cyton.csv'}", "--wait=2", "--max-delay=2"]
    cues = Outlet("cues", "Markers")
    threading.Thread(target=cue_once, daemon=True).start()
    result = run(
        "online", "starter", *board, "--markers=cues", "--duration=6.9", "--out", folder / "o.csv"
    )
    assert result.exit_code == 0, result.output
    assert pd.read_csv(folder / "o.csv").query("kind == 'trial'").label.tolist() == ["left"]

    result = run("session", *board, "--unattended", "--out", folder / "b")
    assert (result.exit_code, "gave up after 2 s" in result.stderr) == (1, True), result.output
    np.testing.assert_allclose(
        library.read(Folder(folder / "b").header).data.T, table[:, 1:9], atol=1e-4
    )
    assert_replays(folder / "b")
    for wrong, said in (
        (["--source=brainflow:cytton"], "Did you mean 'cyton'"),
        (["--source=brainflow:playback"], "master_board"),
        (["--source=brainflow:synthetic", "--board-option=port=1"], "ip_port"),
        (["--source=brainflow:synthetic", "--speed=2"], "not live"),
        (["--source=brainflow:synthetic", "--labels=C3,C4"], "Name all 16"),
    ):
        assert said in run("session", *wrong, "--out", folder / "c").stderr


def test_brainflows_synthetic_and_playback_boards(tmp_path):
    pytest.importorskip("brainflow")
    call_isolated(use_boards, tmp_path)


class Scripted:
    """An amplifier of one channel at 100 Hz, whose clock stands at the end of its last chunk."""

    def __init__(self, items):
        self.items, self.now = items, 0.0

    def clock(self):
        return self.now

    def stream(self, channels, keeps_all):
        for item in self.items:
            self.now = getattr(item, "end", self.now)
            yield item
        raise InputError("no more")


@pytest.mark.parametrize(("resumes", "n_lost"), [(53.0, 0), (54.5, 150), (53.15, 25), (999, 1000)])
def test_lost_samples_become_nan_and_volts_microvolts(resumes, n_lost):
    volts = np.random.default_rng(0).normal(0, 1e-5, (1, 400))
    items = [
        Chunk(volts[:, :300], 50, 100),
        Pause(53, "silent"),
        Chunk(volts[:, 300:], resumes, 100),
    ]
    found, notes = Description("amp", ("C3",), 100), []
    source = LiveSource("lsl", Scripted(items), found, notes.append, 0.5, is_unit_given=False)
    data = np.hstack([chunk.data for _ in items for chunk in source.read("real")])[0]
    np.testing.assert_allclose(data[~np.isnan(data)], volts[0] * 1e6, rtol=1e-6)
    assert (np.isnan(data).sum(), bool(source.obstacle)) == (n_lost, bool(n_lost))
    assert source.time_of(resumes + 0.5) == pytest.approx(3.5 + n_lost / 100)
    assert "read as volts" in notes[0]
