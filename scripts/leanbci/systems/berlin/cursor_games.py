"""Berlin's three feedback sessions, replayed on recorded trials (Blankertz et al. 2005, 3.2)."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from leanbci.decoding.feedback import MIDDLE, AbsoluteCursor, Basket, RelativeCursor
from leanbci.decoding.open_loop import Course, live_course, steering_trials
from leanbci.decoding.session import check_two_classes
from leanbci.evaluation.base import Outcome, Score, SignalProtocol
from leanbci.evaluation.bit_rate import wolpaw_bits
from leanbci.methods.model import Model
from leanbci.recordings.trials import Trials
from leanbci.records import Floats

Cursor: TypeAlias = AbsoluteCursor | RelativeCursor
GAMES: dict[str, type[Cursor]] = {
    "absolute": AbsoluteCursor,
    "relative": RelativeCursor,
    "basket": Basket,
}
RUN = 25  # trials
_GAINS = (1, 0.7, 1.4, 0.5, 2, 0.35, 3)  # times a rule's own gain; a tie goes to the first
_TUNING_TRIALS = 100  # the latest of training
_PATHS_KEPT = 40


@dataclass(frozen=True)
class CursorGames(SignalProtocol):
    """Scale and bias are tuned on training trials, as the experimenter tuned them before a run."""

    integrate: int = 8

    def __post_init__(self) -> None:
        AbsoluteCursor(integrate=self.integrate)

    def run(self, model: Model, trials: Trials, seed: int) -> Outcome:
        check_two_classes(model.decoder)
        train, test = steering_trials(model, trials)
        tuning = live_course(model, train.take(np.arange(len(train))[-_TUNING_TRIALS:]))
        course, scores, details = live_course(model, test), [], {}
        for name, game in GAMES.items():
            rule = _tuned(game(integrate=self.integrate), tuning)
            verdicts, seconds, paths = play(rule, course)
            scores += _scores(name, verdicts, seconds, rule.pause)
            details[name] = {"scale": rule.scale, "bias": rule.bias, "paths": paths[:_PATHS_KEPT]}
        shared: dict[str, Any] = {"times": course.times, "truth": course.truth[:_PATHS_KEPT]}
        return Outcome(tuple(scores), details | shared)


def play(rule: Cursor, course: Course) -> tuple[Floats, Floats, Floats]:
    """For each trial: 1 for a hit, -1 a miss, 0 neither; its seconds from the cue; its path."""
    verdicts, seconds = np.zeros(len(course.truth)), np.full(len(course.truth), course.times[-1])
    paths = np.full(course.scores.shape[:2], np.nan)
    for trial, outputs in enumerate(course.scores.tolist()):
        rule.reset()
        for update, time in enumerate(course.times.tolist()):
            move = rule.update(outputs[update], time)
            paths[trial, update] = move.cursor
            if move.ends_game:
                seconds[trial] = time
                if move.command != MIDDLE:
                    verdicts[trial] = 1 if move.command == course.truth[trial] else -1
                break
    return verdicts, seconds, paths


def bits_per_minute(verdicts: Floats, seconds: Floats) -> float:
    """Wolpaw's rate over the decided trials. An undecided one says nothing but takes its time."""
    decided = verdicts[verdicts != 0]
    bits = len(decided) * wolpaw_bits(float(np.mean(decided > 0)), 2) if len(decided) else 0.0
    return 60 * bits / float(seconds.sum())


def _tuned(rule: Cursor, course: Course) -> Cursor:
    outputs = course.scores[..., 1] - course.scores[..., 0]
    means = [outputs[course.truth == label].mean() for label in np.unique(course.truth)]
    bias = float(np.mean(means)) if len(means) == 2 else 0.0
    scale = rule.gain / (float(np.sqrt(np.mean((outputs - bias) ** 2))) or 1.0)

    def rate(rival: Cursor) -> float:
        verdicts, seconds, _ = play(rival, course)
        return bits_per_minute(verdicts, seconds + rival.pause)

    return max((replace(rule, scale=scale * gain, bias=bias) for gain in _GAINS), key=rate)


def _scores(game: str, verdicts: Floats, seconds: Floats, pause: float) -> list[Score]:
    count, cycles = len(verdicts), seconds + pause
    values = {
        "hits": np.mean(verdicts > 0),
        "misses": np.mean(verdicts < 0),
        "undecided": np.mean(verdicts == 0),
        "seconds": cycles.mean(),
        "bits_per_minute": bits_per_minute(verdicts, cycles),
    }
    runs = [slice(first, first + RUN) for first in range(0, max(count - RUN, 0) + 1, RUN)]
    peak = max(bits_per_minute(verdicts[run], cycles[run]) for run in runs)
    return [
        *(Score(f"{game}_{metric}", float(value), count) for metric, value in values.items()),
        Score(f"{game}_bits_per_minute_peak", peak, min(count, RUN), optimistic=True),
    ]
