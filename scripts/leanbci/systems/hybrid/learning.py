"""From a person's learning session (thesis 3.5.1) to a model of the hybrid interface."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from leanbci.errors import InputError
from leanbci.features.derivations import Derivation
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.epoching import Cue, cut_trials
from leanbci.recordings.exclusions import exclusions_in_words
from leanbci.recordings.recording import Recording
from leanbci.recordings.trials import Trials, concatenate
from leanbci.records import Floats
from leanbci.systems.hybrid.alpha import SETTLING
from leanbci.systems.hybrid.alpha_switch import AlphaSwitch, overlap, shares_right
from leanbci.systems.hybrid.cues import BLINK, CUE_NAMES, DIRECTIONS, RESTS
from leanbci.systems.hybrid.detectors import AlphaMeter
from leanbci.systems.hybrid.eye_movements import eog_derivation
from leanbci.systems.hybrid.interface import HybridModel
from leanbci.systems.hybrid.protocols import messages_after_cues
from leanbci.systems.hybrid.saccades import Saccades

_AFTER_WINDOW = 0.5  # s more of each trial, for a blink at the window's end to be judged
_RELIABLE = 0.9  # the share of time right, or of cues detected, below which the user is warned


@dataclass
class Learner:
    """Takes recordings one at a time, and keeps only what calibration needs of each."""

    switch: AlphaSwitch
    saccades: Saccades
    eeg: str  # the channel of the switch
    eog: Sequence[str]  # as for `eog_derivation`
    notes: list[str] = field(default_factory=list)
    _rests: dict[str, list[Floats]] = field(default_factory=lambda: {name: [] for name in RESTS})
    _seconds: dict[str, float] = field(default_factory=dict)  # of `_rests`, for those cued
    _trials: list[Trials] = field(default_factory=list)

    def add(self, recording: Recording, lengths: Mapping[str, float] | None = None) -> None:
        """Its events are the cues alone, in our spelling.

        A rest lasts until the next cue, or for its `lengths` in s: in a pause the eyes may open.
        """
        marks = [*recording.events, (recording.data.shape[1], "")]
        for (start, label), (stop, _) in pairwise(marks):
            if label in RESTS:
                length = (lengths or {}).get(label, np.inf) * recording.sfreq
                courses = self._activity(recording, max(start, 0), round(min(stop, start + length)))
                self._rests[label] += courses
                seconds = sum(map(len, courses)) / recording.sfreq
                self._seconds[label] = self._seconds.get(label, 0) + seconds
        if cues := [Cue(*event) for event in recording.events if event.name not in RESTS]:
            names = eog_derivation(recording.channels, self.eog).electrodes
            data = recording.data[channel_indices(names, recording.channels)]
            first, last = self.saccades.window
            part = replace(recording, data=data, channels=names)
            self._trials.append(cut_trials(part, cues, (first, last + _AFTER_WINDOW)))

    def finish(self) -> tuple[HybridModel, dict[str, Any]]:
        """The model, and its summary in plain values. A part without its cues is left out."""
        model, summary = HybridModel(), dict[str, Any]()
        if self._seconds:
            model, summary["switch"] = self._with_switch(model)
        else:
            self.notes.append("there is no rest, so no alpha switch: the interface is always awake")
        if self._trials:
            model, summary["eyes"] = self._with_eyes(model)
        else:
            self.notes.append("there is no saccade, so the interface only wakes and sleeps")
        if not summary:
            raise InputError("there is nothing to learn from", f"The cues are {CUE_NAMES}.")
        return model, {"electrodes": model.electrodes, **summary}

    def _activity(self, recording: Recording, start: int, stop: int) -> list[Floats]:
        """Eq. 3.1 in each unbroken stretch of a rest, at every sample."""
        (row,) = channel_indices([self.eeg], recording.channels)
        eeg = recording.data[row].astype(float)
        for first, last in recording.bad_spans:
            eeg[max(first, 0) : last] = np.nan
        eeg = eeg[start:stop]
        edges = np.flatnonzero(np.diff(np.isfinite(eeg), prepend=False, append=False))
        meters = (
            AlphaMeter(self.switch.band, self.switch.width, recording.sfreq)(eeg[first:last])
            for first, last in edges.reshape(-1, 2)
        )
        return [course[np.isfinite(course)] for course in meters]

    def _with_switch(self, model: HybridModel) -> tuple[HybridModel, dict[str, Any]]:
        for name in RESTS:
            if self._seconds.get(name, 0) < 3 * self.switch.width:
                least = SETTLING + 4 * self.switch.width
                cause = f"there is no unbroken rest '{name}' of {least:g} s or more"
                raise InputError(cause, "Record a minute with the eyes open, and two closed.")
        closed, opened = (np.concatenate(self._rests[name]) for name in RESTS)
        rule = self.switch.learn(closed, opened)
        # The middle third is skipped, so that no window both trains and tests.
        thirds = [np.array_split(course, 3) for course in (closed, opened)]
        early = self.switch.learn(thirds[0][0], thirds[1][0])
        asleep, awake = shares_right(thirds[0][2], thirds[1][2], early.threshold)
        if min(asleep, awake) < _RELIABLE:
            self.notes.append(
                f"the alpha switch is unreliable on {self.eeg}; try another channel over the "
                "visual cortex, or longer and stiller rests"
            )
        summary = {"threshold": rule.threshold, "overlap": overlap(closed, opened)}
        eeg = Derivation((self.eeg,), (self.eeg,), np.ones((1, 1)))
        held_out = {"share_asleep": asleep, "share_awake": awake}
        return replace(model, switch=rule, eeg=eeg), summary | held_out

    def _with_eyes(self, model: HybridModel) -> tuple[HybridModel, dict[str, Any]]:
        trials = concatenate(self._trials)
        self.notes += exclusions_in_words(trials.exclusions)
        features = self.saccades.extract(trials, channels=self.eog)
        rules = self.saccades.fit(features).rules
        awake = HybridModel(eyes=rules, eog=features.derivation)
        found: dict[str, list[bool]] = {"saccades": [], "blinks": []}
        for label, said in zip(trials.info.labels, messages_after_cues(awake, trials), strict=True):
            events = [message[1:] for message in said]
            if direction := rules.command_of(label):
                found["saccades"].append(("saccade", direction) in events)
            elif label == BLINK:
                found["blinks"].append(("blink", "") in events)
        self._note_weak_points(found, [name for name in DIRECTIONS if name not in rules.lines])
        if left_out := sum(line.left_out for line in rules.lines.values()):
            self.notes.append(f"{left_out} cued saccade(s) had no plateau, and are left out")
        lines = {
            name: {"a": line.a, "b": line.b, "r_squared": _or_none(line.r_squared)}
            for name, line in rules.lines.items()
        }
        detected = {kind: {"cued": len(x), "detected": sum(x)} for kind, x in found.items()}
        summary = rules.summary() | {"lines": lines, **detected}
        return replace(model, eyes=rules, eog=features.derivation), summary

    def _note_weak_points(self, found: dict[str, list[bool]], absent: Sequence[str]) -> None:
        if absent:
            self.notes.append(f"no saccade {', '.join(absent)} was cued, so none will be detected")
        for kind, outcomes in found.items():
            if outcomes and np.mean(outcomes) < _RELIABLE:
                self.notes.append(f"some of the cued {kind} are missed, so expect misses in use")
        if not found["blinks"] and self.saccades.blink_asymmetry is None:
            self.notes.append(
                "no blink was cued, so the thesis's rule applies, which real blinks are mostly too "
                "uneven to pass; cue a few, or use --set blink_asymmetry=1"
            )


def _or_none(value: float) -> float | None:
    return None if np.isnan(value) else value
