"""Filter bank CSP, which won datasets 2a and 2b of BCI Competition IV (thesis 2.7.4).

CSP in each band; the features with the most mutual information about the class, each with its CSP
partner; a naive Bayes classifier on Parzen windows. More classes are each set against the rest.
"""

from dataclasses import dataclass

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import Covariance, Recipe, covariances
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import Classifier, probabilities
from leanbci.methods.linear.lda import membership
from leanbci.methods.linear.spatial_filters import csp, filtered_log_variances, signal_subspace
from leanbci.methods.thesis.bandpower import USUAL_WINDOW
from leanbci.methods.thesis.csp import BLOCK
from leanbci.options import require
from leanbci.records import Band, Bools, Floats, Ints, Window

FILTER_BANK: tuple[Band, ...] = tuple((float(low), low + 4.0) for low in range(4, 40, 4))
_NO_SPREAD = 1e-9


@dataclass(frozen=True)
class ParzenBayes(Classifier):
    """One naive Bayes classifier for each class against the rest; two classes need only one."""

    examples: Floats  # (trials, features)
    y: Ints
    used: Bools  # (problems, features)

    def scores(self, vectors: Floats) -> Floats:
        by_problem = [
            _log_densities(self.examples[:, used], self.y == label, vectors[:, used]).sum(axis=1)
            for label, used in enumerate(self.used)
        ]
        if len(by_problem) == 1:
            return by_problem[0]
        return np.column_stack([each[:, 0] - np.logaddexp(*each.T) for each in by_problem])


@dataclass(frozen=True, kw_only=True)
class FbcspDecoder(Decoder):
    """Its vector runs over the bands that it kept, then problems, then filters."""

    filters: tuple[Floats, ...]  # for each band, (problems, filters, channels)

    def vectors(self, features: Features) -> Floats:
        block = features.blocks[BLOCK]
        return self._vectors([block.at(band, self.window)[:, 0] for band in self.bands])

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        return self._vectors(list(covariances(filtered)[:, :, 0].swapaxes(0, 1)))

    def _vectors(self, by_band: list[Floats]) -> Floats:
        return _flat([_log_shares(*pair) for pair in zip(by_band, self.filters, strict=True)])


@dataclass(frozen=True)
class Fbcsp(Method):
    bands: tuple[Band, ...] = FILTER_BANK
    window: Window = USUAL_WINDOW
    pairs: int = 2  # of filters in each band; fewer if the channels have no rank for as many
    best: int = 4  # features kept for each problem, before their partners join

    def __post_init__(self) -> None:
        distinct = 0 < len(self.bands) == len(set(self.bands))
        require(distinct, "bands", self.bands, "one or more different bands")
        require(self.pairs >= 1, "pairs", self.pairs, "1 or more")
        require(self.best >= 1, "best", self.best, "1 or more")

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: Covariance(self.bands, (self.window,))}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        classes, y = encode_labels(features.info.labels)
        by_band = [features.blocks[BLOCK].at(band, self.window)[:, 0] for band in self.bands]
        bases = [signal_subspace(matrices) for matrices in by_band]
        pairs = min(self.pairs, *(basis.shape[1] // 2 for basis in bases))
        ends = [*range(pairs), *range(-pairs, 0)]  # reversing this axis gives each one's partner
        filters = [
            csp(basis.T @ matrices @ basis, membership(y))[1][:, ends] @ basis.T
            for matrices, basis in zip(by_band, bases, strict=True)
        ]
        shares = np.stack([_log_shares(*pair) for pair in zip(by_band, filters, strict=True)])
        used = self._select(shares, y)
        kept = np.flatnonzero(used.any(axis=(0, 2, 3)))
        bands = tuple(self.bands[index] for index in kept)
        classifier = ParzenBayes(_flat(list(shares[kept])), y, used[:, kept].reshape(len(used), -1))
        return FbcspDecoder(
            classes=classes,
            channels=tuple(range(len(features.channels))),
            bands=bands,
            window=self.window,
            classifier=classifier,
            filters=tuple(filters[index] for index in kept),
            choices={"bands": bands, "pairs": pairs},
        )

    def _select(self, shares: Floats, y: Ints) -> Bools:
        """(bands, trials, problems, filters) -> (problems, bands, problems, filters)."""
        n_bands, _, n_problems, n_filters = shares.shape
        used = np.zeros((n_problems, n_bands, n_problems, n_filters), dtype=bool)
        for label in range(n_problems):
            information = mutual_information(np.hstack(list(shares[:, :, label])), y == label)
            band, end = np.divmod(np.argsort(-information, kind="stable")[: self.best], n_filters)
            used[label, band, label, end] = True
        return used | used[..., ::-1]


def mutual_information(x: Floats, in_group: Bools) -> Floats:
    """(trials, features) -> (features,): H(group) - H(group | feature) in bits, by Parzen."""
    priors = np.array([in_group.mean(), 1 - in_group.mean()])
    posteriors = probabilities(_log_densities(x, in_group, x) + np.log(priors))
    entropies = -(posteriors * np.log2(np.maximum(posteriors, np.finfo(float).tiny))).sum(axis=-1)
    return -priors @ np.log2(priors) - entropies.mean(axis=0)


def _log_densities(examples: Floats, in_group: Bools, x: Floats) -> Floats:
    """(rows, features, group and rest): Gaussian kernels of Silverman's width."""
    densities = []
    for sample in (examples[in_group], examples[~in_group]):
        widths = (4 / (3 * len(sample))) ** 0.2 * np.maximum(sample.std(axis=0, ddof=1), _NO_SPREAD)
        exponents = -0.5 * ((x[:, None] - sample) / widths) ** 2
        peaks = exponents.max(axis=1)
        kernels = np.exp(exponents - peaks[:, None]).mean(axis=1)
        densities.append(peaks + np.log(kernels / (widths * np.sqrt(2 * np.pi))))
    return np.stack(densities, axis=-1)


def _log_shares(matrices: Floats, filters: Floats) -> Floats:
    """(trials, problems, filters): the logarithm of each filter's share of the variance."""
    logs = filtered_log_variances(matrices, filters).swapaxes(0, 1)
    return logs - np.logaddexp.reduce(logs, axis=-1, keepdims=True)


def _flat(by_band: list[Floats]) -> Floats:
    return np.stack(by_band, axis=1).reshape(len(by_band[0]), -1)
