"""`Decisions`, which whatever runs a model yields, and the one scorer of them.

docs/scoring.md gives the rules and their reasons.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from leanbci.evaluation.effects import chance_allowing_for_drift
from leanbci.evaluation.statistics import (
    accuracy_interval,
    blocks_of,
    chance_threshold,
    independent_trials,
    units_of,
)
from leanbci.methods.base import Decoder
from leanbci.methods.classifiers import probabilities
from leanbci.methods.live import steering_classes
from leanbci.methods.metrics import kappa
from leanbci.recordings.trials import TrialInfo
from leanbci.records import Bools, Floats, Ints, Record

if TYPE_CHECKING:
    import pandas as pd

NOT_SCORED = -1  # in place of a decision: the trial is unlabelled, flagged, or of a class left out
UNDECIDED = -2  # likewise, where the model gave no answer; such a trial counts, and is not right
_UNEQUAL = 1.2  # the largest class over the smallest, beyond which balanced accuracy is tested
BLOCK_WARNING = (
    "the classes come in blocks, so slow drift is confounded with class and can pass for decoding; "
    "each block therefore counts as one trial in the interval and in the test against chance"
)


@dataclass(frozen=True)
class Decisions(Record):
    """A model's decisions beside the truth, as indices of `classes`. Trials are in time order."""

    classes: tuple[str, ...]
    truth: Ints  # (trials,); NOT_SCORED without a label
    decisions: Ints  # (repeats, trials)
    cross_validated: bool = False
    most_independent: int | None = None  # trials, where the design allows fewer than it shows
    least_guess: float = 0.0  # the accuracy that is known to need no decoding
    scores: Floats | None = None  # (repeats, trials, classes): log-probabilities up to a constant
    folds: Ints | None = None  # (repeats, trials): the fold that tested each; -1 if none did
    info: TrialInfo | None = None  # each trial's session, run, number, flag and group

    @classmethod
    def of(cls, classes: tuple[str, ...], scores: Floats, info: TrialInfo, scored: Bools) -> Self:
        """From `scores` of ([repeats,] trials, classes), which are NaN where there is no answer."""
        scores = np.array(scores, ndmin=3)
        indices = {name: index for index, name in enumerate(classes)}
        truth = np.array([indices.get(name, NOT_SCORED) for name in info.labels.tolist()], int)
        decided = np.where(np.isnan(scores).all(axis=-1), UNDECIDED, scores.argmax(axis=-1))
        decided = np.where(scored & (truth >= 0), decided, NOT_SCORED)
        return cls(classes, truth, decided, scores=scores, info=info)

    @classmethod
    def in_use(cls, decoder: Decoder, scores: Floats, info: TrialInfo) -> Self:
        """Of a model on new trials: those count that are not flagged, of a class that it gives."""
        answers = [decoder.classes[index] for index in steering_classes(decoder)]
        return cls.of(decoder.classes, scores, info, np.isin(info.labels, answers) & ~info.artefact)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The trials of several files or sessions, one after the other."""
        more = {key: [getattr(part, key) for part in parts] for key in ("scores", "folds", "info")}
        return replace(
            parts[0],
            truth=np.concatenate([part.truth for part in parts]),
            decisions=np.hstack([part.decisions for part in parts]),
            scores=None if parts[0].scores is None else np.hstack(more["scores"]),
            folds=None if parts[0].folds is None else np.hstack(more["folds"]),
            info=None if parts[0].info is None else TrialInfo.joined(more["info"]),
        )

    def without(self, rows: Bools) -> Self:
        """With these trials not scored."""
        return replace(self, decisions=np.where(rows, NOT_SCORED, self.decisions))

    def scored(self) -> Self:
        """Without the trials that count in no repeat."""
        rows = (self.decisions != NOT_SCORED).any(axis=0)
        arrays = {key: getattr(self, key) for key in ("decisions", "scores", "folds")}
        taken = {key: value[:, rows] for key, value in arrays.items() if value is not None}
        info = self.info and self.info.take(rows)
        return replace(self, truth=self.truth[rows], info=info, **taken)

    @property
    def counts(self) -> Ints:
        """(trials,): in how many repeats each is scored."""
        return (self.decisions != NOT_SCORED).sum(axis=0)

    @property
    def hits(self) -> Ints:
        """(trials,): in how many repeats each is right."""
        return ((self.decisions == self.truth) & (self.truth >= 0)).sum(axis=0)

    @property
    def n_scored(self) -> int:
        """Trials in a repeat, the undecided ones too."""
        return round(self.counts.sum() / len(self.decisions))

    def accuracy(self, balanced: bool = False) -> float:
        """The share of decisions that are right; if `balanced`, its mean over the classes."""
        weights = self._weights(balanced)
        return float(weights @ self.hits / (weights @ self.counts))

    def kappa(self) -> float:
        """NaN where the trials are of one class."""
        rows = zip(self.decisions, self.decisions != NOT_SCORED, strict=True)
        return float(np.mean([kappa(self.truth[at], row[at]) for row, at in rows if at.any()]))

    @property
    def has_unequal_classes(self) -> bool:
        sizes = self._class_sizes()
        return bool(sizes.max() > _UNEQUAL * sizes[sizes > 0].min())

    def summary(self) -> dict[str, Any]:
        """Every score, with the test against chance; docs/scoring.md lists the keys."""
        answered, is_unequal = self._answered(), self.has_unequal_classes
        found: dict[str, Any] = {"n_scored": self.n_scored, "unequal_classes": is_unequal}
        for balanced, name in ((False, ""), (True, "balanced_")):
            found[f"{name}accuracy"] = value = self.accuracy(balanced)
            found[f"{name}interval"] = accuracy_interval(value, self.independent(balanced))
            found[f"{name}chance"], found[f"{name}chance_threshold"] = self._chance(balanced)
        tested = "balanced_" if is_unequal else ""
        confusion, at = np.zeros((len(self.classes),) * 2), np.nonzero(answered.decisions >= 0)
        np.add.at(confusion, (answered.truth[at[1]], answered.decisions[at]), 1)
        return found | {
            "kappa": None if np.isnan(value := self.kappa()) else value,
            "undecided": self.n_scored - answered.n_scored,
            "beats_chance": found[f"{tested}accuracy"] > found[f"{tested}chance_threshold"] + 1e-12,
            "worse_than_chance": self._is_worse_than_chance(),
            "confusion": (confusion / len(self.decisions)).tolist(),  # true by decided, in trials
        }

    def independent(self, balanced: bool = False) -> int:
        """So many independent trials would be as uncertain: Kish's effective sample size."""
        own = self.scored()
        shares = own._weights(balanced) * own.counts

        def size(units: Ints) -> int:
            return round(shares.sum() ** 2 / (np.bincount(units, shares) ** 2).sum())

        groups = own.info.groups if own.info else np.zeros_like(own.truth)
        count = independent_trials(size(units_of(groups)), self.cross_validated)
        return min(count, size(units_of(blocks_of(own.truth))), self.most_independent or count)

    def cautions(self) -> Iterator[str]:
        """What the reader of the scores must be told."""
        if not len(own := self.scored().truth):
            return
        if len(set(own.tolist())) == 1:
            yield "the scored trials are all of one class: kappa is undefined, and chance untested"
        if blocks_of(own).any():
            yield BLOCK_WARNING
        if self.info and self.info.groups.any():
            yield (
                "some trials share samples, as overlapping epochs or a copied file do; they count "
                "as one trial, and none is scored by a model that was trained on its samples"
            )
        if self._is_worse_than_chance():
            cause = "the labels, or the left and right leads, look swapped"
            if self.cross_validated:
                cause = "folds can give that where there is drift or no signal; check the labels"
            yield f"the result is worse than chance: {cause}"

    def table(self) -> "pd.DataFrame":
        """A row a decision."""
        import pandas as pd

        folds = np.zeros_like(self.decisions) if self.folds is None else self.folds
        repeat, at = np.nonzero(folds >= 0)
        names, decided = np.array([*self.classes, "", ""]), self.decisions[repeat, at]
        info = (self.info or TrialInfo.of(names[self.truth])).take(at)
        columns = {"repeat": repeat + 1, "fold": folds[repeat, at] + 1, "session": info.sessions}
        columns |= {"run": info.runs, "trial": info.numbers, "flagged": info.artefact}
        columns |= {"block": blocks_of(self.truth + 1)[at], "group": info.groups}
        columns |= {"label": info.labels, "predicted": names[decided]}
        columns |= {"scored": decided != NOT_SCORED, "undecided": decided == UNDECIDED}
        if self.scores is not None:
            scores = self.scores[repeat, at]
            best = np.where(np.isnan(scores[:, 0]), -1, scores.argmax(axis=1))
            columns["predicted"] = names[best]
            for name, column in zip(self.classes, probabilities(scores).T, strict=True):
                columns[f"p_{name}"] = column
        return pd.DataFrame(columns)

    def _class_sizes(self) -> Floats:
        return np.bincount(np.maximum(self.truth, 0), self.counts, len(self.classes)).astype(float)

    def _weights(self, balanced: bool) -> Floats:
        """(trials,): what a decision on each counts for."""
        sizes = np.maximum(self._class_sizes(), 1)[self.truth]
        return 1 / sizes if balanced else np.ones(len(sizes))

    def _answered(self) -> Self:
        return replace(self, decisions=np.maximum(self.decisions, NOT_SCORED)).scored()

    def _chance(self, balanced: bool) -> tuple[float, float]:
        """What guessing gets right, and what it exceeds at most 5 % of the time.

        A guesser is held to have left the same trials undecided.
        """
        own = self._answered()
        if not own.n_scored:
            return 0.0, 0.0
        sizes = own._class_sizes()
        guess = 1 / np.count_nonzero(sizes) if balanced else sizes.max() / sizes.sum()
        is_tested = True if self.folds is None else self.folds >= 0
        if self.cross_validated and (is_tested & (self.decisions == NOT_SCORED)).any():
            guess = max(guess, 0.5)  # each fold's model chose between two classes
        by_drift = chance_allowing_for_drift(own.truth, self.cross_validated)[1]
        level = max(guess, by_drift, self.least_guess)
        threshold = chance_threshold(own.independent(balanced), level)
        answered = self.accuracy(balanced) / value if (value := own.accuracy(balanced)) else 1.0
        return float(guess), threshold * answered

    def _is_worse_than_chance(self) -> bool:
        own = self._answered()
        if len(set(own.truth.tolist())) < 2:
            return False
        n_classes = len({*own.truth.tolist(), *own.decisions.ravel().tolist()} - {NOT_SCORED})
        return accuracy_interval(own.accuracy(True), own.independent(True))[1] < 1 / n_classes


Agreement = Decisions  # its released name


def from_totals(accuracy: float, independent: int, guess: float) -> dict[str, Any]:
    """Part of a summary, for results that were stored without their decisions."""
    threshold = chance_threshold(independent, guess)
    found = {"interval": accuracy_interval(accuracy, independent), "chance_threshold": threshold}
    return found | {"beats_chance": accuracy > threshold + 1e-12}
