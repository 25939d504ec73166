"""Can drift explain it? Only if the time of a trial tells its class."""

from leanbci.calibration.checks.findings import Finding, p_in_words
from leanbci.evaluation.effects import UNEVEN, clock_accuracy
from leanbci.evaluation.effects import chance_allowing_for_drift as chance_allowing_for_drift
from leanbci.evaluation.statistics import blocks_of
from leanbci.records import Ints

_ADVICE = (
    "Record again with the cues in random order. If they were, and the files only sort the trials "
    "by class, give the trials in the order of recording."
)


def check_drift(y: Ints, beats_chance: bool) -> Finding:
    """`beats_chance`: the classes still differ when each block counts as one trial."""
    blocks, (accuracy, p) = blocks_of(y)[-1], clock_accuracy(y)
    if blocks and (p < UNEVEN or not beats_chance):
        evidence = (
            f"The classes come in {blocks} blocks, so slow drift of the signal cannot be told from "
            "a difference between them."
        )
        return Finding("drift", "failed", evidence, _ADVICE)
    if p < UNEVEN:
        evidence = (
            f"The time of a trial alone gives its class in {accuracy:.0%} of trials "
            f"({p_in_words(p)}), so slow drift of the signal can pass for decoding."
        )
        return Finding("drift", "failed", evidence, _ADVICE)
    if blocks:
        evidence = f"The classes come in {blocks} blocks, and differ by more than blocks drift."
        return Finding("drift", "passed", evidence)
    return Finding("drift", "passed", "The classes are mixed in time, so drift cannot explain it.")
