"""The whole live chain: conditioning, the decoder and a feedback rule."""

from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from leanbci.amplifiers.conditioning import compared, in_microvolts, resampled, without_faults
from leanbci.amplifiers.stream import BETWEEN_FILES, Chunk, Marker, Note, Pause, Stream
from leanbci.decoding.decoder import SETTLING, IsDone, StreamDecoder, Update
from leanbci.decoding.feedback import MIDDLE, ROUNDING, Move, Rule
from leanbci.errors import InputError
from leanbci.evaluation.scoring import Decisions
from leanbci.methods.auto.retraining import retrainable
from leanbci.methods.base import Decoder
from leanbci.methods.classifiers import probabilities
from leanbci.methods.live import live_pace, steering_classes, steering_names
from leanbci.methods.model import Model
from leanbci.recordings.trials import TrialInfo
from leanbci.records import Floats, Window

MIDDLE_NAME = "middle"
_EARLIEST_GAME, _GAME_LENGTH = 1.0, 3.0  # s


class Output(NamedTuple):
    time: float
    kind: Literal["update", "trial"]  # the sliding window, or the one decision after a cue
    probabilities: Floats  # (classes,)
    predicted: str
    cursor: float
    command: str  # "" unless the feedback rule has just selected something
    label: str  # the class of the cue being answered; "" if none or not known


def game_span(decoder: Decoder) -> Window:
    """When a cued game is played: three seconds, once the sliding window is clear of the cue."""
    start = max(_EARLIEST_GAME, live_pace(decoder)[0] + SETTLING)
    return start, start + _GAME_LENGTH


def check_two_classes(decoder: Decoder) -> None:
    if (count := len(steering_classes(decoder))) != 2:
        cause = f"a cursor is steered by two classes, and the model has {count}"
        raise InputError(cause, "Calibrate on two, or use the feedback 'evidence'.")


class Session:
    """With `cued`, a game is played after each marker; without, games follow one another."""

    def __init__(
        self,
        model: Model,
        rule: Rule,
        *,
        cued: bool,
        learns: bool = False,
        real_time: bool = False,
        is_done: IsDone = Future.done,
    ) -> None:
        model = retrainable(model) if learns else model
        if rule.needs_two_classes:
            check_two_classes(model.decoder)
        if not cued and (learns or rule.moves_on == "trials"):
            what = "retraining" if learns else "the circle game"
            raise InputError(f"{what} needs cues", "Use a file with events, or give --markers.")
        self.model, self.rule, self.learns, self._cued = model, rule, learns, cued
        if not cued:
            rule.run_freely(*live_pace(model.decoder))
        self.stream_decoder = StreamDecoder(
            model, learns=learns, cued=cued, real_time=real_time, is_done=is_done
        )
        self.trials: Counter[str] = Counter()  # right, wrong, unlabelled, lost
        self.games: Counter[str] = Counter()  # played, hit, miss; only for known targets
        self._steering, self._span = steering_classes(model.decoder), game_span(model.decoder)
        self._targets = steering_names(model.decoder)
        self._cues: deque[Marker] = deque()
        self._game: Marker | None = None
        self._cursor = 0.0
        self._labels: list[str] = []  # of each cue so far
        self._scores: list[Floats] = []  # likewise; NaN where it got no decision

    def run(self, stream: Stream, *, unit_given: bool = False) -> Iterator[Output | Pause | Note]:
        """`stream` holds the model's electrodes, and markers named by class ("" if not known)."""
        electrodes, trained = self.model.inputs.electrodes, self.model.calibration.get("amplitudes")
        reference = np.array([trained[name] for name in electrodes]) if trained else None
        stream = in_microvolts(without_faults(stream, electrodes), reference, not unit_given)
        stream = compared(stream, electrodes, self.model.calibration)
        for item in resampled(stream, self.model.sfreq):
            if isinstance(item, Chunk):
                yield from map(self._answer, self.stream_decoder.push(item))
            elif isinstance(item, Marker):
                self.stream_decoder.expect(item)
                if self.rule.moves_on != "trials":
                    self._cues.append(item)
            else:
                if isinstance(item, Pause):
                    self.stream_decoder.reset()
                    self.rule.reset()
                    self._cursor = 0.0
                    if item.reason == BETWEEN_FILES and self.model.is_personal and not self.learns:
                        self.stream_decoder.start_afresh()
                yield item

    def decisions(self, info: TrialInfo | None = None) -> Decisions:
        """On the cues so far. `info` describes them, where a file tells more than their class."""
        count, decoder = len(self._labels), self.model.decoder
        info = TrialInfo.of(self._labels) if info is None else info.take(np.arange(count))
        scores = np.reshape(self._scores, (count, len(decoder.classes)))
        return Decisions.in_use(decoder, scores, info)

    def retrained(self) -> Model | None:
        """The model with what it has learnt; None if it was told no trial's class."""
        learnt = self.trials["right"] + self.trials["wrong"]
        if not learnt:
            return None
        decoder = self.stream_decoder.decoder
        return replace(self.model, decoder=decoder, n_trials=self.model.n_trials + learnt)

    def _answer(self, update: Update) -> Output | Note:
        classes = self.model.decoder.classes
        if update.cue:
            self._labels.append(update.cue.name)
            undecided = np.full(len(classes), np.nan)
            self._scores.append(undecided if update.scores is None else update.scores)
        if update.scores is None:
            self.trials["lost"] += 1
            return Note("a cue got no decision, since its window was not wholly received in time")
        steering = update.scores[self._steering]
        predicted = classes[int(update.scores.argmax())]
        if update.cue:
            label = update.cue.name
            outcome = "right" if label == predicted else "wrong"
            self.trials[outcome if label in self._targets else "unlabelled"] += 1
            move = None if self.rule.moves_on == "updates" else self.rule.trial(steering, label)
        else:
            move = self._slide(steering, update.time)
            label = self._game.name if self._game else ""
        command = self._apply(move, label) if move else ""
        kind: Literal["update", "trial"] = "trial" if update.cue else "update"
        shares = probabilities(update.scores)
        return Output(update.time, kind, shares, predicted, self._cursor, command, label)

    def _slide(self, scores: Floats, time: float) -> Move | None:
        if self.rule.moves_on == "trials":
            return None
        while self._cues and time >= self._cues[0].time + self._span[0] - ROUNDING:
            self._game = self._cues.popleft()
            self.rule.reset()
            if self.rule.moves_on == "updates" and self._game.name in self._targets:
                self.games["played"] += 1
        if self._game and time > self._game.time + self._span[1] + ROUNDING:
            self._game = None
        if self._game or not self._cued or self.rule.moves_on == "anything":
            return self.rule.update(scores, time)
        self.rule.watch(scores)
        return Move(0.0)

    def _apply(self, move: Move, label: str) -> str:
        self._cursor, command = move.cursor, ""
        if move.command == MIDDLE:
            command = MIDDLE_NAME
        elif move.command is not None:
            command = self._targets[move.command]
        if move.ends_game:
            self._game = None
            if label in self._targets:
                if self.rule.moves_on == "trials":
                    self.games["played"] += 1
                if move.command not in (None, MIDDLE):
                    self.games["hit" if command == label else "miss"] += 1
        return command
