"""The labels and events among the variables of a .mat or .npz file."""

from dataclasses import replace

import numpy as np

from leanbci.recordings.channels import channel_indices
from leanbci.recordings.events import (
    MARKER_NAME,
    UNLABELLED,
    are_codes,
    marker_events,
    stretch_durations,
    typical_durations,
    value_changes,
)
from leanbci.recordings.formats.base import FileRecording, ReadOptions, channel_names
from leanbci.recordings.formats.variables import Array, Variables, is_numeric, is_vector, names_in
from leanbci.recordings.recording import Event
from leanbci.recordings.tables import column_key
from leanbci.recordings.timing.clock import whole_samples
from leanbci.records import Ints

_MOST_CLASSES = 32


def labels_of(variables: Variables, lengths: tuple[int, ...], channels: list[str]) -> list[str]:
    """A label for each trial, of which there are one of `lengths`; none if the file has none."""

    def are_labels(values: Array) -> bool:
        return len(_labels(values)) in lengths and names_in(values) != channels

    found = variables.get("labels", are_labels)
    if found is None:
        others = [
            name
            for name, values in variables.arrays.items()
            if are_labels(values) and 1 < len(set(_labels(values))) <= _most_classes(values)
        ]
        if len(others) > 1:
            cause = f"any of {', '.join(others[:6])} may be the labels"
            raise variables.error(cause, "labels", others[0])
        found = variables.arrays[others[0]] if others else _misfit(variables, channels)
    return _with_class_names(_labels(found), variables, found) if found is not None else []


def events_of(
    variables: Variables, recording: FileRecording, options: ReadOptions
) -> FileRecording:
    """The recording with its events: from a channel, a code for each sample, or a list."""
    length = recording.data.shape[1]
    names = channel_names(recording.channels)
    rows = [at for at, name in enumerate(names) if MARKER_NAME.fullmatch(column_key(name))]
    if options.marker:
        rows = channel_indices([options.marker], names)
    listed = None if options.marker else _list_of_events(variables, length)
    if listed is not None:
        return _with_list(variables, recording, listed)
    codes = None if options.marker else _code_for_each_sample(variables, length)
    if codes is None and not rows:
        rows = [at for at, values in enumerate(recording.data) if are_codes(values)]
    if codes is None and len(rows) == 1:
        codes, note = recording.data[rows[0]], f"events are taken from {names[rows[0]]}"
        recording = replace(recording, notes=(*recording.notes, note))
    if codes is None:
        if (labels := _misfit(variables, list(recording.channels))) is not None:
            cause = f"has {labels.size} labels, but no trials of three dimensions, and no onsets"
            raise variables.error(cause, "events")
        note = str(variables.error("no variable is taken for its events", "events"))
        return replace(recording, notes=(*recording.notes, note))
    changes = _changes(codes, options.mask)
    events = marker_events(changes, length, recording.sfreq)
    return replace(
        recording,
        events=tuple(events),
        durations=stretch_durations(events, changes, length, recording.sfreq),
        set_aside={names[at]: "not EEG (a marker)" for at in rows},
        channels=names,
    )


def _changes(codes: Array, mask: int | None) -> list[Event]:
    """As `value_changes`, of numbers or of text."""
    if is_numeric(codes):
        return value_changes(codes.ravel().astype(float), mask)
    texts = np.array(names_in(codes))
    starts = np.flatnonzero(np.append(True, texts[1:] != texts[:-1])).tolist()
    return [Event(start, str(texts[start])) for start in starts]


