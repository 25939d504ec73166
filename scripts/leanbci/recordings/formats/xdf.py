"""XDF, as LabRecorder writes it: one stream of EEG, and markers on the same clock."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyxdf

from leanbci.errors import InputError, unknown
from leanbci.recordings.events import (
    MARKER_NAME,
    event_name,
    marker_events,
    stretch_durations,
    value_changes,
    value_column,
)
from leanbci.recordings.formats.base import FileRecording, ReadOptions, check_rate, check_size
from leanbci.recordings.recording import Event
from leanbci.recordings.tables import column_key
from leanbci.recordings.timing.clock import Clock
from leanbci.recordings.units import microvolts_per
from leanbci.records import Floats, Ints

_Stream: TypeAlias = dict[str, Any]
_MARKER_TYPE = re.compile(r"(?i)marker|event|trigger|stim|annotation")
_STRAY_MARKERS = 2  # so many may lie wholly outside the signal, as a greeting does
LONGEST_SAMPLE = 0.5  # s; a slower stream sends one sample an event, whatever rate it declares


class _Signals:
    """Takes the samples of regular streams as they are read; pyxdf would hold them twice."""

    def __init__(self, file_size: int) -> None:
        self._file_size = file_size
        self._buffers: dict[int, Floats] = {}
        self._filled: dict[int, int] = {}
        # For each chunk of a stream: its samples, and how far each signal had been written.
        self._progress: dict[int, list[tuple[int, dict[int, int]]]] = {}

    def __call__(self, values: Any, stamps: Any, stream: _Stream, key: int) -> tuple[Any, ...]:
        self._progress.setdefault(key, []).append((len(stamps), dict(self._filled)))
        if not _is_signal(stream) or not len(stamps):
            return values, stamps, stream
        if key not in self._buffers:  # memory is only taken where it is written
            most = self._file_size // values[0].nbytes
            self._buffers[key] = np.empty((values.shape[1], most), dtype=np.float32)
        start = self._filled.get(key, 0)
        self._filled[key] = start + len(values)
        self._buffers[key][:, start : self._filled[key]] = values.T
        return np.empty((len(values), 0)), stamps, stream

    def of(self, stream: _Stream) -> Floats:
        key = stream["info"]["stream_id"]
        return self._buffers[key][:, : self._filled[key]]

    def written_at(self, markers: _Stream, signal: _Stream) -> Ints:
        """For each marker, the samples of `signal` that come before it in the file."""
        chunks, key = self._progress[markers["info"]["stream_id"]], signal["info"]["stream_id"]
        return np.repeat([done.get(key, 0) for _, done in chunks], [size for size, _ in chunks])


def read(path: Path, options: ReadOptions) -> FileRecording:
    signals = _Signals(path.stat().st_size)
    with _refusing_damage():  # pyxdf's own smoothing would move markers and hide dropouts
        streams, _ = pyxdf.load_xdf(path, on_chunk=signals, dejitter_timestamps=False)
    if not all(np.isfinite(stream["time_stamps"]).all() for stream in streams):
        raise InputError("is damaged: some of its time stamps are no numbers", "Copy it again.")
    for stream in filter(_sends_events, streams):
        stream["info"]["type"], stream["time_series"] = ["Markers"], signals.of(stream).T
    streams, notes = _fullest(streams, options.stream)
    eeg = _signal_stream(streams, options.stream)
    if "footer" not in eeg:
        notes.append("the recording was not closed properly, so its end may be missing")
    recording, has_marker = _recording(eeg, signals.of(eeg), options)
    recording = replace(recording, notes=(*notes, *recording.notes))
    if has_marker or options.events:
        return recording
    for stream, channel in _marker_streams(streams, options.marker):
        recording = _with_markers(recording, stream, channel, signals.written_at(stream, eeg))
    _check_overlap(recording, _name(eeg))
    return recording


def _recording(eeg: _Stream, data: Floats, options: ReadOptions) -> tuple[FileRecording, bool]:
    """With the events of its own trigger channels; and whether `marker` named one of those."""
    check_size(*data.shape)
    sfreq = options.sfreq or _rate(eeg)
    check_rate(sfreq)
    clock = Clock.of(eeg["time_stamps"], sfreq)
    sfreq, notes = (sfreq, ()) if options.sfreq else clock.rate_instead_of(sfreq)
    labels, units, kinds = _channels(eeg, len(data))
    triggers = [at for at, label in enumerate(labels) if _is_trigger(label, options.marker)]
    events = []
    durations: dict[str, float] = {}
    for at in triggers:
        changes = value_changes(data[at], options.mask)
        found = marker_events(changes, data.shape[1], sfreq)
        events += found
        durations |= stretch_durations(found, changes, data.shape[1], sfreq)
    kept = [at for at in range(len(data)) if at not in triggers]
    for row, at in enumerate(kept):
        data[row] = data[at] * (1 if options.unit else microvolts_per(units[at]) or 1)
    others = {labels[at]: f"not EEG ({kinds[at]})" for at in kept if kinds[at] != "eeg"}
    recording = FileRecording(
        data[: len(kept)],
        sfreq,
        tuple(labels[at] for at in kept),
        tuple(events),
        clock.break_spans(),
        notes + clock.notes(sfreq),
        set_aside=others if "eeg" in kinds else {},
        clock=clock,
        durations=durations,
    )
    return recording, bool(options.marker and triggers)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """pyxdf skips what it cannot read, and only logs it."""
    logger, errors = logging.getLogger("pyxdf"), BufferingHandler(2**31)
    errors.setLevel(logging.ERROR)
    logger.addHandler(errors)
    try:
        yield
    finally:
        logger.removeHandler(errors)
    if errors.buffer:
        raise InputError("is truncated or damaged", "Copy it again.")


def _field(node: Any, *keys: str) -> Any:
    """XML as pyxdf gives it: every child is a list, and may be missing."""
    for key in keys:
        node = (node.get(key) or [None])[0] if isinstance(node, dict) else None
    return node or ""


def _name(stream: _Stream) -> str:
    return _field(stream["info"], "name")


def _kind(stream: _Stream) -> str:
    return _field(stream["info"], "type").lower()


def _rate(stream: _Stream) -> float:
    return float(_field(stream["info"], "nominal_srate") or 0)


def _full_name(stream: _Stream) -> str:
    """One that tells it from another stream of its name."""
    return f"{_name(stream)}@{stream['info']['stream_id']}"


def _is_signal(stream: _Stream) -> bool:
    is_numeric = _field(stream["info"], "channel_format") != "string"
    return _rate(stream) > 0 and is_numeric and not _MARKER_TYPE.search(_kind(stream))


def _sends_events(stream: _Stream) -> bool:
    """Whether it passes for a signal, but sends seldom and far below the rate that it declares."""
    steps = np.diff(stream["time_stamps"])
    if not _is_signal(stream) or _kind(stream) == "eeg" or len(steps) < 2:
        return False
    return bool(min(np.median(steps), steps.mean()) > max(2 / _rate(stream), LONGEST_SAMPLE))


def _is_trigger(label: str, marker: str | None) -> bool:
    key = column_key(label)
    return key == column_key(marker) if marker else bool(MARKER_NAME.fullmatch(key))


def _fullest(streams: list[_Stream], asked: str | None) -> tuple[list[_Stream], list[str]]:
    """A program that was restarted leaves a second stream of the same name, often empty."""
    kept: list[_Stream] = []
    notes = []
    for stream in sorted(streams, key=lambda each: -len(each["time_stamps"])):
        if _full_name(stream) == asked or not any(_replaces(each, stream) for each in kept):
            kept.append(stream)
        else:
            notes.append(
                f"the stream '{_name(stream)}' is there twice; the fuller is used, "
                f"and the other, with {len(stream['time_stamps'])} samples, is not"
            )
    return [stream for stream in kept if len(stream["time_stamps"])], notes


def _replaces(fuller: _Stream, other: _Stream) -> bool:
    """Signals that ran at the same time are two amplifiers, or two sensors of one."""
    if (_name(fuller), _is_signal(fuller)) != (_name(other), _is_signal(other)):
        return False
    ours, theirs = fuller["time_stamps"], other["time_stamps"]
    if not _is_signal(other) or not len(theirs):
        return True
    shared = min(ours[-1], theirs[-1]) - max(ours[0], theirs[0])
    return _kind(fuller) == _kind(other) and shared <= 1


def _signal_stream(streams: list[_Stream], name: str | None) -> _Stream:
    signals = list(filter(_is_signal, streams))
    named = [each for each in signals if name in (None, _name(each), _full_name(each))]
    if name and not named:
        raise unknown("signal stream", name, map(_name, signals))
    candidates = [each for each in named if _kind(each) == "eeg"] or named
    if not candidates:
        raise InputError("has no stream of regular samples", "Record the EEG stream too.")
    if len(candidates) > 1:
        names = list(map(_name, candidates))
        names = names if len(set(names)) == len(names) else list(map(_full_name, candidates))
        cause = f"has several signal streams: {', '.join(names)}"
        raise InputError(cause, "Name one with --stream.")
    return candidates[0]


def _channels(stream: _Stream, count: int) -> tuple[list[str], list[str], list[str]]:
    """Each channel's label, unit and type."""
    listed = (_field(stream["info"], "desc", "channels") or {}).get("channel", [])
    entries = listed if len(listed) == count else [None] * count
    return (
        [_field(entry, "label") or _field(entry, "name") for entry in entries],
        [_field(entry, "unit") for entry in entries],
        [_field(entry, "type").lower() or "eeg" for entry in entries],
    )


