"""Selection and classification: the half of a method that sees labels."""

from collections.abc import Mapping
from typing import Any

from leanbci.methods.base import Method
from leanbci.options import Registry, build

METHODS: Registry[type[Method]] = Registry(
    "method",
    {
        "tfdf": "leanbci.methods.time_frequency:Tfdf",
        "fscore": "leanbci.methods.time_frequency:FScore",
        "mftfs": "leanbci.methods.mftfs:Mftfs",
        "csti": "leanbci.methods.csti:Csti",
        "csl": "leanbci.methods.csti:Csl",
        "csp": "leanbci.methods.csp:Csp",
        "csp-auto": "leanbci.methods.csp_auto:CspAuto",
        "bandpower": "leanbci.methods.bandpower:BandPower",
        "berlin": "leanbci.methods.berlin:Berlin",
        "helsinki": "leanbci.methods.helsinki:Helsinki",
        "padova": "leanbci.methods.padova:Padova",
        "madrid": "leanbci.methods.madrid:Madrid",
        "fbcsp": "leanbci.methods.fbcsp:Fbcsp",
        "riemann": "leanbci.methods.riemann:Riemann",
        "auto": "leanbci.methods.auto:Auto",
        "subset": "leanbci.methods.subset:Subset",
        "alpha-switch": "leanbci.methods.alpha_switch:AlphaSwitch",
        "saccades": "leanbci.methods.saccades:Saccades",
    },
)

HYBRID_DETECTORS = ("alpha-switch", "saccades")
IMAGERY_METHODS = tuple(name for name in METHODS if name not in HYBRID_DETECTORS)


def make_method(name: str, parameters: Mapping[str, Any] | None = None) -> Method:
    return build(METHODS[name], parameters or {}, f"method '{name}'")
