"""A spherical head: where electrodes and sources are, and how strongly each sees each.

Directions are unit vectors from the centre: x to the right ear, y to the nose, z to Cz.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np

from leanbci.records import Floats

_HEAD_RADIUS = 0.095  # m
_CORTEX = 0.82  # the depth of the sources, as a share of the head's radius
_EYES = np.array([[-0.33, 0.85, -0.2], [0.33, 0.85, -0.2]])
_EOG_ELECTRODES = np.array([[-0.62, 0.85, -0.38], [0.0, 1.05, 0.15], [0.62, 0.85, -0.38]])
_LEFT_MASTOID = np.array([-0.92, -0.3, -0.25])


@dataclass(frozen=True)
class Cap:
    """Each channel is the potential at one place minus that at another; both are (channels, 3)."""

    names: tuple[str, ...]
    active: Floats
    reference: Floats
    has_eog: bool = False

    @classmethod
    def on_mastoid(cls, names: Sequence[str], places: Floats, has_eog: bool = False) -> Self:
        return cls(tuple(names), places, np.tile(unit(_LEFT_MASTOID), (len(names), 1)), has_eog)


def unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def directions(names: Sequence[str]) -> Floats:
    """(names, 3) for names of the 10-05 system."""
    places = _standard_places()
    return unit(np.array([places[name] for name in names]))


def from_map(positions: Floats) -> Floats:
    """Directions of (n, 2) places on a map of the head whose unit circle is the equator."""
    radius = np.linalg.norm(positions, axis=1, keepdims=True)
    sideways = positions * np.pi / 2 * np.sinc(radius / 2)
    return np.hstack([sideways, np.cos(radius * np.pi / 2)])


def to_map(places: Floats) -> Floats:
    """The inverse of `from_map`."""
    radius = np.arccos(np.clip(places[:, 2:], -1, 1)) / (np.pi / 2)
    return places[:, :2] / (np.pi / 2 * np.sinc(radius / 2))


def cortical_gains(cap: Cap, places: Floats, moments: Floats) -> Floats:
    """(channels, sources) in V/(A m), for dipoles under `places` that point along `moments`."""
    import mne

    electrodes = np.vstack([cap.active, cap.reference]) * _HEAD_RADIUS
    names = [str(index) for index in range(len(electrodes))]
    with mne.use_log_level("error"):
        info = mne.create_info(names, 100.0, "eeg")
        positions = dict(zip(names, electrodes, strict=True))
        info.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"))
        dipoles = {"rr": places * _CORTEX * _HEAD_RADIUS, "nn": moments}
        space = mne.setup_volume_source_space(pos=dipoles)
        forward = mne.make_forward_solution(info, None, space, _sphere(), meg=False)
    free = forward["sol"]["data"].reshape(2, len(cap.names), len(places), 3)
    return np.einsum("csk,sk->cs", free[0] - free[1], moments)


def eye_gains(cap: Cap) -> Floats:
    """(channels + 3 EOG, 3): the horizontal, radial and vertical dipole of both eyes.

    The eyes lie outside the skull, where the spherical model does not hold, so theirs is the
    field of a dipole in an even medium. Each column's largest EOG entry is 1 in magnitude.
    """

    def potential(electrodes: Floats) -> Floats:
        offsets = electrodes[:, None] - _EYES
        return (offsets / np.linalg.norm(offsets, axis=-1, keepdims=True) ** 3).sum(axis=1)

    eog = potential(_EOG_ELECTRODES) - potential(_LEFT_MASTOID[None])
    return np.vstack([potential(cap.active) - potential(cap.reference), eog]) / abs(eog).max(axis=0)


@cache
def _standard_places() -> dict[str, Floats]:
    import mne

    return mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]


@cache
def _sphere() -> Any:
    import mne

    return mne.make_sphere_model((0.0, 0.0, 0.0), _HEAD_RADIUS, verbose="error")
