"""Protocols and statistics: how a method is trained and scored."""

from collections.abc import Mapping
from typing import Any

from leanbci.evaluation.base import Protocol
from leanbci.options import Registry, build

PROTOCOLS: Registry[type[Protocol]] = Registry(
    "protocol",
    {
        "cv": "leanbci.evaluation.crossval:PublishedCv",
        "nested_cv": "leanbci.evaluation.crossval:NestedCv",
        "transfer": "leanbci.evaluation.transfer:Transfer",
        "random_splits": "leanbci.evaluation.resampling:RandomSplits",
        "artefact_curve": "leanbci.evaluation.resampling:ArtefactCurve",
        "normality": "leanbci.evaluation.normality:Normality",
        "budget": "leanbci.evaluation.budget:Budget",
        "switching": "leanbci.evaluation.hybrid:Switching",
        "saccade_path": "leanbci.evaluation.hybrid:SaccadePath",
    },
)


def make_protocol(name: str, options: Mapping[str, Any] | None = None) -> Protocol:
    return build(PROTOCOLS[name], options or {}, f"protocol '{name}'")
