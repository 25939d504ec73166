"""Opening the public datasets' files, and checking what their readers assume."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from leanbci.errors import InputError, blame
from leanbci.recordings.origin import is_simulated
from leanbci.recordings.recording import Event, Recording
from leanbci.records import Floats, Ints

REPLACE_IT = "Replace it with the dataset's original file."
_PLAUSIBLE_AMPLITUDE = (0.3, 300.0)  # µV, median absolute deviation
_LARGEST_IN_VOLTS = 0.01  # no EEG is this large in V, nor this small in µV
_CHUNK = 100_000  # samples that MNE holds as float64 at a time


@contextmanager
def understood_as(kind: str, path: Path) -> Iterator[None]:
    """Turn whatever a parser raises on a foreign or damaged file into one InputError."""
    try:
        with blame(path):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        detail = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        cause = f"cannot be read as {kind} ({detail or type(error).__name__})"
        raise InputError(cause, REPLACE_IT, path) from error


def load_mat(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    with path.open("rb") as file:
        return loadmat(file, simplify_cells=True)


def integers(values: Any) -> Ints:
    """A MATLAB vector or scalar as int64, with 0 for NaN. Small types overflow in arithmetic."""
    return np.nan_to_num(np.ravel(values).astype(float)).round().astype(np.int64)


def load_biosignal(path: Path) -> Recording:
    """A GDF or EDF file in µV, with its own channel labels and event codes."""
    import mne

    is_gdf = path.suffix.lower() == ".gdf"
    raw = (mne.io.read_raw_gdf if is_gdf else mne.io.read_raw_edf)(path, verbose="error")
    data = np.empty((len(raw.ch_names), raw.n_times), dtype=np.float32)
    for start in range(0, raw.n_times, _CHUNK):
        data[:, start : start + _CHUNK] = raw.get_data(start=start, stop=start + _CHUNK)
    # MNE scales to volts only the spellings of the unit that it knows.
    if amplitude(data) < _LARGEST_IN_VOLTS:
        data *= 1e6
    sfreq = round(float(raw.info["sfreq"]), 6)
    marks = zip(raw.annotations.onset, raw.annotations.description, strict=True)
    events = tuple(Event(round(onset * sfreq), str(name)) for onset, name in marks)
    return Recording(data, sfreq, tuple(raw.ch_names), events)


def amplitude(data: Floats) -> float:
    """The median absolute deviation of (channels, samples), which gaps and spikes do not move."""
    some = data[:, :: max(1, data.shape[1] // 2000)]
    some = some[:, np.isfinite(some).all(axis=0)]
    if not some.size:
        return 0.0
    return float(np.median(np.abs(some - np.median(some, axis=1, keepdims=True))))


def checked(
    recording: Recording, path: Path, channels: Sequence[str], rates: Sequence[float]
) -> Recording:
    """`recording` with its channels named by position, and notes on its rate and amplitude."""
    if len(recording.data) != len(channels):
        cause = f"has {len(recording.data)} channels, where this dataset has {len(channels)}"
        raise InputError(cause, REPLACE_IT, path)
    notes = list(recording.notes)
    if recording.sfreq not in rates:
        notes.append(f"{path.name}: sampled at {recording.sfreq:g} Hz, not {rates[0]:g} Hz")
    low, high = _PLAUSIBLE_AMPLITUDE
    if not low <= (size := amplitude(recording.data)) <= high:
        notes.append(f"{path.name}: an amplitude of {size:.2g} µV is implausible; check the unit")
    return replace(recording, channels=tuple(channels), notes=tuple(notes))


def count_notes(where: str, path: Path, found: int, expected: int) -> tuple[str, ...]:
    """A note if the number of trials is not the documented one. A simulation may have any."""
    if found == expected or is_simulated(path):
        return ()
    return (f"{where}: {found} trials, where the dataset's description has {expected}",)
