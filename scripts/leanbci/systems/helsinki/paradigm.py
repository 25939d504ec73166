"""Helsinki's games (Jylänki 2006, 2.1.2): an arrow, a shrinking trigger, and a circle to move."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from leanbci.decoding.feedback import Circle, Move
from leanbci.methods.base import Decoder
from leanbci.methods.model import Model
from leanbci.options import require
from leanbci.paradigms.base import Paradigm, attempt, begin_part, length_in_words, take_break
from leanbci.paradigms.cued import left_and_right
from leanbci.paradigms.scenes import Shape, cue_for, legends, outcome_sign, word
from leanbci.paradigms.stage import Stage, Steps
from leanbci.systems.helsinki.method import HelsinkiDecoder

_PERIOD, _TRIGGER = 2.0, 0.8  # s from one trigger to the next, and until it is gone
_ARROW, _OUTCOME = 1.5, 1.5  # s
_GAMES_A_RUN = 20
_GUIDED = 5  # trials of each class: "in the first ten trials" the circle moves the right way
_GUIDED_SHARE = 0.85  # the probability that it then moves by: a target in three trials
_GUIDING = "The first steps are made to go the right way, until the decoder has learnt."
_WINDOW = (0.2, 1.2)  # the second around the trigger's end
_EDGE = 0.75


@dataclass
class HelsinkiParadigm(Paradigm):
    """A trial is one movement, and a game is up to ten of them."""

    default_trials = 200
    default_model = "helsinki"
    window = _WINDOW
    needs_two_classes = True
    method = "helsinki"
    parameters: ClassVar[dict[str, Any]] = {"window": _WINDOW}
    epoch = (-0.5, 1.5)
    notes = (
        "a game's trials follow closely and share one target, so the new model's cross-validated "
        "accuracy is optimistic; the hits and misses are not",
    )
    titles: ClassVar[dict[str, str]] = {"circle": "The circle"}
    defeated_checks: ClassVar[dict[str, str]] = {
        "before the cue": "The target is known before each trial of a game, and stays the same.",
        "drift": "A game's trials share one target, so the classes come in short blocks.",
    }

    def check(self, channels: object, has_model: bool) -> None:
        require(
            len(self.classes) == 2, "--classes", ",".join(self.classes), "two for this paradigm"
        )
        require(has_model, "--model", "none", "a model: this paradigm has feedback from the start")

    def adapt(self, model: Model) -> Model:
        if not isinstance(model.decoder, HelsinkiDecoder):
            return model
        return replace(model, decoder=replace(model.decoder, fewest=_GUIDED))

    def play(self, stage: Stage, model: Model | None, learns: bool) -> Steps[None]:
        assert model is not None
        stage.use(model, learns=learns)
        guiding = [_GUIDING] if _needs_guiding(model.decoder) else []
        yield from stage.tell(
            "Move the circle",
            "An arrow shows the target of each game. Then a box shrinks, every two seconds.",
            "Just as the box vanishes, make or imagine one quick movement with the hand on the "
            "target's side. The circle then takes a step.",
            *guiding,
            *self.protocol.instructions,
            length_in_words(self.trials, _PERIOD + (_ARROW + _OUTCOME) / 4),
        )
        begin_part(stage, "circle", 2)
        stage.planned = self.trials
        sides, results = left_and_right(model), stage.results
        targets: list[str] = []
        games, is_ready = 0, False
        while results.total() < self.trials:
            if games and games % _GAMES_A_RUN == 0:
                yield from take_break(stage, f"{games} games are done")
                is_ready = False
            targets = targets or stage.generator.permutation(sides).tolist()
            yield from self._game(stage, targets.pop(), sides, is_ready)
            games, is_ready = games + 1, True

    def _game(
        self, stage: Stage, target: str, sides: tuple[str, str], is_ready: bool
    ) -> Steps[None]:
        game = _Game(stage, target, sides, Circle())
        needs_arrow = True
        while not game.move.ends_game and stage.results.total() < self.trials:
            _, is_ready = yield from attempt(stage, game.trial(needs_arrow), is_ready)
            needs_arrow = not is_ready
        if game.move.command is not None:
            stage.show(*game.board(), outcome_sign(sides[game.move.command] == target, y=0.2))
            yield from stage.wait(_OUTCOME)
        elif game.move.ends_game and self.edition > 1:
            stage.show(*game.board(), word("No side was reached", y=0.2, tone="dim"))
            yield from stage.wait(_OUTCOME)


def _needs_guiding(decoder: Decoder) -> bool:
    return isinstance(decoder, HelsinkiDecoder) and not decoder.has_learnt


@dataclass
class _Game:
    stage: Stage
    target: str
    sides: tuple[str, str]
    circle: Circle
    move: Move = Move(0.0)  # noqa: RUF009

    def trial(self, needs_arrow: bool) -> Steps[None]:
        stage = self.stage
        if needs_arrow:
            stage.show(*self.board(), cue_for(self.target)._replace(y=0.2, role=""))
            yield from stage.wait(_ARROW)
        assert stage.session is not None
        is_guided = _needs_guiding(stage.session.stream_decoder.decoder)
        cue = yield from stage.cue(self.target, *self.board(0.0), decoded=True)
        decision = yield from stage.decision(lambda: stage.show(*self.board(stage.now - cue)))
        log_odds = stage.log_odds(decision, *self.sides)
        if is_guided:
            size = np.log(_GUIDED_SHARE / (1 - _GUIDED_SHARE))
            log_odds = size if self.target == self.sides[1] else -size
            stage.conclude("guided")
        else:
            stage.score(self.target, decision.predicted)
        self.move = self.circle.trial(np.array([0, log_odds]), self.target)
        stage.host.log("feedback", time=decision.time, value=self.move.cursor)
        stage.show(*self.board())
        yield from stage.wait(max(cue + _PERIOD - stage.now, 0.3))

    def board(self, since_trigger: float = _TRIGGER) -> list[Shape]:
        shapes = [
            Shape("box", x, 0, 0.08, 0.3, "target", role="target")
            if name == self.target
            else Shape("frame", x, 0, 0.08, 0.3, "faint")
            for name, x in zip(self.sides, (-_EDGE - 0.09, _EDGE + 0.09), strict=True)
        ]
        shapes.append(Shape("disc", _EDGE * self.move.cursor, 0, 0.1, 0.1, role="cursor"))
        if since_trigger < _TRIGGER:
            width = 0.3 * (1 - since_trigger / _TRIGGER)
            shapes.append(Shape("box", 0, -0.16, width, 0.05, "dim", role="trigger"))
        return [*shapes, *legends(*self.sides, y=-0.25)]
