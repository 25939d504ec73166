"""When the imagery happens: how long a recording's trials are, and the window within them."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from leanbci.evaluation.effects import class_effects
from leanbci.features.cap_zones import places_of, zones_at
from leanbci.features.local_powers import RHYTHMS, LocalPowers
from leanbci.methods import make_method
from leanbci.methods.base import Method
from leanbci.recordings.cutting import DEFAULT_EPOCH
from leanbci.recordings.epoching import drop_reason
from leanbci.recordings.events import doubled
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.recording import Event
from leanbci.recordings.trials import Trials
from leanbci.records import Floats, Ints, Window

USUAL_WINDOW: Window = (0.5, 4.0)  # what the methods' own defaults are made for
_SHORTEST_TASK = 2.5  # s; an annotation shorter than this is the cue's picture, not the task
_SHORTEST_DECLARED = 1.45  # s, where the file says that its events are tasks
_LONGEST_TASK = 10.0  # s of a stated duration that are looked at
_LONGEST_GUESS = 8.0  # s; later than this, a slow pace is likelier a long rest than a long task
_STEP = 0.5  # s between the windows that are tried
_SPARED = 1.0  # s of every trial that are given up rather than a trial that ends early
_BEST_MEASURES = 4  # of all bands and channels; their mean F rates a window
_MARGIN, _LEAST_GAIN = 0.15, 2.0  # of F: the lead that another window needs over the usual one
_BEGINS_A_TASK = re.compile(r"(?i)start|begin|onset|feedback|imag|(?<![a-z])go(?![a-z])|781")
_TIMED = ("window", "windows", "first_start", "window_starts", "window_lengths", "window_step")


def find_epoch(method: Method, recording: FileRecording, labels: Mapping[str, str]) -> Window:
    """From 2 s before the cue to the end of the task, as the recording shows it."""
    samples = _cue_samples(recording, labels)
    end = task_length(recording, labels)
    start, usual_end = DEFAULT_EPOCH
    if end < usual_end:
        needed = max(min(last for _, last in each.windows) for each in method.recipes().values())
        return start, max(end, min(needed, usual_end))
    end = np.floor(end / _STEP + 0.1) * _STEP
    rivals = np.arange(end, max(end - _SPARED, usual_end) - 1e-6, -_STEP).tolist()
    return start, min(rivals, key=lambda each: _lost(recording, samples, (start, each)))


def task_length(recording: FileRecording, labels: Mapping[str, str]) -> float:
    """Seconds from the cue to the end of the task, as the cues and the events after them show."""
    samples = _cue_samples(recording, labels)
    by_cues = _cued_length(recording, labels, samples)
    by_events = _stop_delay(recording, labels, samples)
    return min(by_cues, by_events, _LONGEST_TASK)


def _cue_samples(recording: FileRecording, labels: Mapping[str, str]) -> list[int]:
    cues = [Event(sample, labels[name]) for sample, name in recording.events if name in labels]
    repeats = doubled(cues, recording.sfreq)
    return [cue.sample for index, cue in enumerate(cues) if index not in repeats]


def _stop_delay(recording: FileRecording, labels: Mapping[str, str], samples: list[int]) -> float:
    """Until an event that ends the task: one follows nine cues in ten, and none comes early."""
    delays: dict[str, dict[int, float]] = {}  # event -> trial -> s until its first there
    for sample, name in recording.events:
        trial = int(np.searchsorted(samples, sample, "right")) - 1
        if trial >= 0 and name not in labels and not _BEGINS_A_TASK.search(name):
            delay = (sample - samples[trial]) / recording.sfreq
            delays.setdefault(name, {}).setdefault(trial, delay)
    late = [it for it in delays.values() if np.quantile([*it.values()], 0.1) >= _SHORTEST_TASK]
    stops = [min(it[trial] for it in late if trial in it) for trial in set().union(*late)]
    is_regular = len(stops) >= max(0.9 * len(samples), 1)
    return round(float(np.quantile(stops, 0.1, method="lower")), 2) if is_regular else np.inf


def _cued_length(recording: FileRecording, labels: Mapping[str, str], samples: list[int]) -> float:
    """The cues' stated duration; or else the time until the rest before the next cue begins."""
    gaps = np.diff(samples) / recording.sfreq
    spacing = float(np.quantile(gaps, 0.1, method="lower")) if len(gaps) else DEFAULT_EPOCH[1]
    stated = min((recording.durations.get(name, 0.0) for name in labels), default=0.0)
    if stated >= _SHORTEST_TASK or (stated >= _SHORTEST_DECLARED and recording.tasks):
        return round(stated, 2)
    until_rest = min(max(spacing + DEFAULT_EPOCH[0], DEFAULT_EPOCH[1]), _LONGEST_GUESS)
    return round(min(until_rest, spacing), 2) if spacing >= _SHORTEST_TASK else DEFAULT_EPOCH[1]


