"""A saved session, played again: its paradigm decides anew from the samples and the tape."""

from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass
from itertools import zip_longest
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

import numpy as np

from leanbci.amplifiers.stream import Chunk
from leanbci.calibration.built_in import open_model
from leanbci.errors import InputError
from leanbci.methods.model import Model
from leanbci.paradigms.scenes import Scene
from leanbci.paradigms.stage import Stage, Steps, Stopped
from leanbci.records import Record
from leanbci.session import PARADIGMS
from leanbci.session.disk import bids
from leanbci.session.disk.archive import Archive
from leanbci.session.disk.folder import Folder, session_at, sessions_in
from leanbci.session.disk.journal import Journal, entries, read_journal
from leanbci.session.disk.recorder import Recorder, RecordingFailed, stored_chunk
from leanbci.session.disk.tape import Beginning, TapeEnded, TapeReader, WentAnotherWay
from leanbci.session.sources import LIVE_KINDS

_SHOWN = ("cue", "feedback", "outcome")  # the journal's entries that a person saw
_ROUNDING = 1e-4  # of a cursor's position: another processor sums in another order


@dataclass(frozen=True)
class Replay:
    shown: Journal
    replayed: Journal
    n_trials: int  # whose outcome is the same, before any difference
    n_feedback: int  # likewise, values of the bar, cursor or column
    differs_at: float | None  # s of the recording
    learnt: Model | None = None  # the model at the end, if it learnt in use


def replay_session(root: Path, trust: bool = False) -> Replay:
    """Nothing in the folder changes. A calibration within the session is done again too."""
    folder = session_at(root) if sessions_in(root) else Folder(root)
    shown = read_journal(folder.journal)
    if not folder.samples.is_file():
        raise InputError("is missing", "Restore it from a copy.", folder.samples)
    if not folder.tape.is_file():
        fix = "Restore it from a copy, or run a model over the samples: leanbci replay MODEL FOLDER"
        raise InputError("is missing", fix, folder.tape)
    first = folder.result("first_model.h5")
    is_decoder = first.exists() and PARADIGMS[shown.header.paradigm].decodes_imagery
    model = open_model(first, trust) if is_decoder else None
    with TemporaryDirectory(prefix="leanbci-replay-") as scratch:
        again = Folder(Path(scratch))
        try:
            strayed_at, learnt = _play(folder, shown, again, model)
        except RecordingFailed as error:
            cause = "the temporary folder cannot take a replay's files"
            raise InputError(cause, "Free some space there, or set TMPDIR.") from error
        n_trials, n_feedback, differs_at = _compare(folder, again, "end" in shown.latest)
        differs_at = strayed_at if differs_at is None else differs_at
        return Replay(shown, read_journal(again.journal), n_trials, n_feedback, differs_at, learnt)


def _play(
    folder: Folder, shown: Journal, again: Folder, model: Model | None
) -> tuple[float | None, Model | None]:
    """Returns the time at which it could no longer follow the tape, if any; and what it learnt."""
    with closing(Recorder(again, shown.header)) as recorder, folder.samples.open("rb") as samples:
        player = _Player(recorder, TapeReader(folder.tape), samples, shown)
        stage = Stage(player, np.random.default_rng(shown.header.seed))
        try:
            for _ in _script(stage, player, folder, shown, model):
                stage.take(*player.next_step())
        except Stopped:
            stage.abandon()
        except TapeEnded:
            pass
        except WentAnotherWay:
            return stage.now, None
        except InputError as error:
            if error.cause.rstrip(".") != shown.latest.get("end", {}).get("reason"):
                raise
    return None, stage.learnt(shown.header.origin)


def _script(
    stage: Stage, player: "_Player", folder: Folder, shown: Journal, model: Model | None
) -> Steps[None]:
    while not player.tape.is_at("begin"):  # the signal check, whose findings are in the journal
        yield from stage.step()
    trials, has_model, learns, player.is_attended = Beginning(*player.tape.read("begin"))
    player.log("check", problems=shown.latest.get("check", {}).get("problems", {}))
    if has_model and model is None:
        raise InputError("is missing", "Restore it from a copy.", folder.result("first_model.h5"))
    yield from shown.paradigm(trials).play(stage, model if has_model else None, learns)


class _Player(Archive):
    """The stage's `Host`, which gives the answers that are on the tape."""

    def __init__(
        self, recorder: Recorder, tape: TapeReader, samples: BinaryIO, shown: Journal
    ) -> None:
        super().__init__(recorder)
        self.tape, self._samples, self._shown = tape, samples, shown
        self.is_live, self.is_attended = recorder.header.source in LIVE_KINDS, False
        self._may_train = True  # until then the samples are copied

    def next_step(self) -> tuple[list[Chunk], list[str], str]:
        sizes, keys, obstacle = self.tape.read("step")
        return [self._chunk(size) for size in sizes], keys, obstacle

    def send(self, scene: Scene) -> None:
        """Nobody is looking."""

    def frame_time(self, mark: int) -> float | None:
        return self.tape.read("frame")[0]

    def is_done(self, work: Future[Any]) -> bool:
        return bool(self.tape.read("done")[0])

    def keep(self, model: Record, **fields: Any) -> None:
        self._may_train = False

    def _chunk(self, size: int) -> Chunk:
        width = bids.SAMPLE.itemsize * len(self.channels)
        start, content = self._samples.tell() // width, self._samples.read(size * width)
        if len(content) < size * width:
            raise TapeEnded
        data = np.frombuffer(content, bids.SAMPLE).reshape(size, -1).T
        scale = self._shown.scale_at(start / self.sfreq)
        chunk = stored_chunk(data, start / self.sfreq, self.sfreq, scale)
        if self._may_train:
            self._recorder.add(chunk, scale)
        return chunk


def _compare(folder: Folder, again: Folder, is_whole: bool) -> tuple[int, int, float | None]:
    """Unless the journal `is_whole`, either may go on a little beyond the other."""
    pairs = (zip_longest if is_whole else zip)(_seen(folder), _seen(again))
    same = dict.fromkeys(_SHOWN, 0)
    for shown, replayed in pairs:
        if not (shown and replayed and _is_same(shown, replayed)):
            return same["outcome"], same["feedback"], (shown or replayed)["time"]
        same[shown["kind"]] += 1
    return same["outcome"], same["feedback"], None


def _seen(folder: Folder) -> Iterator[dict[str, Any]]:
    return (entry for entry in entries(folder.journal) if entry["kind"] in _SHOWN)


def _is_same(shown: dict[str, Any], replayed: dict[str, Any]) -> bool:
    values = shown.get("value"), replayed.get("value")
    if isinstance(values[0], float) and isinstance(values[1], float):
        is_near = isclose(values[0], values[1], abs_tol=_ROUNDING)
        return is_near and shown == replayed | {"value": values[0]}
    return shown == replayed
