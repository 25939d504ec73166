"""One person's trials -> a model, its honest accuracy, and whether it found motor imagery."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from leanbci.calibration.checks import Verdict, judge
from leanbci.calibration.preparing import Prepared
from leanbci.calibration.timing import WindowSearch, is_timed
from leanbci.calibration.validation import (
    Folds,
    Trainer,
    choose_folds,
    more_trials,
    validated,
)
from leanbci.calibration.wording import answer, as_text
from leanbci.errors import InputError
from leanbci.evaluation.budget import Curve
from leanbci.evaluation.crossval import NestedCv
from leanbci.evaluation.scoring import BLOCK_WARNING as BLOCK_WARNING
from leanbci.evaluation.scoring import Decisions
from leanbci.features.local_powers import ABOVE_RHYTHMS, RHYTHMS, LocalPowers
from leanbci.methods import make_method
from leanbci.methods.base import Method
from leanbci.methods.live import steering_classes
from leanbci.methods.model import Model
from leanbci.methods.selection.subset import Subset
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.cutting import DEFAULT_EPOCH
from leanbci.recordings.exclusions import Exclusion, exclusions_in_words
from leanbci.recordings.likeness import profile
from leanbci.records import Window

# Given a step's name and its number of folds, if any, yields what to call after each fold.
Progress: TypeAlias = Callable[[str, int], AbstractContextManager[Callable[[], object]]]

_ROUNDING = 0.01  # s; an epoch ends on a sample


def no_progress(step: str, parts: int) -> AbstractContextManager[Callable[[], object]]:
    return nullcontext(lambda: None)


@dataclass(frozen=True, repr=False)
class Calibration:
    """What `calibrate` returns. Printed, it gives the command's answer."""

    model: Model
    protocol: NestedCv
    held_out: Decisions
    curve: Curve | None  # where there is a budget of electrodes
    dropped: dict[str, int]
    notes: tuple[str, ...]
    folds: Folds | None = None  # None: those of `protocol`
    verdict: Verdict | None = None
    prepared: Prepared | None = None  # for the report's figures
    window_sought: bool = False
    more_trials: dict[str, Any] | None = None
    exclusions: tuple[Exclusion, ...] = ()  # `notes` has those that need attention in words

    def __repr__(self) -> str:
        return as_text(answer(self.summary()))

    @property
    def eeg_model(self) -> Model:
        """The model as it reads cleaned electrodes, without the EOG regression before it."""
        if self.prepared is None:
            return self.model
        return replace(self.model, derivation=self.prepared.features.derivation)

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`; docs/calibration.md lists the keys."""
        model, decoder, scores = self.eeg_model, self.model.decoder, self.held_out.summary()
        name, parameters = model.method, model.parameters
        if isinstance(method := make_method(name, parameters), Subset):
            name, parameters = method.method, asdict(method.inner)
        counts = np.bincount(self.held_out.truth).tolist()
        verdict = self.verdict or Verdict("unknown", ("The signals were not there to check.",))
        cv = {
            "folds": self.folds.n_folds if self.folds else self.protocol.folds,
            "repeats": len(self.held_out.decisions),
            "order": self.folds.order if self.folds else self.protocol.order,
        }
        return {
            "method": name,
            "origin": model.identity.origin,
            "classes": dict(zip(decoder.classes, counts, strict=True)),
            "n_trials": model.n_trials,
            "sfreq": model.sfreq,
            "channels": model.inputs.electrodes,
            "derived_channels": model.inputs.channels,
            "eog": model.calibration.get("eog", ()),
            "bands": decoder.bands or tuple(filter(None, [parameters.get("band")])),
            "window": decoder.window,
            "epoch": self.prepared.epoch if self.prepared else model.calibration.get("epoch"),
            "window_sought": self.window_sought,
            "choices": decoder.choices,
            **{f"cv_{key}": scores.pop(key) for key in ("accuracy", "interval", "kappa")},
            **scores,
            "cv": cv,
            "budget": self.curve and _curve_summary(self.curve, method, cv["folds"], len(counts)),
            "more_trials": self.more_trials,
            "imagery": {"verdict": verdict.word, "reasons": verdict.reasons},
            "checks": {each.name: each.summary() for each in verdict.findings},
            "dropped": self.dropped,
            "exclusions": [asdict(each) for each in self.exclusions],
            "notes": self.notes,
        }


def calibrate(
    prepared: Prepared,
    name: str,
    parameters: Mapping[str, Any],
    protocol: NestedCv,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Calibration:
    _check_window(parameters, prepared.epoch)
    folds = choose_folds(protocol, prepared.features, prepared.runs, seed)
    if folds.order == "time":
        protocol = replace(protocol, order="time")
    powers = search = None
    if prepared.trials is not None:
        powers = LocalPowers.of(prepared.trials, RHYTHMS + ABOVE_RHYTHMS)
        search = None if is_timed(parameters) else WindowSearch.of(prepared.trials, powers)
    trainer = Trainer(prepared, name, parameters, search)
    with progress("Cross-validating", folds.n_folds * len(folds.assigned)) as tick:
        model, tested, held_out = validated(trainer, folds, seed, tick)
    exclusions = prepared.trials.exclusions if prepared.trials is not None else ()
    notes = [*exclusions_in_words(exclusions), *prepared.notes, *_selection_notes(model)]
    notes += held_out.cautions()
    if tested.why_no_curve:
        notes.append(f"there is no curve against the number of electrodes: {tested.why_no_curve}")
    verdict = judge(prepared, powers, model, held_out) if powers else None
    return Calibration(
        _with_mean_scores(_for_recordings(model, prepared), held_out),
        protocol,
        held_out,
        tested.curve,
        prepared.dropped,
        tuple(notes),
        folds,
        verdict,
        prepared,
        window_sought=search is not None,
        more_trials=more_trials(held_out.truth, tested),
        exclusions=exclusions,
    )


def judged_again(result: Calibration, defeated: Mapping[str, str]) -> Verdict:
    """Without the checks that the experiment's own design has `defeated`, each for its reason."""
    assert result.prepared is not None
    assert result.prepared.trials is not None
    powers = LocalPowers.of(result.prepared.trials, RHYTHMS + ABOVE_RHYTHMS)
    return judge(result.prepared, powers, result.eeg_model, result.held_out, defeated)


def train(prepared: Prepared, name: str, parameters: Mapping[str, Any], seed: int = 0) -> Model:
    """A model at the method's own window, with no estimate of its accuracy."""
    return _for_recordings(Trainer(prepared, name, parameters, None).model(seed), prepared)


def _for_recordings(model: Model, prepared: Prepared) -> Model:
    """With the EOG regression before it, and what `predict` needs to read another file alike."""
    start, end = prepared.epoch
    needed = start, min(end, max(model.decoder.window[1], DEFAULT_EPOCH[1]))
    how_read: dict[str, Any] = {"cues": dict(prepared.cues), "epoch": needed, **prepared.reading}
    if prepared.regression:
        model = replace(model, derivation=prepared.regression.before(model.derivation))
        how_read["eog"] = prepared.regression.eog
    elif prepared.trials is not None:
        rows = channel_indices(model.inputs.electrodes, prepared.trials.channels)
        worn = prepared.trials.on_channels(rows)
        how_read |= profile(worn.data, worn.sfreq, worn.channels)
    how_read["amplitudes"] = {name: prepared.amplitudes[name] for name in model.inputs.electrodes}
    return replace(model, calibration=how_read)


def _with_mean_scores(model: Model, held_out: Decisions) -> Model:
    """With each class's mean held-out scores, by which a game scales its cursor."""
    own = held_out.scored()
    is_pair_of_more = len(steering_classes(model.decoder)) < len(own.classes)  # folds may differ
    if own.scores is None or is_pair_of_more or not np.isfinite(own.scores).all():
        return model
    means = {
        name: dict(
            zip(own.classes, own.scores[:, own.truth == at].mean((0, 1)).tolist(), strict=True)
        )
        for at, name in enumerate(own.classes)
    }
    return replace(model, calibration={**model.calibration, "mean_scores": means})


def _selection_notes(model: Model) -> Iterator[str]:
    method = make_method(model.method, model.parameters)
    if not isinstance(method, Subset) or method.anywhere:
        return
    most = method.most_electrodes(model.derivation)
    if not method.on_strip(model.derivation).any():
        yield (
            "no channel's name places it over the sensorimotor cortex (the FC, C and CP rows), so "
            "the electrodes were chosen among all that there are"
        )
    elif most < min(method.max_electrodes, len(model.derivation.electrodes)):
        yield f"only {most} electrodes lie over the sensorimotor cortex; --anywhere allows others"


def _against_standard(curve: Curve, method: Subset) -> dict[str, Any]:
    budget = method.own_budget(curve.cap)
    if not curve.standard or budget not in curve.budgets:
        return {"standard": None}
    gain, is_shown = curve.gain(budget)
    return {
        "standard": curve.standard.accuracy.tolist(),
        "standard_electrodes": curve.standard.electrodes_at(budget),
        "gain": gain,
        "beats_standard": is_shown,
    }


def _curve_summary(curve: Curve, method: Method, folds: object, n_classes: int) -> dict[str, Any]:
    assert isinstance(method, Subset)
    return {
        "folds": folds,
        "electrodes": curve.budgets,
        "accuracy": curve.accuracy.tolist(),
        **_against_standard(curve, method),
        "smallest": curve.electrodes_at(curve.smallest),
        "compared_with": curve.budgets[curve.reference],
        "beats_chance": curve.summary(n_classes, curve.reference)["beats_chance"],
    }


def _check_window(parameters: Mapping[str, Any], epoch: Window) -> None:
    """A method may shorten its default window to the epochs, but not one that was asked for."""
    start, end = parameters.get("parameters", parameters).get("window", epoch)
    if start < epoch[0] - _ROUNDING or end > epoch[1] + _ROUNDING:
        cause = f"the window {start:g} to {end:g} s is outside the epoch"
        fix = f"Keep to {epoch[0]:g} to {epoch[1]:g} s, or give a longer --epoch."
        raise InputError(cause, fix)
