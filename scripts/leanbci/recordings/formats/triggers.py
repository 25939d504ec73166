"""Events from a channel that holds a code for each sample."""

import numpy as np

from leanbci.recordings.events import value_changes, without_glitches
from leanbci.recordings.recording import Event
from leanbci.records import Floats, Ints

_LOWER, _UPPER = 0x00FF, 0xFF00
_SETTLING = 0.001  # s
_NOT_SIGNAL = 2**16  # BioSemi keeps its own status in the bits from here up


def trigger_changes(
    values: Floats, mask: int | None, is_biosemi: bool = False, sfreq: float = 0
) -> tuple[list[Event], tuple[str, ...]]:
    """Each change of code, with `0` for none, and what the user should know about the bits."""
    changes, notes = _all_changes(values, mask, is_biosemi)
    kept = without_glitches(changes, len(values), max(round(_SETTLING * sfreq), 1))
    if count := sum(name != "0" for _, name in {*changes} - {*kept}):
        notes += (f"{count} trigger code(s) last only a moment, and are taken for glitches",)
    return kept, notes


def biosemi_splices(values: Floats) -> list[int]:
    """The samples at which its status says that the recording went on after a pause."""
    begins = (np.nan_to_num(values).astype(np.int64) & _NOT_SIGNAL) > 0
    return (np.flatnonzero(begins[1:] & ~begins[:-1]) + 1).tolist() if begins.mean() < 0.1 else []


def _all_changes(
    values: Floats, mask: int | None, is_biosemi: bool
) -> tuple[list[Event], tuple[str, ...]]:
    if mask is not None:
        return value_changes(values, mask), ()
    codes = np.round(np.nan_to_num(values, posinf=0, neginf=0)).astype(np.int64)
    notes: tuple[str, ...] = ()
    if is_biosemi:
        codes %= _NOT_SIGNAL
    if _has_two_sources(codes) or (is_biosemi and _has_idle_upper_inputs(codes)):
        codes &= _LOWER
        notes = (
            "the trigger's upper bits change on their own, as a key's do, so only the lower "
            "eight are read; --mask chooses others",
        )
    if is_biosemi:
        idle = np.bitwise_and.reduce(codes)  # inputs with nothing plugged in stay high
        codes -= idle if (codes == idle).mean() > 0.5 else 0
    return value_changes(codes.astype(float)), notes


def _has_two_sources(codes: Ints) -> bool:
    """Whether one code of the lower byte comes and goes under two unmoved upper bytes."""
    if codes.min() < 0 or codes.max() >= _NOT_SIGNAL:
        return False
    lower, upper = codes & _LOWER, codes & _UPPER
    starts = np.flatnonzero((np.diff(lower) != 0) & (lower[1:] != 0) & (np.diff(upper) == 0)) + 1
    return len(np.unique(codes[starts])) > len(np.unique(lower[starts]))


def _has_idle_upper_inputs(codes: Ints) -> bool:
    """Whether the upper byte rests with every bit high, and something pulls some of them low."""
    is_high = (codes & _UPPER) == _UPPER
    return bool(0.5 < is_high.mean() < 1 and (codes & _LOWER).any())
