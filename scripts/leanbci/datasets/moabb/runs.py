"""From MOABB's sessions and runs to trials: microvolts, our class names, time zero at the cue."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import mne
import numpy as np

from leanbci.datasets.moabb.library import is_a, moabb_module
from leanbci.datasets.moabb.loading import Sessions
from leanbci.errors import InputError, unknown
from leanbci.recordings.channels import tidy_names
from leanbci.recordings.epoching import Cue, cut_trials
from leanbci.recordings.quality import without_dead_channels
from leanbci.recordings.recording import Recording
from leanbci.recordings.shared_samples import with_groups
from leanbci.recordings.text import natural_order
from leanbci.recordings.trials import Trials, concatenate
from leanbci.recordings.units import to_microvolts
from leanbci.records import Window

_OUR_NAMES = {"left_hand": "left", "right_hand": "right"}
_BEFORE_CUE = 2.0  # s, for the filters to settle and as the reference of ERD
_USUAL_END, _LATEST_END = 4.0, 10.0  # s; the methods' default windows end by the first
_FLAG = "bnci_artifact"
# Where MOABB departs from a dataset's own description:
_INTERVALS = {"BNCI2015_004": (3.0, 10.0)}  # s from its marker to the cue, and to the task's end
_RESCALED = {"BNCI2003_004": 0.1}  # its counts are tenths of a microvolt


class Cutting(NamedTuple):
    """The source's options of the same names."""

    events: tuple[str, ...]
    epoch: Window | None
    cue: float | None
    test_sessions: tuple[str, ...]


class _Run(NamedTuple):
    session: str  # counted from 1
    name: str  # MOABB's, of the session and the run
    raw: Any
    cues: list[Cue]


def trials_of(dataset: Any, sessions: Sessions, cutting: Cutting) -> Trials:
    # An interval that starts before its marker has the marker at the moment that matters.
    start, end = _INTERVALS.get(type(dataset).__name__, dataset.interval)
    delay = max(start, 0) if cutting.cue is None else cutting.cue
    classes = _class_names(dataset, cutting.events)
    runs = [
        _Run(str(number), f"{session} {name}", raw, _cues(dataset, raw, classes, delay))
        for number, (session, by_name) in enumerate(_by_index(sessions), 1)
        for name, raw in _in_time_order(dataset, by_name)
    ]
    runs = [run for run in runs if run.cues]
    if not runs:
        raise InputError(f"no run has a cue of {', '.join(classes)}", "Check the option 'events'.")
    epoch = cutting.epoch or _usual_epoch(runs, end - delay)
    parts, factor = [], dataset.unit_factor * _RESCALED.get(type(dataset).__name__, 1)
    for run, is_test in zip(runs, _held_out(runs, cutting.test_sessions), strict=True):
        cues = [cue._replace(is_test=is_test) for cue in run.cues]
        parts.append(cut_trials(_recording(run.raw, factor), cues, epoch, run.session))
    trials = concatenate(parts)
    if not len(trials):
        reasons = "; ".join(f"{count} {reason}" for reason, count in trials.dropped.items())
        raise InputError(f"no trial is usable ({reasons})", "Give a shorter 'epoch'.")
    notes = [f"time zero is {delay:g} s after MOABB's marker", *_mixed_tasks(dataset)]
    notes += to_microvolts(trials.data, trials.sfreq)
    return with_groups(without_dead_channels(replace(trials, notes=tuple(notes))))


