"""Cut trials of one subject, and what is known about each."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from leanbci.errors import InputError, unknown
from leanbci.recordings.channels import find_channel
from leanbci.recordings.exclusions import Exclusion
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
    runs: Names = field(default_factory=lambda: np.array(""))  # the file or run, where it is known
    numbers: Ints = field(default_factory=lambda: np.array(0))  # among its run's cues, from 1
    # Trials that share samples have the same number here; one that shares none has 0.
    groups: Ints = field(default_factory=lambda: np.array(0))

    def __post_init__(self) -> None:
        """A single value stands for every trial, and trials without numbers are counted."""
        if not np.ndim(self.numbers):
            object.__setattr__(self, "numbers", np.arange(len(self)) + 1)
        for key in fields(self):
            if not np.ndim(value := getattr(self, key.name)):
                object.__setattr__(self, key.name, np.full(len(self), value))

    @classmethod
    def of(
        cls,
        labels: ArrayLike,
        sessions: ArrayLike = "1",
        is_test: ArrayLike = False,
        artefact: ArrayLike = False,
    ) -> Self:
        """Build from lists; a single value stands for every trial."""
        names = (np.array(each, dtype=str) for each in (labels, sessions))
        return cls(*names, *(np.array(each, dtype=bool) for each in (is_test, artefact)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        apart, offset = [], 0
        for part in parts:
            apart.append(replace(part, groups=part.groups + (part.groups > 0) * offset))
            offset += part.groups.max(initial=0)
        columns = ([getattr(part, key.name) for part in apart] for key in fields(cls))
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.labels)

    def take(self, rows: Ints | Bools) -> Self:
        return replace(self, **{key.name: getattr(self, key.name)[rows] for key in fields(self)})

    def run_keys(self) -> Names:
        """(trials,): the same text for the trials of one run of one session."""
        return np.char.add(np.char.add(self.sessions, "/"), self.runs)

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
    exclusions: tuple[Exclusion, ...] = ()  # `dropped` counts the trials among them
    live: dict[str, list[int]] = field(
        default_factory=dict
    )  # session -> hits, trials with feedback

    def __len__(self) -> int:
        return len(self.data)

    @property
    def tmax(self) -> float:
        """The end of the last sample, in seconds from the cue."""
        return self.tmin + self.data.shape[-1] / self.sfreq

    def take(self, rows: Ints | Bools) -> Self:
        return replace(self, data=self.data[rows], info=self.info.take(rows))

    def on_channels(self, rows: Sequence[int]) -> Self:
        if list(rows) == list(range(len(self.channels))):
            return self
        names = tuple(self.channels[row] for row in rows)
        return replace(self, data=self.data[:, list(rows)], channels=names)

    def check_kept(self, channels: Sequence[str]) -> None:
        """Refuse a channel that is asked for but was left out, with the reason."""
        gone = {each.name: each.reason for each in self.exclusions if each.kind == "channel"}
        for name in channels:
            if (at := find_channel(name, [*self.channels, *gone]) or 0) >= len(self.channels):
                cause = f"channel {name} is {[*gone.values()][at - len(self.channels)]}"
                raise InputError(cause, "Leave it out of --channels, or of 'channels' in a study.")

    def noting(self, exclusions: Sequence[Exclusion] = (), notes: Iterable[str] = ()) -> Self:
        """With more that was left out, and more that the user should know."""
        dropped = Counter(self.dropped) + Counter(e.reason for e in exclusions if e.kind == "trial")
        exclusions, notes = (*self.exclusions, *exclusions), (*self.notes, *notes)
        return replace(self, dropped=dict(dropped), exclusions=exclusions, notes=notes)

    def of_run(self, name: str) -> Self:
        """The trials, kept or dropped, say which run they are from, unless they do already."""
        if any(self.info.runs):
            return self
        named = (
            replace(e, name=f"{name} {e.name}") if e.kind == "trial" else e for e in self.exclusions
        )
        return replace(self, info=replace(self.info, runs=np.array(name)), exclusions=tuple(named))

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
    parts = [part.of_run(f"run {number}") for number, part in enumerate(parts, 1)]
    origin = least_real_origin(part.identity.origin for part in parts)
    return replace(
        first,
        data=np.concatenate([part.data for part in parts]),
        info=TrialInfo.joined([part.info for part in parts]),
        identity=replace(first.identity, origin=origin),
        dropped=dict(sum((Counter(part.dropped) for part in parts), Counter())),
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        exclusions=tuple(dict.fromkeys(each for part in parts for each in part.exclusions)),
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