def _lost(recording: FileRecording, samples: list[int], epoch: Window) -> int:
    return sum(drop_reason(recording, sample, epoch) is not None for sample in samples)


@dataclass(frozen=True)
class WindowSearch:
    """Finds the window in which the sensorimotor rhythms differ most between the classes."""

    windows: tuple[Window, ...]  # the usual one first
    logs: Floats  # (trials, windows, measures)

    @classmethod
    def of(cls, trials: Trials, powers: LocalPowers) -> Self | None:
        """None where the epochs hold no more than the usual window."""
        (first, usual_end), last = USUAL_WINDOW, trials.tmax + 1e-6
        windows = [
            (start, end)
            for end in np.arange(usual_end, last, _STEP).tolist()
            for start in np.arange(first, end - (usual_end - first) + 1e-6, _STEP).tolist()
        ]
        if len(windows) < 2 or not powers.covers(USUAL_WINDOW) or trials.tmin > first:
            return None
        on_strip = np.array(zones_at(places_of(trials.channels))) == "sensorimotor"
        used = on_strip if on_strip.any() else slice(None)
        bands = np.array([band in RHYTHMS for band in powers.bands])
        logs = [powers.logs(each)[:, bands][..., used].astype(np.float32) for each in windows]
        return cls(tuple(windows), np.stack(logs, axis=1).reshape(len(trials), len(windows), -1))

    def best(self, rows: Ints, y: Ints) -> Window:
        """From the trials `rows` alone, whose classes are `y`."""
        ratios = class_effects(self.logs[rows].astype(float), y).t ** 2
        ratings = np.sort(ratios)[:, -_BEST_MEASURES:].mean(axis=1)
        is_clear = ratings.max() > ratings[0] + max(_MARGIN * ratings[0], _LEAST_GAIN)
        return self.windows[int(ratings.argmax()) if is_clear else 0]


def is_timed(parameters: Mapping[str, Any]) -> bool:
    """Whether the user has said when to look."""
    return any(key in _TIMED for key in parameters.get("parameters", parameters))


def retimed(name: str, parameters: Mapping[str, Any], window: Window) -> dict[str, Any]:
    """The parameters with which a method looks at `window` as it would at the usual one."""
    if window == USUAL_WINDOW:
        return dict(parameters)
    own = asdict(make_method(name, parameters))
    later, longer = window[0] - USUAL_WINDOW[0], window[1] - USUAL_WINDOW[1]
    changes: dict[str, Any] = {}
    if "parameters" in own:  # a method around another
        changes["parameters"] = retimed(own["method"], own["parameters"], window)
    if "window" in own:
        changes["window"] = own["window"][0] + later, own["window"][1] + longer
    if "windows" in own:
        changes["windows"] = tuple((start + later, end + longer) for start, end in own["windows"])
    if "first_start" in own:
        changes["first_start"] = own["first_start"] + later
        changes["window_starts"] = own["window_starts"] + int((longer - later) / own["window_step"])
    return {**parameters, **changes}
