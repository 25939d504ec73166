"""Users' files as recordings or trials: a module per family of formats, imported when needed."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from leanbci.errors import InputError
from leanbci.recordings.formats import arrays
from leanbci.recordings.formats.base import ReadOptions, channel_names, check_rate, reading
from leanbci.recordings.trials import Trials
from leanbci.recordings.units import to_microvolts

__all__ = ["ReadOptions", "read_epochs"]


def read_epochs(path: Path, options: ReadOptions) -> Trials:
    with reading(path):
        read = arrays.read_npz if path.suffix.lower() == ".npz" else arrays.read_mat
        trials = read(path, options)
        check_rate(trials.sfreq)
        if not np.isfinite(trials.data).all():
            raise InputError("holds NaN", "Remove those trials.")
        notes = to_microvolts(trials.data, trials.sfreq, options.unit)
    return replace(trials, channels=channel_names(trials.channels), notes=trials.notes + notes)
