"""The event that each of EEGLAB's epochs is locked to. MNE joins it with the later ones."""

from pathlib import Path
from typing import Any

import numpy as np

from leanbci.recordings.events import event_name


def locking_events(path: Path, sfreq: float) -> list[str]:
    """For each epoch, the events at 0 s, or else the nearest; none if the file lists none."""
    from pymatreader import read_mat

    content = read_mat(path, variable_names=["EEG", "epoch"])
    epochs = content.get("EEG", content).get("epoch")
    if not isinstance(epochs, dict) or "eventlatency" not in epochs:
        return []
    pairs = zip(epochs["eventtype"], epochs["eventlatency"], strict=True)
    return [_at_zero(types, latencies, sfreq) for types, latencies in pairs]


def _at_zero(types: Any, latencies: Any, sfreq: float) -> str:
    """`latencies` are in ms."""
    distances = np.abs(np.asarray(latencies, dtype=float).ravel())
    if not len(distances):
        return ""
    is_locked = distances < distances.min() + 500 / sfreq
    names = np.asarray(types, dtype=object).ravel()[is_locked]
    return "/".join(dict.fromkeys(map(event_name, names)))
