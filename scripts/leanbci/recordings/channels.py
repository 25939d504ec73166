"""Channel labels as 10-05 names, and the place on the cap that a name stands for."""

import re
from collections.abc import Sequence

from leanbci.errors import first_few, unknown

# The rows of the 10-10 system from front to back; a row changes its name over the temples.
_ROWS = {"Fp": 0, "AF": 1, "F": 2, "FC": 3, "FT": 3, "C": 4, "T": 4, "CP": 5, "TP": 5, "P": 6}
_ROWS |= {"PO": 7, "O": 8, "I": 9}
_OTHER_ROWS = ("AFp", "AFF", "FFC", "FFT", "FCC", "FTT", "CCP", "TTP", "CPP", "TPP", "PPO", "POO")
_OTHER_ROWS_AND_EARS = (*_OTHER_ROWS, "OI", "N", "A", "M")
_PREFIXES = {prefix.upper(): prefix for prefix in (*_ROWS, *_OTHER_ROWS_AND_EARS)}
_RENAMED = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_LABEL = re.compile(
    r"(?:(?:EEG|RAW)[\s:._-]*)?([A-Z]{1,3}?)(Z|10|[1-9])(H?)\.*"
    r"(?:\s*[-_:]\s*(?:REF|LE|RE|AVG|AV|AR|CAR|A1|A2|M1|M2))?"
)
_PAIR = re.compile(r"(.+?)\s*[-_:]\s*([A-Za-z]\w*)")
_PIN = "pin "
_NAME = re.compile(r"([A-Za-z]+?)(z|\d+)")


def standard_name(label: str) -> str | None:
    """The 10-05 name in a label such as `Fc5.`, `c3` or `EEG C3-REF`; None if there is none."""
    match = _LABEL.fullmatch(label.strip().upper())
    if not match or match[1] not in _PREFIXES:
        return None
    name = _PREFIXES[match[1]] + (match[2] + match[3]).lower()
    return _RENAMED.get(name, name)


def standard_names(labels: Sequence[str]) -> list[str | None]:
    """Of each label; `C3-CPz` is C3 too, if all such labels share that reference."""
    pairs = {label: pair for label in labels if (pair := _referenced(label))}
    is_shared = len(pairs) > 1 and len({reference for _, reference in pairs.values()}) == 1
    names = {it: pairs[it][0] if is_shared and it in pairs else standard_name(it) for it in labels}
    return [*map((names | dict.fromkeys(_pins(labels))).get, labels)]


def tidy_names(labels: Sequence[str]) -> tuple[str, ...]:
    """10-05 names where a label has one that no other label shares; other labels stay."""
    names = [name or it.strip() for name, it in zip(standard_names(labels), labels, strict=True)]
    pins = _pins(labels)
    names = [_PIN + name if it in pins else name for name, it in zip(names, labels, strict=True)]
    pairs = zip(names, labels, strict=True)
    return tuple(name if names.count(name) == 1 else label.strip() for name, label in pairs)


def pin_notes(channels: Sequence[str]) -> tuple[str, ...]:
    pins = [name.removeprefix(_PIN) for name in channels if name.startswith(_PIN)]
    note = (
        f"{first_few(pins, 4)} are numbered pins, as BioSemi's are, and no 10-05 names, so the "
        "electrodes' places are not known; --channel-names gives them"
    )
    return (note,) if pins else ()


def find_channel(name: str, channels: Sequence[str]) -> int | None:
    """The index of `name`: as spelt, or else in any letter case or spelling of its 10-05 name.

    A number finds the unnamed channel that has it. `EEG C3-CPz` finds the C3 that it was tidied
    to, but `C3-CPz` does not, since that asks for a bipolar channel.
    """
    if name in channels:
        return list(channels).index(name)
    matches = [index for index, label in enumerate(channels) if _key(label) == _key(name)]
    if not matches and name.isdecimal() and f"ch{name}" in channels:
        return list(channels).index(f"ch{name}")
    if not matches and _PIN + name in channels:
        return list(channels).index(_PIN + name)
    if not matches and name.upper().startswith("EEG") and (pair := _referenced(name)):
        return find_channel(pair[0], channels)
    return matches[0] if len(matches) == 1 else None


def channel_indices(names: Sequence[str], channels: Sequence[str]) -> list[int]:
    indices = []
    for name in names:
        if (index := find_channel(name, channels)) is None:
            raise unknown("channel", name, channels)
        indices.append(index)
    return indices


def grid_cell(label: str) -> tuple[int, int] | None:
    """Row from the front and column from the midline (left is negative) in the 10-10 system."""
    match = _NAME.fullmatch(standard_name(label) or "")
    if not match or match[1] not in _ROWS:
        return None
    number = 0 if match[2] == "z" else int(match[2])
    return _ROWS[match[1]], -(number + 1) // 2 if number % 2 else number // 2


def _pins(labels: Sequence[str]) -> set[str]:
    """Those that only look like 10-05 names: their letter's numbers go on past 10."""
    banks = {label[0] for label in labels if re.fullmatch(r"[A-Z](?:1[1-9]|[2-9]\d)", label)}
    return {it for it in labels if it[:1] in banks and it[1:].isdecimal() and standard_name(it)}


def _referenced(label: str) -> tuple[str, str] | None:
    """The two electrodes in a label such as `EEG C3-CPz`."""
    pair = _PAIR.fullmatch(label.strip())
    if not pair or standard_name(label):
        return None
    name, reference = standard_name(pair[1]), standard_name(pair[2])
    return (name, reference) if name and reference else None


def _key(label: str) -> str:
    return (standard_name(label) or label.strip()).casefold()
