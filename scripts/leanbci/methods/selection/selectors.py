"""Ways to order channels, best first, for an electrode budget (thesis 2.8)."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Literal, TypeAlias

import numpy as np

from leanbci.features.cap_zones import HAND_COLUMN, channel_places, nearness
from leanbci.features.extraction import Features
from leanbci.features.recipes import TDP_ORDERS, LogVariance, Recipe
from leanbci.features.spectra import Spectra
from leanbci.methods.auto.framing import BLOCK as SPECTRA
from leanbci.methods.auto.method import Auto
from leanbci.methods.classifiers import train_classifier
from leanbci.methods.criteria import f_score
from leanbci.methods.selection.forward import forward_order
from leanbci.methods.selection.swap import band_covariances, has_bands
from leanbci.methods.thesis.bandpower import BROAD_BAND
from leanbci.methods.thesis.csti import SEGMENTS
from leanbci.recordings.events import cued_class
from leanbci.records import Floats, Ints

SelectorName: TypeAlias = Literal["forward", "fscore", "riemann", "rce", "swap", "standard"]
_TDP, _SPECTRA = "selection_tdp", "selection_spectra"
_ONE_BY_ONE = 64  # with more channels than this, elimination drops several a step
_RIDGE = 1e-6  # of the mean power: keeps the covariances of dependent channels invertible
_HANDS = (-HAND_COLUMN, HAND_COLUMN)  # C3 and C4
_LEANING, _TRIALS_TO_HALVE_IT = 3.0, 40  # the logarithm of a usual site's advantage, with no trials


def selector_recipes() -> dict[str, Recipe]:
    return {
        _TDP: LogVariance((BROAD_BAND,), SEGMENTS, TDP_ORDERS),
        _SPECTRA: Auto(band=BROAD_BAND).recipes()[SPECTRA],
    }


def covariances_for_swap(features: Features) -> Floats:
    """At the decoder's own window where it has spectra, as `auto` does."""
    blocks = (features.blocks[name] for name in (SPECTRA, _SPECTRA) if name in features.blocks)
    block = next(each for each in blocks if has_bands(each.recipe))
    assert isinstance(block.recipe, Spectra)
    return band_covariances(block.values[:, 0], block.recipe.frequencies)


def _forward(features: Features, y: Ints) -> Ints:
    spectra = features.blocks[_SPECTRA].values[:, 0]
    return forward_order(spectra, y, features.derivation.weights != 0)


def forward_on_strip(features: Features, y: Ints, classes: Sequence[str]) -> Ints:
    """The sensorimotor channels alone, leaning on the usual sites of `classes`.

    Where no channel stands out, noise sets the merits, and the leaning decides. A true effect
    grows out of the noise with every trial, and the leaning also fades.
    """
    places = channel_places(features.derivation)
    # Every imagery changes the hand areas. A class whose name says nothing may be the feet.
    may_have_feet = any(cued_class(name) in ("feet", None) for name in classes)
    columns = (*_HANDS, 0) if may_have_feet else _HANDS
    usual = np.max([nearness(places, column) for column in columns], axis=0)
    leaning = _LEANING * _TRIALS_TO_HALVE_IT / (_TRIALS_TO_HALVE_IT + len(y))
    prior = np.where(usual > 0, np.exp(leaning * usual), 0)
    spectra = features.blocks[_SPECTRA].values[:, 0]
    return forward_order(spectra, y, features.derivation.weights != 0, prior)


def _by_f_score(features: Features, y: Ints) -> Ints:
    """CSTI's order (Eq. 5.7)."""
    return np.argsort(-_best_segment(features, y)[1], kind="stable")


def _by_riemannian_distance(features: Features, y: Ints) -> Ints:
    """Drop the channel that leaves the class means farthest apart (Eq. 2.27)."""
    from pyriemann.geometry.distance import distance_riemann
    from pyriemann.geometry.mean import mean_riemann

    spectra = features.blocks[_SPECTRA].values[:, 0]
    by_trial = (trial.reshape(-1, spectra.shape[-1]).astype(float) for trial in spectra)
    matrices = np.array([rows.T @ rows for rows in by_trial])
    matrices /= np.einsum("ncc->nc", matrices).mean() or 1
    matrices += _RIDGE * np.eye(spectra.shape[-1])
    means = [mean_riemann(matrices[y == label], tol=1e-4) for label in range(y.max() + 1)]

    def worth(kept: Ints) -> Floats:
        others = np.array([np.delete(kept, index) for index in range(len(kept))])
        without = [mean[others[:, :, None], others[:, None, :]] for mean in means]
        return -np.sum([distance_riemann(*pair) for pair in combinations(without, 2)], axis=0)

    return _eliminate(len(features.channels), worth)


def _by_recursive_elimination(features: Features, y: Ints) -> Ints:
    """Drop the channel with the least mean weight in a linear SVM (Eq. 2.35)."""
    tdp, _ = _best_segment(features, y)

    def worth(kept: Ints) -> Floats:
        x = tdp[..., kept].reshape(len(y), -1)
        standardised = np.abs(train_classifier("svm", x, y).weights).mean(axis=1) * x.std(axis=0)
        return standardised.reshape(TDP_ORDERS, -1).mean(axis=0)

    return _eliminate(len(features.channels), worth)


def _best_segment(features: Features, y: Ints) -> tuple[Floats, Floats]:
    """TDP (trials, orders, channels) and F scores (channels,) where the best channel is best."""
    tdp = features.blocks[_TDP].values[:, 0]
    scores = np.sum([f_score(tdp, y == label, axis=2) for label in range(y.max() + 1)], axis=0)
    best = scores.max(axis=1).argmax()
    return tdp[:, best], scores[best]


def _eliminate(n_channels: int, worth: Callable[[Ints], Floats]) -> Ints:
    """The reverse of the order of dropping; `worth` values each of the channels still kept."""
    kept: Ints = np.arange(n_channels)
    dropped: list[int] = []
    while len(kept) > 1:
        count = max(1, (len(kept) - _ONE_BY_ONE) // 4)
        worst = np.argsort(worth(kept), kind="stable")[:count]
        dropped += kept[worst].tolist()
        kept = np.delete(kept, worst)
    return np.array([*dropped, *kept][::-1])


SELECTORS: dict[SelectorName, Callable[[Features, Ints], Ints]] = {
    "forward": _forward,
    "fscore": _by_f_score,
    "riemann": _by_riemannian_distance,
    "rce": _by_recursive_elimination,
}
