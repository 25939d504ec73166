"""Models that need no calibration: they are made from the names of the channels and the classes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leanbci.features.derivations import Derivation
from leanbci.methods.base import Decoder
from leanbci.methods.model import Model
from leanbci.recordings.trials import Identity
from leanbci.records import Window


class Setup(NamedTuple):
    """What is known before the first trial."""

    channels: Sequence[str]  # the usable EEG
    sfreq: float
    classes: tuple[str, ...] = ("left", "right")
    learns: bool = False  # whether it will be told each trial's class afterwards
    window: Window | None = None  # None: the model's own
    latest: float = np.inf  # s from the cue at which the trials end


def as_recorded(channels: Sequence[str]) -> Derivation:
    return Derivation(tuple(channels), tuple(channels), np.eye(len(channels)))


def untrained_model(name: str, decoder: Decoder, cap: Derivation, sfreq: float) -> Model:
    return Model(
        decoder=decoder,
        derivation=cap,
        sfreq=sfreq,
        method=name,
        parameters={"window": decoder.window},
        analysis=name,
        identity=Identity(),
        n_trials=0,
    )
