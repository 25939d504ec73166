"""Multi-class F score based time-frequency selection (Yang 2013, chapter 7)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from leanbci.features.extraction import Features
from leanbci.methods.base import Decoder, encode_labels
from leanbci.methods.criteria import f_score
from leanbci.methods.thesis.grid import GridMethod, best_region, grid_evidence
from leanbci.methods.thesis.regions import BLOCK


@dataclass(frozen=True)
class Mftfs(GridMethod):
    """For each class, the region that best separates it from all the others."""

    default_channels: ClassVar[tuple[str, ...]] = ("C3", "Cz", "C4")

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        classes, y = encode_labels(features.info.labels)
        block = features.blocks[BLOCK]
        x = block.values[:, :, :, 0]
        criteria = np.stack([f_score(x, y == label) for label in range(len(classes))])  # Eq. 7.4
        regions = [best_region(criterion, block) for criterion in criteria]  # Eq. 7.7
        unique = list(dict.fromkeys(regions))  # Eq. 7.8
        decoder = self.train(features, unique, range(len(features.channels)))
        choices = {"regions": dict(zip(classes, regions, strict=True))}
        return decoder.explained(choices, grid_evidence(criteria, block))
