"""Any method, on the channels that a selector picks within a budget of physical electrodes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from leanbci.errors import InputError
from leanbci.features.cap_zones import channel_places, zones_at
from leanbci.features.derivations import Derivation
from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe
from leanbci.methods import make_method
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.selection.selectors import (
    SELECTORS,
    SelectorName,
    covariances_for_swap,
    forward_on_strip,
    selector_recipes,
)
from leanbci.methods.selection.standard import standard_order
from leanbci.methods.selection.swap import MOST_SEARCHED, Channels, Search, moving_costs, rater
from leanbci.options import require
from leanbci.records import Bools, Floats, Ints, Names


@dataclass(frozen=True, kw_only=True)
class SubsetDecoder(Decoder):
    inner: Decoder  # its `channels` and `evidence` count within `offered`
    offered: tuple[int, ...]  # the channels that it was trained on

    def vectors(self, features: Features) -> Floats:
        return self.inner.vectors(features.pick_channels(self.offered))

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        return self.inner.measure(filtered, sfreq)

    def scores(self, vectors: Floats, sessions: Names | None = None) -> Floats:
        return replace(self.inner, classifier=self.classifier).scores(vectors, sessions)


@dataclass(frozen=True)
class Subset(Method):
    max_electrodes: int = 8
    selector: SelectorName = "forward"
    method: str = "auto"
    parameters: dict[str, Any] = field(default_factory=dict)  # of `method`
    anywhere: bool = True  # false: only over the sensorimotor cortex, if the cap reaches it

    selects: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require(self.max_electrodes >= 1, "max_electrodes", self.max_electrodes, "1 or more")
        require(not isinstance(self.inner, Subset), "method", self.method, "another method")

    @property
    def inner(self) -> Method:
        return make_method(self.method, self.parameters)

    def recipes(self) -> dict[str, Recipe]:
        return self.inner.recipes() | selector_recipes()

    def local_derivations(self) -> tuple[str, ...]:
        return self.inner.local_derivations()

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        if self.most_electrodes(features.derivation) <= self.max_electrodes:
            allowed = np.flatnonzero(self.allowed(features.derivation)).tolist()
            return self.fit_on(features, allowed, seed)
        (chosen,) = self.choose(features, [self.max_electrodes]).values()
        return self.fit_on(features, chosen, seed)

    def refit(self, decoder: Decoder, features: Features, seed: int = 0) -> Decoder:
        assert isinstance(decoder, SubsetDecoder)
        picked = features.pick_channels(decoder.offered)
        return _wrapped(self.inner.refit(decoder.inner, picked, seed), decoder.offered)

    def choose(self, features: Features, budgets: Sequence[int]) -> dict[int, Channels]:
        """The channels to use within each budget."""
        cap, order = features.derivation, self.rank(features)
        if self.selector != "swap" or not self.on_strip(cap).any():
            return {budget: afford(order, cap, budget) for budget in budgets}
        y = encode_labels(features.info.labels)[1]
        rate = rater(covariances_for_swap(features), y)
        searches = {budget: self.search(cap, order, budget) for budget in budgets}
        by_start = {(each.start, each.budget): each for each in searches.values()}
        found = {key: search.run(rate) for key, search in by_start.items()}
        return {n: filled(found[it.start, it.budget], order, cap, n) for n, it in searches.items()}

    def search(self, cap: Derivation, standard: Ints, budget: int) -> Search:
        """That of `swap`, from the channels in their `standard` order."""
        start, needs = afford(standard, cap, budget), cap.weights != 0
        if len(start) > MOST_SEARCHED:
            start = tuple(sorted([it for it in standard.tolist() if it in start][:MOST_SEARCHED]))
            budget = int(needs[list(start)].any(axis=0).sum())
        usual = [*start, *standard[:2].tolist()]
        costs = moving_costs(channel_places(cap), usual, self.allowed(cap))
        return Search(start, costs, needs, budget)

    def standard(self, cap: Derivation, classes: Sequence[str]) -> Ints:
        """The allowed channels in the textbook's order."""
        return standard_order(channel_places(cap), self.allowed(cap), classes)

    def rank(self, features: Features) -> Ints:
        """Every channel that may be chosen, best first; for `swap`, where its search starts."""
        classes, y = encode_labels(features.info.labels)
        has_strip = self.on_strip(features.derivation).any()
        if self.selector == "standard" and not has_strip:
            cause = "no channel's name places it over the sensorimotor cortex"
            raise InputError(cause, "Give the channels their 10-05 names, or use another selector.")
        if self.selector in ("swap", "standard"):
            return (
                self.standard(features.derivation, classes)
                if has_strip
                else SELECTORS["forward"](features, y)
            )
        if self.anywhere or not has_strip:
            return SELECTORS[self.selector](features, y)
        if self.selector == "forward":
            return forward_on_strip(features, y, classes)
        allowed = np.flatnonzero(self.allowed(features.derivation))
        return allowed[SELECTORS[self.selector](features.pick_channels(allowed.tolist()), y)]

    @staticmethod
    def on_strip(cap: Derivation) -> Bools:
        """(channels,): those over the sensorimotor cortex, by their electrodes' names."""
        return np.array(zones_at(channel_places(cap))) == "sensorimotor"

    def allowed(self, cap: Derivation) -> Bools:
        on_strip = self.on_strip(cap)
        return np.ones_like(on_strip) if self.anywhere or not on_strip.any() else on_strip

    def most_electrodes(self, cap: Derivation) -> int:
        """How many electrodes all the allowed channels need together."""
        return int(cap.weights[self.allowed(cap)].any(axis=0).sum())

    def own_budget(self, cap: Derivation) -> int:
        return min(self.max_electrodes, self.most_electrodes(cap))

    def fit_on(self, features: Features, channels: Sequence[int], seed: int) -> Decoder:
        offered = tuple(sorted(channels))
        return _wrapped(self.inner.fit(features.pick_channels(offered), seed), offered)


def afford(order: Ints, derivation: Derivation, budget: int) -> tuple[int, ...]:
    """Each channel of `order` that still fits in `budget`; a shared electrode costs once."""
    needs = derivation.weights != 0
    worn = np.zeros(needs.shape[1], dtype=bool)
    chosen = []
    for channel in order.tolist():
        if (worn | needs[channel]).sum() <= budget:
            worn |= needs[channel]
            chosen.append(channel)
    if not chosen:
        cheapest = needs.sum(axis=1).min()
        cause = (
            f"one channel of this derivation takes {cheapest} electrodes; the budget is {budget}"
        )
        raise InputError(cause, "Allow more electrodes, or use the derivation 'none'.")
    return tuple(sorted(chosen))


def filled(chosen: Channels, order: Ints, cap: Derivation, budget: int) -> Channels:
    """`chosen`, and then whatever of `order` still fits."""
    return afford(np.array([*dict.fromkeys([*chosen, *order.tolist()])]), cap, budget)


def _wrapped(inner: Decoder, offered: tuple[int, ...]) -> SubsetDecoder:
    return SubsetDecoder(
        classes=inner.classes,
        channels=tuple(offered[index] for index in inner.channels),
        bands=inner.bands,
        window=inner.window,
        classifier=inner.classifier,
        choices=inner.choices,
        inner=inner,
        offered=offered,
    )
