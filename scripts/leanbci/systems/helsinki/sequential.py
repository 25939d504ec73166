"""Helsinki's experiment in three parts (Jylänki 2006, 2.1.2), on trials in their recorded order."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leanbci.decoding.feedback import Circle
from leanbci.errors import InputError
from leanbci.evaluation.base import FeatureProtocol, Outcome, Score
from leanbci.evaluation.bit_rate import confusion_bits
from leanbci.evaluation.scoring import Decisions
from leanbci.evaluation.splits import Split
from leanbci.features.extraction import Features
from leanbci.methods.base import FEWEST_TRIALS, Method, encode_labels
from leanbci.options import require
from leanbci.records import Floats, Ints
from leanbci.systems.helsinki.method import Helsinki, HelsinkiDecoder, Region


@dataclass(frozen=True)
class Sequential(FeatureProtocol):
    """Each training trial is classified, then learnt. The test trials are only classified.

    Part 1 runs on the features that everyone starts with; those of parts 2 and 3 are chosen on it.
    """

    methods = ("helsinki",)

    first_part: float = 0.5  # its share of the training trials
    fewest: int = 10  # trials of each class before the first feedback
    seconds_per_trial: float = 8.0  # the recordings' pace, for bits a minute; the thesis's was 2

    def __post_init__(self) -> None:
        require(0 < self.first_part <= 1, "first_part", self.first_part, "above 0 and at most 1")
        require(self.fewest >= FEWEST_TRIALS, "fewest", self.fewest, f"{FEWEST_TRIALS} or more")
        pace = self.seconds_per_trial
        require(pace > 0, "seconds_per_trial", pace, "a positive number")

    def run(self, method: Method, features: Features, split: Split, seed: int) -> Outcome:
        if not isinstance(method, Helsinki):
            raise InputError("'sequential' retrains the method helsinki", "Use that method.")
        train = features.take(split.train_rows(features.info))
        first = train.take(np.arange(round(self.first_part * len(train))))
        regions = method.select(first)[0]
        _, first_hits = self._learn(method, first, method.first_regions(), 0)
        decoder, second_hits = self._learn(method, train, regions, len(first))
        parts = {"part_1": first_hits, "part_2": second_hits}
        test = features.take(split.test_rows(features.info))
        outputs = decoder.scores(decoder.vectors(test.unlabelled()))
        found = Decisions.of(decoder.classes, outputs, test.info, np.ones(len(test), dtype=bool))
        scores = [
            Score(f"accuracy_{name}", float(hits.mean()), len(hits))
            for name, hits in parts.items()
            if len(hits)
        ]
        scores += self._test_scores(found)
        games = circle_games(found.truth, outputs)
        scores += [Score(f"games_{end}", games[end], len(test)) for end in ("hit", "miss", "limit")]
        parts["part_3"] = found.hits.astype(float)
        return Outcome.of(
            {"all": found}, *scores, **parts, seconds_per_trial=self.seconds_per_trial
        )

    def _learn(
        self, method: Helsinki, features: Features, regions: Sequence[Region], known: int
    ) -> tuple[HelsinkiDecoder, Floats]:
        """The decoder after all trials, and whether each but the first `known` was right."""
        _, y = encode_labels(features.info.labels)
        enough = np.minimum(np.cumsum(y == 0), np.cumsum(y == 1)) >= self.fewest
        known = max(known, int(enough.argmax()) + 1 if enough.any() else len(y))
        decoder, hits = method.train(features.take(np.arange(known)), regions), []
        for vector, label in zip(decoder.vectors(features)[known:], y[known:], strict=True):
            hits.append(decoder.scores(vector[None]).argmax() == label)
            decoder = decoder.after(vector, decoder.classes[label])
        return decoder, np.array(hits, dtype=float)

    def _test_scores(self, found: Decisions) -> list[Score]:
        truth = found.truth
        confusion = np.bincount(2 * truth + found.decisions[0], minlength=4).reshape(2, 2)
        bits, sizes = confusion_bits(confusion), confusion.sum(axis=1).tolist()
        return [
            Score("accuracy", found.accuracy(), len(truth)),
            *(
                Score(f"accuracy_of_{name}", confusion[at, at] / sizes[at], sizes[at])
                for at, name in enumerate(found.classes)
                if sizes[at]
            ),
            Score("bits_per_trial", bits, len(truth)),
            Score("bits_per_minute", bits * 60 / self.seconds_per_trial, len(truth)),
        ]


def circle_games(truth: Ints, scores: Floats) -> Counter[str]:
    """How games end when each takes the next trials of its class. An unfinished one is left out."""
    circle, ends = Circle(), Counter[str]()
    for target, output in zip(truth.tolist(), scores, strict=True):
        move = circle.trial(output, str(target))
        if move.command is not None:
            ends["hit" if move.command == target else "miss"] += 1
        elif move.ends_game:
            ends["limit"] += 1
    return ends