def _by_index(named: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """The names of MOABB's sessions and runs begin with their index in time."""
    return sorted(named.items(), key=lambda item: natural_order(item[0]))


def _mixed_tasks(dataset: Any) -> list[str]:
    if getattr(dataset, "executed", False) and getattr(dataset, "imagined", False):
        return ["it holds executed as well as imagined movements; `parameters` can choose one"]
    return []


def _class_names(dataset: Any, events: Sequence[str]) -> dict[str, str]:
    """MOABB's name -> ours. PhysioNet's are as our own reader has them, without the pauses."""
    if is_a(dataset, "PhysionetMI"):
        names = _OUR_NAMES | {"hands": "fists"}
        events = events or [name for name in dataset.event_id if name != "rest"]
        return {name: names.get(name, name) for name in events}
    return {name: _OUR_NAMES.get(name, name) for name in events or dataset.event_id}


def _in_time_order(dataset: Any, runs: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """MOABB lists PhysioNet's runs by task."""
    if is_a(dataset, "PhysionetMI"):
        numbers = dict(zip(runs, [*dataset.hand_runs, *dataset.feet_runs], strict=True))
        return sorted(runs.items(), key=lambda item: numbers[item[0]])
    return _by_index(runs)


def _cues(dataset: Any, raw: Any, classes: Mapping[str, str], delay: float) -> list[Cue]:
    labels = {
        int(code): label
        for name, label in classes.items()
        for code in np.atleast_1d(dataset.event_id[name])
    }
    finder = moabb_module("datasets.preprocessing").RawToEvents(dataset.event_id, dataset.interval)
    with mne.use_log_level("error"):
        events = finder.transform(raw)
    sfreq, cues = raw.info["sfreq"], []
    flags = [start for start, _, name in _annotations(raw) if name == _FLAG]
    markers = (events[:, 0] - raw.first_samp).tolist()
    flagged = {int(np.searchsorted(markers, start + 1, side="right")) - 1 for start in flags}
    for index, (marker, code) in enumerate(zip(markers, events[:, 2].tolist(), strict=True)):
        if code in labels:
            cues.append(Cue(marker + round(delay * sfreq), labels[code], artefact=index in flagged))
    return cues


def _annotations(raw: Any) -> list[tuple[int, int, str]]:
    """The first sample of each, one past its last, and its text."""
    sfreq, marks = raw.info["sfreq"], raw.annotations
    starts = np.round((marks.onset - raw.first_time) * sfreq).astype(int)
    stops = starts + np.round(marks.duration * sfreq).astype(int)
    return list(zip(starts.tolist(), stops.tolist(), map(str, marks.description), strict=True))


def _recording(raw: Any, unit_factor: float) -> Recording:
    picks = mne.pick_types(raw.info, eeg=True, exclude=())
    data = (raw.get_data(picks) * unit_factor).astype(np.float32)
    # Files are padded with zeros, and so are the joints of datasets that come as cut trials.
    is_signal = data.any(axis=0)
    data[:, ~is_signal] = np.nan
    length = np.flatnonzero(is_signal).max(initial=-1) + 1
    bad = [(start, stop) for start, stop, name in _annotations(raw) if name.lower()[:3] == "bad"]
    channels = tidy_names([raw.ch_names[index] for index in picks])
    sfreq = round(float(raw.info["sfreq"]), 6)
    return Recording(data[:, :length], sfreq, channels, bad_spans=tuple(bad))


def _usual_epoch(runs: Sequence[_Run], task_end: float) -> Window:
    """To the task's end. A shorter task is followed to 4 s, if the next cue leaves room."""
    by_run = [np.diff([cue.sample for cue in run.cues]) / run.raw.info["sfreq"] for run in runs]
    pauses = np.concatenate(by_run)
    has_room = len(pauses) > 0 and np.median(pauses) > _USUAL_END
    return -_BEFORE_CUE, min(max(task_end, _USUAL_END if has_room else 0), _LATEST_END)


def _held_out(runs: Sequence[_Run], test_sessions: Sequence[str]) -> list[bool]:
    """As asked; or what MOABB calls test; or the last session; or the last run of each task."""
    sessions = list(dict.fromkeys(run.session for run in runs))
    for session in test_sessions:
        if session not in sessions:
            raise unknown("test session", session, sessions)
    if test_sessions:
        return [run.session in test_sessions for run in runs]
    called_test = ["test" in run.name.lower() for run in runs]
    if any(called_test) and not all(called_test):
        return called_test
    if len(sessions) > 1:
        return [run.session == sessions[-1] for run in runs]
    tasks = [{cue.label for cue in run.cues} for run in runs]
    return [task in tasks[:at] and task not in tasks[at + 1 :] for at, task in enumerate(tasks)]
