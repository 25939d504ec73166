"""Whether a model's test trials can test it, and how they differ from its training trials."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from leanbci.errors import InputError
from leanbci.evaluation.splits import Split
from leanbci.methods.model import Model
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.likeness import differences, has_average_reference, profile, seen_before
from leanbci.recordings.quality import channel_problems
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.recordings.units import compared_amplitude
from leanbci.records import Ints

ANOTHER_SESSION, SAME_SESSION = "another session", "a training session"
_WHOSE, _ENOUGH = "the training trials", 40  # trials to judge by


def refuse_trained_trials(model: Model, trials: Trials) -> None:
    """Trials that merely overlap others of this file are left to `Split.test_rows`."""
    is_tested = Split.of(model).held_out(trials.info) & (trials.info.groups == 0)
    if count := np.count_nonzero(seen_before(trials, model.trained_on) & is_tested):
        cause = f"the model was trained on {count} of the trials that are now held out"
        raise InputError(cause, "Train it again on these epochs, with `features` and `select`.")


def tested_on(model: Model, info: TrialInfo) -> str:
    held_out = Split.of(model).held_out(info)
    is_new = {*info.sessions[held_out]}.isdisjoint(info.sessions[~held_out])
    return ANOTHER_SESSION if is_new else SAME_SESSION


def unlike_training(model: Model, trials: Trials) -> Iterator[str]:
    """`trials` are of every class, and hold the training trials too."""
    info, classes = trials.info, model.decoder.classes
    held_out = Split.of(model).held_out(info)
    tested = info.take(held_out).class_names()
    if new := sorted({*tested} - {*info.take(~held_out).class_names(), *classes}):
        yield f"only test trials have the class {', '.join(new)}, so those are not scored"
    if tested and (absent := [name for name in classes if name not in tested]):
        yield f"no test trial has the class {', '.join(absent)}"
    if held_out.all() or not held_out.any():
        return
    then = _profile(model, trials, np.flatnonzero(~held_out))[1]
    runs = info.run_keys()
    for run in dict.fromkeys(runs[held_out].tolist()):
        rows = np.flatnonzero(held_out & (runs == run))
        some, now = _profile(model, trials, rows)
        said = [*differences(now, then, _WHOSE)]
        sizes, usual = ([*each["amplitudes"].values()] for each in (now, then))
        said += compared_amplitude(sizes, usual, _WHOSE)[1]
        problems = channel_problems(some.data, some.sfreq, some.channels)
        said += (f"channel {name} is {it}" for name, it in problems.items() if it.is_dead)
        name = info.runs[rows[0]] or "the test trials"
        yield from (f"in {name}, {note}" for note in said)


def _profile(model: Model, trials: Trials, rows: Ints) -> tuple[Trials, dict[str, Any]]:
    """Some of those trials on the model's electrodes, and their profile."""
    cap = trials.take(rows[:: len(rows) // _ENOUGH + 1])
    some = cap.on_channels(channel_indices(model.inputs.electrodes, cap.channels))
    is_averaged = has_average_reference(cap.data, cap.sfreq, range(len(cap.channels)))
    return some, profile(some.data, some.sfreq, some.channels) | {"average_reference": is_averaged}
