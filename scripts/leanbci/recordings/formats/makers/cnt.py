"""Neuroscan's and ANT's formats, which share the ending .cnt and nothing else."""

import struct
from pathlib import Path
from typing import Any
from unittest.mock import patch

import mne
import numpy as np

from leanbci.errors import InputError

_HEADER, _CHANNEL = 900, 75  # bytes of Neuroscan's header, and of each channel's entry in it
_N_CHANNELS, _EVENT_TABLE = 370, 886  # where its header has them
_SAMPLES_JUDGED = 2000


def read_raw(path: Path) -> tuple[Any, tuple[str, ...]]:
    """MNE would try both readers, and ANT's library crashes Python on a Neuroscan file."""
    with path.open("rb") as file:
        header = file.read(_HEADER)
    if header.startswith((b"RIFF", b"RF64")):
        is_riff = header.startswith(b"RIFF")
        if struct.unpack_from("<I" if is_riff else "<Q", header, 4)[0] > path.stat().st_size:
            raise _truncated()
        return _read_ant(path), ()
    (n_channels,) = struct.unpack_from("<H", header, _N_CHANNELS)
    (end,) = struct.unpack_from("<i", header, _EVENT_TABLE)
    start = _HEADER + _CHANNEL * n_channels
    if not n_channels or not start < end <= path.stat().st_size:
        raise _truncated()
    try:
        return mne.io.read_raw_cnt(path), ()
    except RuntimeError:
        bits = _sample_bits(path, start, end, n_channels)
    note = f"its header does not give the size of a sample; they look like {bits} bits"
    return mne.io.read_raw_cnt(path, data_format=f"int{bits}", recompute_n_samples=True), (note,)


def _read_ant(path: Path) -> Any:
    """ANT's library crashes Python when asked for the birthday in a file that names nobody."""
    with patch("antio.parser.read_subject_info", return_value=("", "", 0, None)):
        return mne.io.read_raw_ant(path)


def _truncated() -> InputError:
    return InputError("is truncated: it ends before its header says", "Copy or export it again.")


def _sample_bits(path: Path, start: int, end: int, n_channels: int) -> int:
    """The upper half of a 32-bit sample hardly moves, where both halves of two samples would."""
    rows = min((end - start) // (4 * n_channels), _SAMPLES_JUDGED)
    halves = np.fromfile(path, "<i2", rows * n_channels * 2, offset=start).astype(float)
    lower, upper = np.abs(np.diff(halves.reshape(rows, n_channels, 2), axis=0)).mean(axis=0).T
    return 32 if np.median(upper) < np.median(lower) / 8 else 16
