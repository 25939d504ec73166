"""XDF, as LabRecorder writes it: one stream of EEG, and markers on the same clock."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyxdf

from leanbci.errors import InputError, unknown
from leanbci.recordings.events import MARKER_NAME, event_name, marker_events, value_changes
from leanbci.recordings.formats.base import FileRecording, ReadOptions, check_size
from leanbci.recordings.formats.clock import Clock
from leanbci.recordings.recording import Event
from leanbci.recordings.tables import column_key
from leanbci.recordings.units import microvolts_per
from leanbci.records import Floats

_Stream: TypeAlias = dict[str, Any]


class _Signals:
    """Takes the samples of regular streams as they are read; pyxdf would hold them twice."""

    def __init__(self, file_size: int) -> None:
        self._file_size = file_size
        self._buffers: dict[int, Floats] = {}
        self._filled: dict[int, int] = {}

    def __call__(self, values: Any, stamps: Any, stream: _Stream, key: int) -> tuple[Any, ...]:
        if not _is_signal(stream) or not len(stamps):
            return values, stamps, stream
        if key not in self._buffers:  # memory is only taken where it is written
            check_size(values.shape[1], 2)
            most = self._file_size // values[0].nbytes
            self._buffers[key] = np.empty((values.shape[1], most), dtype=np.float32)
        start = self._filled.get(key, 0)
        self._filled[key] = start + len(values)
        self._buffers[key][:, start : self._filled[key]] = values.T
        return np.empty((len(values), 0)), stamps, stream

    def of(self, stream: _Stream) -> Floats:
        key = stream["info"]["stream_id"]
        return self._buffers[key][:, : self._filled[key]]


def read(path: Path, options: ReadOptions) -> FileRecording:
    signals = _Signals(path.stat().st_size)
    with _refusing_damage():
        streams, _ = pyxdf.load_xdf(path, on_chunk=signals)
    streams, notes = _fullest(streams)
    eeg = _signal_stream(streams, options.stream)
    data, clock = signals.of(eeg), Clock(np.maximum.accumulate(eeg["time_stamps"]))
    check_size(*data.shape)
    sfreq = options.sfreq or float(_field(eeg["info"], "nominal_srate"))
    labels, units, kinds = _channels(eeg, len(data))
    triggers = [at for at, label in enumerate(labels) if _is_trigger(label, options.marker)]
    events = [
        event
        for at in triggers
        for event in marker_events(value_changes(data[at]), data.shape[1], sfreq)
    ]
    if not (options.marker and triggers):
        events += _markers(streams, options.marker, clock, sfreq)
    kept = [at for at in range(len(data)) if at not in triggers]
    for row, at in enumerate(kept):
        data[row] = data[at] * (1 if options.unit else microvolts_per(units[at]) or 1)
    if "footer" not in eeg:
        notes.append("the recording was not closed properly, so its end may be missing")
    return FileRecording(
        data[: len(kept)],
        sfreq,
        tuple(labels[at] for at in kept),
        tuple(events),
        clock.break_spans(),
        (*notes, *clock.notes(sfreq)),
        set_aside={labels[at]: f"not EEG ({kinds[at]})" for at in kept if kinds[at] != "eeg"}
        if "eeg" in kinds
        else {},
        clock=clock,
    )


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


def _is_signal(stream: _Stream) -> bool:
    info = stream["info"]
    is_regular = float(_field(info, "nominal_srate") or 0) > 0
    is_numeric = _field(info, "channel_format") != "string"
    return is_regular and is_numeric and "marker" not in _field(info, "type").lower()


def _is_trigger(label: str, marker: str | None) -> bool:
    key = column_key(label)
    return key == column_key(marker) if marker else bool(MARKER_NAME.fullmatch(key))


def _fullest(streams: list[_Stream]) -> tuple[list[_Stream], list[str]]:
    """A program that was restarted leaves a second stream of the same name, often empty."""
    kept: dict[tuple[str, bool], _Stream] = {}
    notes = []
    for stream in sorted(streams, key=lambda each: -len(each["time_stamps"])):
        if kept.setdefault((_name(stream), _is_signal(stream)), stream) is not stream:
            notes.append(
                f"the stream '{_name(stream)}' is there twice; the fuller is used, "
                f"and the other, with {len(stream['time_stamps'])} samples, is not"
            )
    return [stream for stream in kept.values() if len(stream["time_stamps"])], notes


def _signal_stream(streams: list[_Stream], name: str | None) -> _Stream:
    signals = {_name(stream): stream for stream in streams if _is_signal(stream)}
    if name and name not in signals:
        raise unknown("signal stream", name, signals)
    typed = [key for key in signals if _field(signals[key]["info"], "type").lower() == "eeg"]
    candidates = [name] if name else typed or list(signals)
    if not candidates:
        raise InputError("has no stream of regular samples", "Record the EEG stream too.")
    if len(candidates) > 1:
        cause = f"has several signal streams: {', '.join(candidates)}"
        raise InputError(cause, "Name one with --stream.")
    return signals[candidates[0]]


def _channels(stream: _Stream, count: int) -> tuple[list[str], list[str], list[str]]:
    """Each channel's label, unit and type."""
    listed = (_field(stream["info"], "desc", "channels") or {}).get("channel", [])
    entries = listed if len(listed) == count else [None] * count
    return (
        [_field(entry, "label") or _field(entry, "name") for entry in entries],
        [_field(entry, "unit") for entry in entries],
        [_field(entry, "type").lower() or "eeg" for entry in entries],
    )


def _markers(streams: list[_Stream], name: str | None, clock: Clock, sfreq: float) -> list[Event]:
    markers = {_name(stream): stream for stream in streams if not _is_signal(stream)}
    if name and name not in markers:
        raise unknown("marker stream", name, markers)
    events = []
    for stream in [markers[name]] if name else markers.values():
        samples = clock.samples_at(stream["time_stamps"], sfreq).tolist()
        found = map(Event, samples, (event_name(values[0]) for values in stream["time_series"]))
        is_text = _field(stream["info"], "channel_format") == "string"
        if not is_text and float(_field(stream["info"], "nominal_srate") or 0):
            changes = marker_events(value_changes(stream["time_series"][:, 0]), len(samples), sfreq)
            found = map(Event, (samples[at] for at, _ in changes), (text for _, text in changes))
        events += [event for event in found if event.name]
    return events
