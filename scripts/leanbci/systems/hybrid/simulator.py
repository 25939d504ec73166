"""Simulated learning and testing sessions of the hybrid interface (thesis 3.4 and 3.5), as EDF+.

The eye is a dipole, so a saccade's size goes with the sine of its angle. The sizes are round
figures for adults; none is fitted to the thesis's tables.
"""

from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Any, Self

import numpy as np

from leanbci.records import Floats
from leanbci.simulation.base import Simulator
from leanbci.simulation.writers import Mark, write_edf
from leanbci.systems.hybrid.cues import BLINK, DIRECTIONS, EYES_CLOSED, EYES_OPEN, Saccade
from leanbci.systems.hybrid.sources import file_names

SFREQ = 512.0
CHANNELS = ("Oz", "E1", "E2", "E3", "E4", "E5", "E6")
ANGLES = (10.0, 15.0, 26.6, 30.0, 45.0)
PATH = ("right", "down", "left", "down", "right", "up")
_PATH_ANGLE = 15.0
_CUED_BLINKS = 5
_SIGNS = {"left": 1, "right": -1, "up": 1, "down": -1}
# From VEOG and HEOG to the channels, so that Eqs. 3.3 and 3.4 give them back.
_MIXING = np.array([[-0.01, 0], *[[0.35, 0]] * 2, *[[-0.15, 0]] * 2, [0, 0.5], [0, -0.5]])
_AIM = 0.04  # the standard deviation of a saccade's size, as a share
_LID_MOVES = 0.15  # the share of vertical saccades during which the eyelid moves too
_CROSS_TALK = 0.05  # the standard deviation of the share that reaches the other channel
_BACKGROUND, _MAINS, _DRIFT, _OFFSET = 4.0, 3.0, 15.0, 300.0  # µV on each electrode


@dataclass(frozen=True)
class Person:
    gains: dict[str, float]  # µV a degree near the centre, by direction
    blink: float  # µV
    alpha_open: float  # µV RMS
    alpha_closed: float

    @classmethod
    def draw(cls, rng: np.random.Generator) -> Self:
        gain = rng.uniform(14, 22)
        # The VEOG adds up both eyes, and the lid adds to a look upwards.
        factors = {"left": 1.0, "right": 1.0, "up": 1.6, "down": 1.2}
        gains = {name: gain * factor * rng.uniform(0.9, 1.1) for name, factor in factors.items()}
        return cls(gains, gain * rng.uniform(50, 65), rng.uniform(2, 3.5), rng.uniform(7, 14))


class Session:
    """A recording that is built cue by cue."""

    def __init__(self, person: Person, rng: np.random.Generator) -> None:
        self._person, self._rng = person, rng
        self._pieces: list[Floats] = []  # (3, samples): VEOG, HEOG, and whether the eyes are shut
        self.marks: list[Mark] = []

    def rest(self, label: str, seconds: int) -> None:
        times, piece = self._begin(label, seconds)
        if label == EYES_CLOSED:
            piece[2] = _pulse(times, 0.3, 0.3, seconds - 0.9, 0.3)
            piece[0] = 0.6 * self._person.blink * piece[2]
            return
        for start in np.arange(2, seconds - 3, 4):  # spontaneous blinks, smaller than cued ones
            size = self._rng.uniform(0.3, 0.55)
            piece[0] += size * self._blink(times, start + self._rng.random())

    def saccade(self, direction: str, angle: float, confirmed: bool = False) -> None:
        rng = self._rng
        times, piece = self._begin(Saccade(direction, angle).label, 6 if confirmed else 4)
        size = self._person.gains[direction] * np.degrees(np.sin(np.radians(angle)))
        size *= _SIGNS[direction] * rng.normal(1, _AIM)
        start, stay, flight = rng.uniform(0.25, 0.5), rng.uniform(0.25, 0.5), 0.021 + 0.0022 * angle
        wave = size * _pulse(times, start, flight, stay, flight)
        axis = int(direction in ("left", "right"))
        piece[axis], piece[1 - axis] = wave, rng.normal(0, _CROSS_TALK) * wave
        if axis == 0 and rng.random() < _LID_MOVES:
            piece[0] += 0.25 * self._blink(times, start + flight + rng.uniform(0, 0.1))
        if confirmed:
            piece[0] += self._blink(times, start + stay + rng.uniform(0.8, 1.6))

    def blink(self) -> None:
        times, piece = self._begin(BLINK, 4)
        piece[0] = self._blink(times, self._rng.uniform(0.3, 0.6))

    def sources(self) -> Floats:
        """(3, samples): the VEOG and HEOG in µV, and whether the eyes are shut."""
        return np.hstack(self._pieces)

    def signals(self) -> Floats:
        """(channels, samples) in µV."""
        sources = self.sources()
        background = self.background(sources.shape[1])
        return channel_signals(self._person, sources[:2], sources[2], background)

    def background(self, n_samples: int, steady: bool = False) -> Floats:
        """(channels + 1, samples): the noise in µV, and last an alpha rhythm of unit size.

        A `steady` one has no offset or drift, so that several can follow one another.
        """
        rng, shape = self._rng, (len(CHANNELS), n_samples)
        offsets = rng.normal(0, _OFFSET, (shape[0], 1))
        noise = _BACKGROUND * _noise(shape, (0.5, 100), rng)
        if not steady:
            noise += offsets + _DRIFT * _noise(shape, (0, 0.05), rng)
        phases = rng.uniform(0, 2 * np.pi, (shape[0], 1))
        noise += _MAINS * np.sin(2 * np.pi * 50 * np.arange(n_samples) / SFREQ + phases)
        return np.vstack([noise, _noise((1, n_samples), (8.5, 11.5), rng)])

    def _begin(self, label: str, seconds: int) -> tuple[Floats, Floats]:
        times = np.arange(round(seconds * SFREQ)) / SFREQ
        self.marks.append(Mark(sum(piece.shape[1] for piece in self._pieces), label))
        self._pieces.append(np.zeros((3, len(times))))
        return times, self._pieces[-1]

    def _blink(self, times: Floats, start: float) -> Floats:
        """The lid closes faster than it opens."""
        closing = self._rng.uniform(0.09, 0.12)
        wave = _pulse(times, start, closing, 0, closing * self._rng.uniform(1.2, 1.8))
        return self._person.blink * self._rng.normal(1, 0.08) * wave


