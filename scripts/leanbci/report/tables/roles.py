"""What an analysis must be to stand under a row's label.

A label is a claim about an analysis, and the thesis's values follow the label. So rows are given
to the analyses that bear them out, whatever order or labels a study gave.
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from leanbci.evaluation.splits import Split
from leanbci.methods import METHODS, make_method
from leanbci.options import build
from leanbci.report.results import Run


class Facts(NamedTuple):
    """Of one analysis. What is not known, as of a result without its model, is None or absent."""

    method: str
    settings: Mapping[str, Any]  # the method's parameters and the split, with their defaults
    channels: tuple[str, ...] | None  # empty where a study names none

    @classmethod
    def planned(
        cls,
        method: str,
        parameters: Mapping[str, Any],
        split: Mapping[str, str],
        channels: tuple[str, ...],
    ) -> "Facts":
        settings = asdict(make_method(method, parameters)) | asdict(build(Split, split, "split"))
        return cls(method, settings, channels)

    @classmethod
    def of(cls, run: Run) -> "Facts":
        if (model := run.stored_model) is None:
            return cls(run.method, {}, None)
        return cls(run.method, {**model.parameters, **model.split}, model.derivation.channels)


Role: TypeAlias = Callable[[Facts], bool]


def role(
    *methods: str, channels: Callable[[tuple[str, ...]], bool] | None = None, **settings: Any
) -> Role:
    """One of these methods, if any are named, with these settings and such channels."""

    def fits(facts: Facts) -> bool:
        if methods and facts.method in METHODS and facts.method not in methods:
            return False
        if channels and facts.channels is not None and not channels(facts.channels):
            return False
        return all(facts.settings.get(key, value) == value for key, value in settings.items())

    return fits


def truthful_rows(
    rows: Mapping[str, str], roles: Mapping[str, Role], facts: Mapping[str, Facts]
) -> dict[str, str]:
    """Label -> analysis. One that belies its label moves to a free one, or takes its own name."""

    def fits(label: str, analysis: str) -> bool:
        if label in roles:
            return roles[label](facts[analysis])
        if label in METHODS and label != analysis:  # a free label, such as a leaderboard's
            named = (facts[analysis].method, facts[analysis].settings.get("method"))
            return label in named or facts[analysis].method not in METHODS
        return True

    placed = {label: analysis for label, analysis in rows.items() if fits(label, analysis)}
    for given, analysis in rows.items():
        if not fits(given, analysis):
            free = (label for label in roles if label not in placed and fits(label, analysis))
            own = (label for label in own_labels(analysis) if label not in (*roles, *placed))
            placed[next(chain(free, own), own_labels(analysis)[-1])] = analysis
    order = [*rows, *placed]
    return {label: placed[label] for label in sorted(placed, key=order.index)}


def own_labels(analysis: str) -> tuple[str, str]:
    """Labels that claim nothing. The second is for an analysis that is named like a row."""
    return analysis, f"analysis {analysis}"
