"""What a file holds, as plain values."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from leanbci.recordings.channels import standard_names
from leanbci.recordings.cutting import (
    DEFAULT_EPOCH,
    default_classes,
    doubling_notes,
    event_counts,
    set_aside,
    usual_channels,
)
from leanbci.recordings.epoching import drop_reason
from leanbci.recordings.events import GDF_NOT_CUES, HIDDEN_CUES, doubled, list_events, other_cues
from leanbci.recordings.exclusions import exclusions_in_words
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.quality import channel_problems
from leanbci.recordings.recording import Event
from leanbci.recordings.trials import Trials
from leanbci.recordings.units import amplitudes, typical


def describe(content: FileRecording | Trials) -> dict[str, Any]:
    """The facts that `leanbci inspect --json` prints; docs/recordings.md lists the keys."""
    aside, classes = set_aside(content), default_classes(content)
    problems = channel_problems(content.data, content.sfreq, content.channels, skip=aside)
    eeg = [at for at, name in enumerate(content.channels) if name not in aside] or slice(None)
    labels = content.labels if isinstance(content, FileRecording) else content.channels
    dead = [name for name, problem in problems.items() if problem.is_dead]
    facts = {
        "sfreq": float(content.sfreq),
        "duration": content.data.shape[-1] / content.sfreq,
        "n_samples": content.data.shape[-1],
        "channels": list(content.channels),
        "standard_names": dict(zip(labels, standard_names(labels), strict=True)),
        "eeg": [name for name in usual_channels(content.channels, aside) if name not in dead],
        "set_aside": aside,
        "problems": {name: str(problem) for name, problem in problems.items()},
        "amplitude": typical(amplitudes(content.data, content.sfreq)[eeg]),
        "events": event_counts(content),
        "classes": classes if len(classes) > 1 else {},
        "notes": [*exclusions_in_words(getattr(content, "exclusions", ())), *content.notes],
    }
    if isinstance(content, Trials):
        return facts | {"n_trials": len(content), "tmin": content.tmin}
    notes = [*content.notes, *_doubling(content, classes)]
    return facts | {"bad_spans": len(content.bad_spans), "notes": notes}


def trial_notes(content: FileRecording | Trials, classes: Mapping[str, Sequence[str]]) -> list[str]:
    """What calibrating on `classes` would leave out: trials that cannot be used, and other cues."""
    counts = event_counts(content)
    cues = {name for events in classes.values() for name in events}
    if not cues:
        return []
    notes, fewest = [], min(counts[name] for name in cues)
    unused = [name for name in counts if name not in cues and name not in GDF_NOT_CUES]
    if others := {name: counts[name] for name in unused if counts[name] <= 2 * fewest}:
        notes.append(f"the command below leaves out the events {list_events(others)}")
    if isinstance(content, FileRecording):
        samples = [sample for sample, name in content.events if name in cues]
        eeg = usual_channels(content.channels, content.set_aside)
        has_gaps = [not np.isfinite(channel).all() for channel in content.data]
        rows = [at for at, name in enumerate(content.channels) if name in eeg and has_gaps[at]]
        signal = replace(content, data=content.data[rows])
        reasons = Counter(drop_reason(signal, sample, DEFAULT_EPOCH) for sample in samples)
        notes += [
            f"{count} of {len(samples)} trials would be dropped, if they last 4 s: {reason}"
            for reason, count in reasons.items()
            if reason
        ]
    return notes


def likely_cues(counts: Mapping[str, int], events: Sequence[Event] = ()) -> list[str]:
    """The two events most like a pair of classes: frequent, and about equally so. And of `events`,
    any that are as frequent and take turns with them."""
    no_cues = (*GDF_NOT_CUES, *HIDDEN_CUES)
    candidates = [name for name in counts if counts[name] > 2 and name not in no_cues]
    ranked = sorted(candidates, key=counts.__getitem__)
    for rarer, commoner in pairwise(ranked):
        if counts[rarer] >= max(5, 0.7 * counts[commoner]):
            more = (name for name in other_cues(events, [rarer, commoner]) if name in candidates)
            alike = (name for name in more if 0.7 <= counts[name] / counts[commoner] <= 1 / 0.7)
            return sorted([rarer, commoner, *alike])
    return sorted(ranked[-2:]) if len(ranked) > 1 else []


def _doubling(recording: FileRecording, classes: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    """Among the cues; or, where those are not known, among the likeliest."""
    names = {name for events in classes.values() for name in events}
    names = names or set(likely_cues(recording.event_counts()))
    cues: list[Event] = [event for event in recording.events if event.name in names]
    is_regular = len(cues) / 3 <= len(doubled(cues, recording.sfreq)) <= len(cues) / 2
    return doubling_notes(cues, recording.sfreq) if classes or is_regular else ()
