"""From one person's trials to all that calibration needs of them. No label is looked at."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from leanbci.calibration.eyes import EogRegression, apart
from leanbci.errors import InputError
from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe
from leanbci.features.spectra import Spectra
from leanbci.methods import local_reference
from leanbci.methods.base import Method
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.events import Classes
from leanbci.recordings.quality import channel_problems, without_dead_channels
from leanbci.recordings.trials import Trials
from leanbci.recordings.units import amplitudes
from leanbci.records import Ints, Window

_MOST_VALUES_A_SECOND = 2**15  # 64 channels at 512 Hz
_MOST_DOUBLES = 2**23
_LOWEST_WORKING_RATE = 250.0  # Hz


@dataclass(frozen=True)
class Prepared:
    features: Features  # at the method's own window
    amplitudes: dict[str, float]  # of each electrode, to recognise another unit later
    epoch: Window
    cues: Classes
    dropped: dict[str, int]
    notes: tuple[str, ...]
    trials: Trials | None = None  # the EEG; without it no window is sought and nothing is checked
    runs: Ints | None = None  # (trials,): the recording that each came from
    eog: Trials | None = None  # where it was recorded and not regressed out
    regression: EogRegression | None = None
    reading: dict[str, Any] = field(default_factory=dict)  # more for the model to remember


def working_rate(method: Method, sfreq: float, n_channels: int) -> float:
    """The recording's own rate; but a large, fast cap is slowed to what the method's bands need."""
    highest = max(map(_highest_frequency, method.recipes().values()))
    if sfreq * n_channels <= _MOST_VALUES_A_SECOND:
        return sfreq
    return sfreq / max(sfreq // max(_LOWEST_WORKING_RATE, 4 * highest), 1)


def prepare(
    trials: Trials,
    cues: Classes,
    method: Method,
    derivation: str | None = "none",
    channels: Sequence[str] = (),
    *,
    runs: Ints | None = None,
    eog: Sequence[str] = (),
    eog_regression: bool = False,
) -> Prepared:
    """Leave out dead channels, set the channels `eog` apart, and compute the method's features.

    With `derivation` None, a method that needs a local one gets what the cap allows.
    All trials count as one session, so that the model does not depend on how they were filed.
    """
    trials = replace(trials, info=replace(trials.info, sessions=np.array("1")))
    trials, eyes = apart(trials, eog)
    trials, eyes = without_dead_channels(trials), eyes and _alive(eyes)
    trials.check_kept(channels)
    if derivation is None:
        derivation, said = local_reference.choose(method, trials, channels)
        if derivation == "none" and channels:  # their neighbours were read in vain
            trials = trials.on_channels(sorted(set(channel_indices(channels, trials.channels))))
        trials = trials.noting(notes=said)
    sizes = amplitude_by_channel(trials) | (amplitude_by_channel(eyes) if eyes else {})
    notes, regression = list(trials.notes), None
    if flagged := int(trials.info.artefact.sum()):
        notes.append(f"{flagged} trials flagged as artefacts are used")
    if eog_regression:
        if eyes is None:
            cause = "the EOG regression needs EOG channels that are not flat, and none was found"
            raise InputError(cause, "Name them with --eog, or leave out --eog-regression.")
        regression = EogRegression.fit(trials, eyes)
        trials, eyes = regression.cleaned(trials, eyes), None
    elif eyes:
        notes.append(f"--eog-regression would use {', '.join(eyes.channels)} to clean the EEG")
    features = compact(method.extract(trials, derivation, channels))
    epoch = trials.tmin, trials.tmax
    return Prepared(
        features, sizes, epoch, cues, trials.dropped, tuple(notes), trials, runs, eyes, regression
    )


def compact(features: Features) -> Features:
    """Large spectra in single precision, as their samples are: half the memory and the time."""
    smaller = {
        key: replace(block, values=block.values.astype(np.float32))
        for key, block in features.blocks.items()
        if isinstance(block.recipe, Spectra) and block.values.size > _MOST_DOUBLES
    }
    return replace(features, blocks={**features.blocks, **smaller})


def amplitude_by_channel(trials: Trials) -> dict[str, float]:
    """What a model keeps of its data, to recognise another unit later."""
    return dict(zip(trials.channels, amplitudes(trials.data, trials.sfreq).tolist(), strict=True))


def _highest_frequency(recipe: Recipe) -> float:
    edges = [high for _, high in recipe.bands]
    return max((*edges, *getattr(recipe, "frequencies", ())), default=np.inf)


def _alive(trials: Trials) -> Trials | None:
    problems = channel_problems(trials.data, trials.sfreq, trials.channels)
    dead = {name for name, problem in problems.items() if problem.is_dead}
    kept = [at for at, name in enumerate(trials.channels) if name not in dead]
    return trials.on_channels(kept) if kept else None
