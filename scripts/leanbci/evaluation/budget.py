"""The electrode budget: held-out accuracy against the number of physical electrodes.

A model within a budget is an ordinary method, so training and cross-validation need nothing new:

    name, parameters = within_budget("auto", {}, 4)
    method = make_method(name, parameters)
    features = method.extract(trials)
    model = train_model(features, name, parameters, split)  # model.inputs.electrodes: 4 or fewer
    outcome = Budget(selectors=["forward"]).run(method, features, split, seed)
    curve = curves(outcome)["forward"]  # curve.smallest, curve.electrodes_at(curve.smallest), ...
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, Self

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.base import FeatureProtocol, Outcome, Score
from leanbci.evaluation.crossval import NestedCv
from leanbci.evaluation.outer_loop import Fold, Tested, Validated, cross_validate, tested
from leanbci.evaluation.scoring import Decisions, from_totals
from leanbci.evaluation.splits import Split
from leanbci.evaluation.statistics import accuracy_interval, independent_trials
from leanbci.features.derivations import Derivation
from leanbci.features.extraction import Features
from leanbci.methods.base import Method
from leanbci.methods.folds import check_folds
from leanbci.methods.selection.selectors import SelectorName
from leanbci.methods.selection.subset import Subset
from leanbci.options import require
from leanbci.records import Bools, Floats, Record

_ONE_SIDED = 1.645  # standard errors


def within_budget(
    name: str, parameters: Mapping[str, Any], max_electrodes: int
) -> tuple[str, dict[str, Any]]:
    """The name and parameters of the method that runs `name` on at most that many electrodes."""
    if name != "subset":
        parameters = {"method": name, "parameters": dict(parameters)}
    return "subset", {**parameters, "max_electrodes": max_electrodes}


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
    decisions: tuple[Decisions, ...] = ()  # at each budget; earlier releases stored none
    standard: "Curve | None" = None  # of the standard sites on the same folds, if the cap has any

    @classmethod
    def of(cls, method: Subset, features: Features, found: Mapping[int, Validated]) -> Self:
        """From the folds at each budget, whose `channels` are those that the budget allowed."""
        cap, budgets = features.derivation, tuple(sorted(found))
        decisions = tuple(found[budget].decisions for budget in budgets)
        hits = np.array([it.hits / np.where(it.counts, it.counts, np.nan) for it in decisions])
        final = worn_electrodes(list(channel_sets(method, budgets, features).values()), cap)
        by_fold = [worn_electrodes([it.channels for it in found[n].folds], cap) for n in budgets]
        most = method.most_electrodes(cap)
        reference = budgets.index(most) if most in budgets else -1
        return cls(budgets, hits, final, np.mean(by_fold, axis=1), cap, reference, decisions)

    @property
    def accuracy(self) -> Floats:
        return np.array([it.accuracy() for it in self.decisions] or np.nanmean(self.hits, axis=1))

    @property
    def independent(self) -> int:
        if self.decisions:
            return self.decisions[-1].independent()
        return independent_trials(self.hits.shape[1], cross_validated=True)

    @property
    def intervals(self) -> Floats:
        """(budgets, 2): the 95 % interval of each accuracy."""
        return np.array([accuracy_interval(each, self.independent) for each in self.accuracy])

    def summary(self, n_classes: int, at: int = -1) -> dict[str, Any]:
        """The scorer's, at the budget of that index."""
        if self.decisions:
            return self.decisions[at].summary()
        return from_totals(self.accuracy[at], self.independent, 1 / n_classes)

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

    def gain(self, budget: int) -> tuple[float, bool]:
        """The accuracy gained over the standard sites, and whether that is shown at the 5 % level.

        It is paired over trials, of which as many count as the scorer takes to be independent.
        """
        assert self.standard
        at = self.budgets.index(budget)
        gains = np.ma.masked_invalid(self.hits[at] - self.standard.hits[at])
        error = gains.std(ddof=1) / np.sqrt(self.independent)
        return float(gains.mean()), bool(gains.mean() > _ONE_SIDED * error)

    def electrodes_at(self, budget: int) -> tuple[str, ...]:
        worn = self.worn[self.budgets.index(budget)]
        return tuple(self.cap.electrodes[index] for index in np.flatnonzero(worn))


def curves(outcome: Outcome) -> dict[str, Curve]:
    """The curves of a `Budget`, by selector."""
    return outcome.details["curves"]


