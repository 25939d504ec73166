"""Which channels are not EEG, judged by their names and by their signals. No label is looked at."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from leanbci.parallel import in_threads
from leanbci.recordings.channels import standard_name
from leanbci.recordings.units import amplitudes
from leanbci.records import Floats

# Each kind, and a pattern that starts and ends with a word of the name. Words are in lower case.
_ELECTRODES = {
    "EOG": r"\w*eog\w*|[hv]eo[lru]?"
    r"|^(?:left |right )?eyes?(?: \d| [lrhv]| left| right)?$|ocular|[lr]oc|[sil]o [12]",
    "EMG": r"\w*emg\w*|muscle|chin",
    "ECG": r"\w*e[ck]g\w*|cardiac",
    "an external electrode": r"exg(?! ch)|(?:ex|ext|bip) \d+|external",
}
_OTHERS = {
    "an unused pin": r"^unused \d+$",
    "a motion sensor": r"(?:acc|gyro?|mag|imu|mot|rot)[xyz]?|(?:accel|gyro|magnet|quat|motion)\w*"
    r"|^[agm] ?[xyz]$|^[xyz](?: dir| axis)?$|^q [0-3]$|pitch|roll|yaw|orientation",
    "a counter": r"\w*counter|count|cnt|index|idx|seq|sequence|pack(?:et|age)\w*|^samples?$"
    r"|sample ?(?:num\w*|no|id|index|count)",
    "a clock": r"time|time ?stamps?|clock|^ts$",
    "a quality index": r"(?:raw)?[ce]q|\w*quality|hsi|imp|imped\w*|resistance|contact|rssi"
    r"|interpolated|validation|head ?band ?on|is good",
    "a battery level": r"batt\w*|bat",
    "a marker": r"marker\w*|trig|trg|trigger\w*|stim|sync|status|events?|digital|ttl",
    "a band power": r"pow|psd|(?:low|high)?(?:delta|theta|alpha|beta|gamma)|attention|meditation",
    "another sensor": r"aux\w*|analog|gsr|eda|resp|respiration|breath\w*|temp|temperature|ppg"
    r"|pleth?|pulse|hr|heart\w*|spo 2|erg \d|photo\w*|audio|mic|force",
}
_PATTERNS = {
    kind: re.compile(rf"\b(?:{words})\b") for kind, words in (_ELECTRODES | _OTHERS).items()
}
UNUSED = "-"
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_MOST_VALUES = 40_000  # whose levels and spread are looked at
_FEWEST_SAMPLES = 100
_ONE_WAY = 0.85  # of a counter's or a clock's steps go the same way
_ALIKE = 0.6  # of an electrode's steps lie on the same side of their median as the one before
_HELD, _LIVELY = 0.05, 0.3  # of a channel's changes are followed by two more
_FEW_LEVELS = 8
_RAIL = 2**16  # µV; no trigger code is as large, and the limits of many amplifiers are
_WEAK, _SLOW, _STRONG = 0.02, 0.15, 5.0  # times the EEG's amplitude in 8-30 Hz


class _Shape(NamedTuple):
    changes: int
    one_way: float
    lively: float
    levels: int
    spread: float
    is_railed: bool
    is_uniform_noise: bool


def kind_by_name(name: str) -> str | None:
    """What a name such as `EMGleft`, `GYRX` or `CQ_FC5` says that a channel is, if not EEG."""
    if standard_name(name):
        return None
    spellings = (" ".join(_WORD.findall(text)).lower() for text in (name, name.lower()))
    for words in spellings:
        for kind, pattern in _PATTERNS.items():
            if pattern.search(words):
                return kind
    return None


def with_unused_named(names: Sequence[str]) -> tuple[str, ...]:
    """A user's `-` for a pin that is not in use becomes a name that says so."""
    return tuple(f"unused{at}" if name == UNUSED else name for at, name in enumerate(names, 1))


def not_eeg(names: Sequence[str]) -> dict[str, str]:
    """The channels whose names say that they are something else, with that reason."""
    kinds = {name: kind_by_name(name) for name in names}
    if all(kinds.values()):  # a board whose every input is called EXG
        kinds = {name: kind for name, kind in kinds.items() if kind != "an external electrode"}
    return {name: f"not EEG ({kind}, by its name)" for name, kind in kinds.items() if kind}


def is_electrode(reason: str) -> bool:
    """Whether a channel that was set aside for `reason` still measures the body's voltage."""
    return not any(kind in reason for kind in (*_OTHERS, "by its signal"))


