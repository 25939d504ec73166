"""A model on another day's file: which events are its cues, and whether the signals fit it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from leanbci.errors import InputError, unknown
from leanbci.evaluation.scoring import Decisions
from leanbci.methods.aligned import AlignedDecoder
from leanbci.methods.classifiers import probabilities
from leanbci.methods.live import InUse, steering_classes
from leanbci.methods.model import Model
from leanbci.recordings.channels import channel_indices, find_channel
from leanbci.recordings.cutting import DEFAULT_EPOCH, channels_as_asked, cut, event_counts
from leanbci.recordings.events import (
    HIDDEN_CUES,
    Classes,
    as_typed,
    class_of_event,
    cued_class,
    list_events,
    obvious_classes,
    other_cues,
    tagged_class,
)
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.likeness import differences, profile
from leanbci.recordings.quality import by_kind, channel_problems
from leanbci.recordings.recording import Event, Recording
from leanbci.recordings.shared_samples import with_groups
from leanbci.recordings.trials import Trials
from leanbci.recordings.units import match_amplitude
from leanbci.records import Floats, Window

_FEWEST_TO_DOUBT = 12  # trials, before a model that always gives one answer is suspect


@dataclass(frozen=True)
class Prediction:
    probabilities: Floats  # (trials, classes)
    predicted: tuple[str, ...]
    agreement: Decisions | None  # on the trials that are scored
    notes: tuple[str, ...]
    decisions: Decisions | None = None  # on all of them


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
    found = f"its events are {list_events(counts)}"
    if absent := [label for label in asked if label not in labels.values()]:
        cause = f"has no event '{asked[absent[0]][0]}'; {found}"
        raise InputError(cause, "Name events that it has.")
    if not classes:
        labels = _usual_cues(model, counts) | labels
        _check_codes(model, content, labels)
    if isinstance(content, Trials):
        return labels | {"": ""} if labels else dict.fromkeys(["", *counts], "")
    if not labels:
        cause = f"has no cue for the classes {', '.join(names)}; {found}"
        fix = f"Give --classes {names[0]}=EVENT,..., or --cues EVENT if the classes are not known."
        raise InputError(cause, fix)
    return labels


def epoch_for(model: Model) -> Window:
    """The epoch of calibration. A study's model gets the usual one, stretched to its window."""
    usual = DEFAULT_EPOCH if model.n_trials else (DEFAULT_EPOCH[0], model.decoder.window[1])
    start, end = model.calibration.get("epoch", usual)
    return min(start, model.decoder.window[0]), max(end, model.decoder.window[1])


def check_electrodes(model: Model, channels: Sequence[str]) -> None:
    needed = model.inputs.electrodes
    if absent := [name for name in needed if find_channel(name, channels) is None]:
        cause = f"lacks the channel(s) {', '.join(absent)}, which the model needs"
        raise InputError(cause, "Rename its channels, or calibrate with --channels that it has.")


def as_played(
    model: Model, content: FileRecording | Trials, labels: Mapping[str, str]
) -> tuple[Recording | Trials, Trials]:
    """What a replay plays, whose only events are the trials that `predict` takes; and those."""
    electrodes = model.inputs.electrodes
    rows = channel_indices(electrodes, channels_as_asked(content, electrodes))
    content = replace(content, data=content.data[..., rows, :], channels=electrodes)
    content = content if isinstance(content, Trials) else replace(content, labels=())
    epoch = None if isinstance(content, Trials) else epoch_for(model)
    trials, _, onsets = cut(content, labels, epoch, electrodes, model.sfreq)
    trials = with_groups(trials, model.decoder.window)
    if isinstance(content, Trials):
        return (trials, trials) if labels else (content, replace(trials, exclusions=()))
    samples = np.round(onsets * content.sfreq).astype(int).tolist()
    return replace(content, events=tuple(map(Event, samples, trials.info.labels.tolist()))), trials


