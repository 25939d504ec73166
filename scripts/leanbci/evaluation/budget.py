"""The electrode budget: held-out accuracy against the number of physical electrodes.

A model within a budget is an ordinary method, so training and cross-validation need nothing new:

    name, parameters = within_budget("auto", {}, 4)
    method = make_method(name, parameters)
    features = method.extract(trials)
    model = train_model(features, name, parameters, split)  # model.inputs.electrodes: 4 or fewer
    outcome = Budget(selectors=["forward"]).run(method, features, split, seed)
    curve = curves(outcome)["forward"]  # curve.smallest, curve.electrodes_at(curve.smallest), ...
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.base import FeatureProtocol, Outcome, Score, held_out_decisions
from leanbci.evaluation.crossval import BLOCK_WARNING, NestedCv
from leanbci.evaluation.splits import Split
from leanbci.evaluation.statistics import accuracy_interval, independent_trials, labels_in_blocks
from leanbci.features.derivations import Derivation
from leanbci.features.extraction import Features
from leanbci.methods.base import Method, encode_labels
from leanbci.methods.folds import check_folds, held_out_masks
from leanbci.methods.selection.selectors import SelectorName
from leanbci.methods.selection.subset import Subset, afford
from leanbci.options import require
from leanbci.records import Bools, Floats, Ints, Record


def within_budget(
    name: str, parameters: Mapping[str, Any], max_electrodes: int
) -> tuple[str, dict[str, Any]]:
    """The name and parameters of the method that runs `name` on at most that many electrodes."""
    if name == "subset":
        return name, {**parameters, "max_electrodes": max_electrodes}
    return "subset", {
        "method": name,
        "parameters": dict(parameters),
        "max_electrodes": max_electrodes,
    }


@dataclass(frozen=True)
class Curve(Record):
    """One selector's results. The last budget is the full cap.

    `hits` is NaN for a trial whose class every fold's model left out.
    """

    budgets: tuple[int, ...]
    hits: Floats  # (budgets, trials): the share of repeats in which a held-out trial was right
    worn: Bools  # (budgets, electrodes): the choice on all the training trials
    stability: Floats  # (budgets, electrodes): the share of folds that chose each
    cap: Derivation  # names the electrodes, and has their positions where names do not tell
    reference: int = -1  # the index of the budget that the others are compared with

    @property
    def accuracy(self) -> Floats:
        return np.nanmean(self.hits, axis=1)

    @property
    def independent(self) -> int:
        return independent_trials(self.hits.shape[1], cross_validated=True)

    @property
    def intervals(self) -> Floats:
        """(budgets, 2): the 95 % interval of each accuracy."""
        return np.array([accuracy_interval(each, self.independent) for each in self.accuracy])

    @property
    def losses(self) -> tuple[Floats, Floats]:
        """The accuracy lost against the reference, and its standard error, paired over trials."""
        differences = np.ma.masked_invalid(self.hits[self.reference] - self.hits)
        errors = differences.std(axis=1, ddof=1) / np.sqrt(differences.count(axis=1))
        return differences.mean(axis=1).filled(np.nan), errors.filled(np.nan)

    @property
    def smallest(self) -> int:
        """The smallest budget that is within one standard error of the reference, or above it."""
        loss, error = self.losses
        return self.budgets[int((loss <= error + 1e-12).argmax())]

    def electrodes_at(self, budget: int) -> tuple[str, ...]:
        worn = self.worn[self.budgets.index(budget)]
        return tuple(self.cap.electrodes[index] for index in np.flatnonzero(worn))


def curves(outcome: Outcome) -> dict[str, Curve]:
    """The curves of a `Budget`, by selector."""
    return outcome.details["curves"]


@dataclass(frozen=True)
class Budget(FeatureProtocol):
    """Cross-validation at each budget, on the folds of `nested_cv`, selecting inside each."""

    electrodes: tuple[int, ...] = (1, 2, 3, 4, 6, 8, 12, 16)  # and the method's own, and all
    selectors: tuple[SelectorName, ...] = ()  # none: the method's own
    folds: int = 5
    repeats: int = 1
    order: Literal["shuffled", "time"] = "shuffled"

    def __post_init__(self) -> None:
        check_folds(self.folds, self.repeats)
        require(min(self.electrodes, default=1) >= 1, "electrodes", self.electrodes, "1 or more")

    def run(
        self,
        method: Method,
        features: Features,
        split: Split,
        seed: int,
        progress: Callable[[], object] = lambda: None,
    ) -> Outcome:
        """`progress` ticks once a fold. Training sessions are pooled."""
        if not isinstance(method, Subset):
            fix = "Use the method 'subset', and name the decoder in its parameter 'method'."
            raise InputError("the protocol 'budget' needs a method that selects electrodes", fix)
        train = features.take(split.train_rows(features.info))
        budgets = self.budgets(method, train.derivation)
        names = tuple(dict.fromkeys(self.selectors or (method.selector,)))
        assigned = NestedCv(self.folds, self.repeats, self.order).assign(train, seed)
        hits = np.zeros((len(names), len(budgets), len(train)))
        worn = []
        for held_out in held_out_masks(assigned):
            fold, rows = train.take(~held_out), np.flatnonzero(held_out)
            sets = _choose(method, names, budgets, fold)
            right = {
                each: _right(method, each, fold, train, rows, seed) for each in set().union(*sets)
            }
            hits[..., rows] += np.array([[right[each] for each in row] for row in sets])
            worn.append(_worn(sets, train.derivation))
            progress()
        final = _worn(_choose(method, names, budgets, train), train.derivation)
        parts = zip(names, hits / len(assigned), final, np.mean(worn, axis=0), strict=True)
        shared = train.derivation, budgets.index(method.most_electrodes(train.derivation))
        found = {name: Curve(budgets, a, b, c, *shared) for name, a, b, c in parts}
        notes = (BLOCK_WARNING,) if labels_in_blocks(encode_labels(train.info.labels)[1]) else ()
        return Outcome(tuple(_scores(found)), {"curves": found}, notes)

    def budgets(self, method: Subset, cap: Derivation) -> tuple[int, ...]:
        """Those asked for that the method can fill, then all that it may use, then the full cap."""
        cheapest = np.count_nonzero(cap.weights, axis=1)[method.allowed(cap)].min()
        most, wanted = method.most_electrodes(cap), {*self.electrodes, method.max_electrodes}
        fewer = sorted(each for each in wanted if cheapest <= each < most)
        return (*fewer, *sorted({most, len(cap.electrodes)}))


def channel_sets(
    method: Subset, budgets: Sequence[int], features: Features
) -> dict[int, tuple[int, ...]]:
    """The channels that `method` takes at each budget; the full cap's budget takes them all."""
    cap, order = features.derivation, method.rank(features)
    everything = tuple(range(len(cap.channels)))
    return {
        budget: afford(order, cap, budget) if budget < len(cap.electrodes) else everything
        for budget in budgets
    }


