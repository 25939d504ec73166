"""Channels derived from electrodes: bipolar, common average and Laplacian (thesis 2.6)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from leanbci.errors import InputError, unknown
from leanbci.recordings.channels import channel_indices, find_channel, grid_cell
from leanbci.recordings.trials import Trials
from leanbci.records import Floats, Record

DERIVATIONS = ("none", "bipolar", "car", "small_laplacian", "large_laplacian")
_FRONT, _LEFT, _RIGHT, _BACK = (-1, 0), (0, -1), (0, 1), (1, 0)
# The weights of the cells around a channel, in steps of rows and columns.
_STENCILS: dict[str, dict[tuple[int, int], float]] = {
    "bipolar": {_FRONT: 1, _BACK: -1},  # Eq. 2.5
    "small_laplacian": {(0, 0): 1} | dict.fromkeys((_FRONT, _LEFT, _RIGHT, _BACK), -1 / 4),
    "large_laplacian": {(0, 0): 1} | dict.fromkeys(((-2, 0), (0, -2), (0, 2), (2, 0)), -1 / 4),
}  # Eq. 2.7


@dataclass(frozen=True)
class Derivation(Record):
    """Channels as weighted sums of physical electrodes."""

    channels: tuple[str, ...]
    electrodes: tuple[str, ...]
    weights: Floats  # (channels, electrodes)
    positions: Floats | None = None  # (electrodes, 2), as in `Trials`

    def apply(self, data: Floats, labels: Sequence[str]) -> Floats:
        """(..., labels, samples) -> (..., channels, samples); electrodes are found by name."""
        indices = np.array(channel_indices(self.electrodes, labels))
        if (np.count_nonzero(self.weights, axis=1) == 1).all() and (self.weights.sum(1) == 1).all():
            return data[..., indices[self.weights.argmax(axis=1)], :]
        return self.weights @ data[..., indices, :]

    def centres(self, places: Floats) -> Floats:
        """From the electrodes' `places`: a channel lies at its heaviest, or between a pair."""
        return np.array([places[row >= 0.99 * row.max()].mean(axis=0) for row in abs(self.weights)])

    def subset(self, channels: Sequence[int]) -> Self:
        """Only these channels, and only the electrodes that they need."""
        weights = self.weights[list(channels)]
        used = np.flatnonzero(weights.any(axis=0))
        return replace(
            self,
            channels=tuple(self.channels[index] for index in channels),
            electrodes=tuple(self.electrodes[index] for index in used),
            weights=weights[:, used],
            positions=None if self.positions is None else self.positions[used],
        )


def derive(trials: Trials, kind: str = "none", channels: Sequence[str] = ()) -> Derivation:
    """The derivation `kind` at `channels`, or wherever the cap allows it if none are named.

    A bipolar channel is two electrodes, "FC3-C3", or a place: "C3" means "FC3-CP3".
    """
    if kind not in DERIVATIONS:
        raise unknown("derivation", kind, DERIVATIONS)
    names = tuple(channels) or _possible_channels(trials, kind)
    weights = np.array([_weights(trials, kind, name) for name in names])
    if len(np.unique(weights, axis=0)) < len(names):
        raise InputError(f"a channel is named twice in {', '.join(names)}", "Name each once.")
    spelt = tuple(_as_recorded(name, trials.channels) for name in names)
    return Derivation(spelt, trials.channels, weights, trials.positions).subset(range(len(names)))


def _as_recorded(name: str, labels: tuple[str, ...]) -> str:
    index = find_channel(name, labels)
    return name if index is None else labels[index]


def _possible_channels(trials: Trials, kind: str) -> tuple[str, ...]:
    if kind not in _STENCILS:
        return trials.channels
    cells = _cells(trials)
    names = tuple(trials.channels[cells[cell]] for cell in cells if _fits(cell, cells, kind))
    if not names:
        cause = f"no channel has the neighbours that the derivation '{kind}' needs"
        raise InputError(cause, "Use 10-10 channel names, or another derivation.")
    return names


def _weights(trials: Trials, kind: str, name: str) -> Floats:
    row = np.zeros(len(trials.channels))
    if kind == "bipolar" and "-" in name and find_channel(name, trials.channels) is None:
        plus, minus = channel_indices(name.split("-", 1), trials.channels)
        if plus == minus:
            raise InputError(f"channel '{name}' is an electrode minus itself", "Name two.")
        row[[plus, minus]] = 1, -1
        return row
    (centre,) = channel_indices([name], trials.channels)
    if kind not in _STENCILS:
        row[centre] = 1
        return row - 1 / len(row) if kind == "car" else row  # Eq. 2.6
    cells = _cells(trials)
    cell = next((cell for cell, index in cells.items() if index == centre), None)
    if cell is None or not _fits(cell, cells, kind):
        cause = f"channel '{name}' lacks a neighbour that the derivation '{kind}' needs"
        raise InputError(cause, "Choose a channel further inside the cap, or another derivation.")
    for (down, right), weight in _STENCILS[kind].items():
        row[cells[cell[0] + down, cell[1] + right]] = weight
    return row


def _cells(trials: Trials) -> dict[tuple[int, int], int]:
    """The index of the electrode in each occupied (row, column) of the cap."""
    if trials.grid is not None:
        return {(row, column): index for index, (row, column) in enumerate(trials.grid.tolist())}
    cells = map(grid_cell, trials.channels)
    return {cell: index for index, cell in enumerate(cells) if cell is not None}


def _fits(cell: tuple[int, int], cells: dict[tuple[int, int], int], kind: str) -> bool:
    return all((cell[0] + down, cell[1] + right) in cells for down, right in _STENCILS[kind])
