"""What can pass for motor imagery, planted in a simulated person. The sizes are round figures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from leanbci.records import Floats, Window
from leanbci.simulation.subject import Run

Confound: TypeAlias = Literal["none", "screen", "eyes", "muscles", "before_cue", "swapped", "drift"]

TRIAL: Window = (0.3, 4.0)  # s from the cue in which the person looks aside, or tenses
ANTICIPATION: Window = (-2.5, 0.0)
VISUAL_AREAS = ("PO7", "PO8")
VISUAL_ALPHA = 7.0  # µV at its peak
DEPTH = 0.7  # the share of a rhythm's power that a seen target, or anticipation, removes
GAZE = 40.0  # µV on the EOG, for a look of a few degrees
MUSCLE = 8.0  # µV at the temple
DRIFT = 3.0  # the rhythms' amplitude at the end of the trials, over that at their start
_SIDES = {"left": -1, "right": 1, "fists": -1, "feet": 1, "tongue": 0}
_MIRRORED = {"left": "right", "right": "left"}
_RAMP = 0.1  # s


def sides(run: Run, window: Window, sfreq: float) -> Floats:
    """(samples,): -1 or 1 during `window` of each trial, by its class's side, and 0 elsewhere."""
    times = np.arange(run.n_samples) / sfreq
    course = np.zeros(run.n_samples)
    for cue, label in zip(run.cues / sfreq, run.labels, strict=True):
        inside = np.minimum(times - cue - window[0], cue + window[1] - times)
        course += _SIDES[label] * np.clip(inside / _RAMP, 0, 1)
    return course


def imagined(label: str, confound: Confound) -> str:
    """What the person does when `label` is cued."""
    return _MIRRORED.get(label, label) if confound == "swapped" else label


def drifting(runs: Sequence[Run]) -> list[Run]:
    """The runs with one class after the other, and one drift through all of them."""
    labels = iter(sorted(label for run in runs for label in run.labels))
    return [
        replace(
            run,
            labels=tuple(next(labels) for _ in run.labels),
            progress=(index / len(runs), (index + 1) / len(runs)),
        )
        for index, run in enumerate(runs)
    ]
