"""Does a decoder work for somebody who gave it no trial? Train on the others, and test on them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from leanbci.errors import InputError, first_few
from leanbci.evaluation.base import GroupProtocol, Outcome, scores_of
from leanbci.evaluation.outer_loop import Fold, Tested, tested
from leanbci.evaluation.scoring import Decisions
from leanbci.evaluation.splits import Split
from leanbci.features.extraction import Features
from leanbci.features.pooling import made_alike, pooled
from leanbci.methods.aligned import AlignedDecoder, aligned, can_align
from leanbci.methods.auto.starter import Starter
from leanbci.methods.base import Decoder, Method
from leanbci.options import require
from leanbci.parallel import in_parallel
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.trials import Trials
from leanbci.records import Bools

_MOST_NAMED = 8


@dataclass(frozen=True)
class CrossSubject(GroupProtocol):
    """All of a person's trials train or test, whatever the dataset holds out."""

    align: bool | None = None  # None: where the method's features allow it
    groups: int = 10  # with more people than this, several are left out together

    def __post_init__(self) -> None:
        require(self.groups >= 2, "groups", self.groups, "2 or more")

    def aligns(self, method: Method) -> bool:
        if self.align and not can_align(method):
            raise InputError("this method's features cannot be aligned", "Give `align: false`.")
        return can_align(method) and self.align is not False and not isinstance(method, Starter)

    def gather(self, method: Method, people: Iterable[Features], split: Split, seed: int) -> Any:
        """Each person's scores, (trials, classes), from a decoder of the other groups."""
        everyone = made_alike(list(people))
        if len(everyone) < 2:
            raise InputError("cross_subject needs two subjects or more", "Add another.")
        groups = np.arange(len(everyone)) % self.groups
        test = partial(self._left_out, method, everyone, self.training(method, everyone, split))
        n_bytes = sum(block.values.nbytes for it in everyone for block in it.blocks.values())
        left_out = [groups == group for group in np.unique(groups)]
        found = in_parallel(partial(test, seed), left_out, 3 * n_bytes)
        return {
            "people": {subject: each for group in found for subject, each in group.items()},
            "channels": everyone[0].channels,
            "electrodes": everyone[0].derivation.electrodes,
        }

    def training(self, method: Method, people: Sequence[Features], split: Split) -> list[Features]:
        """What each person gives to a decoder of other people."""
        if split.train_trials == "clean":
            people = [each.take(~each.info.artefact) for each in people]
        return list(map(aligned, people) if self.aligns(method) else people)

    def fit(self, method: Method, training: Features, seed: int) -> Decoder:
        decoder = method.fit(training, seed)
        return AlignedDecoder.around(decoder, training) if self.aligns(method) else decoder

    def run(
        self, method: Method, features: Features, gathered: Any, split: Split, seed: int
    ) -> Outcome:
        info, subject = features.info, features.identity.subject
        own = gathered["people"].get(subject)
        if own is None or len(own["scores"]) != len(info):
            raise InputError(f"subject {subject} is not in the group", "Give it to `gather` too.")
        counts = np.isin(info.labels, own["answers"])
        counts &= ~info.artefact | (split.test_trials == "all")
        found = Decisions.of(info.class_names(), own["scores"], info, counts)
        details = {key: own[key] for key in ("trained_on", "window")}
        details |= {"aligned": self.aligns(method), "electrodes": gathered["electrodes"]}
        outcome = Outcome.of({"all": found}, *scores_of(found), **details)
        return replace(outcome, notes=(*outcome.notes, *self._notes(method, features, gathered)))

    def with_baseline(self, outcome: Outcome, trials: Trials) -> Outcome:
        """`starter` on the same trials and electrodes, from when the decoder's window begins."""
        own, (start, end) = outcome.decisions["all"], outcome.details["window"]
        method = Starter(window=(start, max(end, start + Starter.window[1] - Starter.window[0])))
        try:
            features = method.extract(trials, channels=outcome.details["electrodes"])
            scores = _on_all_trials(method.fit(features), features).scores
        except InputError as error:
            return replace(outcome, notes=(*outcome.notes, f"there is no baseline: {error.cause}"))
        found = Decisions.of(own.classes, scores, features.info, own.counts > 0)
        named = (replace(it, metric=f"{it.metric}_starter") for it in scores_of(found))
        return replace(outcome, scores=(*outcome.scores, *named))

    def _left_out(
        self,
        method: Method,
        everyone: Sequence[Features],
        training: Sequence[Features],
        seed: int,
        is_out: Bools,
    ) -> dict[str, Any]:
        others = list(compress(training, ~is_out))
        decoder, found = self.fit(method, pooled(others), seed), {}
        rest = list(compress(everyone, ~is_out))
        for person in compress(everyone, is_out):
            result = _on_all_trials(decoder, person)
            found[person.identity.subject] = {
                "scores": result.scores,
                "answers": [decoder.classes[index] for index in result.answers],
                "trained_on": len(others),
                "window": decoder.window,
                "is_copied": any(_share_trials(each, person) for each in rest),
            }
        return found

    def _notes(self, method: Method, features: Features, gathered: Any) -> Iterator[str]:
        shared = channel_indices(gathered["channels"], features.channels)
        if unused := [name for at, name in enumerate(features.channels) if at not in shared]:
            listed = first_few(unused, _MOST_NAMED)
            yield f"cross_subject leaves out channels that not every subject has: {listed}"
        if gathered["people"][features.identity.subject]["is_copied"]:
            yield "cross_subject is optimistic, as another subject has some of the same trials"
        if self.align is None and not can_align(method):
            yield "cross_subject does not align the people, as this method's features cannot be"


def _on_all_trials(decoder: Decoder, features: Features) -> Tested:
    return tested(decoder, features, Fold(0, np.ones(len(features), dtype=bool)))


def _share_trials(first: Features, second: Features) -> bool:
    """As they do where one recording is filed under two subjects."""
    electrode = first.derivation.electrodes[0]
    ours, theirs = (
        {row.tobytes() for row in each.fingerprints.get(electrode, ()) if np.isfinite(row).all()}
        for each in (first, second)
    )
    return not ours.isdisjoint(theirs)
