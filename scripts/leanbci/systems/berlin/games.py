"""Berlin's three games on the screen (Blankertz et al. 2005, 3.2)."""

from dataclasses import dataclass, field

import numpy as np

from leanbci.decoding.feedback import MIDDLE, AbsoluteCursor, Basket, Move, RelativeCursor
from leanbci.decoding.session import MIDDLE_NAME
from leanbci.paradigms.scenes import Shape, Tone, legends, result_sign
from leanbci.paradigms.stage import Stage, Steps
from leanbci.systems.berlin.tuning import Tuning as Tuning

LONGEST = 10.0  # s; the report sets no limit, but a person without control needs one
_HELD = {AbsoluteCursor: 0.0, RelativeCursor: 1.0, Basket: 0.75}  # s before the cursor moves
_AFTER_HIT = 0.5  # s
_EDGE, _TOP, _BOTTOM = 0.82, 0.42, -0.36


@dataclass
class Game:
    stage: Stage
    rule: AbsoluteCursor | RelativeCursor
    sides: tuple[str, str]
    tuning: Tuning
    targets: list[str]  # all of the game's, in order
    _move: Move = field(default_factory=lambda: Move(0.0))
    longest: float = LONGEST

    def __post_init__(self) -> None:
        self.tuning.apply(self.rule)
        self.rule.reset()  # its average must begin at the bias, or the cursor leaps to one side

    def trial(self, target: str) -> Steps[None]:
        stage, rule = self.stage, self.rule
        if not isinstance(rule, AbsoluteCursor):
            rule.reset()
            self._move = Move(0.0)
        self._set_status()
        cue = yield from stage.cue(f"target_{target}", *self._board(target, 0.0))
        released, self._move = cue + _HELD[type(rule)], self._move._replace(command=None)
        while self._move.command is None and stage.now < cue + self.longest:
            yield from stage.step()
            self._steer(released)
            stage.show(*self._board(target, stage.now - released))
        names = {None: "", MIDDLE: MIDDLE_NAME, 0: self.sides[0], 1: self.sides[1]}
        reached = names[self._move.command]
        stage.score(target, reached)
        self._set_status()
        sign = result_sign(target, reached, "Time is up", y=0.2)
        board = (shape._replace(role="") for shape in self._board(target, stage.now - released, 0))
        stage.show(*board, sign)
        yield from stage.wait(_AFTER_HIT)

    def _steer(self, released: float) -> None:
        for key in self.stage.keys:
            self.tuning.press(key)
            self._set_status()
            self.stage.host.log("tuning", time=self.stage.now, **vars(self.tuning))
        self.tuning.apply(self.rule)
        for update in self.stage.updates:
            if update.time >= released and self._move.command is None:
                scores = np.array([0, self.stage.log_odds(update, *self.sides)])
                self._move = self.rule.update(scores, update.time)
                self.stage.host.log("feedback", time=update.time, value=self._move.cursor)

    def _set_status(self) -> None:
        self.stage.status = f"{self.stage.score_in_words()}\n{self.tuning.in_words()}".strip()

    def _board(self, target: str, elapsed: float, ahead: int = 1) -> list[Shape]:
        if isinstance(self.rule, Basket):
            return self._baskets(target, min(max(elapsed, 0) / self.rule.fall, 1), self.rule.middle)
        done = self.stage.results.total()
        upcoming = self.targets[done + ahead : done + ahead + 1]
        shapes = []
        if isinstance(self.rule, AbsoluteCursor):
            shapes.append(Shape("box", 0, 0, 2 * _EDGE * self.rule.centre, 0.6, "faint"))
        for name, side in zip(self.sides, (-1, 1), strict=True):
            stripe: Tone = "ink" if [name] == upcoming else "faint"
            shapes.append(_target(side * (_EDGE + 0.05), 0, 0.1, 0.6, name == target))
            shapes.append(Shape("box", side * (_EDGE + 0.13), 0, 0.025, 0.6, stripe))
        x = _EDGE * self._move.cursor
        cursor = Shape("cross", x, 0, 0.12, 0.12, role="cursor")
        if not self.rule.is_active:
            cursor = Shape("disc", x, 0, 0.04, 0.04)
        return [*shapes, cursor, *legends(*self.sides, y=-0.38)]

    def _baskets(self, target: str, fallen: float, middle: float) -> list[Shape]:
        outer, centre = _EDGE * (1 - middle), _EDGE * (1 + middle) / 2
        places = {self.sides[0]: (-centre, outer), self.sides[1]: (centre, outer)}
        places[MIDDLE_NAME] = 0.0, 2 * _EDGE * middle
        baskets = [
            _target(x, _BOTTOM - 0.08, width - 0.02, 0.08, name == target)
            for name, (x, width) in places.items()
        ]
        height = _TOP + fallen * (_BOTTOM - _TOP)
        ball = Shape("disc", _EDGE * self._move.cursor, height, 0.07, 0.07, role="cursor")
        return [*baskets, ball, *legends(*self.sides, y=-0.54)]


def _target(x: float, y: float, width: float, height: float, is_current: bool) -> Shape:
    if is_current:
        return Shape("box", x, y, width, height, "target", role="target")
    return Shape("frame", x, y, width, height, "dim")