def predict(
    model: Model,
    trials: Trials,
    *,
    unit_given: bool = False,
    in_use: InUse | None = None,
    is_averaged: bool | None = None,
) -> Prediction:
    """One decision a trial, exactly as `transfer` makes it. `trials` may be rescaled in place.

    With `in_use`, the decoder goes on from earlier trials, and learns from these if it is to.
    `is_averaged` says whether the whole recording has the average reference, where that is known.
    """
    notes = _check_channels(trials) + _match_unit(model, trials, unit_given)
    now = profile(trials.data, trials.sfreq, trials.channels) | {"average_reference": is_averaged}
    notes += tuple(differences(now, model.calibration, "the calibration data"))
    decoder = model.decoder
    if in_use:
        scores = in_use.decide_all(model.vectors(trials)[0], trials.info.labels)
    else:
        scores = model.scores(trials)
    predicted = tuple(decoder.classes[index] for index in scores.argmax(axis=1))
    if len(predicted) >= _FEWEST_TO_DOUBT and len(set(predicted)) == 1:
        notes += ("every trial got the same class; check the unit, gain and reference",)
    found = Decisions.in_use(decoder, scores, with_groups(trials, decoder.window).info)
    scored = found.scored() if found.n_scored else None
    notes = (*trials.notes, *notes, *not_scored(model, found))
    return Prediction(probabilities(scores), predicted, scored, notes, found)


def not_scored(model: Model, found: Decisions) -> Iterator[str]:
    """Why labelled trials do not count."""
    assert found.info is not None
    unscored = (found.truth >= 0) & (found.counts == 0)
    if flagged := np.count_nonzero(unscored & found.info.artefact):
        yield f"{flagged} trials flagged as artefacts are predicted but not scored"
    if others := np.count_nonzero(unscored) - flagged:
        pair = " and ".join(found.classes[index] for index in steering_classes(model.decoder))
        yield f"the model only tells {pair} apart, so {others} other trials are not scored"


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
    return labels | {name: "" for name in HIDDEN_CUES if name in counts}


def _check_codes(model: Model, content: FileRecording | Trials, labels: Mapping[str, str]) -> None:
    """Numbers that only partly match the model's are likely shifted, as 0 and 1 against 1 and 2."""
    codes = [name for name, label in labels.items() if label and not tagged_class(name)]
    others = [name for name in event_counts(content) if name not in labels]
    if isinstance(content, FileRecording):
        others = other_cues(content.events, labels)
    absent = [name for name in model.decoder.classes if name not in labels.values()]
    has_numbers = any(name[-1].isdecimal() for name in codes)
    if has_numbers and absent and any(name[-1].isdecimal() for name in others):
        own, theirs = sorted([*codes, *others]), model.decoder.classes
        pairs = ",".join(f"{label}={as_typed(it)}" for label, it in zip(theirs, own, strict=False))
        cause = f"its labels are {', '.join(own)}, and the model's classes {', '.join(theirs)}"
        raise InputError(cause, f"Say which is which, as in --classes {pairs}.")


def _check_channels(trials: Trials) -> tuple[str, ...]:
    problems = channel_problems(trials.data, trials.sfreq, trials.channels)
    for name, problem in problems.items():
        if problem.is_dead:
            cause = f"channel {name}, which the model needs, is {problem}"
            raise InputError(cause, "Calibrate again with --channels that leave it out.")
    return tuple(f"channels used, though {line}" for line in by_kind(problems))


def _match_unit(model: Model, trials: Trials, unit_given: bool) -> tuple[str, ...]:
    if not (trained := model.calibration.get("amplitudes")):
        if not model.n_trials or isinstance(model.decoder, AlignedDecoder):
            return ()  # no unit matters to these
        return ("the model does not record its data's amplitude, so the unit was not compared",)
    reference = np.zeros(len(trials.channels))
    reference[channel_indices(list(trained), trials.channels)] = list(trained.values())
    whose = "the calibration data"
    return match_amplitude(trials.data, trials.sfreq, reference, whose, rescale=not unit_given)