def not_eeg_by_signal(
    data: Floats, sfreq: float, names: Sequence[str], skip: Collection[str] = ()
) -> dict[str, str]:
    """Of (channels, samples) or trials. Flat and railed electrodes are left to `quality`."""
    judged = [at for at, name in enumerate(names) if name not in skip]
    if data.shape[-1] < _FEWEST_SAMPLES or not judged:
        return {}
    measured = in_threads(lambda at: _shape(data[..., at, :]), judged, data.size)
    shapes = {at: shape for at, shape in zip(judged, measured, strict=True) if shape.changes}
    for at, shape in shapes.items():
        if shape.one_way >= _ONE_WAY and _only_drifts(data[..., at, :], names[at]):
            shapes[at] = shape._replace(one_way=0.5)
    amplitude = amplitudes(data, sfreq)
    lively = [at for at, it in shapes.items() if it.lively > _LIVELY and it.one_way < _ONE_WAY]
    levels = max((shapes[at].levels for at in lively), default=0)
    usual = _usual_amplitude(amplitude[lively])
    found = {}
    for at, shape in shapes.items():
        kind = _kind_by_steps(shape, levels)
        if not kind and usual and amplitude[at] and not shape.is_railed:
            kind = _kind_by_size(shape, amplitude[at], usual, bool(standard_name(names[at])))
        if kind:
            found[names[at]] = f"not EEG ({kind}, by its signal)"
    return found


def _only_drifts(signal: Floats, name: str) -> bool:
    """An electrode may keep rising too. Its steps take many sizes, each much like the one before;
    a counter's are all the same, and a clock's jitter is made up for at once."""
    steps = np.nan_to_num(np.diff(signal).ravel()[:_MOST_VALUES].astype(float))
    if len(np.unique(steps)) <= 2 * _FEW_LEVELS:
        return False
    above = steps > np.median(steps)
    return bool(standard_name(name) or (above[1:] == above[:-1]).mean() > _ALIKE > 1 - above.mean())


def _usual_amplitude(amplitude: Floats) -> float:
    """The median, without sensors that are far weaker than a third of the channels."""
    if not len(amplitude):
        return 0.0
    upper = np.quantile(amplitude, 2 / 3, method="lower")
    return float(np.median(amplitude[amplitude >= _WEAK * upper]))


def _kind_by_steps(shape: _Shape, levels_of_eeg: int) -> str | None:
    if shape.one_way >= _ONE_WAY and shape.changes >= 5:
        return "a counter or a clock"
    if shape.is_railed or not levels_of_eeg:
        return None
    if shape.lively < _HELD:
        return "a marker, an index or a slower sensor"
    if shape.levels <= min(_FEW_LEVELS, levels_of_eeg / 3):
        return "a marker or an index"
    return None


def _kind_by_size(shape: _Shape, amplitude: float, usual: float, is_on_cap: bool) -> str | None:
    if amplitude > _STRONG * usual and shape.is_uniform_noise:
        return "an index or a checksum"
    is_slow = amplitude < _SLOW * usual and shape.spread > 10 * amplitude
    if is_slow or (amplitude < _WEAK * usual and not is_on_cap):
        return "a motion or other sensor"
    return None


def _shape(signal: Floats) -> _Shape:
    """Of (samples,) or (trials, samples). Steps are counted everywhere, since markers are rare."""
    steps, is_whole = np.diff(signal), np.isfinite(signal).all()
    if not is_whole:
        steps = np.nan_to_num(steps, posinf=0, neginf=0)
    moves = steps != 0
    changes = int(np.count_nonzero(moves))
    if not changes:
        return _Shape(0, 0, 0, 1, 0, False, False)
    rising = np.count_nonzero(steps > 0) / changes
    one_way = max(rising, 1 - rising)
    lively = np.count_nonzero(moves[..., 2:] & moves[..., 1:-1] & moves[..., :-2]) / changes
    finite = signal.ravel() if is_whole else signal[np.isfinite(signal)]
    values = finite[:: len(finite) // _MOST_VALUES + 1].astype(float)
    levels, counts = np.unique(values, return_counts=True)
    at_rail = max((counts[at] for at in (0, -1) if abs(levels[at]) > _RAIL), default=0)
    is_railed = bool(at_rail > 0.2 * len(values))
    spread = float(values.std())
    kurtosis = np.mean(((values - values.mean()) / (spread or 1)) ** 4)
    some_steps = steps.ravel()[:: steps.size // _MOST_VALUES + 1]
    is_white = abs(some_steps.std() / (spread or 1) - 2**0.5) < 0.05
    is_uniform_noise = bool(is_white and 1.7 < kurtosis < 1.9)
    return _Shape(changes, one_way, lively, len(levels), spread, is_railed, is_uniform_noise)