def _labels(stream: _Stream) -> list[str]:
    return _channels(stream, int(_field(stream["info"], "channel_count")))[0]


def _marker_streams(streams: list[_Stream], name: str | None) -> list[tuple[_Stream, int | None]]:
    """Those to use, each with its channel if `name` gives one: `STREAM/CHANNEL`, or the label."""
    markers = [stream for stream in streams if not _is_signal(stream)]
    if named := [stream for stream in markers if name in (None, _name(stream))]:
        return [(stream, None) for stream in named]
    for stream in markers:
        for at, label in enumerate(_labels(stream)):
            if name in (label, f"{_name(stream)}/{label}", f"{_name(stream)}/{at + 1}"):
                return [(stream, at)]
    if name:
        raise unknown("marker stream", name, map(_name, markers))
    return []


def _with_markers(
    recording: FileRecording, stream: _Stream, channel: int | None, written_at: Ints
) -> FileRecording:
    assert recording.clock
    series, stamps, labels = stream["time_series"], stream["time_stamps"], _labels(stream)
    rows, names = marker_samples(_name(stream), series, stamps, _rate(stream), labels, channel)
    placed = recording.clock.place(stamps[rows], recording.sfreq, written_at[rows])
    return replace(
        recording,
        events=(*recording.events, *map(Event, placed.samples.tolist(), names)),
        bad_spans=recording.bad_spans + placed.bad_spans,
        notes=recording.notes + placed.notes,
    )