def _most_classes(values: Array) -> int:
    return min(len(_labels(values)) // 2, _MOST_CLASSES)


def _misfit(variables: Variables, channels: list[str]) -> Array | None:
    """Labels by their name, though their number is wrong."""
    return variables.get(
        "labels", lambda it: is_vector(it) and it.size > 1 and names_in(it) != channels
    )


def _labels(values: Array) -> list[str]:
    """From a vector, or from a matrix with a single 1 for each trial; classes then count from 1."""
    if is_vector(values):
        return ["" if name == "nan" else name for name in names_in(values)]
    if values.ndim != 2 or not is_numeric(values) or not 1 < min(values.shape) <= _MOST_CLASSES:
        return []
    table = values if len(values) >= values.shape[1] else values.T
    is_one_hot = np.isin(table, (0, 1)).all() and (table.sum(axis=1) == 1).all()
    return names_in(table.argmax(axis=1) + 1) if is_one_hot else []


def _with_class_names(labels: list[str], variables: Variables, source: Array) -> list[str]:
    """Codes from 1 as `left hand/1`, which answers to either part, where the classes are listed."""
    codes = set(labels) - {""}
    listed = variables.get("classes", lambda it: it.dtype.kind in "US" and it is not source)
    names = {str(code): name for code, name in enumerate(names_in(listed), 1)}
    if codes == {"-1", "1"} and len(names) == 2:  # as Berlin's files have them
        names = {"-1": names["1"], "1": names["2"]}
    if not codes <= set(names):
        return labels
    return [f"{names[label]}/{label}" if label else "" for label in labels]


def _code_for_each_sample(variables: Variables, length: int) -> Array | None:
    def are_steady(values: Array) -> bool:
        is_whole = is_vector(values) and values.size == length
        return is_whole and bool((values.ravel()[1:] != values.ravel()[:-1]).mean() < 0.25)

    if "events" in variables.named or "labels" not in variables.named:
        found = variables.get("events", are_steady)
        if found is not None:
            return found
    is_named = "labels" in variables.named
    return variables.get("labels", are_steady if is_named else lambda it: it.size == length)


def _list_of_events(variables: Variables, length: int) -> Array | None:
    if "events" in variables.named and variables.arrays[variables.named["events"]].size == length:
        return None
    return variables.get(
        "events", lambda it: is_numeric(it) and it.ndim in (1, 2) and 1 < it.size < length / 2
    )


def _with_list(variables: Variables, recording: FileRecording, listed: Array) -> FileRecording:
    """Onsets with labels beside them; or rows of onset and code, as OpenViBE and MNE have them."""
    name = next(key for key, values in variables.arrays.items() if values is listed)
    lengths = np.zeros(len(listed))
    is_mne = False
    if is_vector(listed):
        onsets = listed.ravel().astype(float)
        labels = _labels_beside(variables, name, len(onsets))
    else:
        table = listed.T if len(listed) <= 3 < listed.shape[1] else listed
        is_mne = table.shape[1] == 3 and not table[:, 1].any() and not (table % 1).any()
        if table.shape[1] > 3 or (np.diff(table[:, 0].astype(float)) < 0).any():
            raise variables.error(f"{name} has no rows of a rising onset and a code", "events")
        onsets, labels = table[:, 0].astype(float), names_in(table[:, 2 if is_mne else 1])
        if name.endswith("stims") and table.shape[1] == 3:
            lengths = table[:, 2]
    samples, unit = _samples(onsets, recording, name.endswith("stims"), 0 if is_mne else 1)
    if 2 * np.count_nonzero((samples < 0) | (samples > recording.data.shape[1])) > len(samples):
        raise variables.error(f"most of the onsets in {name} lie outside the signal", "events")
    names = (UNLABELLED if label in ("", "nan") else label for label in labels)
    events = list(map(Event, samples.tolist(), names))
    return replace(
        recording,
        events=tuple(events),
        durations=typical_durations(zip(labels, lengths, strict=False)),
        notes=(*recording.notes, f"events are taken from {name}, in {unit}"),
    )


def _labels_beside(variables: Variables, name: str, count: int) -> list[str]:
    """The onsets' own struct may call them a type or a code."""
    struct = name.rpartition(".")[0]
    for key in ("type", "typ", "TYP", "code", "value"):
        values = variables.arrays.get(f"{struct}.{key}")
        if values is not None and values.size == count and "labels" not in variables.named:
            return names_in(values)
    labels = labels_of(variables, (count,), [])
    if len(labels) != count:
        raise variables.error(f"has no label for each of the {count} onsets in {name}", "labels")
    return labels


def _samples(
    onsets: Array, recording: FileRecording, are_seconds: bool, first: int
) -> tuple[Ints, str]:
    """As samples, onsets that fit as seconds would all lie in the recording's first moments."""
    start = recording.clock.seconds[0] if recording.clock else 0.0
    end = start + recording.duration
    if not are_seconds and not (onsets.min() >= start and onsets.max() <= end):
        return whole_samples(onsets - first), f"samples from {first}"
    if recording.clock:
        return recording.clock.samples_at(onsets, recording.sfreq), "seconds"
    return whole_samples(onsets * recording.sfreq), "seconds"
