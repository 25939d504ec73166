"""Named arrays, of trials or continuous: NumPy's files, and MATLAB's .mat up to version 7.3."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.events import UNLABELLED, cued_class
from leanbci.recordings.formats.array_events import events_of, labels_of
from leanbci.recordings.formats.base import FileRecording, ReadOptions, check_size, suffix_of
from leanbci.recordings.formats.file_names import class_in
from leanbci.recordings.formats.makers import bnci
from leanbci.recordings.formats.variables import (
    ROLES,
    Array,
    Variables,
    is_numeric,
    is_vector,
    names_in,
)
from leanbci.recordings.timing.columns import clock_of, nominal_rate
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.recordings.units import microvolts_per
from leanbci.records import Floats

SUFFIXES = (".npz", ".npy", ".mat")
AXES = ("trials", "channels", "samples")
_NO_TMIN = "the file has no tmin, so its first sample is taken as the cue; --tmin sets it"


def read(path: Path, options: ReadOptions) -> FileRecording | Trials:
    content = content_of(path, "signal")
    if not options.variables and (cells := bnci.runs_in(content)):
        return bnci.joined([_run(cell, options) for cell in cells], cells)
    variables = Variables(content, options.variables)
    if parts := _one_array_a_class(variables):
        return _joined_classes(variables, parts, options)
    signal, names = _signal(variables)
    if signal.ndim == 3:
        return _trials(variables, signal, options)
    return _recording(variables, signal, names, options)


def read_npz(path: Path, options: ReadOptions) -> Trials:
    """Ready-cut epochs only."""
    if not isinstance(content := read(path, options), Trials):
        cause = "has no numeric array of three dimensions, so it holds no ready-cut epochs"
        raise InputError(cause, "Save X (trials, channels, samples), y, sfreq, tmin and ch_names.")
    return content


read_mat = read_npz


def content_of(path: Path, role: str) -> Mapping[str, Any]:
    """A file's variables. The one array of a .npy file is called by the `role` that it has."""
    if suffix_of(path) == ".npy":
        return {role: np.load(path, allow_pickle=False)}
    return _npz_content(path) if suffix_of(path) == ".npz" else _mat_content(path)


def _run(cell: Mapping[str, Any], options: ReadOptions) -> FileRecording:
    """One that has no trials, such as a block of eye movements, has no classes either."""
    unused = () if np.size(cell["trial"]) else ("classes",)
    variables = Variables({key: cell[key] for key in cell if key not in unused}, None)
    return _recording(variables, *_signal(variables), options)


def _mat_content(path: Path) -> Mapping[str, Any]:
    from pymatreader import read_mat as read_variables

    return read_variables(path)


def _npz_content(path: Path) -> Mapping[str, Any]:
    needed = " ".join(ROLES[role] for role in ("signal", "labels", "sfreq", "channels")).split()
    content = {}
    with np.load(path, allow_pickle=False) as file:
        for key in file:
            try:
                content[key] = file[key]
            except ValueError as error:
                if "allow_pickle" not in str(error):
                    raise
                if key.lower().replace("_", "") in needed:
                    cause = f"its array '{key}' holds pickled objects, which are never loaded"
                    fix = f"Save it as np.asarray({key}).astype(str) or float."
                    raise InputError(cause, fix) from error
    return content


def _large_arrays(variables: Variables) -> list[str]:
    """The numeric ones that are near the largest in size."""
    sizes = {name: it.size for name, it in variables.arrays.items() if is_numeric(it) and it.ndim}
    largest = max(sizes.values(), default=0)
    return [name for name, size in sizes.items() if size > max(largest / 8, 1)]


