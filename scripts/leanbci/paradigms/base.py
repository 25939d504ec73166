"""What every paradigm provides, and the routines that most of them share."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeAlias

from leanbci.decoding.session import check_two_classes
from leanbci.methods.base import FEWEST_TRIALS
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.paradigms.scenes import Scene, cross, word
from leanbci.paradigms.stage import Interrupted, Stage, Steps, Stopped
from leanbci.records import Floats, Window

Trial: TypeAlias = Callable[[str], Steps[None]]
_GETTING_READY = 4.0  # s, in which the decoder's window also fills
_SHORTEST_BREAK = 2.0  # s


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


def begin_part(stage: Stage, name: str, choices: int, is_counted: bool = True) -> None:
    """A trial can end in so many `choices`; `is_counted` says that --trials asks for these."""
    stage.part, stage.status = name, ""
    stage.results = Counter()
    stage.host.log("part", name=name, choices=choices, is_counted=is_counted)


def play_runs(
    stage: Stage, runs: Sequence[Sequence[str]], trial: Trial, in_order: bool = False
) -> Steps[None]:
    """Runs with a break between them. An interrupted trial comes again, later unless `in_order`."""
    for number, run in enumerate(runs, 1):
        if number > 1:
            yield from take_break(stage, f"Run {number - 1} of {len(runs)} is done")
        waiting, is_ready = list(run), False
        while waiting:
            label = waiting.pop(0)
            is_done, is_ready = yield from attempt(stage, trial(label), is_ready)
            if not is_done:
                waiting.insert(0 if in_order else stage.generator.integers(len(waiting) + 1), label)


def attempt(stage: Stage, trial: Steps[None], is_ready: bool) -> Steps[Attempt]:
    """One trial, after a warning unless the person `is_ready`."""
    before, began, stage.in_trial = stage.results.total(), stage.now, True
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


def take_break(stage: Stage, title: str) -> Steps[None]:
    score = stage.score_in_words()
    lines = [f"So far: {score}."] if score else []
    stage.host.send(Scene("message", title=title, lines=tuple(lines)))
    yield from stage.wait(_SHORTEST_BREAK)
    yield from stage.tell(title, *lines, "Rest, blink and stretch for as long as you like.")
