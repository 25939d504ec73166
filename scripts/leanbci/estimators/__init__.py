"""The methods as scikit-learn estimators. `leanbci` exports each of them."""

from leanbci.estimators.auto import AutoDecoder
from leanbci.estimators.baselines import FBCSP, TangentSpaceLR
from leanbci.estimators.thesis import CSL, CSP, CSTI, MFTFS, AutoCSP, TimeFrequencyLDA

__all__ = [
    "CSL",
    "CSP",
    "CSTI",
    "FBCSP",
    "MFTFS",
    "AutoCSP",
    "AutoDecoder",
    "TangentSpaceLR",
    "TimeFrequencyLDA",
]
