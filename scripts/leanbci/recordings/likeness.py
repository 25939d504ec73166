"""Whether signals are like those that a model was trained on, or even the same trials."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from leanbci.errors import first_few
from leanbci.recordings.channels import find_channel
from leanbci.recordings.trials import Trials
from leanbci.recordings.units import amplitudes
from leanbci.records import Bools, Floats

_ANOTHER_GAIN, _NOTICEABLE = 2.2, 1.6  # ratios: against the other channels, and by itself
_ANOTHER_REFERENCE = 1.5  # a ratio of common shares
_SUMS_TO_ZERO = 0.03  # a common share
_ENOUGH = 60  # s of a recording, or trials, to see that
_FINGERPRINT_AT, _STEPS, _SAME = 0.5, 28, 1e-4  # s after the cue


def profile(data: Floats, sfreq: float, channels: Sequence[str]) -> dict[str, Any]:
    """What a model keeps of (channels, samples) or of trials, to compare others with."""
    sizes = amplitudes(data, sfreq)
    common = _common_share(data, sfreq, sizes)
    return {"amplitudes": dict(zip(channels, sizes.tolist(), strict=True)), "common": common}


def has_average_reference(data: Floats, sfreq: float, eeg: Sequence[int]) -> bool:
    """Whether the channels `eeg` sum to zero."""
    some = (
        data[:_ENOUGH, list(eeg)] if data.ndim == 3 else data[list(eeg), : round(_ENOUGH * sfreq)]
    )
    return len(eeg) > 1 and 0 <= _common_share(some, sfreq, amplitudes(some, sfreq)) < _SUMS_TO_ZERO


def differences(now: Mapping[str, Any], then: Mapping[str, Any], whose: str) -> Iterator[str]:
    """Between two profiles, in words. A change of all channels alike is `match_amplitude`'s.

    Either may also say whether it has an `average_reference`. An older model's says less.
    """
    if changed := _changed_channels(now["amplitudes"], then.get("amplitudes", {})):
        listed = first_few([f"{name} ({ratio:.2g} times)" for name, ratio in changed.items()], 8)
        yield (
            f"the amplitude of {listed} differs from that in {whose}, unlike the other channels'; "
            "check the contact and gain"
        )
    averaged = now.get("average_reference"), then.get("average_reference")
    low, high = sorted([now["common"], then.get("common", now["common"])])
    if set(averaged) == {True, False}:
        which = "these channels" if averaged[0] else f"the channels of {whose}"
        yield f"the reference differs from that of {whose}: only {which} sum to zero"
    elif low >= 0 and high > max(_ANOTHER_REFERENCE * low, 2 * _SUMS_TO_ZERO):
        yield (
            f"the reference seems to differ from that of {whose}: {now['common']:.0%} of the "
            f"amplitude is common to the channels, against {then['common']:.0%}"
        )


def fingerprints(trials: Trials) -> Floats:
    """(channels, trials, 4): a few steps of the signal, in units of those around them; NaN if flat.

    The same trial has the same ones whatever its unit, offset, epoch and other channels.
    """
    start = max(round(_FINGERPRINT_AT * trials.sfreq) - round(trials.tmin * trials.sfreq), 0)
    steps = np.diff(trials.data[..., start : start + _STEPS + 1].astype(float))
    if steps.shape[-1] < _STEPS:
        steps = np.zeros((*steps.shape[:2], _STEPS))
    sizes = np.linalg.norm(steps, axis=-1, keepdims=True)
    return (steps[..., :: _STEPS // 4] / np.where(sizes, sizes, np.nan)).swapaxes(0, 1)


def seen_before(trials: Trials, known: Mapping[str, Floats]) -> Bools:
    """(trials,): whether each has one of the `known` fingerprints on all of their electrodes."""
    places = [at for name in known if (at := find_channel(name, trials.channels)) is not None]
    if not known or len(places) < len(known):
        return np.zeros(len(trials), dtype=bool)
    own, trained = np.hstack(list(fingerprints(trials)[places])), np.hstack([*known.values()])
    is_same = (it.any() and (abs(trained - it) < _SAME).all(axis=1).any() for it in own)
    return np.fromiter(is_same, bool)


def _common_share(data: Floats, sfreq: float, sizes: Floats) -> float:
    """The amplitude of the channels' mean, over their mean amplitude; -1 if all are flat."""
    mean = amplitudes(data.mean(axis=-2, keepdims=True), sfreq)[0]
    return float(mean / sizes.mean()) if sizes.any() else -1.0


def _changed_channels(now: Mapping[str, float], then: Mapping[str, float]) -> dict[str, float]:
    ratios = {name: now[name] / then[name] for name in now if now[name] and then.get(name)}
    logs = np.log([*ratios.values()])
    return {
        name: ratios[name]
        for at, name in enumerate(ratios if len(ratios) > 1 else ())
        if abs(logs[at] - np.median(np.delete(logs, at))) > np.log(_ANOTHER_GAIN)
        and abs(logs[at]) > np.log(_NOTICEABLE)
    }
