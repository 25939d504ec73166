"""Cut trials of one subject, and what is known about each."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from leanbci.errors import InputError, unknown
from leanbci.records import Bools, Floats, Ints, Names, Record

Origin: TypeAlias = Literal["real", "excerpt", "simulated"]
ORIGINS: tuple[Origin, ...] = ("real", "excerpt", "simulated")


@dataclass(frozen=True)
class TrialInfo(Record):
    """One entry a trial, in recording order."""

    labels: Names  # class names; "" where the class is hidden
    sessions: Names  # a session is one day with the cap on
    is_test: Bools  # held out by the dataset's own split
    artefact: Bools  # flagged by the dataset's authors

    @classmethod
    def of(
        cls,
        labels: ArrayLike,
        sessions: ArrayLike = "1",
        is_test: ArrayLike = False,
        artefact: ArrayLike = False,
    ) -> Self:
        """Build from lists; a single value stands for every trial."""
        names = np.asarray(labels, dtype=str)
        return cls(
            names,
            np.broadcast_to(np.asarray(sessions, dtype=str), names.shape).copy(),
            np.broadcast_to(np.asarray(is_test, dtype=bool), names.shape).copy(),
            np.broadcast_to(np.asarray(artefact, dtype=bool), names.shape).copy(),
        )

    def __len__(self) -> int:
        return len(self.labels)

    def take(self, rows: Ints | Bools) -> Self:
        return replace(self, **{key.name: getattr(self, key.name)[rows] for key in fields(self)})

    def class_names(self) -> tuple[str, ...]:
        return tuple(sorted(set(self.labels.tolist()) - {""}))


@dataclass(frozen=True)
class Identity(Record):
    """Whose data this is. It travels with everything computed from it."""

    dataset: str = ""
    subject: str = ""
    origin: Origin = "real"


@dataclass(frozen=True)
class Trials(Record):
    """The content of `epochs.h5`."""

    data: Floats  # (trials, channels, samples) in µV, finite
    sfreq: float
    tmin: float  # time of the first sample, in seconds from the cue
    channels: tuple[str, ...]
    info: TrialInfo
    identity: Identity = field(default_factory=Identity)
    dropped: dict[str, int] = field(default_factory=dict)  # reason -> trials
    notes: tuple[str, ...] = ()
    # For caps whose names do not say where the electrodes are; both are (channels, 2).
    positions: Floats | None = None  # to the right and to the nose; the head's radius is 1
    grid: Ints | None = None  # row from the front, column from the left

    def __len__(self) -> int:
        return len(self.data)

    @property
    def tmax(self) -> float:
        """The end of the last sample, in seconds from the cue."""
        return self.tmin + self.data.shape[-1] / self.sfreq

    def take(self, rows: Ints | Bools) -> Self:
        return replace(self, data=self.data[rows], info=self.info.take(rows))

    def of_classes(self, classes: Sequence[str]) -> Self:
        for name in classes:
            if name not in self.info.labels:
                raise unknown("class", name, self.info.class_names())
        wanted = np.isin(self.info.labels, classes)
        return self if wanted.all() else self.take(wanted)


def least_real_origin(origins: Iterable[Origin]) -> Origin:
    """Anything made partly from simulated data is simulated, and likewise for an excerpt."""
    return max(origins, key=ORIGINS.index, default="real")


def concatenate(parts: Sequence[Trials]) -> Trials:
    """Join runs or sessions. If any part is simulated or an excerpt, so is the whole."""
    first = parts[0]
    for part in parts[1:]:
        _check_alike(first, part)
    columns = [
        np.concatenate([getattr(part.info, key.name) for part in parts])
        for key in fields(TrialInfo)
    ]
    origin = least_real_origin(part.identity.origin for part in parts)
    return replace(
        first,
        data=np.concatenate([part.data for part in parts]),
        info=TrialInfo(*columns),
        identity=replace(first.identity, origin=origin),
        dropped=dict(sum((Counter(part.dropped) for part in parts), Counter())),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def _check_alike(first: Trials, other: Trials) -> None:
    for what, ours, theirs in (
        ("sampling rates", first.sfreq, other.sfreq),
        ("channels", first.channels, other.channels),
        ("epochs", (first.tmin, first.tmax), (other.tmin, other.tmax)),
    ):
        if ours != theirs:
            cause = f"the recordings have different {what}: {ours} and {theirs}"
            raise InputError(cause, "Use recordings made with the same set-up.")
