"""A model on another day's file: which events are its cues, and whether the signals fit it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leanbci.errors import InputError, unknown
from leanbci.evaluation.base import class_indices
from leanbci.evaluation.scoring import Agreement
from leanbci.methods.classifiers import probabilities
from leanbci.methods.live import InUse, steering_classes
from leanbci.methods.model import Model
from leanbci.recordings.channels import channel_indices, find_channel
from leanbci.recordings.cutting import DEFAULT_EPOCH, event_counts
from leanbci.recordings.events import (
    HIDDEN_CUE,
    Classes,
    class_of_event,
    cued_class,
    list_events,
    obvious_classes,
)
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.quality import by_kind, channel_problems
from leanbci.recordings.trials import Trials
from leanbci.recordings.units import match_amplitude
from leanbci.records import Floats, Window

_FEWEST_TO_DOUBT = 12  # trials, before a model that always gives one answer is suspect


@dataclass(frozen=True)
class Prediction:
    probabilities: Floats  # (trials, classes)
    predicted: tuple[str, ...]
    agreement: Agreement | None  # on the trials that have a label
    notes: tuple[str, ...]


def cues_for(
    model: Model, content: FileRecording | Trials, classes: Classes, unlabelled: Sequence[str] = ()
) -> dict[str, str]:
    """Event -> class, with "" for a cue whose class is not known."""
    counts, names = event_counts(content), model.decoder.classes
    for label in classes:
        if label not in names:
            raise unknown("class of the model", label, names)
    asked = {**classes, "": unlabelled} if unlabelled else classes
    labels = class_of_event(asked, counts)
    if absent := [label for label in asked if label not in labels.values()]:
        cause = f"has no event '{asked[absent[0]][0]}'; its events are {list_events(counts)}"
        raise InputError(cause, "Name events that it has.")
    if not classes:
        labels = _usual_cues(model, counts) | labels
    if isinstance(content, Trials):
        return labels | {"": ""} if labels else dict.fromkeys(["", *counts], "")
    if not labels:
        cause = (
            f"has no cue for the classes {', '.join(names)}; its events are {list_events(counts)}"
        )
        fix = f"Give --classes {names[0]}=EVENT,..., or --cues EVENT if the classes are not known."
        raise InputError(cause, fix)
    return labels


def epoch_for(model: Model) -> Window:
    """The epoch of calibration. A study's model gets the usual one, stretched to its window."""
    start, end = model.calibration.get("epoch", DEFAULT_EPOCH)
    return min(start, model.decoder.window[0]), max(end, model.decoder.window[1])


def check_electrodes(model: Model, channels: Sequence[str]) -> None:
    needed = model.inputs.electrodes
    if absent := [name for name in needed if find_channel(name, channels) is None]:
        cause = f"lacks the channel(s) {', '.join(absent)}, which the model needs"
        raise InputError(cause, "Rename its channels, or calibrate with --channels that it has.")


def predict(
    model: Model,
    trials: Trials,
    *,
    unit_given: bool = False,
    in_use: InUse | None = None,
) -> Prediction:
    """One decision a trial, exactly as `transfer` makes it. `trials` may be rescaled in place.

    With `in_use`, the decoder goes on from earlier trials, and learns from these if it is to.
    """
    notes = _check_channels(trials) + _match_unit(model, trials, unit_given)
    classes = model.decoder.classes
    if in_use:
        scores = in_use.decide_all(model.vectors(trials)[0], trials.info.labels)
    else:
        scores = model.scores(trials)
    decisions = scores.argmax(axis=1)
    if len(decisions) >= _FEWEST_TO_DOUBT and len(set(decisions.tolist())) == 1:
        notes += ("every trial got the same class; check the unit, gain and reference",)
    scored = (trials.info.labels != "") & ~trials.info.artefact
    if flagged := np.count_nonzero((trials.info.labels != "") & trials.info.artefact):
        notes += (f"{flagged} trials flagged as artefacts are predicted but not scored",)
    steering = [classes[index] for index in steering_classes(model.decoder)]
    if left_out := np.count_nonzero(scored & ~np.isin(trials.info.labels, steering)):
        pair = " and ".join(steering)
        notes += (f"the model only tells {pair} apart, so {left_out} other trials are not scored",)
        scored &= np.isin(trials.info.labels, steering)
    truth = class_indices(trials.info.labels[scored], classes)
    return Prediction(
        probabilities(scores),
        tuple(classes[index] for index in decisions),
        Agreement(classes, truth, decisions[None, scored]) if scored.any() else None,
        trials.notes + notes,
    )


def _usual_cues(model: Model, counts: dict[str, int]) -> dict[str, str]:
    """For each class: the events of calibration, or else its own name, or else the obvious cue."""
    obvious = obvious_classes(counts)
    labels: dict[str, str] = {}
    for label in model.decoder.classes:
        trained = model.calibration.get("cues", {}).get(label, ())
        for events in (trained, [label], obvious.get(cued_class(label) or "", ())):
            if found := class_of_event({label: events}, counts):
                labels |= found
                break
    return labels | ({HIDDEN_CUE: ""} if HIDDEN_CUE in counts else {})


def _check_channels(trials: Trials) -> tuple[str, ...]:
    problems = channel_problems(trials.data, trials.sfreq, trials.channels)
    for name, problem in problems.items():
        if problem.is_dead:
            cause = f"channel {name}, which the model needs, is {problem}"
            raise InputError(cause, "Calibrate again with --channels that leave it out.")
    return tuple(f"channels used, though {line}" for line in by_kind(problems))


def _match_unit(model: Model, trials: Trials, unit_given: bool) -> tuple[str, ...]:
    if not (trained := model.calibration.get("amplitudes")):
        if not model.n_trials:
            return ()
        return ("the model does not record its data's amplitude, so the unit was not compared",)
    reference = np.zeros(len(trials.channels))
    reference[channel_indices(list(trained), trials.channels)] = list(trained.values())
    whose = "the calibration data"
    return match_amplitude(trials.data, trials.sfreq, reference, whose, rescale=not unit_given)
