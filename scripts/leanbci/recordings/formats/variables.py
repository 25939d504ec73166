"""Which variable of a .mat or .npz file is the signal, which the labels, and so on."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from leanbci.errors import InputError, first_few, unknown
from leanbci.recordings.events import event_name

Array: TypeAlias = NDArray[Any]

# Each role, and its usual names from the likeliest: in lower case and without punctuation.
ROLES = {
    "signal": "x data epochs trials eeg signals signal eegdata rawdata samples cnt trial smt s",
    "labels": "y labels label classes classlabel classlabels targets target ydec truelabels truey "
    "trialinfo class",
    "events": "stims events event markers marker trigger triggers trig stim pos trial onsets "
    "onset latency t",
    "sfreq": "sfreq fs srate fsample samplingrate samplerate samplingfreq samplingfrequency "
    "sampfreq sf sr rate freq",
    "channels": "chnames channels channelnames clab channellabels chanlabels chan chans "
    "electrodes label labels",
    "classes": "classes class classnames classname",
    "times": "sampletime times time timestamps t",
    "tmin": "tmin xmin",
    "unit": "unit units",
}
_MOST_LISTED = 30
_MOST_VARIABLES = 100_000


class Variables:
    """A file's arrays by dotted name, such as `Info.srate`, and the user's word on their roles."""

    def __init__(self, content: Mapping[str, Any], named: str | None) -> None:
        self.arrays: dict[str, Array] = {}
        for name, values in _flattened(content, ""):
            self.arrays[name] = values
            if len(self.arrays) > _MOST_VARIABLES:
                raise InputError(f"has over {_MOST_VARIABLES:,} variables", "Save plain arrays.")
        self.named = {role: self._spelt(name) for role, name in parse_roles(named).items()}
        self.near = ""  # the signal's name; of two candidates, that in its struct is taken

    def find(self, role: str, fits: Callable[[Array], object] = lambda _: True) -> str | None:
        """The variable that was named for `role`, or the one with a usual name that `fits`."""
        if role in self.named:
            if not fits(self.arrays[self.named[role]]):
                raise self.error(f"the variable {self.named[role]} does not fit as the {role}")
            return self.named[role]
        usual = ROLES[role].split()
        ranks = {
            name: (-self._shared(name), usual.index(key))
            for name, values in self.arrays.items()
            if (key := _key(name)) in usual and name != self.near and fits(values)
        }
        best = [name for name, rank in ranks.items() if rank == min(ranks.values())]
        arrays = [self.arrays[name] for name in best]
        if any(not np.array_equal(arrays[0], other) for other in arrays[1:]):
            raise self.error(f"any of {', '.join(best[:6])} may be the {role}", role, best[0])
        return best[0] if best else None

    def get(self, role: str, fits: Callable[[Array], object] = lambda _: True) -> Array | None:
        name = self.find(role, fits)
        return None if name is None else self.arrays[name]

    def error(self, cause: str, role: str = "signal", example: str = "NAME") -> InputError:
        shapes = [f"{name} {values.shape or ''}".strip() for name, values in self.arrays.items()]
        listed = first_few(shapes, _MOST_LISTED)
        fix = f"Name it, as in --variables {role}={example}; the roles are {', '.join(ROLES)}."
        return InputError(f"{cause}; it holds {listed or 'nothing'}", fix)

    def _shared(self, name: str) -> int:
        """How many levels of structs it shares with the signal."""
        pairs = zip(name.split(".")[:-1], self.near.split(".")[:-1], strict=False)
        return int(np.cumprod([ours == theirs for ours, theirs in pairs]).sum())

    def _spelt(self, typed: str) -> str:
        endings = [name for name in self.arrays if f".{name}".lower().endswith(f".{typed}".lower())]
        if typed not in self.arrays and len(endings) != 1:
            raise unknown("variable", typed, endings or self.arrays)
        return typed if typed in self.arrays else endings[0]


def parse_roles(text: str | None) -> dict[str, str]:
    """`signal=EEGDATA,labels=LABELS`; a bare name is the signal's."""
    named = {}
    for item in filter(str.strip, (text or "").split(",")):
        role, equals, name = (part.strip() for part in item.rpartition("="))
        if equals and role not in ROLES:
            raise unknown("role of a variable", role, ROLES)
        named[role or "signal"] = name
    return named


def is_numeric(values: Array) -> bool:
    return values.dtype.kind in "fiub"


def is_vector(values: Array) -> bool:
    return values.size > 0 and values.size == max(values.shape, default=1)


def names_in(values: Array | None) -> list[str]:
    return [] if values is None else [event_name(value) for value in values.ravel().tolist()]


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.rpartition(".")[2].lower())


def _flattened(value: Any, name: str) -> Iterator[tuple[str, Array]]:
    """Structs by their fields; cells as one array if they are alike, and else by number."""
    prefix = f"{name}." if name else ""
    if isinstance(value, Mapping):
        for key, item in value.items():
            if not key.startswith("__"):
                yield from _flattened(item, prefix + key)
        return
    try:
        array = np.asarray(value)
    except ValueError:  # cells of different shapes
        array = np.empty(0, dtype=object)
    if array.dtype.kind in "fiubUS":
        yield name, array
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _flattened(item, f"{prefix}{number}")
