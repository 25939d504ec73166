"""`auto`: every band, window and channel, weighted by what it says. docs/decoders.md explains it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe, span_of
from leanbci.features.spectra import Spectra
from leanbci.methods.auto_regions import Regions, scatter, trial_weights
from leanbci.methods.auto_ridge import sharpness, weighted_ridge
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.classifiers import LinearClassifier
from leanbci.methods.folds import assign_folds
from leanbci.options import require
from leanbci.records import Band, Floats, Window

BLOCK = "spectra"
FRAME, HOP = 0.5, 0.25  # s
RESOLUTION = 1 / FRAME  # Hz
_INNER_FOLDS = 4


@dataclass(frozen=True, kw_only=True)
class SpectralDecoder(Decoder):
    """Its vector is the log-powers and then the tangent vectors, each by band, then window."""

    recipe: Spectra  # with the frames that fitted the training epochs
    regions: Regions
    rotations: Floats  # (bands, channels, sources)

    def vectors(self, features: Features) -> Floats:
        block = features.blocks[BLOCK]
        first = block.windows.index(self.recipe.windows[0])
        return self._vectors(block.values[:, 0, first : first + len(self.recipe.windows)])

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        spans = [span_of(frame, self.window[0], sfreq) for frame in self.recipe.windows]
        return self._vectors(self.recipe.summarise(filtered[:, 0], spans, sfreq))

    def _vectors(self, spectra: Floats) -> Floats:
        powers = self.regions.log_powers(spectra).reshape(len(spectra), -1)
        return np.hstack([powers, _triangles(self.regions.tangents(spectra, self.rotations))])


@dataclass(frozen=True)
class Auto(Method):
    band: Band = (4.0, 36.0)
    window: Window = (0.5, 4.0)  # shortened to what the epochs hold

    def __post_init__(self) -> None:
        (low, high), (start, end) = self.band, self.window
        require(RESOLUTION <= low < high <= 500, "band", self.band, "a rising band in 2-500 Hz")
        wanted = f"a window from {FRAME:g} to 60 s long"
        require(FRAME - 1e-9 <= end - start <= 60, "window", self.window, wanted)

    def recipes(self) -> dict[str, Recipe]:
        starts = np.arange(self.window[0], self.window[1] - FRAME + 1e-9, HOP).tolist()
        frames = tuple((round(start, 6), round(start + FRAME, 6)) for start in starts)
        frequencies = np.arange(self.band[0], self.band[1] + 1e-9, RESOLUTION)
        return {BLOCK: Spectra((), frames, tuple(frequencies.tolist()))}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        classes, y = encode_labels(features.info.labels)
        block = features.blocks[BLOCK]
        assert isinstance(block.recipe, Spectra)
        spectra, sessions = block.values[:, 0], features.info.sessions
        regions = Regions.fit(spectra)
        powers = regions.log_powers(spectra).reshape(len(y), -1)
        weights = trial_weights(spectra)

        def train(rows: Any) -> tuple[Floats, LinearClassifier, Floats]:
            masks = [rows & (y == label) for label in range(len(classes))]
            rotations = regions.rotations(
                np.stack([scatter(spectra[m], weights[m]) for m in masks])
            )
            tangents = _triangles(regions.tangents(spectra, rotations))
            ridge = weighted_ridge([powers[rows], tangents[rows]], y[rows], sessions[rows])
            return rotations, ridge, np.hstack([powers, tangents])

        held_out = np.empty((len(y), len(classes)))
        folds = assign_folds(y, _INNER_FOLDS, 1, seed)[0]
        for fold in range(_INNER_FOLDS):
            _, ridge, vectors = train(folds != fold)
            held_out[folds == fold] = ridge.scores(vectors[folds == fold])
        factor = sharpness(held_out, y)
        rotations, ridge, vectors = train(np.ones(len(y), dtype=bool))
        return SpectralDecoder(
            classes=classes,
            channels=tuple(range(len(features.channels))),
            bands=(),
            window=(block.windows[0][0], block.windows[-1][1]),
            classifier=LinearClassifier(factor * ridge.weights, factor * ridge.bias),
            recipe=Spectra((), block.windows, block.recipe.frequencies),
            regions=regions,
            rotations=rotations,
        )


def _triangles(matrices: Floats) -> Floats:
    """(trials, ..., n, n), symmetric -> (trials, features)."""
    rows, columns = np.triu_indices(matrices.shape[-1])
    return matrices[..., rows, columns].reshape(len(matrices), -1)