def channel_signals(
    person: Person, eyes: Floats, shut: Floats | bool, background: Floats
) -> Floats:
    """(channels, samples) in µV, from the VEOG and HEOG and from `Session.background`."""
    data = _MIXING @ eyes + background[:-1]
    alpha = person.alpha_open + (person.alpha_closed - person.alpha_open) * shut
    data[0] += alpha * background[-1]
    return data


@dataclass(frozen=True)
class SimulatedEog(Simulator):
    """`trials` counts the learning saccades of each direction and angle."""

    source = "simulated_eog"

    def _data_files(self, subject: str) -> tuple[str, ...]:
        return file_names(subject)

    def _write(self, folder: Path, subject: str, rng: np.random.Generator) -> dict[str, Any]:
        person = Person.draw(rng)
        sessions = (self._learning(Session(person, rng)), _testing(Session(person, rng)))
        for name, session in zip(file_names(subject), sessions, strict=True):
            write_edf(folder / name, session.signals(), SFREQ, CHANNELS, session.marks)
        return asdict(person) | {"path": PATH}

    def _learning(self, session: Session) -> Session:
        session.rest(EYES_CLOSED, 120)
        session.rest(EYES_OPEN, 60)
        for direction, angle, _ in product(DIRECTIONS, ANGLES, range(self.trials or 2)):
            session.saccade(direction, angle)
        for _ in range(_CUED_BLINKS):
            session.blink()
        return session


def _testing(session: Session) -> Session:
    session.rest(EYES_CLOSED, 15)
    session.rest(EYES_OPEN, 10)
    for direction in PATH:
        session.saccade(direction, _PATH_ANGLE, confirmed=True)
    session.rest(EYES_CLOSED, 15)
    return session


def _pulse(times: Floats, start: float, rise: float, stay: float, fall: float) -> Floats:
    """From 0 to 1 and back, along half cosines."""
    corners = np.cumsum([start, rise, stay, fall])
    return (1 - np.cos(np.pi * np.interp(times, corners, [0, 1, 1, 0]))) / 2


def _noise(shape: tuple[int, int], band: tuple[float, float], rng: np.random.Generator) -> Floats:
    """Rows of 1/f noise within `band`, each with a standard deviation of 1."""
    frequencies = np.fft.rfftfreq(shape[1], 1 / SFREQ)
    inside = np.flatnonzero((band[0] < frequencies) & (frequencies <= band[1]))
    spectrum = np.zeros((shape[0], len(frequencies)), dtype=complex)
    spectrum[:, inside] = rng.normal(size=(shape[0], len(inside), 2)) @ [1, 1j]
    spectrum[:, inside] /= np.sqrt(frequencies[inside])
    noise = np.fft.irfft(spectrum, shape[1])
    return noise / noise.std(axis=1, keepdims=True)
