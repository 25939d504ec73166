"""Can drift explain it? Only if the time of a trial tells its class."""

import numpy as np

from leanbci.calibration.checks.findings import Finding, p_in_words
from leanbci.evaluation.effects import clock_accuracy
from leanbci.evaluation.statistics import labels_in_blocks
from leanbci.records import Ints

_UNEVEN = 0.002  # the p-value below which the classes are not spread evenly over time
_ADVICE = (
    "Record again with the cues in random order. If they were, and the files only sort the trials "
    "by class, give the trials in the order of recording."
)


def chance_allowing_for_drift(y: Ints) -> tuple[int | None, float]:
    """The most trials that can count as independent, and the accuracy that drift could give."""
    accuracy, p = clock_accuracy(y)
    return _blocks(y), accuracy if p < _UNEVEN else 0.0


def check_drift(y: Ints, beats_chance: bool) -> Finding:
    blocks, (accuracy, p) = _blocks(y), clock_accuracy(y)
    if blocks and (p < _UNEVEN or not beats_chance):
        evidence = (
            f"The classes come in {blocks} blocks, so slow drift of the signal cannot be told from "
            "a difference between them."
        )
        return Finding("drift", "failed", evidence, _ADVICE)
    if p < _UNEVEN:
        evidence = (
            f"The time of a trial alone gives its class in {accuracy:.0%} of trials "
            f"({p_in_words(p)}), so slow drift of the signal can pass for decoding."
        )
        return Finding("drift", "failed", evidence, _ADVICE)
    if blocks:
        evidence = f"The classes come in {blocks} blocks, and more are right than drift would give."
        return Finding("drift", "passed", evidence)
    return Finding("drift", "passed", "The classes are mixed in time, so drift cannot explain it.")


def _blocks(y: Ints) -> int | None:
    return int(np.count_nonzero(np.diff(y))) + 1 if labels_in_blocks(y) else None