def _signal(variables: Variables) -> tuple[Array, list[str]]:
    """The signal; and its channels' names, where each channel is a variable."""
    arrays, large = variables.arrays, _large_arrays(variables)
    tables = [name for name in large if arrays[name].ndim > 1 and not is_vector(arrays[name])]
    cubes = [name for name, it in arrays.items() if is_numeric(it) and it.ndim == 3]
    allowed = [id(arrays[name]) for name in (*tables, *cubes)]
    if "signal" in variables.named:
        allowed = [id(values) for values in arrays.values() if is_numeric(values) and values.ndim]
    name = variables.find("signal", lambda values: id(values) in allowed)
    if name is None and len(tables) == 1:
        name = tables[0]
    if name is not None and arrays[name].ndim <= 3:
        variables.near = name
        return (arrays[name] if arrays[name].ndim > 1 else arrays[name][None]), []
    if name is not None or tables:
        raise variables.error("it is not clear which variable, of two or three axes, is the signal")
    others = {variables.find(role) for role in ("labels", "events", "times")}
    names = [name for name in large if name not in others]
    if len({arrays[name].size for name in names}) != 1:
        raise variables.error("has no variable that can be the signal")
    rows = np.stack([arrays[name].ravel() for name in names])
    return rows, [name.rpartition(".")[2] for name in names]


def _one_array_a_class(variables: Variables) -> dict[str, str]:
    """Variable -> class, where the trials of each class are an array that is named after it."""
    cubes = [name for name, it in variables.arrays.items() if is_numeric(it) and it.ndim == 3]
    parts = {name: label for name in cubes if (label := class_in(name.rpartition(".")[2]))}
    is_whole = len(set(parts.values())) == len(cubes) > 1
    return parts if is_whole and "signal" not in variables.named else {}


def _joined_classes(variables: Variables, parts: dict[str, str], options: ReadOptions) -> Trials:
    each = {label: _trials(variables, variables.arrays[it], options) for it, label in parts.items()}
    first = next(iter(each.values()))
    if len({trials.data.shape[1:] for trials in each.values()}) > 1:
        raise variables.error(f"the trials of {', '.join(parts)} differ in shape")
    info = TrialInfo.of([label for label, trials in each.items() for _ in trials.data])
    data = np.concatenate([trials.data for trials in each.values()])
    return Trials(data, first.sfreq, first.tmin, first.channels, info, notes=first.notes)


def _trials(variables: Variables, signal: Array, options: ReadOptions) -> Trials:
    names = _channel_names(variables, signal)
    labels = labels_of(variables, signal.shape, names)
    data = signal.transpose(_order(signal.shape, len(labels), len(names), options.axes))
    check_size(data.shape[1], data.shape[0] * data.shape[2])
    data = _in_microvolts(data, variables, options)
    times = variables.get("times", lambda it: is_numeric(it) and it.shape[-1:] == data.shape[-1:])
    times = None if times is None else times.reshape(-1, data.shape[-1])[0].astype(float)
    sfreq = _rate(variables, times, options)
    tmin = options.tmin if options.tmin is not None else _start(variables, times, sfreq)
    notes = (_NO_TMIN,) if tmin is None else ()
    channels = tuple(names or [""] * data.shape[1])
    info = TrialInfo.of(labels or [""] * len(data))
    return Trials(data, sfreq, tmin or 0.0, channels, info, notes=notes)


def _recording(
    variables: Variables, signal: Array, names: list[str], options: ReadOptions
) -> FileRecording:
    names = names or _channel_names(variables, signal)
    if options.axes:
        data = signal.transpose(_given_order(options.axes, AXES[1:]))
    else:
        data = signal if len(signal) <= signal.shape[1] else signal.T
    check_size(*data.shape)
    if names and len(names) != len(data):
        raise variables.error(f"{len(names)} channel names do not fit {len(data)} channels")
    times = variables.get("times", lambda it: is_numeric(it) and it.size == data.shape[1])
    times = None if times is None else times.ravel().astype(float)
    sfreq = _rate(variables, times, options)
    clock = None if times is None else clock_of(times, "", sfreq)
    recording = FileRecording(
        _in_microvolts(data, variables, options),
        sfreq,
        tuple(names or [""] * len(data)),
        bad_spans=clock.break_spans() if clock else (),
        notes=clock.notes(sfreq) if clock else (),
        clock=clock,
    )
    if not options.events:
        return events_of(variables, recording, options)
    with suppress(InputError):  # a list of labels needs the file's own cues
        own = events_of(variables, recording, options)
        return own if UNLABELLED in own.event_counts() else recording
    return recording


