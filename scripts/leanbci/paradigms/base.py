"""What every paradigm provides, and the routines that most of them share."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple, TypeAlias

from leanbci.decoding.session import check_two_classes
from leanbci.methods.base import FEWEST_TRIALS
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.paradigms.protocol import Duration, Protocol
from leanbci.paradigms.scenes import Scene, Shape, cross, task_in_words, word
from leanbci.paradigms.stage import Interrupted, Stage, Steps, Stopped
from leanbci.records import Floats, Window
from leanbci.words import counted

Trial: TypeAlias = Callable[[str], Steps[None]]
_GETTING_READY = 4.0  # s, in which the decoder's window also fills
_SHORTEST_BREAK = 2.0  # s
EDITION = 2  # of the paradigms' rules; a session is replayed by the edition that it was run with


class Attempt(NamedTuple):
    is_done: bool  # the trial has its outcome, and need not come again
    was_smooth: bool  # nothing interrupted it, not even in the rest after its outcome


class Participant(ABC):
    """Stands in for a person and an amplifier. It knows only what the display shows."""

    channels: tuple[str, ...]
    sfreq: float

    @abstractmethod
    def see(self, scene: Scene) -> None: ...

    @abstractmethod
    def record(self, n_samples: int) -> Floats:
        """The next (channels, samples) in µV."""


@dataclass
class Paradigm(ABC):
    trials: int  # of all classes together
    classes: tuple[str, ...]
    protocol: Protocol = field(default_factory=Protocol)
    edition: int = EDITION

    durations: ClassVar[dict[str, Duration]] = {}  # that a protocol may change
    titles: ClassVar[dict[str, str]] = {}  # of its parts, where they are not just their names
    defeated_checks: ClassVar[dict[str, str]] = {}  # for imagery: why its design rules them out
    default_trials: ClassVar[int] = 40
    default_classes: ClassVar[tuple[str, ...]] = ("left", "right")
    default_model: ClassVar[str] = "starter"  # a built-in model, or "none" to calibrate first
    window: ClassVar[Window | None] = None  # for a built-in model; None: its own
    method: ClassVar[str] = "auto"  # that it calibrates with
    parameters: ClassVar[dict[str, Any]] = {}
    epoch: ClassVar[Window | None] = None  # for that; None: as the recording shows
    notes: ClassVar[tuple[str, ...]] = ()  # for the reader of its results
    decodes_imagery: ClassVar[bool] = True
    needs_two_classes: ClassVar[bool] = False  # of its model

    @abstractmethod
    def play(self, stage: Stage, model: Model | None, learns: bool) -> Steps[None]:
        """The whole session after the signal check. Without a model it calibrates one first."""

    def check(self, channels: Sequence[str], has_model: bool) -> None:
        """Refuse before anyone has sat down."""
        if not has_model:
            self._require_trials(FEWEST_TRIALS * len(self.classes))

    def check_protocol(self) -> None:
        self.protocol.check_against(self.classes, self.durations)
        if self.protocol.trials:
            wanted = f"a multiple of the {len(self.classes)} classes: it counts them all together"
            is_even = self.trials % len(self.classes) == 0 or not self.durations
            require(is_even, "trials", self.trials, wanted)
        most = self.trials // len(self.classes)
        is_few = self.protocol.runs is None or self.protocol.runs <= most
        require(is_few, "runs", self.protocol.runs, f"at most {most}, so that each has every class")
        if "cue" in self.protocol.durations:
            cue, task = self.seconds("cue"), self.seconds("task")
            require(cue <= task, "durations.cue", cue, f"at most the task's {task:g} s, its part")

    def span(self, name: str) -> tuple[float, float]:
        """The shortest and the longest of one of its durations, in s."""
        seconds = self.protocol.durations.get(name, self.durations[name])
        return seconds if isinstance(seconds, tuple) else (seconds, seconds)

    def seconds(self, *names: str) -> float:
        """The mean length of these durations together."""
        return sum(sum(self.span(name)) / 2 for name in names)

    def task(self, label: str) -> str:
        """What the person is to do, as the end of a sentence."""
        return self.protocol.tasks.get(label, task_in_words(label)).strip().rstrip(".")

    def runs(self, stage: Stage, classes: Sequence[str], count: int, usual: int) -> list[list[str]]:
        """`count` of the session's trials in their share of its runs, or else in `usual` ones."""
        if self.protocol.runs is None:
            return balanced_runs(stage, classes, count, usual)
        rounds = -(-count // len(classes))
        n_runs = min(max(round(self.protocol.runs * count / self.trials), 1), rounds)
        ends = [min(rounds * at // n_runs * len(classes), count) for at in range(n_runs + 1)]
        sizes = (end - start for start, end in pairwise(ends))
        return [balanced_runs(stage, classes, size, size + len(classes))[0] for size in sizes]

    def end_trial(self, stage: Stage, sign: Shape | None = None) -> Steps[None]:
        """The `sign` of its outcome, or none for a trial without feedback; and then the rest."""
        if sign:
            stage.show(sign)
            yield from stage.wait(self.seconds("outcome"))
        else:
            stage.conclude("shown")
        stage.show()
        yield from stage.wait(*self.span("rest"))

    def check_model(self, model: Model) -> None:
        if self.needs_two_classes:
            check_two_classes(model.decoder)

    def adapt(self, model: Model) -> Model:
        """A built-in model as this paradigm begins with it."""
        return model

    def participant(self, seed: int, is_idle: bool) -> Participant | None:
        """Its own virtual participant, if it needs another than the one who imagines."""
        return None

    def _require_trials(self, fewest: int) -> None:
        require(self.trials >= fewest, "--trials", self.trials, f"{fewest} or more to calibrate on")


def balanced_runs(stage: Stage, classes: Sequence[str], count: int, length: int) -> list[list[str]]:
    """`count` labels in runs of about `length`, each as even as can be and in random order."""
    length = max(length // len(classes), 1) * len(classes)
    labels = [classes[index % len(classes)] for index in range(count)]
    runs = [labels[first : first + length] for first in range(0, count, length)]
    return [stage.generator.permutation(run).tolist() for run in runs]


def length_in_words(count: int, seconds: float, runs: int = 1) -> str:
    """Of `count` trials that take about `seconds` each."""
    minutes = counted(max(round(count * seconds / 60), 1), "minute")
    in_runs = f" in {runs} runs with breaks" if runs > 1 else ""
    return f"{counted(count, 'trial')}{in_runs}, about {minutes}."


def begin_part(stage: Stage, name: str, choices: int, is_counted: bool = True) -> None:
    """A trial can end in so many `choices`; `is_counted` says that --trials asks for these."""
    stage.part, stage.status, stage.planned = name, "", 0
    stage.results = Counter()
    stage.host.log("part", name=name, choices=choices, is_counted=is_counted)


def play_runs(
    stage: Stage, runs: Sequence[Sequence[str]], trial: Trial, in_order: bool = False
) -> Steps[None]:
    """Runs with a break between them. An interrupted trial comes again, later unless `in_order`."""
    stage.planned, began = sum(map(len, runs)), stage.now
    for number, run in enumerate(runs, 1):
        if number > 1:
            coming = length_in_words(len(run), (stage.now - began) / len(runs[number - 2]))
            title = f"Run {number - 1} of {len(runs)} is done"
            yield from take_break(stage, title, f"The next has {coming}")
            began = stage.now
        waiting, is_ready = list(run), False
        while waiting:
            label = waiting.pop(0)
            is_done, is_ready = yield from attempt(stage, trial(label), is_ready)
            if not is_done:
                waiting.insert(0 if in_order else stage.generator.integers(len(waiting) + 1), label)


def attempt(stage: Stage, trial: Steps[None], is_ready: bool) -> Steps[Attempt]:
    """One trial, after a warning unless the person `is_ready`."""
    before, began, stage.in_trial = stage.results.total(), stage.now, True
    stage.progress = f"Trial {before + 1} of {stage.planned}" if before < stage.planned else ""
    try:
        if not is_ready:
            stage.show(cross(), word("Get ready", y=0.2, tone="dim"))
            yield from stage.wait(_GETTING_READY)
            began = stage.now
        yield from trial
        ending = None
    except (Interrupted, Stopped) as reason:
        ending = reason
        stage.abandon()
    stage.in_trial, is_done = False, stage.results.total() > before
    if is_done:
        stage.host.log("pace", seconds=stage.now - began)
    if isinstance(ending, Stopped):
        raise ending
    yield from stage.wait_until_clear()
    return Attempt(is_done, was_smooth=ending is None)


def take_break(stage: Stage, title: str, *coming: str) -> Steps[None]:
    score = stage.score_in_words()
    lines = [f"So far: {score}."] if score else []
    stage.host.send(Scene("message", title=title, lines=tuple(lines)))
    yield from stage.wait(_SHORTEST_BREAK)
    rest = "Rest, blink and stretch for as long as you like."
    yield from stage.tell(title, *lines, rest, *coming, instructs=False)
