"""What else may tell the classes apart: the screen, eyes, muscles, or the time before the cue."""

import numpy as np

from leanbci.calibration.checks.findings import (
    FILTERED_AWAY,
    SUSPICIOUS,
    Finding,
    Signals,
    statistic,
)
from leanbci.evaluation.effects import class_effects, signed_t
from leanbci.features.cap_zones import Zone
from leanbci.features.recipes import span_of
from leanbci.methods.linear.class_scatter import class_means
from leanbci.methods.linear.lda import membership
from leanbci.recordings.trials import Trials
from leanbci.records import Floats, Window

_RIVAL = 0.6  # of the strip's t; a weaker effect elsewhere may be the strip's own, heard from afar
_STRIP_MEASURES = 3  # the strip's best, which stand for it when that is tested
_BROADBAND = 0.8  # of the rhythms' t at the same electrode; beta's harmonics stay below it
_BEYOND_DOUBT = 1e-4  # a p-value
_LOUD = np.log(1.6)  # 2 dB between the classes' powers
_BEFORE_CUE: Window = (-2.0, 0.0)
_GAZE: Window = (0.3, 2.0)  # s in which a look at the cue shows, before a high-pass ends it
_ALTERNATING = 0.8  # the share of classes that the class before predicts
SCALED = (
    "Each trial was scaled to the same variance or range, which moves any difference into other "
    "bands and times. Give the trials as they were recorded."
)
_TO_THE_STRIP = "To see what the sensorimotor cortex gives by itself, add --max-electrodes 8."
_ZONES: dict[Zone, tuple[str, str, str]] = {
    "back": (
        "back of the head",
        "at the back of the head",
        "Record with small cues in the middle of the screen, which stir the visual cortex less.",
    ),
    "eyes": (
        "eyes",
        "near the eyes",
        "Keep the gaze on a central cross, and the face relaxed.",
    ),
}


def check_zone(
    cap: Signals, zone: Zone, *, on_strip: bool, has_imagery: bool, has_muscles: bool
) -> Finding:
    """Mu and beta off the strip. `on_strip`, that the model reads only it, sets the advice."""
    (name, where, advice), inside = _ZONES[zone], cap.in_zone(zone)
    if not inside.any():
        return Finding(name, "not checked", f"There is no electrode {where}.")
    peak = cap.rhythms.peak(inside)
    if peak.p >= SUSPICIOUS:
        evidence = f"The classes do not clearly differ {where} ({statistic(peak)})."
        return Finding(name, "passed", evidence)
    evidence = f"The classes differ {where}, most at {cap.in_words(peak)}."
    if _is_heard_from_the_strip(cap, peak.t, cap.logs[:, peak.at[0], peak.at[1]]):
        return Finding(name, "passed", f"{evidence} The stronger sensorimotor effect explains it.")
    if has_muscles and _is_broadband(cap, cap.n_rhythms, peak.at[1]):
        return Finding(name, "passed", f"{evidence} That is the muscles' noise, and no rhythm.")
    if on_strip and has_imagery:
        advice = f"{advice} This model reads no electrode there, so it may well decode imagery."
    if not on_strip and cap.in_zone("sensorimotor").any():
        advice = f"{advice} {_TO_THE_STRIP}"
    return Finding(name, "failed", evidence, advice)


def _is_heard_from_the_strip(cap: Signals, t: float, measure: Floats) -> bool:
    """Whether an effect is much weaker than the strip's, and gone once the strip is allowed for."""
    on_strip = cap.in_zone("sensorimotor")
    if t >= _RIVAL * cap.strip_t:
        return False
    best = np.argsort(-cap.rhythms.t[:, on_strip].ravel())[:_STRIP_MEASURES]
    strip = cap.logs[:, : cap.n_rhythms, on_strip].reshape(len(measure), -1)[:, best]
    known = np.column_stack([cap.trends, strip])
    return class_effects(measure[:, None], cap.y, known).peak().p >= SUSPICIOUS / 10


