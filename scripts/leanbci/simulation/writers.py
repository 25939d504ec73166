"""GDF, EDF+ and MAT files that carry the simulator's mark, and no date that could vary."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from leanbci.recordings.origin import SIMULATED_MARK
from leanbci.records import Floats, Ints
from leanbci.store import atomic_path

GDF_RANGE = 1600.0  # µV; a missing sample is stored as the most negative value
_INT16_RANGE = 32767
_GDF_INT16 = 3
_EDF_RANGE = 8092  # µV, and as many counts
_MAT_TEXT_BYTES = 116


class Mark(NamedTuple):
    """An event of a GDF file, or an annotation of an EDF+ file."""

    sample: int  # 0-based
    code: int | str
    duration: int = 1  # samples


def to_counts(data: Floats, microvolts_per_count: float) -> Ints:
    """(samples, channels) of int16 from (channels, samples); NaN becomes the most negative."""
    counts = np.empty(data.shape, dtype="<i2")
    for row, channel in zip(counts, data, strict=True):
        scaled = np.nan_to_num(channel / microvolts_per_count, nan=-_INT16_RANGE)
        row[:] = scaled.round().clip(-_INT16_RANGE, _INT16_RANGE)
    return counts.T


def write_mat(path: Path, variables: Mapping[str, Any]) -> None:
    from scipy.io import savemat

    with atomic_path(path) as scratch, scratch.open("wb") as file:
        savemat(file, variables, oned_as="column")
        file.seek(0)
        file.write(_text([f"MATLAB 5.0 MAT-file, {SIMULATED_MARK}"], _MAT_TEXT_BYTES))


def write_gdf(
    path: Path, data: Floats, sfreq: float, labels: Sequence[str], marks: Iterable[Mark]
) -> None:
    """GDF 1.25 from (channels, samples) in µV, with one sample a record."""
    n, n_samples = data.shape

    def each(code: str, value: float) -> bytes:
        return struct.pack(f"<{n}{code}", *[value] * n)

    header = [
        b"GDF 1.25" + _text(["X X", SIMULATED_MARK], 80) + b"2000010100000000",
        struct.pack("<q44xqIII", 256 * (n + 1), n_samples, 1, round(sfreq), n),
        _text(labels, 16) + _text([""] * n, 80) + _text(["uV"] * n, 8),
        each("d", -GDF_RANGE) + each("d", GDF_RANGE),
        each("q", -_INT16_RANGE) + each("q", _INT16_RANGE),
        _text([""] * n, 80) + each("I", 1) + each("I", _GDF_INT16) + bytes(32 * n),
    ]
    samples, codes, durations = np.array(sorted(marks, key=lambda mark: mark.sample)).T
    events = [
        b"\x03" + round(sfreq).to_bytes(3, "little") + struct.pack("<I", len(codes)),
        (samples + 1).astype("<u4").tobytes() + codes.astype("<u2").tobytes(),
        bytes(2 * len(codes)) + durations.astype("<u4").tobytes(),
    ]
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        file.writelines([*header, to_counts(data, GDF_RANGE / _INT16_RANGE).tobytes(), *events])


def write_edf(
    path: Path, data: Floats, sfreq: float, labels: Sequence[str], marks: Sequence[Mark]
) -> None:
    """EDF+ from (channels, samples) in µV, in records of a second, the last padded with zeros."""
    n, rate = len(data), round(sfreq)
    n_records, note_samples = -(-data.shape[1] // rate), 80

    def each(signal: object, annotation: object, width: int) -> bytes:
        return _text([signal] * n + [annotation], width)

    header = [
        _text(["0"], 8) + _text(["X X X X", f"Startdate 01-JAN-2000 X X {SIMULATED_MARK}"], 80),
        _text(["01.01.00", "00.00.00", 256 * (n + 2)], 8) + _text(["EDF+C"], 44),
        _text([n_records, 1], 8) + _text([n + 1], 4),
        _text([*labels, "EDF Annotations"], 16) + each("", "", 80) + each("uV", "", 8),
        (each(-_EDF_RANGE, -_INT16_RANGE - 1, 8) + each(_EDF_RANGE, _INT16_RANGE, 8)) * 2,
        each("", "", 80) + each(rate, note_samples, 8) + each("", "", 32),
    ]
    counts = np.zeros((n_records * rate, n), dtype="<i2")
    counts[: data.shape[1]] = to_counts(data, 1.0).clip(-_EDF_RANGE, _EDF_RANGE)
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        file.writelines(header)
        for second, record in enumerate(np.split(counts, n_records)):
            notes = f"+{second}\x14\x14\0" + "".join(
                f"+{mark.sample / rate:.7f}\x15{mark.duration / rate:.7f}\x14{mark.code}\x14\0"
                for mark in marks
                if mark.sample // rate == second
            )
            file.write(record.T.tobytes() + notes.encode().ljust(2 * note_samples, b"\0"))


def _text(values: Iterable[object], width: int) -> bytes:
    return b"".join(str(value).encode("ascii").ljust(width) for value in values)
