"""Which electrodes for everyone? One montage from the other people, tested on the one left out."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.base import GroupProtocol, Outcome, Score, scores_of
from leanbci.evaluation.budget import Budget, Curve, as_subset, budget_curves, with_standard_curve
from leanbci.evaluation.crossval import NestedCv
from leanbci.evaluation.splits import Split
from leanbci.features.derivations import Derivation
from leanbci.features.extraction import Features
from leanbci.features.pooling import shared_cap
from leanbci.methods.base import Method, encode_labels
from leanbci.methods.selection.group import group_sets
from leanbci.methods.selection.selectors import covariances_for_swap
from leanbci.methods.selection.subset import Subset, filled
from leanbci.methods.selection.swap import Channels
from leanbci.recordings.channels import channel_indices
from leanbci.records import Floats, Ints


class _Person(NamedTuple):
    subject: str
    cap: Derivation
    classes: tuple[str, ...]
    y: Ints
    covariances: Path  # set down in a file, so that memory does not grow with the people

    def on(self, channels: Sequence[str]) -> tuple[Floats, Ints]:
        rows = np.array(channel_indices(channels, self.cap.channels))
        return np.load(self.covariances)[..., rows[:, None], rows].astype(float), self.y


@dataclass(frozen=True)
class _OnMontage(Subset):
    """The decoder on channels that are given for each budget."""

    selector: Any = "shared"
    montage: dict[int, Sequence[str]] = field(default_factory=dict)

    def choose(self, features: Features, budgets: Sequence[int]) -> dict[int, Channels]:
        found = {n: channel_indices(self.montage[n], features.channels) for n in budgets}
        return {budget: tuple(sorted(channels)) for budget, channels in found.items()}


@dataclass(frozen=True)
class SharedMontage(GroupProtocol):
    """The montage comes from `swap`'s search over the others' training trials. The left-out person
    is then cross-validated on it, on their own choice and on the standard sites, in the same folds.
    """

    methods = ("subset",)

    electrodes: tuple[int, ...] = (2, 3, 4, 6, 8)  # and the method's own
    folds: int = 5
    repeats: int = 1
    order: Literal["shuffled", "time"] = "shuffled"

    def __post_init__(self) -> None:
        Budget(self.electrodes, folds=self.folds, repeats=self.repeats)

    def gather(self, method: Method, people: Iterable[Features], split: Split, seed: int) -> Any:
        """By the budget as text, the channels' names: of `everyone`, and `without` each subject."""
        method = as_subset(method, "shared_montage")
        with tempfile.TemporaryDirectory() as scratch:
            group = [
                _set_down(it, split, Path(scratch, f"{at}.npy")) for at, it in enumerate(people)
            ]
            cap = _shared_cap(group)
            order = method.standard(cap, sorted({name for it in group for name in it.classes}))
            budgets = Budget(self.electrodes).budgets(method, cap)
            sizes = (n for n in budgets if n in (*self.electrodes, method.max_electrodes))
            searches = {n: method.search(cap, order, n) for n in sizes if n < len(cap.electrodes)}
            found = group_sets(searches, lambda: (it.on(cap.channels) for it in group), len(group))
        *without, everyone = (
            {str(n): cap.subset(filled(found[n][at], order, cap, n)).channels for n in found}
            for at in range(len(group) + 1)
        )
        subjects = (each.subject for each in group)
        return {"everyone": everyone, "without": dict(zip(subjects, without, strict=True))}

    def run(
        self, method: Method, features: Features, gathered: Any, split: Split, seed: int
    ) -> Outcome:
        method, subject = as_subset(method, "shared_montage"), features.identity.subject
        if subject not in gathered["without"]:
            raise InputError(f"subject {subject} is not in the group", "Give it to `gather` too.")
        montage = {int(n): names for n, names in gathered["without"][subject].items()}
        train = features.take(split.train_rows(features.info))
        budgets = (*sorted(montage), len(train.derivation.electrodes))
        shared = _OnMontage(method=method.method, parameters=method.parameters, montage=montage)
        folds = NestedCv(self.folds, self.repeats, self.order)
        drawn = budget_curves([method, shared], budgets, train, folds, seed)
        curves = {"shared": drawn[shared.selector], "own": drawn[method.selector]}
        at = budgets.index(method.max_electrodes) if method.max_electrodes in budgets else -1
        decisions = curves["shared"].decisions[at]
        scores = (*scores_of(decisions), *_scores(curves))
        outcome = Outcome.of(
            {"all": decisions}, *scores, curves=curves, **_everyone(gathered, train)
        )
        alone = ("there is nobody else, so the shared montage is the standard sites",)
        return replace(outcome, notes=outcome.notes + alone * (len(gathered["without"]) == 1))


def _set_down(features: Features, split: Split, file: Path) -> _Person:
    train = features.take(split.train_rows(features.info))
    np.save(file, covariances_for_swap(train).astype(np.float32))
    return _Person(
        train.identity.subject, train.derivation, *encode_labels(train.info.labels), file
    )


def _shared_cap(group: Sequence[_Person]) -> Derivation:
    cap = shared_cap([each.subject for each in group], [each.cap for each in group])
    if not cap.channels or not Subset.on_strip(cap).any():
        cause = "the subjects share no channel over the sensorimotor cortex, by its name"
        raise InputError(cause, "Give the channels their 10-05 names, or exclude a subject.")
    return cap


def _everyone(gathered: Any, features: Features) -> dict[str, Any]:
    """The electrodes of the montage from all people. It is reported, and never tested."""
    cap, found = features.derivation, gathered["everyone"].items()
    worn = {n: cap.subset(channel_indices(names, cap.channels)).electrodes for n, names in found}
    return {"everyone": worn}


def _scores(curves: dict[str, Curve]) -> Iterator[Score]:
    n_trials = curves["own"].hits.shape[1]
    for name, curve in with_standard_curve(curves).items():
        for budget, value in zip(curve.budgets[:-1], curve.accuracy.tolist(), strict=False):
            yield Score(f"accuracy_{name}_{budget}", value, n_trials)
    yield Score("accuracy_all", float(curves["own"].accuracy[-1]), n_trials)
