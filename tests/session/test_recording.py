"""The recording is never lost, and says what the person was shown."""

import signal
from contextlib import closing

import mne_bids
import numpy as np
import pandas as pd
import pytest

import leanbci as library
from leanbci import store
from leanbci.amplifiers.stream import Chunk
from leanbci.errors import InputError
from leanbci.methods.model import Model
from leanbci.session.disk.archive import Archive
from leanbci.session.disk.folder import Folder
from leanbci.session.disk.journal import read_journal
from leanbci.session.disk.recorder import Recorder
from leanbci.session.participant import VirtualParticipant
from tests.session.harness import assert_replays, ended, events, logged, session, summary, wait_for

VIRTUAL = ("--source=virtual", "--unattended", "--seed=0")


def raw_of(out):
    path = mne_bids.BIDSPath("01", task="session", datatype="eeg", root=out)
    return mne_bids.read_raw_bids(path, verbose="error")


@pytest.fixture(scope="module")
def done(leanbci, tmp_path_factory):
    out = tmp_path_factory.mktemp("session") / "me"
    leanbci("session", *VIRTUAL, "--speed=0", "--trials=24", "--out", out)
    return out


def test_mne_bids_reads_the_samples_and_the_cues(done):
    raw, person = raw_of(done), VirtualParticipant()
    at_rest = np.hstack([person.record(10) for _ in range(100)])
    np.testing.assert_allclose(raw.get_data()[:, :1000] * 1e6, at_rest, rtol=1e-6, atol=1e-5)
    assert (raw.ch_names, set(raw.get_channel_types())) == (list(person.channels), {"eeg"})
    cues = logged(done, "cue")
    assert raw.annotations.description.tolist() == [cue["name"] for cue in cues]
    np.testing.assert_allclose(raw.annotations.onset, [cue["time"] for cue in cues], atol=1e-5)
    np.testing.assert_allclose(raw.annotations.duration, 4)
    for run in np.split(raw.annotations.description, [20]):
        assert np.mean(run == "left") == 0.5


def test_calibrate_on_the_folder_gives_the_sessions_own_result(done):
    found, own = library.calibrate(done).summary(), summary(done)
    assert (found["n_trials"], found["origin"]) == (24, "simulated")
    assert found["cv_accuracy"] == own["calibration"]["cv_accuracy"]
    assert own["imagery"]["verdict"] == "likely"


def test_the_summary_follows_from_the_events(done):
    table, found = events(done), summary(done)
    share = (table.trial_type == table.predicted).mean()
    assert found["online_accuracy"] == (table.result == "hit").mean() == share
    assert 0.8 < share < 1
    bits = 1 + share * np.log2(share) + (1 - share) * np.log2(1 - share)
    seconds = np.median(np.diff(table.onset))
    assert found["parts"]["feedback"]["bits_per_minute"] == pytest.approx(60 * bits / seconds, 0.03)


def decisions(leanbci, tmp_path, *arguments):
    outputs = ("--retrain", tmp_path / "new.h5", "--out", tmp_path / "replay.csv")
    leanbci("replay", *arguments, *outputs)
    return pd.read_csv(tmp_path / "replay.csv").query("kind == 'trial'").predicted.tolist()


def test_a_replay_gives_the_decisions_that_were_shown(leanbci, tmp_path):
    """The participant is idle, so that each decision hangs by a thread."""
    out = tmp_path / "idle"
    options = ("--source=virtual:idle", "--unattended", "--speed=0", "--seed=0", "--trials=30")
    said = leanbci("session", *options, "--out", out).stdout
    assert decisions(leanbci, tmp_path, "starter", out) == events(out).predicted.tolist()
    assert "NOT shown to beat chance" in said
    assert 0.3 < summary(out)["online_accuracy"] < 0.7


@pytest.mark.parametrize(
    "options",
    [pytest.param(("--model=none", "--retrain"), marks=pytest.mark.rare), ("--paradigm=helsinki",)],
)
def test_so_does_that_of_the_model_with_which_feedback_began(leanbci, tmp_path, options):
    idle, folder = (
        ("--source=virtual:idle", "--unattended", "--speed=0", "--seed=0"),
        Folder(tmp_path / "me"),
    )
    leanbci("session", *idle, "--trials=24", *options, "--out", folder.root)
    cues = ("--events", folder.result("decoded_cues.tsv"))
    replayed = decisions(leanbci, tmp_path, folder.result("first_model.h5"), folder.root, *cues)
    shown = events(folder.root).predicted.dropna().tolist()
    assert (len(shown) >= 10, replayed[-len(shown) :]) == (True, shown)


