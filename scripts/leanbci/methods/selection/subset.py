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
    forward_on_strip,
    selector_recipes,
)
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
        order = self.rank(features)
        return self.fit_on(features, afford(order, features.derivation, self.max_electrodes), seed)

    def refit(self, decoder: Decoder, features: Features, seed: int = 0) -> Decoder:
        assert isinstance(decoder, SubsetDecoder)
        picked = features.pick_channels(decoder.offered)
        return _wrapped(self.inner.refit(decoder.inner, picked, seed), decoder.offered)

    def rank(self, features: Features) -> Ints:
        """Every channel that may be chosen, best first."""
        classes, y = encode_labels(features.info.labels)
        if self.anywhere or not self.on_strip(features.derivation).any():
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
