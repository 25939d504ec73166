"""`--events` and `--events-offset`: a table of events, an array of them, or a list of labels."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from leanbci.errors import InputError, blame
from leanbci.recordings.events import (
    HIDDEN_CUE,
    HIDDEN_CUES,
    event_name,
    matching_events,
    tagged_class,
)
from leanbci.recordings.formats import arrays
from leanbci.recordings.formats.array_events import events_of
from leanbci.recordings.formats.base import FileRecording, ReadOptions, reading, suffix_of
from leanbci.recordings.formats.declared_sizes import check_declared
from leanbci.recordings.formats.sidecars import check_fit, labels_in, with_events
from leanbci.recordings.formats.variables import Variables, is_vector, names_in
from leanbci.recordings.recording import Event
from leanbci.recordings.splices import with_splices_marked
from leanbci.recordings.text import read_text
from leanbci.recordings.trials import TrialInfo, Trials

_BEFORE_FIRST_CUE = 768  # GDF's cue of class n has this code plus n


def with_given_events(recording: FileRecording, options: ReadOptions) -> FileRecording:
    """The recording's own splices hold whichever events are used."""
    recording, path, offset = with_splices_marked(recording), options.events, options.events_offset
    if path is None:
        if options.onset:
            raise InputError("--onset describes a table of events", "Give it with --events.")
        return _shifted(recording, offset)
    if path.name.startswith("sub-"):  # BIDS counts from the first sample that is stored
        recording = replace(recording, cropped_by=0.0)
    if suffix_of(path) in arrays.SUFFIXES:
        return _shifted(_with_arrays(recording, path, offset), offset)
    if any(name in HIDDEN_CUES for _, name in recording.events) and (labels := _bare_list(path)):
        return _shifted(_revealed(recording, labels, path), offset)
    return with_splices_marked(with_events(recording, path, options.marker, options.onset, offset))


def with_given_labels(trials: Trials, options: ReadOptions, was_named: bool) -> Trials:
    """A table that was merely found beside the epochs serves only where they have no labels."""
    trials, path = replace(trials, tmin=trials.tmin - (options.events_offset or 0)), options.events
    if path is None or (not was_named and trials.info.class_names()):
        return trials
    if suffix_of(path) in arrays.SUFFIXES:
        labels = _label_vector(_variables(path), path)
    else:
        labels = _bare_list(path) or labels_in(path, options.marker)
    if len(labels) != len(trials):
        cause = f"has {len(labels)} labels for {len(trials)} ready-cut epochs"
        raise InputError(cause, "Give one for each epoch, in their order.", path)
    return replace(trials, info=TrialInfo.of(labels)).noting(notes=[_taken_from(path)])


def _shifted(recording: FileRecording, offset: float | None) -> FileRecording:
    shift = round((offset or 0) * recording.sfreq)
    events = tuple(Event(sample + shift, name) for sample, name in recording.events)
    return replace(recording, events=events)


def _with_arrays(recording: FileRecording, path: Path, offset: float | None) -> FileRecording:
    variables = _variables(path)
    has_hidden = any(name in HIDDEN_CUES for _, name in recording.events)
    if has_hidden or variables.find("events") is None:
        return _revealed(recording, _label_vector(variables, path), path)
    with blame(path):
        given = events_of(variables, replace(recording, events=()), ReadOptions())
        notes = check_fit(np.array([event.sample for event in given.events]), recording, offset)
    aside = recording.set_aside
    return replace(given, channels=recording.channels, set_aside=aside, notes=given.notes + notes)


def _variables(path: Path) -> Variables:
    with reading(path):
        check_declared(path)
        return Variables(arrays.content_of(path, "events"), None)


def _label_vector(variables: Variables, path: Path) -> list[str]:
    """By its name, or else the only vector; of MNE's rows of events, their codes."""
    found = variables.get("labels", is_vector)
    tables = [it[:, -1] for it in variables.arrays.values() if it.ndim == 2 and it.shape[1] == 3]
    vectors = [it for it in variables.arrays.values() if is_vector(it) and it.size > 1] or tables
    if found is None and len(vectors) != 1:
        fix = "Save one vector of labels in it, or give a table with the columns onset and label."
        raise InputError(variables.error("has no clear list of labels").cause, fix, path)
    return ["" if it == "nan" else it for it in names_in(vectors[0] if found is None else found)]


def _bare_list(path: Path) -> list[str]:
    """Whole numbers without a header, a line each, as the competitions have them; or nothing."""
    labels = [event_name(line) for line in read_text(path).splitlines() if line.strip()]
    return labels if all(name.lstrip("-").isdecimal() for name in labels) else []


def _revealed(recording: FileRecording, labels: list[str], path: Path) -> FileRecording:
    """`labels` are those of the cues whose class is hidden, or of all cues."""
    shown = {at: name for at, name in recording.events if tagged_class(name) or "/" in name}
    hidden = {at: name for at, name in recording.events if name in HIDDEN_CUES and at not in shown}
    cues = sorted(hidden if len(hidden) == len(labels) else hidden | shown)
    if len(cues) != len(labels):
        cause = (
            f"has {len(labels)} labels, but the recording has {len(hidden)} cues of hidden class"
        )
        fix = "Give this session's own labels, or a table with the columns onset and label."
        raise InputError(f"{cause} and {len(shown)} others", fix, path)
    is_gdf = any(name == HIDDEN_CUE or name.isdecimal() for name in (hidden | shown).values())

    def event(label: str) -> str:
        if is_gdf and label in ("1", "2", "3", "4"):
            return str(_BEFORE_FIRST_CUE + int(label))
        return next(iter(matching_events(label, {*shown.values()})), label)

    given = {at: event(label) for at, label in zip(cues, labels, strict=True) if label}
    if clashes := sum(given.get(at, name) != name for at, name in shown.items()):
        cause = f"contradicts the recording on the class of {clashes} trials"
        raise InputError(cause, "Give this session's own labels.", path)
    events = (
        Event(at, given.get(at, name) if hidden.get(at) == name else name)
        for at, name in recording.events
        if not (name in HIDDEN_CUES and at in shown)
    )
    return replace(recording, events=tuple(events), notes=(*recording.notes, _taken_from(path)))


def _taken_from(path: Path) -> str:
    return f"labels are taken from {path.name}"
