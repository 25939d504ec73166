"""What the sources of a user's own files share: sheets, BIDS folders and ready-cut epochs."""

from abc import abstractmethod
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

from leanbci.datasets.base import Source
from leanbci.errors import blame, unknown
from leanbci.recordings.formats import ReadOptions
from leanbci.recordings.quality import without_dead_channels
from leanbci.recordings.runs import Run, RunReader, whole_runs
from leanbci.recordings.trials import Identity, Origin, Trials, least_real_origin
from leanbci.records import Window

_IS_TEST = dict.fromkeys(("", "t", "train", "training", "calibration"), False)
_IS_TEST |= dict.fromkeys(("e", "test", "testing", "eval", "evaluation"), True)


@dataclass(frozen=True, kw_only=True)
class OwnFiles(Source):
    cues: dict[str, tuple[str, ...]] = field(default_factory=dict)  # class -> its events
    epoch: Window | None = None
    origin: Origin = "real"
    sfreq: float | None = None  # these are as in `ReadOptions`
    unit: str | float | None = None
    marker: str | None = None
    tmin: float | None = None
    channel_names: tuple[str, ...] | None = None
    mask: int | None = None
    onset: str | None = None
    events_offset: float | None = None
    variables: str | None = None
    axes: str | None = None
    board: str | None = None

    @abstractmethod
    def runs(self, folder: Path) -> dict[str, list[Run]]:
        """Each subject's recordings in time order, without opening any."""

    def reading(self) -> ReadOptions:
        unit = None if self.unit is None else str(self.unit)
        shared = {key.name for key in fields(ReadOptions)} & {key.name for key in fields(OwnFiles)}
        given = {name: getattr(self, name) for name in shared if name != "unit"}
        return ReadOptions(unit=unit, **given)

    def found_subjects(self, folder: Path) -> tuple[str, ...]:
        return tuple(self.runs(folder))

    def files(self, folder: Path, subject: str) -> tuple[Path, ...]:
        runs = self.runs(folder).get(subject, [])
        return tuple(dict.fromkeys(path for run in runs for path in run.files()))

    def read(self, folder: Path, subject: str) -> Trials:
        runs, reader = self.runs(folder), RunReader(self.cues, self.epoch)
        with blame(folder):
            if subject not in runs:
                raise unknown("subject", subject, runs)
            for run in whole_runs(runs[subject]):
                reader.add(run)
            trials = without_dead_channels(reader.joined())
        origin = least_real_origin([self.origin, trials.identity.origin])
        return replace(trials, identity=Identity("", subject, origin))


def is_test(role: str) -> bool:
    if role.lower() not in _IS_TEST:
        raise unknown("role", role, ("train", "test"))
    return _IS_TEST[role.lower()]
