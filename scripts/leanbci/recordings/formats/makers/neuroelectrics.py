"""Neuroelectrics' .easy: EEG in nV, perhaps accelerations, the trigger, and Unix time in ms."""

import re
from pathlib import Path

from leanbci.errors import InputError
from leanbci.recordings.text import read_text

_CHANNELS = (32, 20, 8)  # of its amplifiers
_EXTRAS = (0, 1, 3, 4)  # columns: three accelerations, and an external input


def easy_columns(path: Path, width: int) -> tuple[list[str], float | None]:
    """The titles, and the sampling rate if the .info file beside it states one."""
    info = read_text(path.with_suffix(".info")) if path.with_suffix(".info").is_file() else ""
    names = re.findall(r"(?m)^\s*Channel \d+:[ \t]*(\S+)", info)
    stated = re.search(r"Number of EEG channels:\s*(\d+)", info)
    likely = (len(names), *_CHANNELS) if names else _CHANNELS
    counts = (int(stated[1]),) if stated else likely
    count = next((each for each in counts if width - 2 - each in _EXTRAS), None)
    if count is None:
        cause = f"has {width} columns, which do not fit {' or '.join(map(str, counts))} channels"
        raise InputError(cause, "Keep its own .info file beside it, or export it as EDF.")
    names = names[:count] if len(names) >= count else [f"ch{at}" for at in range(1, count + 1)]
    others = [f"Other {at}" for at in range(count + 1, width - 1)]
    rate = re.search(r"EEG sampling rate:\s*(\d+)", info)
    titles = [*(f"{name} (nV)" for name in names), *others, "Trigger", "Timestamp (ms)"]
    return titles, float(rate[1]) if rate else None
