"""Berlin (Blankertz et al. 2005): CSP and LDA on the best two classes, band and interval."""

from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, ClassVar

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import Covariance, Recipe, safe_log
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import LinearClassifier
from leanbci.methods.folds import assign_folds, held_out_masks
from leanbci.methods.linear.class_scatter import r_squared
from leanbci.methods.linear.lda import membership, nested_decisions
from leanbci.methods.linear.spatial_filters import (
    csp,
    filtered_log_variances,
    first_pairs,
    signal_subspace,
)
from leanbci.methods.live import PacedDecoder
from leanbci.methods.thesis.csp import BLOCK, Csp, CspDecoder
from leanbci.options import require
from leanbci.records import Band, Window

FOLDS, REPEATS = 5, 3  # section 5.1
_BEST_CHANNELS = 2  # whose r-squared rates a band or interval: one for each class's cortex
_NEVER = -1e6  # the score of a class that was left out


@dataclass(frozen=True, kw_only=True)
class BerlinDecoder(CspDecoder, PacedDecoder):
    """It names every class that it was given, but only ever answers `choices["pair"]`."""


@dataclass(frozen=True)
class Berlin(Method):
    # The candidates; the first of each is the report's default.
    bands: tuple[Band, ...] = ((7, 30), (7, 14), (8, 12), (10, 14), (14, 30), (16, 22), (20, 28))
    windows: tuple[Window, ...] = ((0.75, 4.0), (0.5, 2.0), (0.75, 3.0), (2.0, 4.0))
    pairs: int = 3  # of CSP filters
    live_length: float = 0.75  # s; the report's ilen_apply

    selects: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for name in ("bands", "windows"):
            require(0 < len(getattr(self, name)) <= 100, name, getattr(self, name), "1 to 100")
        require(self.pairs >= 1, "pairs", self.pairs, "1 or more")
        require(0.1 <= self.live_length <= 10, "live_length", self.live_length, "0.1 to 10 s")

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: Covariance(self.bands, self.windows)}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        classes, _ = encode_labels(features.info.labels)
        pairs = list(combinations(classes, 2))
        chosen = {pair: self._select(_of(pair, features)) for pair in pairs}
        rivals = pairs if len(pairs) > 1 else []  # a lone pair needs no cross-validation
        accuracies = {
            pair: self._accuracy(_of(pair, features), *chosen[pair][:2], seed) for pair in rivals
        }
        pair = max(accuracies, key=accuracies.__getitem__, default=pairs[0])
        band, window, evidence = chosen[pair]
        decoder = self._train(features, pair, band, window)
        evidence["pair_accuracy"] = {" / ".join(key): each for key, each in accuracies.items()}
        return replace(decoder, evidence=decoder.evidence | evidence)

    def refit(self, decoder: Decoder, features: Features, seed: int = 0) -> Decoder:
        return self._train(features, decoder.choices["pair"], decoder.bands[0], decoder.window)

    def _select(self, features: Features) -> tuple[Band, Window, dict[str, Any]]:
        """Section 5.2 by rule: the band in the first interval, and then the interval."""
        block, y = features.blocks[BLOCK], encode_labels(features.info.labels)[1]
        powers = safe_log(np.diagonal(block.values[:, :, :, 0], axis1=-2, axis2=-1))
        explained = r_squared(powers, y)  # (bands, windows, channels)
        rating = np.sort(explained)[..., -_BEST_CHANNELS:].mean(axis=-1)
        band = rating[:, 0].argmax()
        evidence = {
            "r_squared": explained,
            "candidate_bands": np.array(block.bands),
            "candidate_windows": np.array(block.windows),
            "regions_left_out": block.regions_left_out,
        }
        return block.bands[band], block.windows[rating[band].argmax()], evidence

    def _accuracy(self, features: Features, band: Band, window: Window, seed: int) -> float:
        """3 x 5 folds, with CSP fitted in each."""
        y = encode_labels(features.info.labels)[1]
        covariances = features.blocks[BLOCK].at(band, window)[:, 0]
        basis = signal_subspace(covariances)
        covariances = basis.T @ covariances @ basis
        held_out = held_out_masks(assign_folds(y, FOLDS, REPEATS, seed))
        members = membership(y, ~held_out)
        filters = first_pairs(csp(covariances, members)[1], min(self.pairs, basis.shape[1] // 2))
        x = filtered_log_variances(covariances, filters)
        return float((nested_decisions(x, members, x, [x.shape[-1]])[..., 0] == y)[held_out].mean())

    def _train(
        self, features: Features, pair: tuple[str, str], band: Band, window: Window
    ) -> BerlinDecoder:
        classes, _ = encode_labels(features.info.labels)
        plain = Csp(band, window, self.pairs).fit(_of(pair, features))
        assert isinstance(plain.classifier, LinearClassifier)
        places = np.array(pair)[:, None] == np.array(classes)  # (2, classes)
        bias = np.where(places.any(axis=0), plain.classifier.bias @ places, _NEVER)
        changes: dict[str, Any] = {
            "classes": classes,
            "classifier": LinearClassifier(plain.classifier.weights @ places, bias),
            "choices": plain.choices | {"pair": pair, "band": band, "window": window},
        }
        return BerlinDecoder(**vars(plain) | changes, live_length=self.live_length)


def _of(pair: tuple[str, str], features: Features) -> Features:
    wanted = np.isin(features.info.labels, pair)
    return features if wanted.all() else features.take(wanted)