@dataclass(frozen=True)
class Budget(FeatureProtocol):
    """Cross-validation at each budget, on the folds of `nested_cv`, selecting inside each."""

    methods = ("subset",)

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
        method = as_subset(method, "budget")
        train = features.take(split.train_rows(features.info))
        budgets = self.budgets(method, train.derivation)
        names = dict.fromkeys(self.selectors or (method.selector,))
        methods = [replace(method, selector=name) for name in names]
        folds = NestedCv(self.folds, self.repeats, self.order)
        drawn = budget_curves(methods, budgets, train, folds, seed, progress)
        notes = tuple(drawn[methods[0].selector].decisions[-1].cautions())
        return Outcome(tuple(_scores(drawn)), {"curves": drawn}, notes)

    def budgets(self, method: Subset, cap: Derivation) -> tuple[int, ...]:
        """Those asked for that the method can fill, then all that it may use, then the full cap."""
        cheapest = np.count_nonzero(cap.weights, axis=1)[method.allowed(cap)].min()
        most, wanted = method.most_electrodes(cap), {*self.electrodes, method.max_electrodes}
        fewer = sorted(each for each in wanted if cheapest <= each < most)
        return (*fewer, *sorted({most, len(cap.electrodes)}))


def as_subset(method: Method, protocol: str) -> Subset:
    if not isinstance(method, Subset):
        fix = "Use the method 'subset', and name the decoder in its parameter 'method'."
        raise InputError(f"the protocol '{protocol}' needs a method that selects electrodes", fix)
    return method


def with_standard(methods: Sequence[Subset], cap: Derivation) -> list[Subset]:
    """These, and the first one's decoder on the standard sites, if the cap has any."""
    first, is_listed = methods[0], any(each.selector == "standard" for each in methods)
    needs_it = first.on_strip(cap).any() and not is_listed
    return [*methods, replace(first, selector="standard")] if needs_it else list(methods)


def budget_curves(
    methods: Sequence[Subset],
    budgets: Sequence[int],
    train: Features,
    folds: NestedCv,
    seed: int,
    progress: Callable[[], object] = lambda: None,
) -> dict[SelectorName, Curve]:
    """Each method's curve with that of the standard sites, all on the same folds."""
    every = with_standard(methods, train.derivation)
    test = partial(within_budgets, every, budgets, train, seed)
    found = cross_validate(test, train.info, folds.assign(train, seed), progress)
    drawn = {
        each.selector: Curve.of(each, train, {n: found[each.selector, n] for n in budgets})
        for each in every
    }
    standard = drawn.get("standard")
    return {each.selector: replace(drawn[each.selector], standard=standard) for each in methods}


def with_standard_curve(found: Mapping[str, Curve]) -> dict[str, Curve]:
    """These by name, and last that of the standard sites, where there is one."""
    standard = next(iter(found.values())).standard
    return {**found, **({"standard": standard} if standard else {})}


def channel_sets(
    method: Subset, budgets: Sequence[int], features: Features
) -> dict[int, tuple[int, ...]]:
    """The channels that `method` takes at each budget; the full cap's budget takes them all."""
    cap = features.derivation
    chosen = method.choose(features, [each for each in budgets if each < len(cap.electrodes)])
    return {budget: chosen.get(budget, tuple(range(len(cap.channels)))) for budget in budgets}


def worn_electrodes(sets: Sequence[tuple[int, ...]], cap: Derivation) -> Bools:
    """(sets, electrodes): those that each set of channels needs."""
    return np.array([cap.weights[list(each)].any(axis=0) for each in sets])


def within_budgets(
    methods: Sequence[Subset],
    budgets: Sequence[int],
    features: Features,
    seed: int,
    fold: Fold,
    optional: Collection[int] = (),
) -> dict[tuple[SelectorName, int], Tested]:
    """One fold, by selector and budget. An `optional` budget that cannot be fitted is missing."""
    train, found, by_set = features.take(~fold.held_out), {}, {}
    for method in methods:
        for budget, channels in channel_sets(method, budgets, train).items():
            try:
                if channels not in by_set:
                    by_set[channels] = tested(method.fit_on(train, channels, seed), features, fold)
                found[method.selector, budget] = by_set[channels]._replace(channels=channels)
            except InputError:  # CSP needs two channels, and TFDF exactly two
                if budget not in optional:
                    raise
    return found


def _scores(found: Mapping[Any, Curve]) -> Iterator[Score]:
    for name, curve in with_standard_curve(found).items():
        n_trials = curve.hits.shape[1]
        for budget, value in zip(curve.budgets, curve.accuracy.tolist(), strict=True):
            yield Score(f"accuracy_{name}_{budget}", value, n_trials)
        yield Score(f"smallest_{name}", curve.smallest, n_trials)
