"""A whole session: the signal check, the paradigm, and the result."""

import time
from collections.abc import Callable, Collection, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np

from leanbci import __version__, store
from leanbci.amplifiers.amplifier import Description
from leanbci.calibration import applying
from leanbci.calibration.built_in import BuiltIn
from leanbci.calibration.fitting import Progress
from leanbci.decoding.outlets import Outlet
from leanbci.decoding.sending import Sender
from leanbci.errors import InputError
from leanbci.methods.auto.retraining import retrainable
from leanbci.methods.model import Model
from leanbci.paradigms.base import Paradigm
from leanbci.paradigms.scenes import Scene
from leanbci.paradigms.stage import Stage, Steps
from leanbci.recordings.not_eeg import not_eeg
from leanbci.session.disk.folder import Folder
from leanbci.session.disk.journal import Header
from leanbci.session.disk.recorder import Recorder, RecordingFailed
from leanbci.session.disk.tape import Beginning
from leanbci.session.engine import Engine
from leanbci.session.participant import RecordedParticipant
from leanbci.session.protocol_file import ProtocolFile
from leanbci.session.results import finish
from leanbci.session.scores import in_words
from leanbci.session.screen import CLOSED, Screen
from leanbci.session.signal_check import signal_check
from leanbci.session.sources import PlayedSource, Source
from leanbci.words import as_sentence

MARKER_STREAM = "leanbci-cues"
_RELOADING = 3.0  # s that the result waits for a closed page to come back
_NAP = 0.05  # s


@dataclass(frozen=True)
class Plan:
    name: str  # of the paradigm
    paradigm: Paradigm
    model: Model | BuiltIn | None  # None: the session calibrates one first
    learns: bool
    seed: int
    patience: float  # s after which an unattended session gives up on its signal
    protocol: ProtocolFile | None = None

    def first_model(self, signal: Description, dead: Collection[str] = ()) -> Model | None:
        """Raises `InputError` if the paradigm or the model cannot do with the living channels."""
        alive = [name for name in signal.channels if name not in dead]
        if dead and not set(alive) - set(not_eeg(signal.channels)):
            raise InputError("no electrode has a signal", "Put the cap on.")
        self.paradigm.check(alive, self.model is not None)
        if self.model is None:
            if not set(alive) - set(not_eeg(signal.channels)):
                raise InputError("the source has no EEG", "Name its channels with --labels.")
            return None
        model = self.model
        if isinstance(model, BuiltIn):
            latest = self.paradigm.protocol.durations.get("task", np.inf)
            assert isinstance(latest, float)
            eeg = alive if model.channels else [n for n in alive if n not in not_eeg(alive)]
            model = self.paradigm.adapt(model.for_stream(eeg, signal.sfreq, latest=latest))
        applying.check_electrodes(model, alive)
        self.paradigm.check_model(model)
        if self.learns:
            retrainable(model)
        return model


@dataclass(frozen=True)
class Sitting:
    """A session that is ready to begin."""

    plan: Plan
    source: Source
    folder: Folder
    screen: Screen | None
    tell: Callable[[str], None]
    stops: Sequence[int]  # holds something once the user has asked for the end
    sender: Sender = field(default_factory=Sender)

    def run(self, progress: Progress) -> tuple[dict[str, Any], InputError | None]:
        """The summary, and the error that ended the session early, if one did."""
        content, values, _ = self.plan.protocol or (b"", None, None)
        rules = {"edition": self.plan.paradigm.edition, "protocol": values}
        try:
            with closing(Recorder(self.folder, self._header(), content, **rules)) as recorder:
                failure = self._record(recorder)
            self._show(Scene("message", title="Done", lines=("Working out your result.",)))
            return finish(self.folder, progress), failure
        except InputError as error:
            self._show(Scene("result", title="The session has ended", lines=(f"Error: {error}",)))
            raise

    def show_result(self, summary: dict[str, Any], failure: InputError | None) -> None:
        """It stays, and the report can be opened, until the person ends it or closes the page."""
        if self.screen is None:
            return
        prompt = "R opens the report. To finish, close this page or press Q twice."
        lines = (f"Error: {failure}",) if failure else ()
        rows = [("Saved in", str(self.folder.own.absolute())), *in_words(summary)]
        rows += [("Note", as_sentence(note)) for note in summary["notes"]]
        self.screen.keys()
        self._show(Scene("result", (), "Your result", lines, prompt, details={"rows": rows}))
        seen = time.monotonic()
        while not self.stops and time.monotonic() < seen + _RELOADING:
            if self.screen.keys().count("stop"):
                return
            if self.screen.absence != CLOSED:
                seen = time.monotonic()
            time.sleep(_NAP)

    def _record(self, recorder: Recorder) -> InputError | None:
        engine = Engine(self.source, recorder, self.screen, self._markers(), self.tell, self.sender)
        stage, failure = Stage(engine, np.random.default_rng(self.plan.seed)), None
        try:
            reason = engine.run(stage, self._script(stage, engine), self.stops, self.plan.patience)
        except RecordingFailed:
            raise
        except InputError as error:
            reason, failure = error.cause.rstrip("."), error
        recorder.log(
            "end", time=stage.now, reason=reason, notes=[*self._notes(), *self.sender.notes()]
        )
        if learnt := stage.learnt(engine.origin):
            store.save(self.folder.result("last_model.h5"), learnt)
        return failure

    def _script(self, stage: Stage, engine: Engine) -> Steps[None]:
        first_model = partial(self.plan.first_model, self.source.description)
        dead = yield from signal_check(
            stage, first_model, self.plan.patience * engine.is_live, self.tell
        )
        paradigm, model, learns = self.plan.paradigm, first_model(dead), self.plan.learns
        beginning = Beginning(paradigm.trials, model is not None, learns, engine.is_attended)
        engine.tape.write("begin", *beginning)
        yield from paradigm.play(stage, model, learns)

    def _header(self) -> Header:
        name, channels, sfreq, origin = self.source.description
        return Header(
            paradigm=self.plan.name,
            source=self.source.kind,
            source_name=name,
            origin=origin,
            channels=channels,
            sfreq=sfreq,
            classes=self.plan.paradigm.classes,
            seed=self.plan.seed,
            started=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
            version=__version__,
        )

    def _markers(self) -> Outlet | None:
        """Only a live signal shares its time with other recorders."""
        if self.source.is_live:
            with suppress(InputError):
                return Outlet(MARKER_STREAM, "Markers")
            self.tell("the cues are not published, since that needs the extra 'lsl'")
        return None

    def _notes(self) -> list[str]:
        played = self.source.participant if isinstance(self.source, PlayedSource) else None
        if isinstance(played, RecordedParticipant) and played.repeats:
            return [
                f"the recording ran out, so {played.repeats} trials were played again, which makes "
                "whatever learnt from them optimistic"
            ]
        return []

    def _show(self, scene: Scene) -> None:
        if self.screen:
            self.screen.show(scene, self.source.now)
