"""A simulated person: what is planted in their EEG, and the runs that they sit through."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np

from leanbci.records import Band, Bools, Floats, Ints, Window
from leanbci.simulation import head

# The motor areas, by the electrode above each, and those that each imagery desynchronises.
AREAS = ("C3", "C4", "Cz", "C5", "C6")
AREAS_OF_CLASS = {"right": (0,), "left": (1,), "fists": (0, 1), "feet": (2,), "tongue": (3, 4)}
WEAKER_BAND = 0.3  # the desynchronisation of the other rhythm, relative to the planted one
_STRENGTHS = (0.88, 0.7, 0.45, 0.85, 0.6, 0.35, 0.75, 0.78, 0.55)  # by subject, repeating
_N_BACKGROUND = 200
_ARTEFACT_SHARE = 0.07


@dataclass(frozen=True)
class Subject:
    band: Band  # the rhythm that reacts most: mu or beta
    other_band: Band
    window: Window
    strength: float  # the share of the rhythm's power that imagery removes
    places: Floats  # (sources, 3): the motor areas, the visual cortex, then the background
    moments: Floats  # (sources, 3)

    @classmethod
    def draw(cls, index: int, rng: np.random.Generator) -> Self:
        """The subject with this 0-based index in its dataset; the first is a good one."""
        mu_low, beta_low = float(rng.integers(8, 12)), float(rng.integers(17, 25))
        mu, beta = (mu_low, mu_low + 4), (beta_low, beta_low + 4)
        band, other_band = (beta, mu) if index % 4 == 1 else (mu, beta)
        start = round(0.5 + 0.2 * int(rng.integers(6)), 1)
        rhythms = head.directions([*AREAS, "POz"])
        rhythms = head.unit(rhythms + rng.normal(0, 0.05, rhythms.shape))
        # A source in the wall of the central sulcus leans forward, so bipolar pairs see it too.
        leaning = rhythms + np.outer(rng.uniform(0.6, 1.0, len(rhythms)), [0, 1, 0])
        leaning[-1] = head.directions(["Oz"])[0]
        background = head.unit(rng.normal(size=(_N_BACKGROUND, 3)))
        background[:, 2] = abs(background[:, 2])
        moments = np.vstack([leaning, background + rng.normal(0, 0.6, background.shape)])
        return cls(
            band,
            other_band,
            (start, round(start + 2, 1)),
            _STRENGTHS[index % len(_STRENGTHS)],
            np.vstack([rhythms, background]),
            head.unit(moments),
        )

    def truth(self, cap: head.Cap, classes: Sequence[str]) -> dict[str, Any]:
        """What was planted. `electrodes` are those that see a class's sources best, best first."""
        gains = head.cortical_gains(cap, self.places, self.moments)
        visibility = gains[:, : len(AREAS)] ** 2 / (gains**2).sum(axis=1, keepdims=True)
        electrodes = {}
        for name in classes:
            seen = visibility[:, AREAS_OF_CLASS[name]].sum(axis=1)
            best = [row for row in np.argsort(-seen) if seen[row] >= seen.max() / 2]
            electrodes[name] = [cap.names[row] for row in best]
        return {
            "band": self.band,
            "weaker_band": self.other_band,
            "window": self.window,
            "strength": self.strength,
            "electrodes": electrodes,
        }


@dataclass(frozen=True)
class Run:
    """A stretch of unbroken recording; the arrays have one entry a trial."""

    n_samples: int
    eyes: Literal["open", "closed", "moving"] = "open"
    cues: Ints = field(default_factory=lambda: np.empty(0, dtype=int))  # 0-based samples
    labels: tuple[str, ...] = ()
    artefact: Bools = field(default_factory=lambda: np.empty(0, dtype=bool))
    progress: tuple[float, float] = (0.0, 1.0)  # the part of a drift that it covers


@dataclass(frozen=True)
class Timing:
    """The pace of a dataset's runs, in seconds."""

    sfreq: float
    first_cue: float
    between_cues: tuple[float, float]  # shortest, longest
    after_last_cue: float
    flags_artefacts: bool = False

    def run(self, labels: Sequence[str], rng: np.random.Generator) -> Run:
        steps = rng.uniform(*self.between_cues, len(labels) - 1)
        times = self.first_cue + np.append(0, steps.cumsum())
        cues = np.round(times * self.sfreq).astype(int)
        share = _ARTEFACT_SHARE if self.flags_artefacts else 0.0
        artefact = rng.random(len(labels)) < share
        n_samples = int(cues[-1]) + round(self.after_last_cue * self.sfreq)
        return Run(n_samples, "open", cues, tuple(labels), artefact)

    def runs(self, labels: Sequence[str], longest: int, rng: np.random.Generator) -> list[Run]:
        """As few runs of at most `longest` trials as will do, but two, so that there is a gap."""
        parts = np.array_split(np.array(labels), max(2, -(-len(labels) // longest)))
        return [self.run(part.tolist(), rng) for part in parts]


def shuffled(classes: Sequence[str], count: int, rng: np.random.Generator) -> list[str]:
    """`count` labels in random order, as evenly spread over the classes as can be."""
    return rng.permutation(np.resize(classes, count)).tolist()
