"""Ready-cut epochs as named arrays: NumPy's .npz, and MATLAB's .mat up to version 7.3."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.events import event_name
from leanbci.recordings.formats.base import LARGEST_FILE, ReadOptions, check_size
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.recordings.units import microvolts_per
from leanbci.records import Floats

_KEYS = {
    "X": ("x", "data", "epochs", "trials", "eeg", "signals"),
    "y": ("y", "labels", "label", "classes", "classlabel", "targets"),
    "sfreq": ("sfreq", "fs", "srate", "fsample", "sampling_rate", "samplerate"),
    "tmin": ("tmin",),
    "ch_names": ("ch_names", "channels", "channel_names", "clab"),
    "unit": ("unit", "units"),
}


def read_npz(path: Path, options: ReadOptions) -> Trials:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
            raise InputError(f"unpacks to over {LARGEST_FILE >> 30} GB", "Split it into runs.")
    wanted = {alias for aliases in _KEYS.values() for alias in aliases}
    with np.load(path, allow_pickle=False) as file:
        arrays = {key: _unpickled(file, key) if key.lower() in wanted else None for key in file}
    return _trials(arrays, options)


def read_mat(path: Path, options: ReadOptions) -> Trials:
    from pymatreader import read_mat as read

    variables = {key: value for key, value in read(path).items() if not key.startswith("__")}
    if len(variables) == 1 and isinstance(struct := next(iter(variables.values())), dict):
        variables = struct
    return _trials(variables, options)


def _unpickled(file: Mapping[str, Any], key: str) -> Any:
    try:
        return file[key]
    except ValueError as error:
        if "allow_pickle" not in str(error):
            raise
        cause = f"its array '{key}' holds pickled objects, which are never loaded"
        raise InputError(cause, f"Save it as np.asarray({key}).astype(str) or float.") from error


def _trials(variables: Mapping[str, Any], options: ReadOptions) -> Trials:
    by_lower_case = {key.lower(): value for key, value in variables.items()}
    found = {
        key: np.asarray(values[0])
        for key, aliases in _KEYS.items()
        if (values := [by_lower_case[alias] for alias in aliases if alias in by_lower_case])
    }
    if "X" not in found or found["X"].ndim != 3 or found["X"].dtype.kind not in "fiu":
        cause = f"has no numeric array X of three dimensions (it holds {', '.join(variables)})"
        raise InputError(cause, "Save X (trials, channels, samples), y, sfreq, tmin and ch_names.")
    if options.sfreq is None and "sfreq" not in found:
        raise InputError("does not state its sampling rate", "Add sfreq, or give --sfreq.")
    labels, names = _names(found.get("y")), _names(found.get("ch_names"))
    data = _trials_first(found["X"], len(labels), len(names))
    if options.unit is None and "unit" in found:
        data *= _stated_scale(found["unit"])
    tmin = options.tmin if options.tmin is not None else found.get("tmin")
    unstated = "the file has no tmin, so its first sample is taken as the cue; --tmin sets it"
    return Trials(
        data,
        options.sfreq or float(found["sfreq"].item()),
        float(np.asarray(0.0 if tmin is None else tmin).item()),
        tuple(names or [""] * data.shape[1]),
        TrialInfo.of(["" if label == "nan" else label for label in labels] or [""] * len(data)),
        notes=(unstated,) * (tmin is None),
    )


def _names(values: Any) -> list[str]:
    return [] if values is None else [event_name(value) for value in values.ravel().tolist()]


def _stated_scale(unit: Any) -> float:
    scales = {microvolts_per(name) for name in _names(unit)}
    if len(scales) != 1 or not (scale := scales.pop()):
        raise InputError(f"its unit is {unit.tolist()!r}", "Give V, mV or uV with --unit.")
    return scale


def _trials_first(data: Any, n_labels: int, n_names: int) -> Floats:
    """(trials, channels, samples), from any order of axes that the labels and names settle."""
    usual = (0, 1, 2)
    orders = [
        order
        for order in (usual, (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0))
        for trials, channels, samples in [[data.shape[axis] for axis in order]]
        if (trials == n_labels if n_labels else trials <= samples or order[0] == 0)
        and (channels == n_names if n_names else channels <= samples)
    ]
    if usual not in orders and len(orders) != 1:
        cause = f"X of shape {data.shape}, with {n_labels} labels and {n_names} channel names, " + (
            "can be read in several ways" if orders else "does not fit them"
        )
        raise InputError(cause, "Save X as (trials, channels, samples), with a label a trial.")
    data = data.transpose(orders[0])
    check_size(data.shape[1], data.shape[0] * data.shape[2])
    return np.ascontiguousarray(data, dtype=np.float32)