def test_a_calibration_reads_what_was_frozen_even_while_a_sample_is_half_written(done, tmp_path):
    folder, data = Folder(tmp_path), np.float32(raw_of(done).get_data() * 1e6)
    with closing(Recorder(folder, read_journal(Folder(done).journal).header)) as recorder:
        archive = Archive(recorder)
        recorder.add(Chunk(data, 0, 250))
        for cue in logged(done, "cue"):
            archive.log(**cue)
            archive.log("outcome", time=cue["time"] + 4, result="shown", predicted="")
        archive.freeze()
        recorder.add(Chunk(data[:, :500], data.shape[1] / 250, 250))
        with folder.samples.open("ab") as file:
            file.write(bytes(4))
        np.testing.assert_allclose(archive.recording().data, data, rtol=1e-6)
        assert len(archive.train("bandpower", {}, ("left", "right"))[1]) == 24
        with pytest.raises(InputError, match="feet") as refused:
            archive.train("bandpower", {}, ("feet", "tongue"))
        assert refused.value.file == folder.header


def test_nothing_is_overwritten(leanbci, done):
    before = {path: path.stat().st_mtime_ns for path in done.rglob("*")}
    assert "is not empty" in leanbci("session", *VIRTUAL, "--out", done, fails=True).stderr
    assert "nothing to recover" in leanbci("recover", done, fails=True).stderr
    assert "holds no session" in leanbci("recover", done.parent, fails=True).stderr
    assert {path: path.stat().st_mtime_ns for path in done.rglob("*")} == before


def assert_recovered(leanbci, out, done):
    """It is the start of the same session run to its end, up to the last entry of the journal."""
    last = max(entry["time"] for entry in logged(out, "cue") + logged(out, "feedback"))
    assert "Recovered" in leanbci("recover", out).stdout
    raw, whole = raw_of(out), raw_of(done)
    assert raw.n_times / 250 >= last - 1e-6
    np.testing.assert_array_equal(raw.get_data(), whole.get_data(stop=raw.n_times))
    table, found = events(out), summary(out)
    kept = table[table.result != "interrupted"]
    pd.testing.assert_frame_equal(kept, events(done)[: len(kept)])
    assert (found["ended"], found["n_trials"], found["model"]) == ("cut short", len(kept), "last")
    learnt = store.load(Folder(out).result("model.h5"), Model).decoder
    assert [learnt.classes[at] for at in learnt.stored_labels][: len(kept)] == [*kept.trial_type]
    assert Folder(out).result("report.html").is_file()
    assert_replays(out)
    return table


def test_after_a_kill_everything_is_recovered(leanbci, done, tmp_path):
    with session(tmp_path, *VIRTUAL, "--trials=24", "--speed=10") as process:
        wait_for(lambda: len(logged(tmp_path, "cue")) >= 4)  # the last may have no sample yet
        process.send_signal(signal.SIGSTOP)
        assert "still running" in leanbci("recover", tmp_path, fails=True).stderr
    folder = Folder(tmp_path)
    for path in (folder.samples, folder.journal, folder.tape):  # as if cut within a write
        with path.open("ab") as file:
            file.write(b'{"ki')
    assert "leanbci recover" in leanbci("session", *VIRTUAL, "--out", tmp_path, fails=True).stderr
    assert len(assert_recovered(leanbci, tmp_path, done)) >= 3


def test_after_a_full_disk_everything_is_recovered(leanbci, done, tmp_path):
    resource = pytest.importorskip("resource")
    within_a_trial = round(80 * 250 * (events(done).onset[2] + 1)) + 3

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (within_a_trial, within_a_trial))

    with session(tmp_path, *VIRTUAL, "--trials=24", "--speed=0", preexec_fn=small_disk) as process:
        assert f"leanbci recover {tmp_path}" in ended(process, 1)
    table = assert_recovered(leanbci, tmp_path, done)
    assert (table.trial_type[2], table.duration[2]) == ("BAD_interrupted", 1)


def test_ctrl_c_finishes_the_files(tmp_path):
    with session(tmp_path, *VIRTUAL, "--speed=10") as process:
        wait_for(lambda: len(logged(tmp_path, "cue")) >= 2)
        process.send_signal(signal.SIGTERM)
        assert "early: stopped" in ended(process)
    assert 1 <= summary(tmp_path)["n_trials"] < 40
