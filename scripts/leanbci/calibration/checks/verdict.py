"""From the checks to one word, with its reasons."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from leanbci.calibration.advice import NO_SIGNAL
from leanbci.calibration.checks import confounds
from leanbci.calibration.checks.cortex import check_sides, check_strip, shows_imagery
from leanbci.calibration.checks.drift import check_drift
from leanbci.calibration.checks.findings import Finding, Signals, Verdict
from leanbci.calibration.preparing import Prepared
from leanbci.calibration.timing import USUAL_WINDOW, WindowSearch
from leanbci.evaluation.effects import class_effects
from leanbci.evaluation.scoring import Decisions
from leanbci.evaluation.statistics import blocks_of, units_of
from leanbci.features.cap_zones import places_of, zones_at
from leanbci.features.local_powers import LocalPowers
from leanbci.methods.linear.class_scatter import class_means
from leanbci.methods.model import Model
from leanbci.recordings.trials import Trials

_NOT_DECODED = (
    "The recording shows imagery, but this model is not shown to decode it. Record more trials, "
    "or calibrate with another --method."
)
_SIGNIFICANT = 0.05  # a p-value


def judge(
    prepared: Prepared,
    powers: LocalPowers,
    model: Model,
    held_out: Decisions,
    defeated: Mapping[str, str] | None = None,
) -> Verdict:
    """Doubtful if any check fails; likely if the sensorimotor rhythms tell the classes apart.

    The word and the checks describe the recording. The model only bears on the advice.
    A check that the design of the experiment has `defeated` is not made, for the reason given.
    """
    assert prepared.trials is not None
    rows = np.unique(units_of(prepared.trials.info.groups), return_index=True)[1]
    trials, eog, y = prepared.trials, prepared.eog, held_out.truth[rows]
    if len(rows) < len(trials):  # of trials that share samples, the first stands for all
        trials, eog = trials.take(rows), eog and eog.take(rows)
        powers = replace(powers, values=powers.values[rows])
    search = WindowSearch.of(trials, powers)
    window = search.best(np.arange(len(y)), y) if search else USUAL_WINDOW
    if not powers.covers(window) or len(set(y.tolist())) < len(held_out.classes):
        reason = (
            "The trials are too short or too few, or sampled too slowly, to measure mu and beta."
        )
        if (drift := check_drift(held_out.truth, False)).result == "failed":
            return Verdict("doubtful", (str(drift),), (drift,))
        return Verdict("unknown", (reason,), (drift,))
    cap = Signals(trials, powers, held_out.classes, y, (window[0], min(window[1], trials.tmax)))
    strip, sides = check_strip(cap), check_sides(cap)
    on_strip = set(zones_at(places_of(model.inputs.electrodes))) == {"sensorimotor"}
    others = _confounds(cap, eog, on_strip, "passed" in (strip.result, sides.result))
    findings = tuple(
        Finding(it.name, "not checked", defeated[it.name])
        if defeated and it.name in defeated
        else it
        for it in (strip, sides, *others, check_drift(y, _differs_between_blocks(cap)))
    )
    scaled = (confounds.SCALED,) if cap.is_scaled else ()
    if failed := [str(each) for each in findings if each.result == "failed"]:
        return Verdict("doubtful", (*failed, *_beside(strip, sides), *scaled), findings, cap)
    if strip.result == "not checked":
        return Verdict("unknown", (str(strip), *scaled), findings, cap)
    if not shows_imagery(cap):
        hopeful = (sides.evidence,) if sides.result == "passed" else ()
        reasons = (strip.evidence, *hopeful, f"That is too little to tell. {NO_SIGNAL}", *scaled)
        return Verdict("unknown", reasons, findings, cap)
    undecoded = () if held_out.summary()["beats_chance"] else (_NOT_DECODED,)
    return Verdict("likely", (*undecoded, *_support(findings), *scaled), findings, cap)


def _differs_between_blocks(cap: Signals) -> bool:
    """Whether mu and beta still tell the classes apart when each block counts as one trial."""
    blocks = units_of(blocks_of(cap.y))
    y = cap.y[np.unique(blocks, return_index=True)[1]]
    means = class_means(cap.logs[:, : cap.n_rhythms].reshape(len(blocks), -1), blocks)
    return len(y) > len(cap.classes) + 2 and class_effects(means, y).peak().p < _SIGNIFICANT


def _confounds(
    cap: Signals, eog: Trials | None, on_strip: bool, has_imagery: bool
) -> Iterator[Finding]:
    muscles = confounds.check_muscles(cap)
    has_muscles = muscles.result == "failed"
    known = {"on_strip": on_strip, "has_imagery": has_imagery, "has_muscles": has_muscles}
    yield confounds.check_zone(cap, "back", **known)
    yield confounds.check_zone(cap, "eyes", **known)
    yield from (confounds.check_gaze(cap, eog), muscles, confounds.check_before_cue(cap))


def _beside(strip: Finding, sides: Finding) -> Iterator[str]:
    """What the sensorimotor cortex shows, next to a doubt."""
    if strip.result == sides.result == "passed":
        yield f"There seems to be imagery too. {sides.evidence}"
    elif strip.result == "unclear" and sides.result in ("unclear", "not checked"):
        yield strip.evidence


def _support(findings: Sequence[Finding]) -> Iterator[str]:
    strip, sides, *others = findings
    yield from (each.evidence for each in (strip, sides) if each.result == "passed")
    yield from (each.evidence for each in others if each.result == "unclear")
    passed = ", ".join(each.name for each in others if each.result == "passed")
    skipped = ", ".join(each.name for each in others if each.result == "not checked")
    yield f"These checks found no other cause: {passed}."
    if skipped:
        yield f"Not checked, since the recording does not allow it: {skipped}."
