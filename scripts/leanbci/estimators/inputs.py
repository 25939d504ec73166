"""Arrays and MNE's `Epochs` as trials, in the unit and at the times that `fit` saw."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.validation import check_array, column_or_1d

from leanbci.errors import InputError
from leanbci.recordings.trials import TrialInfo, Trials
from leanbci.recordings.units import amplitudes, typical
from leanbci.records import Floats, Window

_CUE_AT_START = 2.0  # s; MOABB's epochs start at the cue, but count from the trial's start
_SCALES = np.array([1e-6, 1e-3, 1.0, 1e3, 1e6])  # between V, mV and µV
_ANOTHER_UNIT = 100.0  # times the amplitude in fit


@dataclass(frozen=True)
class Input:
    """What `fit` was given."""

    channels: tuple[str, ...]  # those that were used
    amplitude: float = 0.0  # RMS in 8-30 Hz
    all_channels: tuple[str, ...] = ()  # of `Epochs`, as their `get_data()` has them
    sfreq: float | None = None  # these four are of `Epochs` too
    tmin: float = 0.0  # s from the cue
    n_samples: int = 0
    shift: float = 0.0  # s from the zero of their times to the cue


def class_labels(y: Any) -> NDArray[Any]:
    """(trials,). The errors and the warning are those that scikit-learn's users know."""
    if y is None:
        raise InputError("fit requires y to be passed, but the target y is None", "Give labels.")
    labels = column_or_1d(y, warn=True)
    if labels.dtype.kind in "fc" and (labels != np.round(labels.real)).any():  # NaN too
        raise InputError("y is continuous, or holds NaN", "Give each trial's class.")
    if labels.dtype.kind == "f" and np.isinf(labels).any():
        raise InputError("y holds infinite values", "Give each trial's class.")
    return labels


def training_trials(
    X: Any, labels: NDArray[Any], sfreq: float | None, tmin: float, windows: Sequence[Window]
) -> tuple[Trials, Input]:
    """`windows` are those that the method looks at."""
    if epochs := _as_epochs(X):
        trials = _of_epochs(epochs)
        shift = _shift(trials, tmin, windows)
        trials = replace(trials, tmin=trials.tmin - shift)
        times = trials.sfreq, trials.tmin, trials.data.shape[-1], shift
        seen = Input(trials.channels, _amplitude(trials), tuple(epochs[0].ch_names), *times)
    else:
        trials = _checked(_as_array(X), sfreq, tmin)
        seen = Input(trials.channels, _amplitude(trials))
    if labels.shape != (len(trials),):
        raise InputError(f"y has shape {labels.shape}", f"Give {len(trials)} labels, one a trial.")
    return replace(trials, info=TrialInfo.of(labels)), seen


def later_trials(X: Any, sfreq: float | None, tmin: float, seen: Input) -> Trials:
    """Either form may follow the other: `Epochs` their `get_data()`, and the other way round."""
    if epochs := _as_epochs(X):
        trials = _of_epochs(epochs)
        if seen.channels == _numbered(len(seen.channels)) and not seen.all_channels:
            trials = _after_arrays(epochs, trials, tmin, seen)
        trials = replace(trials, tmin=trials.tmin - seen.shift)
    else:
        trials = _of_later_array(_as_array(X), sfreq, tmin, seen)
    return _in_fitted_unit(trials, seen.amplitude)


def _as_array(X: Any) -> Floats:
    """NumPy alone would drop an imaginary part, and take a sparse matrix for one object."""
    loose = {"allow_nd": True, "ensure_2d": False, "ensure_all_finite": False}
    return np.asarray(check_array(X, **loose, ensure_min_samples=0), dtype=float)


def _as_epochs(X: Any) -> list[Any]:
    """scikit-learn's splitters hand `Epochs` over as a list of single ones."""
    if hasattr(X, "get_data"):
        return [X]
    return X if isinstance(X, list) and X and hasattr(X[0], "get_data") else []


