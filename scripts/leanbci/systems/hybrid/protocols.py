"""The tests of the hybrid interface (thesis 3.7), run through its streaming detectors."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.base import Outcome, Score, SignalProtocol
from leanbci.evaluation.splits import Split
from leanbci.features.recipes import span_of
from leanbci.methods.model import Model
from leanbci.recordings.trials import Trials
from leanbci.records import Floats
from leanbci.systems.hybrid.alpha import SETTLING
from leanbci.systems.hybrid.alpha_switch import AlphaDecoder, SwitchRule, shares_right
from leanbci.systems.hybrid.cues import BLINK, EYE_CONTROL, RESTS, saccade_of
from leanbci.systems.hybrid.detectors import AlphaMeter
from leanbci.systems.hybrid.eye_movements import PLATEAU, measure_movements
from leanbci.systems.hybrid.interface import HybridModel, Interface, Message
from leanbci.systems.hybrid.saccades import AXES, SaccadeDecoder

_SPLICE_STEP = 1.0  # s
_SHOWN_STEP = 0.1  # s between the values kept for figures


@dataclass(frozen=True)
class Switching(SignalProtocol):
    """The alpha switch on held-out rests: how much of the time it is right, and how late.

    The rests are recorded apart, so the delays come from splicing one onto the other.
    """

    methods = ("alpha-switch",)

    def run(self, model: Model, trials: Trials, seed: int) -> Outcome:
        if not isinstance(decoder := model.decoder, AlphaDecoder):
            raise _wrong_method("switching", "alpha-switch", model)
        test, rule, sfreq = _held_out(model, trials), decoder.rule, trials.sfreq
        first = max(round((decoder.window[0] - SETTLING - test.tmin) * sfreq), 0)
        eeg = model.inputs.apply(test.data, test.channels)[:, 0, first:]
        in_control = test.info.sessions == EYE_CONTROL
        closed, opened = (eeg[(test.info.labels == name) & ~in_control] for name in RESTS)
        courses = [_activity(rests, rule, sfreq) for rests in (closed, opened)]
        if not all(map(len, courses)):
            cause = f"the held-out trials need both rests, of over {SETTLING + rule.width:g} s"
            raise InputError(cause, "Hold out some of each, or cut longer epochs.")
        asleep, awake = shares_right(courses[0], courses[1], rule.threshold)
        as_printed = shares_right(courses[0], courses[1], decoder.evidence["midpoint"])
        values = {
            "share_right": (asleep + awake) / 2,
            "share_asleep": asleep,
            "share_awake": awake,
            "share_right_midpoint": sum(as_printed) / 2,
            "wake_delay": _delay(closed, opened, rule, sfreq, wakes=True),
            "sleep_delay": _delay(opened, closed, rule, sfreq, wakes=False),
        }
        step = max(round(_SHOWN_STEP * sfreq), 1)
        shown = {name: course[::step] for name, course in zip(RESTS, courses, strict=True)}
        scores = [Score(name, value, int(np.sum(~in_control))) for name, value in values.items()]
        if in_control.any():  # thesis 3.7.1: giving commands must not put the interface to sleep
            course = _activity(eeg[in_control], rule, sfreq)
            stays_awake = float(np.mean(course < rule.threshold))
            scores.append(Score("share_awake_control", stays_awake, int(in_control.sum())))
            shown[EYE_CONTROL] = course[::step]
        return Outcome(tuple(scores), shown | {"step": step / sfreq})


@dataclass(frozen=True)
class SaccadePath(SignalProtocol):
    """The held-out cues, one by one, with the interface awake (thesis 3.5.2).

    A step is a cued saccade of a command's angle. Any other detection is a false positive.
    """

    methods = ("saccades",)

    def run(self, model: Model, trials: Trials, seed: int) -> Outcome:
        if not isinstance(decoder := model.decoder, SaccadeDecoder):
            raise _wrong_method("saccade_path", "saccades", model)
        test = _held_out(model, trials)
        wanted = [decoder.rules.command_of(label) for label in test.info.labels]
        if not any(wanted):
            cause = f"no held-out trial is a saccade of {decoder.rules.angle:g} degrees"
            raise InputError(cause, "Set the method's 'angle' to that of the test.")
        said = messages_after_cues(HybridModel(eyes=decoder.rules, eog=model.inputs), test)
        steps = [(name, each) for name, each in zip(wanted, said, strict=True) if name]
        outcomes = {
            "true_positive_rate": [name in _of(each, "saccade") for name, each in steps],
            "false_positive_rate": [
                _of(each, "saccade") not in ([], [name])
                for name, each in zip(wanted, said, strict=True)
            ],
            "confirmed_rate": [name in _of(each, "command") for name, each in steps],
            "blink_rate": [
                bool(_of(said[row], "blink")) for row in np.flatnonzero(test.info.labels == BLINK)
            ],
        }
        scores = (Score(key, float(np.mean(x)), len(x)) for key, x in outcomes.items() if x)
        details = {"path": [name for name, _ in steps], "found": outcomes["true_positive_rate"]}
        return Outcome(tuple(scores), details | _angles(model, decoder, test))


def messages_after_cues(model: HybridModel, trials: Trials) -> list[list[Message]]:
    """What a fresh interface says in each trial, from the cue on."""
    cue = round(-trials.tmin * trials.sfreq)
    said = (Interface(model, trials.channels, trials.sfreq).push(trial) for trial in trials.data)
    return [[message for message in each if message.sample >= cue] for each in said]


def _angles(model: Model, decoder: SaccadeDecoder, test: Trials) -> dict[str, Floats]:
    """Of each held-out saccade, in degrees: what was cued, and what Eq. 3.9 makes of its size."""
    rules, span = decoder.rules, span_of(decoder.window, test.tmin, test.sfreq)
    eog = model.inputs.apply(test.data, test.channels)[..., span]
    plateaus = measure_movements(eog, test.sfreq, rules.duration[0])[:, PLATEAU]
    cued, estimated = [], []
    for label, plateau in zip(test.info.labels, plateaus, strict=True):
        if (cue := saccade_of(label)) and cue.direction in rules.lines:
            cued.append(cue.angle or rules.angle)
            estimated.append(rules.lines[cue.direction].angle_of(plateau[AXES[cue.direction]]))
    return {"cued_angles": np.array(cued), "estimated_angles": np.array(estimated)}


def _of(messages: list[Message], event: str) -> list[str]:
    return [message.direction for message in messages if message.event == event]


def _held_out(model: Model, trials: Trials) -> Trials:
    return trials.take(Split.of(model).test_rows(trials.info))


def _wrong_method(protocol: str, method: str, model: Model) -> InputError:
    cause = f"the protocol '{protocol}' cannot test a model of '{model.method}'"
    return InputError(cause, f"Use it with the method {method}.")


def _activity(rests: Floats, rule: SwitchRule, sfreq: float) -> Floats:
    """Eq. 3.1 wherever it is defined in (rests, samples), end to end."""
    values = np.ravel([AlphaMeter(rule.band, rule.width, sfreq)(rest) for rest in rests])
    return values[np.isfinite(values)]


def _delay(before: Floats, after: Floats, rule: SwitchRule, sfreq: float, wakes: bool) -> float:
    """The median time from a splice to the switch's change, in s; NaN if it mostly fails.

    Splices at which the switch is already wrong have no delay, and are left out.
    """
    lead, step = round((SETTLING + rule.width) * sfreq), round(_SPLICE_STEP * sfreq)
    wait = min(round(2 * rule.width * sfreq), after.shape[1])
    heads = [x[at : at + lead] for x in before for at in range(0, len(x) - lead + 1, step)]
    tails = [x[at : at + wait] for x in after for at in range(0, len(x) - wait + 1, step)]
    delays = []
    for head, tail in zip(heads, cycle(tails)):
        spliced = np.concatenate([head, tail - tail[0] + head[-1]])  # a step would ring in the band
        activity = AlphaMeter(rule.band, rule.width, sfreq)(spliced)[lead - 1 :]
        changed = (activity < rule.threshold) == wakes
        if not changed[0]:
            delays.append(changed.argmax() / sfreq if changed.any() else np.inf)
    median = float(np.median(delays)) if delays else np.inf
    return median if np.isfinite(median) else np.nan
