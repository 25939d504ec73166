"""The part of the head that a channel lies over, from its 10-05 name."""

import re
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from leanbci.features.derivations import Derivation
from leanbci.recordings.channels import standard_name
from leanbci.records import Floats

Zone: TypeAlias = Literal["sensorimotor", "eyes", "back", "temples", "between", "unknown"]

# Rows from the front, in steps of the 10-10 system; a name of the 10-05 system lies between two.
_ROWS = {"N": -1, "Fp": 0, "AFp": 0.5, "AF": 1, "AFF": 1.5, "F": 2, "FFC": 2.5, "FFT": 2.5}
_ROWS |= {"FC": 3, "FT": 3, "FCC": 3.5, "FTT": 3.5, "C": 4, "T": 4, "CCP": 4.5, "TTP": 4.5}
_ROWS |= {"CP": 5, "TP": 5, "CPP": 5.5, "TPP": 5.5, "P": 6, "PPO": 6.5, "PO": 7, "POO": 7.5}
_ROWS |= {"O": 8, "OI": 8.5, "I": 9}
_NAME = re.compile(r"([A-Za-z]+?)(z|\d+)(h?)")
CENTRAL_ROW, HAND_COLUMN = 4, 2  # C3 and C4


def place_of(label: str) -> tuple[float, float]:
    """Row from the front and column from the midline (left is negative); NaN if not known.

    A bipolar channel such as "FC3-CP3" lies between its two electrodes.
    """
    if standard_name(label) is None and "-" in label:
        first, second = map(place_of, label.split("-", 1))
        return (first[0] + second[0]) / 2, (first[1] + second[1]) / 2
    match = _NAME.fullmatch(standard_name(label) or "")
    if not match or match[1] not in _ROWS:
        return np.nan, np.nan
    number = 0 if match[2] == "z" else int(match[2])
    column = (number + 1) // 2 - (0.5 if match[3] else 0)
    return _ROWS[match[1]], -column if number % 2 else column


def places_of(labels: Sequence[str]) -> Floats:
    """(labels, row and column)."""
    return np.array([place_of(label) for label in labels], dtype=float).reshape(-1, 2)


def channel_places(derivation: Derivation) -> Floats:
    return derivation.centres(places_of(derivation.electrodes))


def zone_at(row: float, column: float) -> Zone:
    """The F and P rows lie "between": they see the sensorimotor strip and its neighbours alike."""
    is_lateral = abs(column) > 3
    if np.isnan(row):
        return "unknown"
    if 3 <= row <= 5:
        return "temples" if is_lateral else "sensorimotor"
    if row < 2 or (row < 3 and is_lateral):
        return "eyes"
    if row > 6 or (row > 5 and is_lateral):
        return "back"
    return "between"


def zones_at(places: Floats) -> tuple[Zone, ...]:
    return tuple(zone_at(row, column) for row, column in places.tolist())


def nearness(places: Floats, column: float) -> Floats:
    """(channels,): 1 on the central row at `column`, 0.6 a step away, and 0 off the strip."""
    distances = np.hypot(places[:, 0] - CENTRAL_ROW, places[:, 1] - column)
    on_strip = np.array(zones_at(places)) == "sensorimotor"
    return np.where(on_strip, np.exp(-(distances**2) / 2), 0.0)


def hand_contrast(places: Floats) -> Floats | None:
    """(channels,): weights that give the mean around C4 less the mean around C3.

    None unless there is a channel over each hand area.
    """
    left = nearness(places, -HAND_COLUMN) * (places[:, 1] < 0)
    right = nearness(places, HAND_COLUMN) * (places[:, 1] > 0)
    if not (left.any() and right.any()):
        return None
    return right / right.sum() - left / left.sum()
