"""Does the sensorimotor cortex carry the difference, and on the side where it belongs?"""

import numpy as np

from leanbci.calibration.checks.findings import SUSPICIOUS, Finding, Signals, p_in_words

_SIGNIFICANT = 0.05
_ONE_SIDED = 0.02  # the p-value from which an asymmetry counts


def check_strip(cap: Signals) -> Finding:
    """Passed where mu or beta differ between the classes over the strip, beyond chance."""
    name, on_strip = "sensorimotor cortex", cap.in_zone("sensorimotor")
    if cap.in_zone("unknown").all():
        evidence = "The channels' names do not say where the electrodes are."
        return Finding(name, "not checked", evidence, "Give them their 10-05 names, such as C3.")
    if not on_strip.any():
        evidence = "No electrode lies over the sensorimotor cortex (the FC, C and CP rows)."
        return Finding(name, "not checked", evidence, "Record at C3 and C4 if the headset can.")
    peak = cap.rhythms.peak(on_strip)
    if peak.p < _SIGNIFICANT:
        evidence = f"The classes differ over the sensorimotor cortex, most at {cap.in_words(peak)}."
        return Finding(name, "passed", evidence)
    evidence = (
        "No sensorimotor electrode tells the classes apart by itself; the best is "
        f"{cap.in_words(peak)}."
    )
    return Finding(name, "unclear", evidence)


def check_sides(cap: Signals) -> Finding:
    """Imagining a hand lowers mu and beta over the opposite hemisphere."""
    name, t = "sides", cap.asymmetry
    if not {"left", "right"} <= set(cap.hands.tolist()):
        return Finding(name, "not checked", "The classes are not called left and right.")
    if t is None:
        return Finding(name, "not checked", "There is no electrode over each of the hand areas.")
    p = _p_of_sides(cap, abs(t))
    numbers = f"(t = {abs(t):.1f}, {p_in_words(p)})"
    if p >= _ONE_SIDED:
        return Finding(name, "unclear", f"Neither hemisphere clearly loses more power {numbers}.")
    if t > 0:
        evidence = f"The power is lower over the hemisphere opposite the hand {numbers}."
        return Finding(name, "passed", evidence)
    evidence = (
        "Left and right look swapped: the power is lower on the side of the imagined hand, where "
        f"imagery lowers it on the opposite side {numbers}."
    )
    advice = (
        "Check which event cues which hand, and that the cap's left and right leads are not "
        "mirrored. The model works as long as both stay as they were."
    )
    return Finding(name, "failed", evidence, advice)


def shows_imagery(cap: Signals) -> bool:
    """Either check at p < 0.01, or both passed. Noise does that about 2 % of the time."""
    strip = cap.rhythms.peak(cap.in_zone("sensorimotor")).p
    sides = 1.0 if cap.asymmetry is None else _p_of_sides(cap, cap.asymmetry)
    return min(strip, sides) < SUSPICIOUS or (strip < _SIGNIFICANT and sides < _ONE_SIDED)


def _p_of_sides(cap: Signals, t: float) -> float:
    from scipy.special import stdtr

    n_trials = np.isin(cap.hands, ("left", "right")).sum()
    return float(stdtr(n_trials - cap.trends.shape[1] - 2, -t))