def _of_epochs(epochs: list[Any], names: Sequence[str] = ()) -> Trials:
    """In µV: the channels `names`, or else the good EEG."""
    first = epochs[0]
    kinds = dict(zip(first.ch_names, first.get_channel_types(), strict=True))
    good = [name for name in first.ch_names if name not in first.info["bads"]]
    names = list(names) or [name for name in good if kinds[name] == "eeg"] or good
    volts = np.concatenate([each.get_data(picks=names, verbose="error") for each in epochs])
    return replace(_checked(volts * 1e6, first.info["sfreq"], first.tmin), channels=tuple(names))


def _shift(trials: Trials, tmin: float, windows: Sequence[Window]) -> float:
    """Where the cue is in the times of `Epochs` that start after the method's first window."""
    start = min((window[0] for window in windows), default=trials.tmin)
    if start > trials.tmin - 1 / trials.sfreq or trials.tmin <= 0:
        return 0.0
    said = f"The Epochs start at {trials.tmin:g} s, after the window from {start:g} s"
    if trials.tmin < _CUE_AT_START:
        warnings.warn(f"{said}, so only what lies within them is used.", stacklevel=4)
        return 0.0
    warnings.warn(
        f"{said}. As with MOABB's, their first sample is taken to lie {tmin:g} s from the cue "
        "(tmin). Give windows within their times to use those as they are.",
        stacklevel=4,
    )
    return trials.tmin - tmin


def _after_arrays(epochs: list[Any], trials: Trials, tmin: float, seen: Input) -> Trials:
    if len(trials.channels) != len(seen.channels):
        trials = _of_epochs(epochs, epochs[0].ch_names)
    _check_count(len(trials.channels), seen)
    if abs(trials.tmin - tmin) > 1 / trials.sfreq and trials.tmin < _CUE_AT_START:
        cause = f"the Epochs start at {trials.tmin:g} s, but the array in fit at {tmin:g} s"
        raise InputError(cause, "Give tmin the array's true start, or crop the Epochs.")
    return replace(trials, channels=seen.channels, tmin=tmin)


def _of_later_array(data: Floats, sfreq: float | None, tmin: float, seen: Input) -> Trials:
    if seen.sfreq and data.ndim == 3:
        is_as_fitted = data.shape[-1] == seen.n_samples
        if sfreq is None and not is_as_fitted:
            cause = f"X has {data.shape[-1]} samples, but the Epochs in fit had {seen.n_samples}"
            raise InputError(cause, "Pass Epochs, or give X's sfreq and tmin.")
        sfreq = sfreq or seen.sfreq
        if is_as_fitted and not tmin:
            tmin = seen.tmin
        if data.shape[1] == len(seen.all_channels):
            data = data[:, [seen.all_channels.index(name) for name in seen.channels]]
    trials = _checked(data, sfreq, tmin)
    _check_count(len(trials.channels), seen)
    return replace(trials, channels=seen.channels)


def _in_fitted_unit(trials: Trials, fitted: float) -> Trials:
    """Volts cannot pass for microvolts, so only the amplitude need say which X is in."""
    own = _amplitude(trials)
    if not own or not fitted or 1 / _ANOTHER_UNIT < own / fitted < _ANOTHER_UNIT:
        return trials
    scale = _SCALES[np.abs(np.log(own * _SCALES / fitted)).argmin()]
    return replace(trials, data=trials.data * scale)


def _amplitude(trials: Trials) -> float:
    return typical(amplitudes(trials.data, trials.sfreq)) if trials.data.size else 0.0


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(count)))


def _check_count(count: int, seen: Input) -> None:
    if count != len(seen.channels):
        cause = f"X has {count} channels, but had {len(seen.channels)} in fit"
        raise InputError(cause, "Pass the same channels in the same order.")


def _checked(data: Floats, sfreq: float | None, tmin: float) -> Trials:
    if data.ndim != 3 or not all(data.shape[1:]):
        raise InputError(f"X has shape {data.shape}", "Give (trials, channels, samples).")
    if sfreq is None or not sfreq > 0:
        raise InputError(f"'sfreq' is {sfreq}", "Give the sampling rate of X in Hz.")
    if not np.isfinite(data).all():
        raise InputError("X holds NaN or infinite values", "Drop or repair those trials.")
    names = _numbered(data.shape[1])
    return Trials(data, float(sfreq), float(tmin), names, TrialInfo.of([""] * len(data)))
