"""BCI2000's .dat. MNE reads its counts; the gains, names and states come from the header."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import mne
import numpy as np

from leanbci.errors import InputError, unknown
from leanbci.recordings.formats.base import check_size
from leanbci.recordings.units import microvolts_per
from leanbci.records import Floats

_FIRST_LINE = re.compile(rb"HeaderLen=\s*(\d+)\s+SourceCh=\s*(\d+)\s+State[vV]ectorLen\w*=\s*(\d+)")
_STATE = re.compile(r"(?m)^(\w+) (\d+) \d+ (\d+) (\d+)\s*$")
_QUANTITY = re.compile(r"([+-]?[\d.]+(?:[eE][+-]?\d+)?)(\w*)")
_CUE_STATES = ("StimulusCode", "TargetCode")  # of stimulus presentation, and of a cursor task


def is_bci2000(path: Path) -> bool:
    with path.open("rb") as file:
        return b"HeaderLen=" in file.read(200)


def read_raw(path: Path, state: str | None) -> tuple[Any, tuple[str, ...]]:
    """MNE's `Raw` in volts, with a stimulus channel named after the state that holds the cues."""
    header, n_channels, frames, state_bytes = _parts(path)
    counts = mne.io.read_raw_bci2k(path, preload=True)
    offsets, gains = (_numbers(header, key, n_channels) for key in ("Offset", "Gain"))
    data = counts.get_data(picks="eeg")
    data -= 0 if offsets is None else offsets[:, None]
    data *= 1e-6 if gains is None else 1e-6 * gains[:, None]
    names = [unquote(name) for name in _listed(header, "ChannelNames")]
    names = names if len(set(names)) == n_channels == len(names) else counts.ch_names[:n_channels]
    state, codes = _cues(header, frames[:, frames.shape[1] - state_bytes :], state)
    info = mne.create_info([*names, state], counts.info["sfreq"], [*["eeg"] * n_channels, "stim"])
    notes = ("its header gives no gain for each channel, so it is read in counts",)
    return mne.io.RawArray(np.vstack([data, codes]), info), notes if gains is None else ()


def _parts(path: Path) -> tuple[str, int, Any, int]:
    """The header, the number of channels, the (samples, bytes) after it, and the states' bytes."""
    with path.open("rb") as file:
        first = file.read(200)
        if not (sizes := _FIRST_LINE.search(first)):
            raise InputError("is damaged: its first line gives no sizes", "Copy it again.")
        length, n_channels, state_bytes = map(int, sizes.groups())
        width = n_channels * (4 if re.search(rb"DataFormat=\s*\w+32", first) else 2) + state_bytes
        n_samples, rest = divmod(path.stat().st_size - length, width or 1)
        if n_samples < 0 or rest:
            cause = "is truncated: it ends inside its header or a sample"
            raise InputError(cause, "Copy or export it again.")
        check_size(n_channels, n_samples)
        file.seek(0)
        header = file.read(length).decode("latin-1")
    if any(int(bits) > 64 for _, bits, _, _ in _STATE.findall(header)):
        raise InputError("is damaged: it declares a state of over 64 bits", "Copy it again.")
    return (
        header,
        n_channels,
        np.memmap(path, np.uint8, "r", length, (n_samples, width)),
        state_bytes,
    )


def _listed(header: str, parameter: str) -> list[str]:
    """A list's values. They follow their number, or their labels in braces."""
    line = re.search(rf"(?m) {parameter}= *(?:(\d+)|[{{\[]([^}}\]]*)[}}\]])(.*)$", header)
    if not line:
        return []
    count = int(line[1]) if line[1] else len(line[2].split())
    return line[3].partition("//")[0].split()[:count]


def _numbers(header: str, key: str, count: int) -> Floats | None:
    """A gain is in µV a count, unless it has a unit such as `muV`."""
    values = [_QUANTITY.fullmatch(text) for text in _listed(header, f"SourceCh{key}")[:count]]
    found = [
        float(value[1]) * (microvolts_per(value[2].replace("mu", "u")) or 1)
        for value in values
        if value
    ]
    return np.array(found) if len(found) == count else None


def _cues(header: str, vectors: Any, asked: str | None) -> tuple[str, Floats]:
    states = {name: tuple(map(int, place)) for name, *place in _STATE.findall(header)}
    if asked and asked not in states:
        raise unknown("state", asked, states)
    for name in [asked] if asked else [name for name in _CUE_STATES if name in states]:
        length, byte, bit = states[name]
        bits = np.unpackbits(
            vectors[:, byte : byte + (bit + length + 7) // 8], 1, bitorder="little"
        )
        codes = bits[:, bit : bit + length] @ 2.0 ** np.arange(length)
        if asked or codes.any():
            return name, codes
    return _CUE_STATES[0], np.zeros(len(vectors))
