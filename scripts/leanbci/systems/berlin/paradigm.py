"""Berlin's experiment (Blankertz et al. 2005, section 3): cued training, then three games."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from leanbci.decoding.feedback import AbsoluteCursor, Basket, RelativeCursor
from leanbci.decoding.open_loop import live_course
from leanbci.decoding.session import MIDDLE_NAME
from leanbci.methods.live import live_pace
from leanbci.methods.model import Model
from leanbci.paradigms.base import (
    Paradigm,
    attempt,
    balanced_runs,
    begin_part,
    length_in_words,
    play_runs,
)
from leanbci.paradigms.cued import HOW_TO_IMAGINE, left_and_right
from leanbci.paradigms.protocol import Duration
from leanbci.paradigms.scenes import cross, word
from leanbci.paradigms.stage import Stage, Steps
from leanbci.recordings.trials import Trials
from leanbci.records import Floats
from leanbci.systems.berlin.games import LONGEST, Game
from leanbci.systems.berlin.tuning import TrainedTuning, Tuning
from leanbci.words import counted

_RESTING, _RESTING_WINDOWS = 20.0, 10  # s of rest before the games, and at least so many windows
_TRAINING_RUN, _GAME_RUN = 30, 25
_USUAL_TRIAL = 5.0  # s, of a game
_KEYS = (
    "If the cursor leans to one side, the left and right arrow keys push it that way (the bias). "
    "If it moves too little or too much, use up and down (the scale). 0 resets both."
)
_GAMES = {
    "absolute": (
        "The cursor",
        "The cursor stands where your last seconds of imagery put it. Bring it to the blue box; a "
        "white stripe shows the next side. After a hit it is a small dot: relax until it has "
        "returned to the middle.",
    ),
    "relative": (
        "The moving cursor",
        "Your imagery now pushes the cursor. Bring it to the blue box; a white stripe shows the "
        "next side.",
    ),
    "basket": (
        "The basket game",
        "A ball falls. Steer it into the blue basket; for the middle one, relax.",
    ),
}


@dataclass
class BerlinParadigm(Paradigm):
    """`trials` counts the training; each game has a third as many, up to the report's 25."""

    # Section 3.1; the cross stays during the rest.
    durations: ClassVar[dict[str, Duration]] = {
        "task": 4.0,
        "rest": (1.75, 2.25),
        "timeout": LONGEST,
    }
    titles: ClassVar[dict[str, str]] = {name: words[0] for name, words in _GAMES.items()}
    default_trials = 90
    default_classes = ("feet", "left", "right")
    default_model = "none"
    needs_two_classes = True
    method = "berlin"

    def play(self, stage: Stage, model: Model | None, learns: bool) -> Steps[None]:
        is_counted = model is not None
        counts = [len(range(first, self.trials, len(_GAMES))) for first in range(len(_GAMES))]
        if model is None:
            model, levels = yield from self._training(stage)
            counts = [min(max(self.trials // 3, 3), _GAME_RUN)] * len(_GAMES)
        else:
            levels = _stored_levels(model)
        stage.use(model, cued=False)
        sides = left_and_right(model)
        kind = TrainedTuning if self.edition > 1 else Tuning
        tuning = kind.of((yield from _rest(stage, sides)), levels)
        rules: list[AbsoluteCursor | RelativeCursor]
        rules = [AbsoluteCursor(), RelativeCursor(pause=0), Basket(pause=0, fall=3)]
        steering = f"To go left, {self.task(sides[0])}; to go right, {self.task(sides[1])}."
        for (name, words), rule, count in zip(_GAMES.items(), rules, counts, strict=True):
            if not count and self.edition > 1:
                continue
            yield from stage.tell(*words, steering, _KEYS, length_in_words(count, _USUAL_TRIAL))
            targets = (*sides, MIDDLE_NAME) if isinstance(rule, Basket) else sides
            begin_part(stage, name, len(targets), is_counted)
            runs = balanced_runs(stage, targets, count, _GAME_RUN + len(targets) - 1)
            order = [target for run in runs for target in run]
            game = Game(stage, rule, sides, tuning, order, longest=self.seconds("timeout"))
            yield from play_runs(stage, runs, game.trial, in_order=True)
            if self.edition > 1:
                score = f"Of {counted(count, 'target')}: {stage.score_in_words()}."
                yield from stage.tell(f"{words[0]} is done", score, instructs=False)

    def _training(self, stage: Stage) -> Steps[tuple[Model, Floats]]:
        runs = self.runs(stage, self.classes, self.trials, _TRAINING_RUN)
        yield from stage.tell(
            "Training",
            "A letter or a word appears behind the cross.",
            " ".join(f"For {_letter(name)}, {self.task(name)}." for name in self.classes),
            *(self.protocol.instructions or [HOW_TO_IMAGINE]),
            length_in_words(self.trials, self.seconds("task", "rest"), len(runs)),
        )
        begin_part(stage, "training", len(self.classes))
        yield from play_runs(stage, runs, partial(self._training_trial, stage))
        train = partial(stage.host.train, self.method, self.parameters, self.classes)
        model, trials = yield from stage.work("Calibrating", train)
        levels = yield from stage.work("Calibrating", partial(_levels, model, trials))
        return _with_levels(model, levels), levels

    def _training_trial(self, stage: Stage, label: str) -> Steps[None]:
        stage.show(cross())
        yield from stage.wait(*self.span("rest"))
        letter = word(_letter(label), height=0.3, tone="target", role="cue", means=label)
        cue = yield from stage.cue(label, letter, cross())
        yield from stage.wait(cue + self.seconds("task") - stage.now)
        stage.conclude("shown")
        stage.show(cross())


def _letter(name: str) -> str:
    return name[0].upper() if name in BerlinParadigm.default_classes else name


def _with_levels(model: Model, levels: Floats) -> Model:
    left, right = left_and_right(model)
    means = {
        it: {left: 0.0, right: at} for it, at in zip((left, right), levels.tolist(), strict=True)
    }
    return replace(model, calibration={**model.calibration, "mean_scores": means})


def _stored_levels(model: Model) -> Floats:
    """As `_levels`, from its calibration; none if it has no such record."""
    left, right = left_and_right(model)
    means = model.calibration.get("mean_scores")
    return np.array([means[it][right] - means[it][left] for it in (left, right)] if means else [])


def _levels(model: Model, trials: Trials) -> Floats:
    """The mean live output on the training trials of each side, as log-odds of the right one."""
    left, right = left_and_right(model)
    course = live_course(model, trials.of_classes((left, right)))
    outputs = course.scores[..., 1] - course.scores[..., 0]
    sign = 1 if left < right else -1  # the course has the classes in the order of their names
    return sign * np.array([outputs[course.truth == label].mean() for label in (0, 1)])


def _rest(stage: Stage, sides: tuple[str, str]) -> Steps[Floats]:
    """The outputs of a rest."""
    assert stage.session is not None
    seconds = max(_RESTING, _RESTING_WINDOWS * live_pace(stage.session.model.decoder)[0])
    words = f"Look at the cross for {seconds:.0f} seconds and imagine nothing."
    yield from stage.tell("Rest", words, "That shows what must leave the cursor still.")
    outputs: list[float] = []
    stage.planned = 0

    def watch() -> Steps[None]:
        stage.show(cross())
        end = stage.now + seconds
        while stage.now < end:
            yield from stage.step()
            outputs.extend(stage.log_odds(update, *sides) for update in stage.updates)

    while not (yield from attempt(stage, watch(), is_ready=False)).was_smooth:
        outputs.clear()
    return np.array(outputs)
