"""One person's trials -> a model and its honest accuracy, by the stages that a study runs."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from leanbci.calibration.wording import answer
from leanbci.errors import InputError
from leanbci.evaluation.budget import Budget, Curve, curves
from leanbci.evaluation.crossval import NestedCv
from leanbci.evaluation.scoring import Agreement
from leanbci.evaluation.splits import Split
from leanbci.evaluation.statistics import labels_in_blocks
from leanbci.evaluation.training import train_model
from leanbci.features.extraction import Features
from leanbci.features.recipes import Recipe
from leanbci.methods import make_method
from leanbci.methods.base import Method, encode_labels
from leanbci.methods.model import Model
from leanbci.methods.selection.subset import Subset
from leanbci.recordings.channels import find_channel
from leanbci.recordings.events import Classes
from leanbci.recordings.quality import by_kind, channel_problems
from leanbci.recordings.trials import Trials
from leanbci.recordings.units import amplitudes
from leanbci.records import Window

# Given a step's name and its number of folds, if any, yields what to call after each fold.
Progress: TypeAlias = Callable[[str, int], AbstractContextManager[Callable[[], object]]]
_MOST_VALUES_A_SECOND = 2**15  # 64 channels at 512 Hz
_LOWEST_WORKING_RATE = 250.0  # Hz
_ROUNDING = 0.01  # s; an epoch ends on a sample
_ALL_TRIALS = Split(hold_out="none")
BLOCK_WARNING = (
    "the classes come in blocks, so slow drift is confounded with class and can pass for decoding; "
    "the folds are therefore time-ordered, which lessens that, but only interleaved cues remove it"
)


def no_progress(step: str, parts: int) -> AbstractContextManager[Callable[[], object]]:
    return nullcontext(lambda: None)


@dataclass(frozen=True, repr=False)
class Calibration:
    """What `calibrate` returns. Printed, it gives the command's answer."""

    model: Model
    protocol: NestedCv
    held_out: Agreement
    curve: Curve | None  # where there is a budget of electrodes
    dropped: dict[str, int]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join(f"{title:<11} {sentence}" for title, sentence in answer(self.summary()))

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`; docs/recordings.md lists the keys."""
        model, decoder, scores = self.model, self.model.decoder, self.held_out.summary()
        name, parameters = model.method, model.parameters
        if isinstance(method := make_method(name, parameters), Subset):
            name, parameters = method.method, asdict(method.inner)
        counts = np.bincount(self.held_out.truth).tolist()
        return {
            "method": name,
            "origin": model.identity.origin,
            "classes": dict(zip(decoder.classes, counts, strict=True)),
            "n_trials": model.n_trials,
            "sfreq": model.sfreq,
            "channels": model.inputs.electrodes,
            "derived_channels": model.inputs.channels,
            "bands": decoder.bands or tuple(filter(None, [parameters.get("band")])),
            "window": decoder.window,
            "choices": decoder.choices,
            **{f"cv_{key}": scores.pop(key) for key in ("accuracy", "interval", "kappa")},
            **scores,
            "cv": {
                "folds": self.protocol.folds,
                "repeats": len(self.held_out.decisions),
                "order": self.protocol.order,
            },
            "budget": self.curve and _curve_summary(self.curve),
            "dropped": self.dropped,
            "notes": self.notes,
        }


@dataclass(frozen=True)
class Prepared:
    """All that calibration needs of the signals, which can be let go once this is made."""

    features: Features
    amplitudes: dict[str, float]  # of each electrode, to recognise another unit later
    epoch: Window
    cues: Classes
    dropped: dict[str, int]
    notes: tuple[str, ...]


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
    derivation: str = "none",
    channels: Sequence[str] = (),
) -> Prepared:
    """Leave out dead channels, and compute the method's features."""
    trials = _without_dead_channels(_with_comparable_sessions(trials), channels)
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
    progress: Progress = no_progress,
) -> Calibration:
    features, notes, method = prepared.features, prepared.notes, make_method(name, parameters)
    _check_window(parameters, prepared.epoch)
    classes, y = encode_labels(features.info.labels)
    if labels_in_blocks(y):
        protocol, notes = replace(protocol, order="time"), (*notes, BLOCK_WARNING)
    n_folds = sum(len(np.unique(folds)) for folds in protocol.assign(features, seed))
    try:
        model = train_model(features, name, parameters, _ALL_TRIALS, seed)
    except InputError as error:
        if "channel" in error.fix:
            error.fix = f"{error.fix.rstrip('.')}, with --channels."
        raise
    with progress("Cross-validating", n_folds) as tick:
        decided = protocol.decisions(method, features, seed, tick)
    curve = None
    if isinstance(method, Subset):
        curve, why_not = _curve(method, features, protocol, seed, progress)
        notes += why_not
    sizes = {electrode: prepared.amplitudes[electrode] for electrode in model.inputs.electrodes}
    how_read = {"cues": dict(prepared.cues), "epoch": prepared.epoch, "amplitudes": sizes}
    model = replace(model, calibration=how_read)
    held_out = Agreement(classes, *decided, cross_validated=True)
    return Calibration(model, protocol, held_out, curve, prepared.dropped, notes)


def _curve_summary(curve: Curve) -> dict[str, Any]:
    return {
        "folds": Budget().folds,
        "electrodes": curve.budgets,
        "accuracy": curve.accuracy.tolist(),
        "smallest": curve.electrodes_at(curve.smallest),
    }


def _highest_frequency(recipe: Recipe) -> float:
    edges = [high for _, high in recipe.bands]
    return max((*edges, *getattr(recipe, "frequencies", ())), default=np.inf)


def _curve(
    method: Subset, features: Features, protocol: NestedCv, seed: int, progress: Progress
) -> tuple[Curve | None, tuple[str, ...]]:
    """The budget's curve, or why there is none. CSP needs two channels, and TFDF exactly two."""
    budget = Budget(order=protocol.order)
    with progress("Trying other numbers of electrodes", budget.folds) as tick:
        for sizes in (budget.electrodes, budget.electrodes[1:]):
            attempt = replace(budget, electrodes=sizes)
            try:
                outcome = attempt.run(method, features, _ALL_TRIALS, seed, tick)
            except InputError as error:
                cause = error.cause
            else:
                return curves(outcome)[method.selector], ()
    return None, (f"there is no curve against the number of electrodes: {cause}",)


def _check_window(parameters: Mapping[str, Any], epoch: Window) -> None:
    """A method may shorten its default window to the epochs, but not one that was asked for."""
    start, end = parameters.get("parameters", parameters).get("window", epoch)
    if start < epoch[0] - _ROUNDING or end > epoch[1] + _ROUNDING:
        cause = f"the window {start:g} to {end:g} s is outside the epoch"
        raise InputError(
            cause, f"Keep to {epoch[0]:g} to {epoch[1]:g} s, or give a longer --epoch."
        )


def _with_comparable_sessions(trials: Trials) -> Trials:
    """Methods may centre each session, which would erase the class of a run that has only one."""
    info = trials.info
    mixes = {frozenset(info.labels[info.sessions == name]) for name in set(info.sessions.tolist())}
    if len(mixes) == 1:
        return trials
    return replace(trials, info=replace(info, sessions=np.full(len(info), "1")))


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