def worn_electrodes(sets: Sequence[tuple[int, ...]], cap: Derivation) -> Bools:
    """(sets, electrodes): those that each set of channels needs."""
    return np.array([cap.weights[list(each)].any(axis=0) for each in sets])


def _choose(
    method: Subset, names: tuple[SelectorName, ...], budgets: tuple[int, ...], features: Features
) -> list[list[tuple[int, ...]]]:
    """The channels of each selector at each budget."""
    methods = (replace(method, selector=name) for name in names)
    return [list(channel_sets(each, budgets, features).values()) for each in methods]


def _right(
    method: Subset,
    channels: tuple[int, ...],
    fold: Features,
    train: Features,
    rows: Ints,
    seed: int,
) -> Bools:
    return np.equal(*held_out_decisions(method.fit_on(fold, channels, seed), train, rows))


def _worn(sets: list[list[tuple[int, ...]]], cap: Derivation) -> Bools:
    """(selectors, budgets, electrodes)."""
    return np.array([worn_electrodes(row, cap) for row in sets])


def _scores(found: Mapping[SelectorName, Curve]) -> Iterator[Score]:
    for name, curve in found.items():
        n_trials = curve.hits.shape[1]
        for budget, value in zip(curve.budgets, curve.accuracy.tolist(), strict=True):
            yield Score(f"accuracy_{name}_{budget}", value, n_trials)
        yield Score(f"smallest_{name}", curve.smallest, n_trials)