def _channel_names(variables: Variables, signal: Array) -> list[str]:
    def are_names(values: Array) -> bool:
        names = names_in(values)
        is_text = values.dtype.kind in "US" and not all(map(cued_class, names))
        return is_text and len(names) in signal.shape and 2 * len(set(names)) > len(names)

    names = names_in(variables.get("channels", are_names))
    # Names that fit no axis must not pass unnoticed, and plain numbers may be names too.
    plain = variables.get("channels", lambda it: is_vector(it) and it.size > 1)
    is_plain = plain is not None and plain is not variables.get("labels", is_vector)
    return names or (names_in(plain) if is_plain else [])


def _rate(variables: Variables, times: Floats | None, options: ReadOptions) -> float:
    if options.sfreq:
        return options.sfreq
    stated = variables.get("sfreq", lambda it: is_numeric(it) and len(np.unique(it)) == 1)
    if stated is not None:
        return float(stated.ravel()[0])
    if times is None:
        error = variables.error("does not state its sampling rate", "sfreq")
        raise InputError(error.cause, "Give --sfreq, or name it: --variables sfreq=NAME.")
    return nominal_rate(clock_of(times, "", None).rate())[0]


def _start(variables: Variables, times: Floats | None, sfreq: float) -> float | None:
    """Of the trials, in seconds from the cue. Times that start before 0 count from the cue."""
    if (stated := variables.get("tmin", lambda it: is_numeric(it) and it.size == 1)) is not None:
        if not abs(tmin := float(stated.item())) < 1e3:
            raise InputError(f"its tmin is {tmin:g}", "Give it in seconds with --tmin.")
        return tmin
    if times is None or not times[0] < 0 < times[-1]:
        return None
    return float(times[0] / np.ptp(times) * (len(times) - 1) / sfreq)  # whatever their unit


def _in_microvolts(data: Array, variables: Variables, options: ReadOptions) -> Floats:
    values = np.array(data, dtype=np.float32, order="C", copy=None)
    if options.unit is not None or (unit := variables.get("unit")) is None:
        return values
    scales = {microvolts_per(name) for name in names_in(unit)}
    if len(scales) != 1 or not (scale := scales.pop()):
        raise InputError(f"its unit is {names_in(unit)[:4]}", "Give V, mV or uV with --unit.")
    values *= scale
    return values


def _given_order(axes: str, wanted: tuple[str, ...]) -> tuple[int, ...]:
    given = [name.strip().lower() for name in axes.split(",")]
    if sorted(given) != sorted(wanted):
        cause = f"--axes is '{axes}', but the signal has {len(wanted)} axes"
        raise InputError(cause, f"Give {','.join(wanted)} in the order that the file has them.")
    return tuple(map(given.index, wanted))


def _order(shape: tuple[int, ...], n_labels: int, n_names: int, axes: str | None) -> list[int]:
    """The axes of trials, channels and samples, from any order that the labels and names settle."""

    def fits(order: tuple[int, ...]) -> bool:
        trials, channels, samples = (shape[axis] for axis in order)
        if (n_labels and trials != n_labels) or (n_names and channels != n_names):
            return False
        has_channels = n_names or channels <= samples
        return bool(axes or (has_channels and (n_labels or trials <= samples or order[0] == 0)))

    offered = [_given_order(axes, AXES)] if axes else permutations(range(3))
    orders = list(filter(fits, offered))
    if (0, 1, 2) not in orders and len(orders) != 1:
        problem = "can be read in several ways" if orders else "does not fit them"
        cause = f"X of shape {shape}, with {n_labels} labels and {n_names} channel names, {problem}"
        fix = "Give a label a trial, and the order of its axes: --axes channels,samples,trials."
        raise InputError(cause, fix)
    return list(orders[0])
