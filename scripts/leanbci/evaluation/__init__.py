"""Protocols and statistics: how a method is trained and scored."""

from collections.abc import Mapping
from typing import Any

from leanbci.evaluation.base import Protocol
from leanbci.options import Registry, build

PROTOCOLS: Registry[type[Protocol]] = Registry(
    "protocol",
    {
        "cv": "leanbci.evaluation.training:CvProtocol",
        "nested_cv": "leanbci.evaluation.training:NestedCvProtocol",
        "transfer": "leanbci.evaluation.transfer:Transfer",
        "random_splits": "leanbci.evaluation.resampling:RandomSplits",
        "artefact_curve": "leanbci.evaluation.resampling:ArtefactCurve",
        "learning_curve": "leanbci.evaluation.learning_curve:LearningCurve",
        "normality": "leanbci.evaluation.normality:Normality",
        "pair_cv": "leanbci.systems.berlin.pair_cv:PairCv",
        "cursor_games": "leanbci.systems.berlin.cursor_games:CursorGames",
        "resting_rhythm": "leanbci.systems.berlin.resting_rhythm:RestingRhythm",
        "sequential": "leanbci.systems.helsinki.sequential:Sequential",
        "matched_averages": "leanbci.systems.helsinki.matched_averages:MatchedAverages",
        "accumulation": "leanbci.systems.padova.accumulation:Accumulation",
        "task_spectra": "leanbci.systems.padova.task_spectra:TaskSpectra",
        "contrasts": "leanbci.systems.madrid.contrasts:Contrasts",
        "budget": "leanbci.evaluation.budget:Budget",
        "shared_montage": "leanbci.evaluation.shared_montage:SharedMontage",
        "cross_subject": "leanbci.evaluation.cross_subject:CrossSubject",
        "timing": "leanbci.evaluation.timing:Timing",
        "switching": "leanbci.systems.hybrid.protocols:Switching",
        "saccade_path": "leanbci.systems.hybrid.protocols:SaccadePath",
    },
)


def make_protocol(name: str, options: Mapping[str, Any] | None = None) -> Protocol:
    return build(PROTOCOLS[name], options or {}, f"protocol '{name}'")
