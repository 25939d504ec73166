"""The stage that a paradigm plays on: it shows scenes, marks cues, and hands over the outputs."""

from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, TypeAlias, TypeVar

import numpy as np

from leanbci.amplifiers.stream import Chunk, Item, Marker, Note, Pause
from leanbci.decoding.feedback import Rule
from leanbci.decoding.session import Output, Session
from leanbci.methods.model import Model
from leanbci.paradigms.scenes import Scene, Shape
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.recording import Recording
from leanbci.recordings.trials import Origin, Trials, least_real_origin
from leanbci.records import Floats, Record

T = TypeVar("T")
Steps: TypeAlias = Generator[None, None, T]
# "shown" is a trial without feedback, and "guided" one whose feedback was made to be right.
Result: TypeAlias = Literal["hit", "miss", "undecided", "shown", "guided"]
_CAUGHT_UP = Note("")
PAUSE = "Pause"  # the title that the page knows a pause by
_ENDING = "Q, twice, ends the session."
_LONGEST_WAIT = 2.0  # s for a decision that is due


class Interrupted(Exception):
    """The trial cannot go on: the page or the signal is gone, or the person has paused."""


class Stopped(Exception):
    """The person has ended the session early."""


class Host(Protocol):
    """What the stage needs of the session around it."""

    channels: tuple[str, ...]
    sfreq: float
    is_live: bool  # a live signal cannot wait for work to finish
    is_attended: bool
    origin: Origin

    def send(self, scene: Scene) -> None: ...

    def frame_time(self, mark: int) -> float | None:
        """When the scene with that mark was shown, in s of the recording; None if not yet."""

    def is_done(self, work: Future[Any]) -> bool:
        """Asked of the host, since a replay must be given the same answer."""

    def log(self, kind: str, **fields: Any) -> None:
        """An entry of the journal; `session/disk/journal.py` lists the kinds."""

    def keep(self, model: Record, **fields: Any) -> None:
        """Store the model that feedback begins with."""

    def freeze(self) -> None:
        """`recording` and `train` see what has been recorded until now, whatever comes later."""

    def recording(self) -> Recording:
        """With the completed trials as its events."""

    def train(
        self, method: str, parameters: Mapping[str, Any], classes: tuple[str, ...]
    ) -> tuple[Model, Trials]:
        """A model from the trials of `classes` so far, and those trials."""


