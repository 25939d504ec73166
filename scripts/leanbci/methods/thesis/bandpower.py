"""The baseline that selects nothing: every channel, in one broad band and one window."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from leanbci.features.extraction import Features
from leanbci.features.recipes import TDP_ORDERS, LogVariance, Recipe
from leanbci.methods.base import Decoder
from leanbci.methods.thesis.regions import BLOCK, RegionMethod
from leanbci.records import Band, Window

BROAD_BAND: Band = (8.0, 30.0)
USUAL_WINDOW: Window = (0.5, 2.5)
FeatureName: TypeAlias = Literal["bandpower", "tdp"]
ORDERS: dict[FeatureName, int] = {"bandpower": 1, "tdp": TDP_ORDERS}


@dataclass(frozen=True)
class BandPower(RegionMethod):
    """On C3, Cz and C4 this is the "3C set-up" of thesis 5.3.2."""

    band: Band = BROAD_BAND
    window: Window = USUAL_WINDOW
    features: FeatureName = "bandpower"

    def recipes(self) -> dict[str, Recipe]:
        return {BLOCK: LogVariance((self.band,), (self.window,), ORDERS[self.features])}

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        return self.train(features, [(self.band, self.window)], range(len(features.channels)))
