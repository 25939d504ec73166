"""Berlin's experiment (Blankertz et al. 2005, section 3): cued training, then three games."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from leanbci.decoding.feedback import AbsoluteCursor, Basket, RelativeCursor
from leanbci.decoding.open_loop import live_course
from leanbci.decoding.session import MIDDLE_NAME
from leanbci.methods.live import live_pace
from leanbci.methods.model import Model
from leanbci.paradigms.base import Paradigm, attempt, balanced_runs, begin_part, play_runs
from leanbci.paradigms.cued import HOW_TO_IMAGINE, left_and_right
from leanbci.paradigms.scenes import cross, task_in_words, word
from leanbci.paradigms.stage import Stage, Steps
from leanbci.recordings.trials import Trials
from leanbci.records import Floats
from leanbci.systems.berlin.games import Game, Tuning

_IMAGERY, _REST = 4.0, (1.75, 2.25)  # s; section 3.1
_RESTING, _RESTING_WINDOWS = 20.0, 10  # s of rest before the games, and at least so many windows
_TRAINING_RUN, _GAME_RUN = 30, 25
_KEYS = "In a trial, the left and right arrow keys change the bias; up and down change the scale."
_GAMES = {
    "absolute": (
        "The cursor",
        "The cursor stands where your imagery puts it. Bring it to the blue target. After a hit "
        "it is a small dot: relax until it has returned to the middle.",
    ),
    "relative": (
        "The moving cursor",
        "Your imagery now pushes the cursor. Bring it to the blue target.",
    ),
    "basket": (
        "The basket game",
        "A ball falls. Steer it into the blue basket; for the middle one, relax.",
    ),
}


@dataclass
class BerlinParadigm(Paradigm):
    """`trials` counts the training; each game has a third as many, up to the report's 25."""

    default_trials = 90
    default_classes = ("feet", "left", "right")
    default_model = "none"
    needs_two_classes = True
    method = "berlin"

    def play(self, stage: Stage, model: Model | None, learns: bool) -> Steps[None]:
        levels: Floats = np.empty(0)
        is_counted = model is not None
        counts = [len(range(first, self.trials, len(_GAMES))) for first in range(len(_GAMES))]
        if model is None:
            model, levels = yield from self._training(stage)
            counts = [min(max(self.trials // 3, 3), _GAME_RUN)] * len(_GAMES)
        stage.use(model, cued=False)
        sides = left_and_right(model)
        tuning = Tuning.of((yield from _rest(stage, sides)), levels)
        rules: list[AbsoluteCursor | RelativeCursor]
        rules = [AbsoluteCursor(), RelativeCursor(pause=0), Basket(pause=0, fall=3)]
        steering = f"To go left, {task_in_words(sides[0])}; to go right, {task_in_words(sides[1])}."
        for (name, words), rule, count in zip(_GAMES.items(), rules, counts, strict=True):
            yield from stage.tell(*words, steering, _KEYS)
            targets = (*sides, MIDDLE_NAME) if isinstance(rule, Basket) else sides
            begin_part(stage, name, len(targets), is_counted)
            runs = balanced_runs(stage, targets, count, _GAME_RUN + len(targets) - 1)
            game = Game(stage, rule, sides, tuning, [target for run in runs for target in run])
            yield from play_runs(stage, runs, game.trial, in_order=True)

    def _training(self, stage: Stage) -> Steps[tuple[Model, Floats]]:
        said = " ".join(f"For {_letter(name)}, {task_in_words(name)}." for name in self.classes)
        yield from stage.tell(
            "Training", "A letter appears behind the cross.", said, HOW_TO_IMAGINE
        )
        begin_part(stage, "training", len(self.classes))
        runs = balanced_runs(stage, self.classes, self.trials, _TRAINING_RUN)
        yield from play_runs(stage, runs, partial(_training_trial, stage))
        train = partial(stage.host.train, self.method, self.parameters, self.classes)
        model, trials = yield from stage.work("Calibrating", train)
        return model, (yield from stage.work("Calibrating", partial(_levels, model, trials)))


def _letter(name: str) -> str:
    return name[0].upper() if name in BerlinParadigm.default_classes else name


def _training_trial(stage: Stage, label: str) -> Steps[None]:
    stage.show(cross())
    yield from stage.wait(*_REST)
    letter = word(_letter(label), height=0.3, tone="target", role="cue", means=label)
    cue = yield from stage.cue(label, letter, cross())
    yield from stage.wait(cue + _IMAGERY - stage.now)
    stage.conclude("shown")
    stage.show(cross())


def _levels(model: Model, trials: Trials) -> Floats:
    """The mean live output on the training trials of each side, as log-odds of the right one."""
    left, right = left_and_right(model)
    course = live_course(model, trials.of_classes((left, right)))
    outputs = course.scores[..., 1] - course.scores[..., 0]
    sign = 1 if left < right else -1  # the course has the classes in the order of their names
    return sign * np.array([outputs[course.truth == label].mean() for label in (0, 1)])


def _rest(stage: Stage, sides: tuple[str, str]) -> Steps[Floats]:
    """The outputs of a rest. The report's experimenter set bias and scale by eye (3.2.4)."""
    assert stage.session is not None
    seconds = max(_RESTING, _RESTING_WINDOWS * live_pace(stage.session.model.decoder)[0])
    words = f"Look at the cross for {seconds:.0f} seconds and imagine nothing."
    yield from stage.tell("Rest", words, "That shows what must leave the cursor still.")
    outputs: list[float] = []

    def watch() -> Steps[None]:
        stage.show(cross())
        end = stage.now + seconds
        while stage.now < end:
            yield from stage.step()
            outputs.extend(stage.log_odds(update, *sides) for update in stage.updates)

    while not (yield from attempt(stage, watch(), is_ready=False)).was_smooth:
        outputs.clear()
    return np.array(outputs)
