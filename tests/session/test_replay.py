"""A saved session, played again, decides as it did, and says so when it does not."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.amplifiers.amplifier import Description
from leanbci.calibration.built_in import model_named
from leanbci.calibration.fitting import no_progress
from leanbci.session import PARADIGMS
from leanbci.session.disk.folder import Folder
from leanbci.session.disk.journal import entries
from leanbci.session.disk.tape import TapeReader, TapeWriter
from leanbci.session.participant import CAP, VirtualParticipant
from leanbci.session.running import Plan, Sitting
from leanbci.session.screen import Screen
from leanbci.session.sources import PlayedSource
from tests.session.harness import assert_replays, events, logged

ENTRIES = st.sampled_from(
    [
        ["step", [], [], ""],
        ["step", [], [], "Paused."],
        ["step", [], ["pause"], ""],
        ["step", [10, 3], [], ""],
        ["frame", None],
        ["frame", 1.5],
        ["done", False],
    ]
)


@given(st.lists(st.tuples(ENTRIES, st.integers(1, 4))))
def test_a_tape_gives_back_what_was_written(tmp_path_factory, runs):
    written = [entry for entry, count in runs for _ in range(count)] + [["done", True]]
    path, lines = tmp_path_factory.getbasetemp() / "tape.jsonl", []
    writer = TapeWriter(lines.append)
    for entry in written:
        writer.write(*entry)
    path.write_bytes(b"".join(lines))
    reader = TapeReader(path)
    assert [[kind, *reader.read(kind)] for kind, *_ in written] == written


def test_waiting_does_not_lengthen_the_tape():
    lines = []
    writer = TapeWriter(lines.append)
    for _ in range(1000):
        writer.write("step", [], [], "The page is closed.")
    assert len(lines) == 1


class UnevenAmplifier(PlayedSource):
    """It counts as live, and waits for nothing: so lessons and calibrations come late."""

    def __init__(self):
        person, self.sizes = VirtualParticipant(), np.random.default_rng(0)
        super().__init__("lsl", Description("amp", CAP, person.sfreq, "simulated"), person, 0)

    def read(self, pace):
        sizes = self.sizes.integers(1, 25, self.sizes.integers(3))
        return [self._counted(self.participant.record(size)) for size in sizes]


class RestlessPerson(Screen):
    """Cues appear some steps late, the third trial is paused, and keys come now and then."""

    def __init__(self):
        super().__init__()
        self.absence, self.whims, self.has_paused = "", np.random.default_rng(0), False

    def keys(self):
        if self.shown(3) is not None and not self.has_paused:
            self.has_paused = True
            return ["pause"]
        if self.whims.random() < 0.5:
            self.set_shown(self._latest[0].mark, 0.0)
        keys = {"continue": 0.02, "left": 0.01, "up": 0.01}
        return [key for key, chance in keys.items() if self.whims.random() < chance]


@pytest.mark.parametrize(
    ("name", "model"), [pytest.param("padova", "starter", marks=pytest.mark.rare), ("berlin", None)]
)
def test_a_live_session_with_late_work_keys_and_pauses(name, model, monkeypatch, tmp_path):
    monkeypatch.setattr(Sitting, "_markers", lambda _: None)  # no LSL outside a namespace
    classes, folder = ("left", "right"), Folder(tmp_path / "me")
    built_in = model and model_named(Path(model), {}, True)
    plan = Plan(name, PARADIGMS[name](16, classes), built_in, bool(model), seed=1, patience=1)
    Sitting(plan, UnevenAmplifier(), folder, RestlessPerson(), lambda _: None, []).run(no_progress)
    assert {entry[0] for entry in entries(folder.tape)} >= {"again", "done", "frame"}
    assert "interrupted" in events(folder.root).result.values
    assert bool(logged(folder.root, "tuning")) == (name == "berlin")
    assert_replays(folder.root)


@pytest.fixture(scope="module")
def original(leanbci, tmp_path_factory):
    out = tmp_path_factory.mktemp("session") / "me"
    options = ("--source=virtual", "--unattended", "--speed=0", "--paradigm=padova", "--trials=6")
    leanbci("session", "--seed=0", *options, "--out", out)
    return out


@pytest.fixture
def copy(original, tmp_path):
    return Folder(shutil.copytree(original, tmp_path / "me"))


def test_the_table_has_each_trial_as_shown_and_as_replayed(leanbci, original, tmp_path):
    before = {path: path.stat().st_mtime_ns for path in original.rglob("*")}
    said = leanbci("replay", original, "--out", tmp_path / "again.csv").stdout
    assert "(simulated data): 6 trials and" in said
    table = pd.read_csv(tmp_path / "again.csv")
    assert table.replayed_predicted.tolist() == events(original).predicted.tolist()
    assert table.replayed_result.tolist() == table.result.tolist()
    assert {path: path.stat().st_mtime_ns for path in original.rglob("*")} == before


def test_it_decides_from_the_samples_and_not_from_the_journal(leanbci, copy):
    """A faint noise from the fourth cue on shows in that trial's column."""
    fourth = events(copy.root).iloc[3]
    data = np.fromfile(copy.samples, "<f4").reshape(-1, len(CAP))
    later = data[fourth["sample"] :]
    later += np.random.default_rng(0).normal(0, 0.5, later.shape)
    data.tofile(copy.samples)
    said = leanbci("replay", copy.root, fails=True)
    assert "3 trials and" in said.stdout
    assert 0 < float(said.stderr.split(" from ")[1].split()[0]) - fourth.onset < fourth.duration


def cut_in_half(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def replaced(path, old, new):
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda it: it.tape.unlink(), "leanbci replay MODEL FOLDER"),
        (lambda it: it.samples.unlink(), "is missing"),
        (lambda it: it.result("first_model.h5").unlink(), "first_model.h5"),
        (lambda it: cut_in_half(it.tape), "not what was shown"),
        (lambda it: cut_in_half(it.samples), "not what was shown"),
        (lambda it: replaced(it.tape, "[10]", "[-10]"), "is damaged"),
        (lambda it: replaced(it.tape, "]\n", "\n"), "is damaged"),
        (lambda it: replaced(it.tape, '["frame"', '["done", true]\n["frame"'), "not what was"),
        (lambda it: replaced(it.journal, '"hit"', '"miss"'), "not what was shown"),
    ],
)
def test_a_damaged_folder_is_never_called_the_same(leanbci, copy, damage, said):
    damage(copy)
    assert said in leanbci("replay", copy.root, fails=True).stderr


def test_options_that_would_be_ignored_or_overwrite_are_refused(leanbci, original):
    assert "needs MODEL" in leanbci("replay", original, "--feedback=relative", fails=True).stderr
    own = Folder(original).result("feedback.csv")
    assert "would be overwritten" in leanbci("replay", original, "--out", own, fails=True).stderr