@dataclass
class Stage:
    host: Host
    generator: np.random.Generator
    now: float = 0.0  # s of the recording
    # What has come since the last step:
    chunks: list[Chunk] = field(default_factory=list)
    outputs: list[Output] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    obstacle: str = ""  # why no trial can run now
    status: str = ""
    part: str = ""
    results: Counter[str] = field(default_factory=Counter)  # of that part
    in_trial: bool = False
    session: Session | None = None
    _inbox: deque[Item] = field(default_factory=deque)
    _events: Iterator[Output | Pause | Note] | None = None
    _fault: str = ""  # of the decoder's channels
    _paused: bool = False
    _sound: tuple[int, str] = (0, "")
    _marks: int = 0
    _cue: tuple[str, float] | None = None  # of the trial under way
    _decision: Output | None = None
    planned: int = 0  # trials of the part
    progress: str = ""
    _instructions: tuple[str, ...] = ()  # the latest, which a pause shows again

    # The session calls this between two steps.

    def take(self, chunks: list[Chunk], keys: list[str], obstacle: str) -> None:
        """`chunks` hold every channel, and count their time from the recording's first sample."""
        self.chunks, self.now = chunks, chunks[-1].end if chunks else self.now
        self.keys, self.outputs = keys, list(self._decoded(chunks))
        self._decision = next((o for o in self.outputs if o.kind == "trial"), self._decision)
        if "pause" in keys or (self._paused and "continue" in keys):
            self._paused, self.keys = not self._paused, [key for key in keys if key == "stop"]
        self.obstacle = obstacle or self._fault or ("Paused." if self._paused else "")

    # Time

    def step(self) -> Steps[None]:
        yield
        if "stop" in self.keys:
            raise Stopped
        if self.obstacle and self.in_trial:
            raise Interrupted

    def wait(self, seconds: float, longest: float | None = None) -> Steps[None]:
        """With `longest`, a random time between the two."""
        end = self.now + (seconds if longest is None else self.generator.uniform(seconds, longest))
        while self.now < end - 1e-9:
            yield from self.step()

    def work(self, title: str, task: Callable[[], T]) -> Steps[T]:
        """Do something slow, while a live signal goes on being recorded."""
        self.host.send(Scene("message", title=title, lines=("This takes a moment.",)))
        self.host.freeze()
        if not self.host.is_live:
            result = task()
            if self.host.is_attended:
                yield from self.step()  # keys that were pressed meanwhile answer no later question
            return result
        with ThreadPoolExecutor(1) as worker:
            future = worker.submit(task)
            while not self.host.is_done(future):
                yield from self.step()
        return future.result()

    # The screen

    def show(self, *shapes: Shape, mark: int = 0) -> None:
        status = f"{self.progress}\n{self.status}".strip()
        self.host.send(Scene("run", shapes, status=status, sound=self._sound, mark=mark))

    def sound(self, words: str = "") -> None:
        """With the next scene, say `words` or play a tone."""
        self._sound = self._sound[0] + 1, words

    def tell(
        self, title: str, *lines: str, shapes: tuple[Shape, ...] = (), instructs: bool = True
    ) -> Steps[None]:
        """A message that stays until the person goes on. A pause repeats one that `instructs`."""
        self._instructions = lines if instructs else self._instructions
        prompt = f"Space goes on. P pauses a run and shows its instructions. {_ENDING}"
        yield from self._await_key(Scene("message", shapes, title, lines, prompt), "continue")

    def offer_again(
        self, title: str, *lines: str, otherwise: str = "goes on as it is"
    ) -> Steps[bool]:
        """Whether the person wants what has just failed to be learnt again."""
        prompt = f"L learns it again. Space {otherwise}. {_ENDING}"
        yield from self._await_key(Scene("message", (), title, lines, prompt), "continue", "again")
        return "again" in self.keys

    def _await_key(self, scene: Scene, *keys: str) -> Steps[None]:
        self.host.send(scene)
        yield from self.step()
        while self.host.is_attended and not {*keys} & {*self.keys}:
            self._paused = False
            yield from self.step()

    def wait_until_clear(self) -> Steps[None]:
        while self.obstacle:
            prompt = f"Space goes on. {_ENDING}" if self._paused else _ENDING
            said = f"{self.obstacle} A trial that was cut short will come again."
            lines = (said, *self._instructions)
            self.host.send(Scene("message", title=PAUSE, lines=lines, prompt=prompt))
            yield from self.step()

    # Trials

    def cue(self, name: str, *shapes: Shape, decoded: bool = False) -> Steps[float]:
        """Show a scene and mark the frame that showed it. Returns that time."""
        self._marks += 1
        self.show(*shapes, mark=self._marks)
        while (time := self.host.frame_time(self._marks)) is None:
            yield from self.step()
        self._cue, self._decision = (name, time), None
        self.host.log("cue", time=time, name=name, mark=self._marks, is_decoded=decoded)
        if decoded:
            self._inbox.append(Marker(time, name))
        return time

    def decision(self, meanwhile: Callable[[], None] = lambda: None) -> Steps[Output]:
        """The model's one decision on the present cue, once its window has passed."""
        assert self.session is not None
        assert self._cue is not None
        latest = self._cue[1] + self.session.model.decoder.window[1] + _LONGEST_WAIT
        while self._decision is None:
            if self.now > latest:
                raise Interrupted
            meanwhile()
            yield from self.step()
        return self._decision

    def score(self, wanted: str, predicted: str) -> None:
        """End a trial with feedback; nothing `predicted` leaves it undecided."""
        if predicted:
            self.conclude("hit" if predicted == wanted else "miss", predicted)
        else:
            self.conclude("undecided")
        self.status = self.score_in_words()

    def score_in_words(self) -> str:
        hits, misses, undecided = (self.results[it] for it in ("hit", "miss", "undecided"))
        said = f"{hits} hit, {misses} missed" + (f", {undecided} timed out" if undecided else "")
        return said if hits + misses + undecided else ""

    def conclude(self, result: Result, predicted: str = "") -> None:
        self.results[result] += 1
        self._end(result, predicted)

    def abandon(self) -> None:
        """Mark the trial under way. One that the model has decided stays a trial of its class."""
        if self.session:
            self.session.stream_decoder.forget_cues()
        self._inbox.clear()
        if self._cue:
            self._end("interrupted", self._decision.predicted if self._decision else "")

    def _end(self, result: str, predicted: str) -> None:
        self.host.log("outcome", time=self.now, result=result, predicted=predicted)
        self._cue = self._decision = None

    # The decoder

    def use(self, model: Model, *, learns: bool = False, cued: bool = True) -> None:
        """Decode with `model` from now on."""
        live, is_done = self.host.is_live, self.host.is_done
        self.session = Session(
            model, Rule(), cued=cued, learns=learns, real_time=live, is_done=is_done
        )
        self._events = self.session.run(iter(self._next_item, None))
        self.host.keep(model, learns=learns)

    def learnt(self, origin: Origin) -> Model | None:
        """The model with what it has learnt in use, if anything, from a signal of that `origin`."""
        model = self.session.retrained() if self.session and self.session.learns else None
        if model is None:
            return None
        least_real = least_real_origin([model.identity.origin, origin])
        return replace(model, identity=replace(model.identity, origin=least_real))

    def log_odds(self, output: Output, left: str, right: str) -> float:
        """Of the class `right` against the class `left`."""
        assert self.session is not None
        classes = self.session.model.decoder.classes
        shares: Floats = np.maximum(output.probabilities, 1e-300)
        return float(np.log(shares[classes.index(right)] / shares[classes.index(left)]))

    @property
    def updates(self) -> list[Output]:
        return [output for output in self.outputs if output.kind == "update"]

    def _next_item(self) -> Item:
        return self._inbox.popleft() if self._inbox else _CAUGHT_UP

    def _decoded(self, chunks: list[Chunk]) -> Iterator[Output]:
        if self.session is None or self._events is None:
            return
        rows = channel_indices(self.session.model.inputs.electrodes, self.host.channels)
        self._inbox.extend(chunk._replace(data=chunk.data[rows]) for chunk in chunks)
        for event in iter(self._events.__next__, _CAUGHT_UP):
            if isinstance(event, Output):
                self._fault = ""
                yield event
            elif isinstance(event, Pause) and event.is_fault:
                self._fault = f"Decoding has paused: {event.reason}."
