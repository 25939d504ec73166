"""The source `moabb`: its options, and its subjects."""

import inspect
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from leanbci.datasets.base import Source
from leanbci.datasets.moabb.library import dataset_class
from leanbci.errors import InputError, blame, unknown
from leanbci.options import require
from leanbci.recordings.trials import Identity, Trials
from leanbci.records import Window


@dataclass(frozen=True)
class Moabb(Source):
    dataset: str = ""  # the name of MOABB's class
    parameters: dict[str, Any] = field(default_factory=dict)  # of that class
    events: tuple[str, ...] = ()  # MOABB's names of the classes to read; none: all
    epoch: Window | None = None
    cue: float | None = None  # s after MOABB's marker; None: where its interval starts
    test_sessions: tuple[str, ...] = ()  # counted from 1
    download: bool = True

    fetches_itself = True

    def __post_init__(self) -> None:
        require(bool(self.dataset), "dataset", self.dataset, "a class of MOABB, such as Zhou2016")
        if self.epoch:
            is_valid = max(self.epoch[0], 0) < self.epoch[1]
            require(is_valid, "epoch", list(self.epoch), "a start and a later, positive end")

    @cached_property
    def described(self) -> Any:
        """MOABB's object. Making it reads no file."""
        kind = dataset_class(self.dataset)
        if self.dataset.startswith("Nguyen2017"):
            cause = f"MOABB cuts each trial of {self.dataset} into three epochs that overlap"
            raise InputError(cause, "They would pass for independent trials; use another dataset.")
        accepted = inspect.signature(kind).parameters
        names = [name for name, each in accepted.items() if each.kind != each.VAR_KEYWORD]
        for name in self.parameters:
            if name not in names:
                raise unknown(f"parameter of {self.dataset}", name, names)
        # The fake dataset's noise is to repeat, and dataset 2a is to keep its artefact flags.
        defaults: dict[str, Any] = {"seed": 0, "artifact_handling": "annotate"}
        if self.parameters.get("imagined", True):  # or Ofner2017 would add executed movements
            defaults["executed"] = False
        arguments = {key: defaults[key] for key in defaults if key in names} | self.parameters
        try:
            made = kind(**arguments)
        except (TypeError, ValueError, AssertionError) as error:
            cause = f"{self.dataset} refuses its parameters ({error})"
            raise InputError(cause, "See MOABB's page on that class.") from error
        if made.paradigm != "imagery":
            cause = f"{self.dataset} is a dataset of the paradigm {made.paradigm}"
            raise InputError(cause, "Name one of MOABB's imagery datasets.")
        for name in self.events:
            if name not in made.event_id:
                raise unknown(f"event of {self.dataset}", name, made.event_id)
        return made

    def all_subjects(self) -> tuple[str, ...]:
        return tuple(map(str, self.described.subject_list))

    def found_subjects(self, folder: Path) -> tuple[str, ...]:
        """MOABB cannot say whose files it has without reading them, so every subject is tried."""
        return self.all_subjects()

    def files(self, folder: Path, subject: str) -> tuple[Path, ...]:
        return ()

    def read(self, folder: Path, subject: str) -> Trials:
        from leanbci.datasets.moabb.loading import load_subject
        from leanbci.datasets.moabb.runs import Cutting, trials_of

        by_name = dict(zip(self.all_subjects(), self.described.subject_list, strict=True))
        if subject not in by_name:
            raise unknown(f"subject of {self.dataset}", subject, by_name)
        with blame(folder):
            sessions, is_simulated = load_subject(
                self.described, by_name[subject], folder, self.download
            )
            cutting = Cutting(self.events, self.epoch, self.cue, self.test_sessions)
            trials = trials_of(self.described, sessions, cutting)
        return replace(
            trials,
            identity=Identity(self.dataset, subject, "simulated" if is_simulated else "real"),
            notes=(f"read by {self.dataset} of MOABB {version('moabb')}", *trials.notes),
        )