def check_gaze(cap: Signals, eog: Trials | None) -> Finding:
    """Slow potentials near the eyes: a look to one side, or blinks that go with a class."""
    name, signals = "gaze", _eye_signals(cap, eog)
    span = span_of(_GAZE, cap.trials.tmin, cap.trials.sfreq)
    if not signals or span.start < 0 or span.stop > cap.trials.data.shape[-1]:
        return Finding(name, "not checked", "There is no EOG and no electrode near the eyes.")
    x = np.stack(list(signals.values()), axis=1)
    shifts = x[..., span].mean(axis=-1) - x[..., : max(span.start - span.start // 8, 1)].mean(-1)
    peak = class_effects(shifts, cap.y, cap.trends).peak()
    if peak.p >= SUSPICIOUS and _is_high_passed(x, cap.trials.sfreq):
        return Finding(name, "not checked", "A filter has removed the slow potentials of the eyes.")
    if peak.p >= SUSPICIOUS:
        evidence = f"The eyes do not clearly move with the class ({statistic(peak)})."
        return Finding(name, "passed", evidence)
    where = list(signals)[peak.at[0]]
    evidence = f"The eyes move with the class: a slow shift at {where} ({statistic(peak)})."
    if peak.t < _RIVAL * cap.strip_t and peak.p > _BEYOND_DOUBT:
        return Finding(name, "unclear", f"{evidence} The sensorimotor effect is much stronger.")
    advice = f"Keep the gaze on a central cross{', or try --eog-regression' if eog else ''}."
    return Finding(name, "failed", evidence, advice)


def _is_high_passed(x: Floats, sfreq: float) -> bool:
    """Whether (trials, signals, samples) hold next to nothing below 2 Hz, where EEG is large."""
    tapered = (x - x.mean(axis=-1, keepdims=True)) * np.hanning(x.shape[-1])
    power = np.median(abs(np.fft.rfft(tapered)) ** 2, axis=0).max(axis=0)
    frequencies = np.fft.rfftfreq(x.shape[-1], 1 / sfreq)
    slow = power[(frequencies > 0) & (frequencies <= 2)]
    rhythms = power[(frequencies > 8) & (frequencies <= 30)]
    return bool(np.median(slow) < FILTERED_AWAY * rhythms.mean())


def _eye_signals(cap: Signals, eog: Trials | None) -> dict[str, Floats]:
    """Name -> (trials, samples): each EOG channel, the forehead, and its left less its right."""
    signals = {name: eog.data[:, at] for at, name in enumerate(eog.channels)} if eog else {}
    data, near, side = cap.trials.data, cap.in_zone("eyes"), cap.places[:, 1]
    if not near.any():
        return signals
    signals["the forehead"] = data[:, near].mean(axis=1)
    leftmost, rightmost = near & (side == side[near].min()), near & (side == side[near].max())
    if side[near].min() < 0 < side[near].max():
        across = data[:, leftmost].mean(axis=1) - data[:, rightmost].mean(axis=1)
        signals["the forehead, left against right"] = across
    return signals


def check_muscles(worn: Signals) -> Finding:
    """Muscles raise the power at all frequencies; the cortex's rhythms end near 30 Hz."""
    name, first, count = "muscles", worn.n_rhythms, worn.n_above
    if not count:
        return Finding(name, "not checked", "The recording holds no signal above 35 Hz.")
    if worn.is_scaled:
        return Finding(name, "not checked", SCALED)
    effects = class_effects(worn.logs[:, first : first + count], worn.y, worn.trends)
    peak = effects.peak()
    if peak.p >= SUSPICIOUS:
        evidence = f"The classes do not clearly differ above 35 Hz ({statistic(peak)})."
        return Finding(name, "passed", evidence)
    evidence = f"The classes differ above 35 Hz, most at {worn.in_words(peak, first)}."
    if not _is_broadband(worn, first + peak.at[0], peak.at[1]):
        return Finding(name, "passed", f"{evidence} They differ far more in mu and beta.")
    advice = (
        "That is how muscles show. Relax the jaw, neck and shoulders, and keep the hands still."
    )
    return Finding(name, "failed", evidence, advice)


def _is_broadband(worn: Signals, band: int, channel: int) -> bool:
    """Whether the class that is loudest in a high band is so as surely as in the rhythms there."""
    logs = worn.logs[:, :, channel]
    means = class_means(logs, worn.y)[:, band]
    louder = signed_t(logs, worn.y == means.argmax(), worn.trends)
    matters = louder[band] >= _RIVAL * worn.strip_t or np.ptp(means) >= _LOUD
    return bool(matters and louder[band] >= _BROADBAND * louder[: worn.n_rhythms].max())


def check_before_cue(worn: Signals) -> Finding:
    name = "before the cue"
    if not worn.powers.covers(_BEFORE_CUE):
        return Finding(name, "not checked", "The trials hold no signal from before the cue.")
    if worn.is_scaled:
        return Finding(name, "not checked", SCALED)
    known, earlier = worn.trends, membership(np.roll(worn.y, 1)).T
    # The trial before leaves a trace, which only gives the class away if the cues take turns.
    if (membership(worn.y) @ earlier).max(axis=0).sum() < _ALTERNATING * len(worn.y):
        known = np.column_stack([known, earlier])
    logs = worn.powers.logs(_BEFORE_CUE)[:, : worn.n_rhythms]
    peak = class_effects(logs, worn.y, known).peak()
    if peak.p >= SUSPICIOUS:
        evidence = f"The classes do not clearly differ before the cue ({statistic(peak)})."
        return Finding(name, "passed", evidence)
    evidence = f"The classes already differ before the cue, most at {worn.in_words(peak)}."
    advice = (
        "Check that the markers are not late, that the next class cannot be guessed or seen, and "
        "that the pause between trials is long enough."
    )
    return Finding(name, "failed", evidence, advice)
