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
        "pair_cv": "leanbci.evaluation.pair_cv:PairCv",
        "cursor_games": "leanbci.evaluation.cursor_games:CursorGames",
        "resting_rhythm": "leanbci.evaluation.resting_rhythm:RestingRhythm",
        "sequential": "leanbci.evaluation.sequential:Sequential",
        "matched_averages": "leanbci.evaluation.matched_averages:MatchedAverages",
        "accumulation": "leanbci.evaluation.accumulation:Accumulation",
        "contrasts": "leanbci.evaluation.contrasts:Contrasts",
        "budget": "leanbci.evaluation.budget:Budget",
        "timing": "leanbci.evaluation.timing:Timing",
        "switching": "leanbci.evaluation.hybrid:Switching",
        "saccade_path": "leanbci.evaluation.hybrid:SaccadePath",
    },
)


def make_protocol(name: str, options: Mapping[str, Any] | None = None) -> Protocol:
    return build(PROTOCOLS[name], options or {}, f"protocol '{name}'")
