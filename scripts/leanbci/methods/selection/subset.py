"""Any method, on the channels that a selector picks within a budget of physical electrodes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from leanbci.errors import InputError
from leanbci.features.derivations import Derivation
from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe
from leanbci.methods import make_method
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.selection.selectors import SELECTORS, SelectorName, selector_recipes
from leanbci.options import require
from leanbci.records import Floats, Ints, Names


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

    selects: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require(self.max_electrodes >= 1, "max_electrodes", self.max_electrodes, "1 or more")
        require(not isinstance(self.inner, Subset), "method", self.method, "another method")

    @property
    def inner(self) -> Method:
        return make_method(self.method, self.parameters)

    def recipes(self) -> dict[str, Recipe]:
        return self.inner.recipes() | selector_recipes()

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        if len(features.derivation.electrodes) <= self.max_electrodes:
            return self.fit_on(features, range(len(features.channels)), seed)
        order = self.rank(features)
        return self.fit_on(features, afford(order, features.derivation, self.max_electrodes), seed)

    def refit(self, decoder: Decoder, features: Features, seed: int = 0) -> Decoder:
        assert isinstance(decoder, SubsetDecoder)
        picked = features.pick_channels(decoder.offered)
        return _wrapped(self.inner.refit(decoder.inner, picked, seed), decoder.offered)

    def rank(self, features: Features) -> Ints:
        """Every channel, best first."""
        _, y = encode_labels(features.info.labels)
        return SELECTORS[self.selector](features, y)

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
