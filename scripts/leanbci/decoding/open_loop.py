"""The live decoder's outputs during recorded trials, for replaying feedback on them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leanbci.decoding.feedback import ROUNDING
from leanbci.decoding.session import game_span
from leanbci.errors import InputError
from leanbci.evaluation.base import class_indices
from leanbci.evaluation.splits import Split
from leanbci.features.extraction import fits
from leanbci.methods.live import live_pace, own_pace, steering_classes, steering_names
from leanbci.methods.model import Model
from leanbci.recordings.trials import Trials
from leanbci.records import Floats, Ints


class Course(NamedTuple):
    times: Floats  # (updates,) in s from the cue
    scores: Floats  # (trials, updates, steering classes)
    truth: Ints  # (trials,), among the steering classes


def steering_trials(model: Model, trials: Trials) -> tuple[Trials, Trials]:
    """The training and the test trials of the classes that give feedback."""
    split, names = Split.of(model), steering_names(model.decoder)
    train = split.train_groups(trials.info).get(model.session, split.train_rows(trials.info))
    test, steers = split.test_rows(trials.info), np.isin(trials.info.labels, names)
    train, test = train[steers[train]], test[steers[test]]
    if len(test) == 0:
        raise InputError(f"no trial of {' or '.join(names)} is held out", "Add a test recording.")
    return trials.take(train), trials.take(test)


def live_course(model: Model, trials: Trials) -> Course:
    """What `StreamDecoder` gives while a cued game lasts, for all trials at once."""
    decoder, sfreq = model.decoder, model.sfreq
    (start, end), (length, step) = game_span(decoder), live_pace(decoder)
    first = np.ceil(start / step - ROUNDING)
    last = np.floor(min(end, trials.tmax) / step + ROUNDING)
    ends = np.round(np.arange(first, last + 1) * (step * sfreq)).astype(int)
    if len(ends) and own_pace(decoder):
        window = (ends[0] - round(length * sfreq)) / sfreq, ends[0] / sfreq
        decoder = replace(decoder, window=window)
    if not (len(ends) and fits(decoder.window, trials)):
        cause = f"feedback starts {start:g} s after the cue, which the epochs do not cover"
        raise InputError(cause, "Cut longer epochs, or use a model with a shorter window.")
    shifts = (ends - round(decoder.window[1] * sfreq)).tolist()
    steering, names = steering_classes(decoder), steering_names(decoder)
    scores = replace(model, decoder=decoder).shifted_scores(trials, shifts)[..., steering]
    return Course(ends / sfreq, scores.swapaxes(0, 1), class_indices(trials.info.labels, names))
