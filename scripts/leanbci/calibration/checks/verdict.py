"""From the checks to one word, with its reasons."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from leanbci.calibration.checks import confounds
from leanbci.calibration.checks.cortex import check_sides, check_strip
from leanbci.calibration.checks.drift import check_drift
from leanbci.calibration.checks.findings import Finding, Signals, Verdict
from leanbci.calibration.eyes import on_channels
from leanbci.calibration.preparing import Prepared
from leanbci.evaluation.scoring import Agreement
from leanbci.features.local_powers import LocalPowers
from leanbci.methods.model import Model
from leanbci.recordings.channels import channel_indices

_SHORTEST_WINDOW = 2.0  # s that the checks look at, however little the model does
_NO_SIGNAL = (
    "The accuracy is not shown to beat chance, so there is no decision to explain. Record more "
    "trials, and imagine how the movement feels rather than how it looks."
)
_NO_PLACE = "It is not clear where on the head the decision comes from. More trials would tell."


def judge(prepared: Prepared, powers: LocalPowers, model: Model, held_out: Agreement) -> Verdict:
    """Doubtful if any check fails; likely if the model beats chance by the sensorimotor cortex."""
    assert prepared.trials is not None
    start, end = model.decoder.window
    window = min(start, max(end - _SHORTEST_WINDOW, 0.5)), max(end, start + _SHORTEST_WINDOW)
    beats_chance = held_out.summary()["beats_chance"]
    drift = check_drift(held_out.truth, beats_chance)
    if not powers.covers(window):
        reason = "The trials are too short, or sampled too slowly, to measure mu and beta."
        if drift.result == "failed":
            return Verdict("doubtful", (str(drift),), (drift,))
        return Verdict("unknown", (reason,), (drift,))
    cap = Signals(prepared.trials, powers, held_out.classes, held_out.truth, window)
    worn = _on_electrodes(cap, model.inputs.electrodes)
    strip, sides = check_strip(cap), check_sides(cap)
    has_imagery = "passed" in (strip.result, sides.result)
    findings = (strip, sides, *_confounds(cap, worn, prepared, has_imagery), drift)
    if failed := [str(each) for each in findings if each.result == "failed"]:
        return Verdict("doubtful", (*failed, *_beside(strip, sides)), findings, cap)
    if not beats_chance:
        hopeful = [each.evidence for each in (strip, sides) if each.result == "passed"]
        return Verdict("unknown", (_NO_SIGNAL, *hopeful), findings, cap)
    if strip.result == "not checked":
        return Verdict("unknown", (str(strip),), findings, cap)
    if not (has_imagery or worn.in_zone("sensorimotor").all()):
        return Verdict("unknown", (strip.evidence, _NO_PLACE), findings, cap)
    return Verdict("likely", tuple(_support(findings)), findings, cap)


def _on_electrodes(cap: Signals, electrodes: Sequence[str]) -> Signals:
    """Whitened among themselves, so that they hold all that the model can hear."""
    if len(electrodes) == len(cap.trials.channels):
        return cap
    trials = on_channels(cap.trials, channel_indices(electrodes, cap.trials.channels))
    return replace(cap, trials=trials, powers=LocalPowers.of(trials, cap.powers.bands))


def _confounds(
    cap: Signals, worn: Signals, prepared: Prepared, has_imagery: bool
) -> Iterator[Finding]:
    muscles = confounds.check_muscles(worn)
    for zone in ("back", "eyes"):
        yield confounds.check_zone(
            cap,
            zone,
            on_strip=bool(worn.in_zone("sensorimotor").all()),
            has_imagery=has_imagery,
            has_muscles=muscles.result == "failed",
        )
    yield confounds.check_gaze(cap, prepared.eog)
    yield muscles
    yield confounds.check_before_cue(worn)


def _beside(strip: Finding, sides: Finding) -> Iterator[str]:
    """What the sensorimotor cortex shows, next to a doubt."""
    if strip.result == sides.result == "passed":
        yield f"There seems to be imagery too. {sides.evidence}"
    elif strip.result == "unclear" and sides.result in ("unclear", "not checked"):
        yield strip.evidence


def _support(findings: Sequence[Finding]) -> Iterator[str]:
    strip, sides, *others = findings
    if strip.result == "passed":
        yield strip.evidence
    elif sides.result != "passed":
        yield "The model beats chance, and reads only electrodes over the sensorimotor cortex."
    if sides.result == "passed":
        yield sides.evidence
    yield from (each.evidence for each in others if each.result == "unclear")
    passed = ", ".join(each.name for each in others if each.result == "passed")
    skipped = ", ".join(each.name for each in others if each.result == "not checked")
    yield f"These checks found no other cause: {passed}."
    if skipped:
        yield f"The recording does not allow these: {skipped}."
