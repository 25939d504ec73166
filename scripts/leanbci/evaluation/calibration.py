"""One person's trials -> a model and its honest accuracy, by the stages that a study runs."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.crossval import NestedCv
from leanbci.evaluation.splits import Split
from leanbci.evaluation.statistics import accuracy_interval, chance_threshold, labels_in_blocks
from leanbci.evaluation.training import train_model
from leanbci.features.extraction import Features
from leanbci.methods import make_method
from leanbci.methods.base import Method, encode_labels
from leanbci.methods.metrics import accuracy, kappa
from leanbci.methods.model import Model
from leanbci.recordings.channels import find_channel
from leanbci.recordings.events import Classes
from leanbci.recordings.quality import by_kind, channel_problems
from leanbci.recordings.trials import Trials
from leanbci.recordings.units import amplitudes
from leanbci.records import Ints

# Given a step's name and its number of parts, yields what to call after each part.
Progress: TypeAlias = Callable[[str, int], AbstractContextManager[Callable[[], object]]]
_MOST_VALUES_A_SECOND = 2**15  # 64 channels at 512 Hz
_LOWEST_WORKING_RATE = 250.0  # Hz
BLOCK_WARNING = (
    "the classes come in blocks, so slow drift is confounded with class and can pass for decoding; "
    "the folds are therefore time-ordered, which lessens that, but only interleaved cues remove it"
)


@dataclass(frozen=True)
class Agreement:
    """Decisions beside the truth, as indices of `classes`."""

    classes: tuple[str, ...]
    truth: Ints  # (trials,)
    decisions: Ints  # (repeats, trials)

    def summary(self) -> dict[str, Any]:
        n_trials = len(self.truth)
        mean = float(accuracy(self.truth, self.decisions).mean())
        guess = float(np.bincount(self.truth).max() / n_trials)  # always the commonest class
        threshold = chance_threshold(n_trials, guess)
        confusion = np.zeros((len(self.classes),) * 2)
        np.add.at(confusion, (self.truth, self.decisions), 1)
        return {
            "accuracy": mean,
            "interval": accuracy_interval(mean, n_trials),
            "kappa": float(kappa(self.truth, self.decisions).mean()),
            "chance": guess,
            "chance_threshold": threshold,
            "beats_chance": mean > threshold,
            "confusion": (confusion / len(self.decisions)).tolist(),  # true by decided, in trials
        }


@dataclass(frozen=True)
class Calibration:
    model: Model
    protocol: NestedCv
    held_out: Agreement
    dropped: dict[str, int]
    notes: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`; docs/recordings.md lists the keys."""
        model, decoder, scores = self.model, self.model.decoder, self.held_out.summary()
        counts = np.bincount(self.held_out.truth).tolist()
        return {
            "method": model.method,
            "origin": model.identity.origin,
            "classes": dict(zip(decoder.classes, counts, strict=True)),
            "n_trials": model.n_trials,
            "sfreq": model.sfreq,
            "channels": model.inputs.electrodes,
            "derived_channels": model.inputs.channels,
            "bands": decoder.bands,
            "window": decoder.window,
            "choices": decoder.choices,
            **{f"cv_{key}": scores.pop(key) for key in ("accuracy", "interval", "kappa")},
            **scores,
            "cv": {
                "folds": self.protocol.folds,
                "repeats": len(self.held_out.decisions),
                "order": self.protocol.order,
            },
            "dropped": self.dropped,
            "notes": self.notes,
        }


@dataclass(frozen=True)
class Prepared:
    """All that calibration needs of the signals, which can be let go once this is made."""

    features: Features
    amplitudes: dict[str, float]  # of each electrode, to recognise another unit later
    epoch: tuple[float, float]
    cues: Classes
    dropped: dict[str, int]
    notes: tuple[str, ...]


def working_rate(method: Method, sfreq: float, n_channels: int) -> float:
    """The recording's own rate; but a large, fast cap is slowed to what the method's bands need."""
    bands = [recipe.bands for recipe in method.recipes().values()]
    if sfreq * n_channels <= _MOST_VALUES_A_SECOND or not all(bands):
        return sfreq
    lowest = max(_LOWEST_WORKING_RATE, 4 * max(high for each in bands for _, high in each))
    return sfreq / max(sfreq // lowest, 1)


def prepare(
    trials: Trials,
    cues: Classes,
    method: Method,
    derivation: str = "none",
    channels: Sequence[str] = (),
) -> Prepared:
    """Leave out dead channels, and compute the method's features."""
    _check_enough(trials)
    trials = _without_dead_channels(trials, channels)
    sizes = amplitudes(trials.data, trials.sfreq).tolist()
    flagged = int(trials.info.artefact.sum())
    return Prepared(
        method.extract(trials, derivation, channels),
        dict(zip(trials.channels, sizes, strict=True)),
        (trials.tmin, trials.tmax),
        cues,
        trials.dropped,
        trials.notes + (f"{flagged} trials flagged as artefacts are used",) * bool(flagged),
    )


def calibrate(
    prepared: Prepared,
    name: str,
    parameters: Mapping[str, Any],
    protocol: NestedCv,
    seed: int = 0,
    progress: Progress = lambda step, parts: nullcontext(lambda: None),
) -> Calibration:
    features, notes = prepared.features, prepared.notes
    classes, y = encode_labels(features.info.labels)
    if labels_in_blocks(y):
        protocol, notes = replace(protocol, order="time"), (*notes, BLOCK_WARNING)
    n_folds = sum(len(np.unique(folds)) for folds in protocol.assign(features, seed))
    model = train_model(features, name, parameters, Split(hold_out="none"), seed)
    with progress("Cross-validating", n_folds) as tick:
        decided = protocol.decisions(make_method(name, parameters), features, seed, tick)
    sizes = {electrode: prepared.amplitudes[electrode] for electrode in model.inputs.electrodes}
    how_read = {"cues": dict(prepared.cues), "epoch": prepared.epoch, "amplitudes": sizes}
    model = replace(model, calibration=how_read)
    return Calibration(model, protocol, Agreement(classes, *decided), prepared.dropped, notes)


def _check_enough(trials: Trials) -> None:
    if len(names := trials.info.class_names()) < 2:
        cause = f"has one class only, '{names[0]}', and calibration needs two"
        raise InputError(cause, "Add a run with another class, or name two with --classes.")


def _without_dead_channels(trials: Trials, asked: Sequence[str]) -> Trials:
    problems = channel_problems(trials.data, trials.sfreq, trials.channels)
    dead = {name: problem for name, problem in problems.items() if problem.is_dead}
    for name in asked:
        at = find_channel(name, trials.channels)
        if at is not None and (problem := dead.get(trials.channels[at])):
            raise InputError(f"channel {name} is {problem}", "Leave it out of --channels.")
    kept = [at for at, name in enumerate(trials.channels) if name not in dead]
    if not kept:
        raise InputError("every channel is flat or railed", "Check the amplifier and the export.")
    doubtful = {name: problem for name, problem in problems.items() if name not in dead}
    return replace(
        trials,
        data=trials.data[:, kept] if dead else trials.data,
        channels=tuple(trials.channels[at] for at in kept),
        notes=(
            *trials.notes,
            *(f"channels left out as {line}" for line in by_kind(dead)),
            *(f"channels kept, though {line}" for line in by_kind(doubtful)),
        ),
    )
