"""The first screen: live traces, and which electrodes need attention."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from leanbci.errors import InputError
from leanbci.paradigms.scenes import Scene
from leanbci.paradigms.stage import Stage, Steps
from leanbci.recordings.not_eeg import not_eeg
from leanbci.recordings.quality import channel_problems
from leanbci.recordings.units import amplitudes
from leanbci.records import Floats
from leanbci.session.disk.journal import DEAD
from leanbci.words import as_sentence

_SHOWN, _FEWEST = 4.0, 2.0  # s of signal that are shown and judged, and the least that can be
_REDRAWN_EVERY = 0.1  # s
_BINS = 160  # of a trace; each gives its lowest and highest value, so that hum stays visible
_MAINS = (50.0, 60.0)  # Hz
_HUM, _HUM_OVER_EEG = 10.0, 2.0  # µV RMS, and times the channel's own amplitude in 8-30 Hz
_ADVICE = {
    "flat": "No signal. Check the lead and its plug, and that it is not bridged to the reference.",
    "railed": "At the amplifier's limit: there is no contact. Part the hair and add gel.",
    "missing": "The amplifier sends no value for it. Check its set-up.",
    "noisy": "Press it down and add gel. Relax the jaw and the neck, and keep the cables still.",
    "mains": "Hum means poor contact. Add gel, check the ground, and move chargers away.",
}
_SAME_AS = {"spikes": "noisy", "gaps": "noisy"}


def signal_check(
    stage: Stage,
    try_without: Callable[[Collection[str]], object],
    patience: float = 0.0,
    tell: Callable[[str], None] = lambda _: None,
) -> Steps[set[str]]:
    """Until the person goes on; returns the dead channels. `try_without` them may refuse.

    Unattended, it waits `patience` seconds for a cap that has yet to be put on.
    """
    host, problems, refusal = stage.host, {}, ""
    places = _places(host.channels) if host.is_attended else np.empty(0)
    recent: Floats = np.empty((len(host.channels), 0))
    due = 0.0
    host.send(Scene("message", title="Signal check", lines=("Waiting for the signal.",)))
    while True:
        yield from stage.step()
        recent = np.hstack([recent, *(chunk.data for chunk in stage.chunks)])
        recent = recent[:, -round(_SHOWN * host.sfreq) :]
        if recent.shape[1] < _FEWEST * host.sfreq:
            continue
        if stage.now >= due:
            due = stage.now + _REDRAWN_EVERY
            problems = problems_of(recent, host.sfreq, host.channels)
            can_mend, before = host.is_attended or stage.now < patience, refusal
            refusal = _refusal(try_without, _dead(problems), can_mend)
            if refusal and not before and not host.is_attended:
                tell(f"Waiting: {refusal}")
        if not refusal and (not host.is_attended or "continue" in stage.keys):
            host.log("check", problems=problems)
            return _dead(problems)
        if host.is_attended and (due > stage.now + _REDRAWN_EVERY - 1e-9 or stage.obstacle):
            details = _details(recent, host.sfreq, host.channels, places, problems)
            host.send(_scene(details, problems, stage.obstacle or refusal))


def problems_of(data: Floats, sfreq: float, channels: Sequence[str]) -> dict[str, str]:
    """The worst of each EEG channel in (channels, samples): a key of the advice."""
    others, data = not_eeg(channels), data[:, ~np.isnan(data).all(axis=0)]
    if data.shape[1] < sfreq:
        return {name: "missing" for name in channels if name not in others}
    is_humming = _hum(data, sfreq) > np.maximum(_HUM, _HUM_OVER_EEG * amplitudes(data, sfreq))
    found = {name: "mains" for name, hums in zip(channels, is_humming, strict=True) if hums}
    for name, problem in channel_problems(data, sfreq, channels, skip=others).items():
        found[name] = _SAME_AS.get(problem.kind, problem.kind)
    return {name: found[name] for name in channels if name in found and name not in others}


def _hum(data: Floats, sfreq: float) -> Floats:
    """(channels,): the RMS within 1 Hz of the mains."""
    taper = np.hanning(data.shape[1])
    power = np.abs(np.fft.rfft(_centred(data) * taper)) ** 2 * 2 / (len(taper) * taper @ taper)
    hertz = np.fft.rfftfreq(data.shape[1], 1 / sfreq)
    return np.sqrt(np.max([power[:, np.abs(hertz - each) <= 1].sum(1) for each in _MAINS], axis=0))


def _centred(data: Floats) -> Floats:
    """With 0 where a sample is missing."""
    known = np.ma.masked_invalid(data)
    return (known - known.mean(axis=1, keepdims=True)).filled(0)


def _dead(problems: Mapping[str, str]) -> set[str]:
    return {name for name, kind in problems.items() if kind in DEAD}


def _refusal(try_without: Callable[[set[str]], object], dead: set[str], can_mend: bool) -> str:
    try:
        try_without(dead)
    except InputError as error:
        cause = f"the session cannot begin without {', '.join(sorted(dead))}"
        if not can_mend:
            raise InputError(
                f"{cause}, which have no signal", "Check the cap, or give a longer --wait."
            ) from error
        return as_sentence(cause)
    return ""


def _scene(details: dict[str, Any], problems: Mapping[str, str], obstacle: str) -> Scene:
    lines = [obstacle] if obstacle else []
    for kind, advice in _ADVICE.items():
        if names := [name for name in problems if problems[name] == kind]:
            listed = ", ".join(names) if len(names) <= 8 else f"{len(names)} electrodes"
            lines.append(f"{kind.capitalize()}: {listed}. {advice}")
    if len(problems) == sum(each["is_eeg"] for each in details["channels"]):
        lines.append("With every electrode affected, check the reference and the ground first.")
    fine = "Every electrode looks fine. Blink and clench your jaw to see the traces answer."
    prompt = "Space goes on. F is full screen. Q, twice, ends the session."
    return Scene("check", (), "Signal check", tuple(lines or [fine]), prompt, details=details)


def _details(
    data: Floats, sfreq: float, channels: Sequence[str], places: Floats, problems: Mapping[str, str]
) -> dict[str, Any]:
    size = max(round(_SHOWN * sfreq / _BINS), 1)
    bins = _centred(data)[:, data.shape[1] % size :].reshape(len(data), -1, size)
    traces = np.stack([bins.min(axis=2), bins.max(axis=2)], axis=2).reshape(len(data), -1)
    others = not_eeg(channels)
    described = [
        {
            "name": name,
            "is_eeg": name not in others,
            "problem": problems.get(name, ""),
            "place": place.round(3).tolist() if np.isfinite(place).all() else None,
            "trace": trace.clip(-999, 999).round().astype(int).tolist(),
        }
        for name, place, trace in zip(channels, places, traces, strict=True)
    ]
    return {"channels": described, "points": 2 * round(_SHOWN * sfreq / size), "seconds": _SHOWN}


def _places(channels: Sequence[str]) -> Floats:
    from leanbci.report.head import Cap  # Matplotlib is slow to import

    return Cap.named(channels).places
