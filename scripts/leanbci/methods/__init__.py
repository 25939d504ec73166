"""Selection and classification: the half of a method that sees labels."""

from collections.abc import Callable, Mapping
from typing import Any

from leanbci.methods.base import Method
from leanbci.methods.model import Model
from leanbci.methods.own.code import is_own
from leanbci.methods.own.method import own_method
from leanbci.methods.untrained import Setup
from leanbci.options import Registry, build

METHODS: Registry[type[Method]] = Registry(
    "method",
    {
        "tfdf": "leanbci.methods.thesis.time_frequency:Tfdf",
        "fscore": "leanbci.methods.thesis.time_frequency:FScore",
        "mftfs": "leanbci.methods.thesis.mftfs:Mftfs",
        "csti": "leanbci.methods.thesis.csti:Csti",
        "csl": "leanbci.methods.thesis.csti:Csl",
        "csp": "leanbci.methods.thesis.csp:Csp",
        "csp-auto": "leanbci.methods.thesis.csp_auto:CspAuto",
        "bandpower": "leanbci.methods.thesis.bandpower:BandPower",
        "berlin": "leanbci.systems.berlin.method:Berlin",
        "helsinki": "leanbci.systems.helsinki.method:Helsinki",
        "padova": "leanbci.systems.padova.method:Padova",
        "madrid": "leanbci.systems.madrid.method:Madrid",
        "fbcsp": "leanbci.methods.baselines.fbcsp:Fbcsp",
        "riemann": "leanbci.methods.baselines.riemann:Riemann",
        "delayed": "leanbci.methods.baselines.delayed:Delayed",
        "auto": "leanbci.methods.auto.method:Auto",
        "starter": "leanbci.methods.auto.starter:Starter",
        "subset": "leanbci.methods.selection.subset:Subset",
        "alpha-switch": "leanbci.systems.hybrid.alpha_switch:AlphaSwitch",
        "saccades": "leanbci.systems.hybrid.saccades:Saccades",
    },
)
# The models that a command takes by name, in place of a file.
BUILT_IN: Registry[Callable[[Setup], Model]] = Registry(
    "built-in model",
    {
        "starter": "leanbci.methods.auto.starter:starter_model",
        "helsinki": "leanbci.systems.helsinki.method:untrained_helsinki",
    },
)

HYBRID_DETECTORS = ("alpha-switch", "saccades")
IMAGERY_METHODS = tuple(name for name in METHODS if name not in HYBRID_DETECTORS)


def make_method(name: str, parameters: Mapping[str, Any] | None = None) -> Method:
    """One of `METHODS`, or the user's own classifier, as FILE.py:NAME or package.module:NAME."""
    if is_own(name):
        return own_method(name, parameters or {})
    return build(METHODS[name], parameters or {}, f"method '{name}'")


def own_sources(name: str, parameters: Mapping[str, Any]) -> list[str]:
    """The user's code that the method would run, itself or as the decoder of `subset`."""
    return [each for each in (name, str(parameters.get("method", ""))) if is_own(each)]
