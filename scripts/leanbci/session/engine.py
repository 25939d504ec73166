"""The loop of a session: signal in, to the disk and to the paradigm; scenes out, to the page."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any

from leanbci.decoding.outlets import Outlet
from leanbci.decoding.sending import Sender
from leanbci.errors import InputError
from leanbci.paradigms.scenes import Scene
from leanbci.paradigms.stage import Stage, Steps, Stopped
from leanbci.session.disk.archive import Archive
from leanbci.session.disk.journal import INTERRUPTED, SCORED
from leanbci.session.disk.recorder import Recorder
from leanbci.session.screen import Screen
from leanbci.session.sources import Pace, Source

_LONGEST_UNSHOWN = 2.0  # s that a page may take to show a cue
_LONGEST_TRIAL = 20.0  # s


class Engine(Archive):
    """The stage's `Host`. Without a `screen` nobody attends, and a cue is shown when it is sent."""

    def __init__(
        self,
        source: Source,
        recorder: Recorder,
        screen: Screen | None,
        markers: Outlet | None,
        tell: Callable[[str], None],
        sender: Sender | None = None,
    ) -> None:
        super().__init__(recorder)
        self.is_live, self.is_attended = source.is_live, screen is not None
        self._source, self._screen, self.tape = source, screen, recorder.tape
        self._markers, self._tell = markers, tell
        self._sender = sender or Sender()
        self._scene, self._sent = Scene("message"), 0.0  # and when, on the source's clock
        self._obstacle, self._obstructed = "", 0.0  # and since when
        self._cut_short: float | None = None  # since when every trial has been

    def run(self, stage: Stage, steps: Steps[None], stops: Sequence[int], patience: float) -> str:
        """Returns how it ended. Unattended, it gives up after `patience` s of one obstacle."""
        try:
            for _ in steps:
                chunks = self._source.read(self._pace())
                for chunk in chunks:
                    self._recorder.add(chunk, self._source.scale)
                keys = self._screen.keys() if self._screen else []
                keys = [*keys, "stop"] if stops else keys
                obstacle = self._page_obstacle() or self._source.obstacle
                self.tape.write("step", [chunk.data.shape[1] for chunk in chunks], keys, obstacle)
                stage.take(chunks, keys, obstacle)
                self._watch(stage, patience)
        except Stopped:
            stage.abandon()
            return "stopped"
        return "completed"

    def send(self, scene: Scene) -> None:
        if scene != self._scene:
            self._scene, self._sent = scene, self._source.clock()
            self._source.see(scene)
            if self._screen:
                self._screen.show(scene, self._source.now)

    def frame_time(self, mark: int) -> float | None:
        time = None
        if (moment := self._moment_of(mark)) is not None:
            time = round(self._source.time_of(moment) * self.sfreq) / self.sfreq
        self.tape.write("frame", time)
        return time

    def is_done(self, work: Future[Any]) -> bool:
        is_done = work.done()
        self.tape.write("done", is_done)
        return is_done

    def log(self, kind: str, **fields: Any) -> None:
        super().log(kind, **fields)
        if kind == "outcome" and fields["result"] != INTERRUPTED:
            self._cut_short = None
        if kind == "outcome" and fields["result"] in SCORED:
            self._sender.send(fields["predicted"] or None, kind="trial", time=fields["time"])
        if kind == "pause":
            self._sender.send(None, kind="pause", time=fields["time"], why=fields["reason"])
        if kind == "cue" and self._markers:
            self._markers.push([fields["name"]], self._moment_of(fields["mark"]) or self._sent)

    def _moment_of(self, mark: int) -> float | None:
        return self._screen.shown(mark) if self._screen else self._sent

    def _is_cue_unshown(self) -> bool:
        return bool(self._scene.mark) and self._moment_of(self._scene.mark) is None

    def _pace(self) -> Pace:
        """While a person reads or pauses, a played signal does not race ahead."""
        if self._screen is None:
            return "chosen"
        if self._screen.absence or self._is_cue_unshown():
            return "halted"
        return "real" if self._scene.prompt else "chosen"

    def _page_obstacle(self) -> str:
        if self._screen is None:
            return ""
        is_stuck = self._is_cue_unshown() and self._source.clock() > self._sent + _LONGEST_UNSHOWN
        return self._screen.obstacle() or ("The page has stopped drawing." if is_stuck else "")

    def _watch(self, stage: Stage, patience: float) -> None:
        now = self._source.clock() if self.is_live else self._source.now
        if stage.obstacle != self._obstacle:
            self._obstructed = self._obstructed if self._obstacle else now
            self._obstacle = stage.obstacle
            if stage.obstacle and stage.part:
                self.log("pause", time=stage.now, reason=stage.obstacle)
                self._tell(stage.obstacle)
        if stage.obstacle and stage.in_trial:
            self._cut_short = self._cut_short or stage.now
        is_stuck = stage.now > (self._cut_short or math.inf) + patience + _LONGEST_TRIAL
        if (
            stage.obstacle
            and not self.is_attended
            and (is_stuck or now > self._obstructed + patience)
        ):
            stage.abandon()
            cause = f"gave up after {patience:g} s. {stage.obstacle}"
            raise InputError(cause, "Check the amplifier and the cap, or give a longer --wait.")