def _check_overlap(recording: FileRecording, name: str) -> None:
    samples = np.array([event.sample for event in recording.events])
    is_inside = (samples >= 0) & (samples < recording.data.shape[1])
    if len(samples) > _STRAY_MARKERS and not is_inside.any():
        apart = np.abs(samples).min() / recording.sfreq
        raise InputError(
            f"the clocks of the stream '{name}' and of its markers do not overlap: "
            f"they start {apart:.0f} s apart",
            "Stamp both with LSL's clock (pylsl.local_clock), or give the cues with --events.",
        )


def marker_samples(
    name: str, series: Any, stamps: Floats, rate: float, labels: list[str], channel: int | None
) -> tuple[Ints, list[str]]:
    """Which of a stream's samples are events, and their names. `rate` is the declared one."""
    channel = _value_channel(name, series, labels) if channel is None else channel
    if isinstance(series, np.ndarray) and _is_sampled(stamps, rate):
        events = marker_events(value_changes(series[:, channel]), len(stamps), rate)
        return np.array([at for at, _ in events], dtype=int), [text for _, text in events]
    names = [event_name(values[channel]) for values in series]
    return np.flatnonzero(list(map(bool, names))), list(filter(None, names))


def _is_sampled(stamps: Floats, rate: float) -> bool:
    """Whether it really sends its state at that rate, so that only a change is an event."""
    if rate <= 0 or len(stamps) < 2:
        return False
    usual = min(float(np.median(np.diff(stamps))), float(np.ptp(stamps)) / (len(stamps) - 1))
    return usual < min(2 / rate, LONGEST_SAMPLE)


def _value_channel(name: str, series: Any, labels: list[str]) -> int:
    """The one that its label names; or else the only one whose values change and come again."""
    if len(labels) == 1:
        return 0
    if (named := value_column(labels)) is not None:
        return named
    counts = [len({str(values[at]) for values in series}) for at in range(len(labels))]
    varying = [at for at, count in enumerate(counts) if count > 1]
    recurring = [at for at in varying if 2 * counts[at] <= len(series)]
    if len(recurring) == 1:
        return recurring[0]
    if len(varying) < 2:
        return varying[0] if varying else 0
    listed = ", ".join(label or str(at) for at, label in enumerate(labels, 1))
    cause = f"any channel of the marker stream '{name}' may hold the events: {listed}"
    raise InputError(cause, f"Name one, as in --marker '{name}/{labels[0] or 1}'.")
