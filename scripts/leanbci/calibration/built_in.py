"""The models that a command takes by name, such as `starter`, set up for what they will read."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from leanbci import store
from leanbci.calibration.timing import task_length
from leanbci.errors import blame
from leanbci.methods import BUILT_IN
from leanbci.methods.auto.hand_rule import hand_signs
from leanbci.methods.model import Model
from leanbci.methods.own.fitted import opened
from leanbci.methods.untrained import Setup
from leanbci.options import require
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.cutting import default_classes, event_counts, set_aside
from leanbci.recordings.events import Classes, class_of_event
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.quality import channel_problems
from leanbci.recordings.trials import Trials
from leanbci.records import Window


@dataclass(frozen=True)
class BuiltIn:
    name: str
    classes: Classes
    learns: bool
    channels: Sequence[str] = ()  # none: all the usable EEG
    window: Window | None = None

    def for_recording(self, content: FileRecording | Trials) -> Model:
        """Its classes are the file's, where those include the hands or are to be learnt."""
        aside = set_aside(content)
        problems = channel_problems(content.data, content.sfreq, content.channels, skip=aside)
        unusable = {*aside, *(name for name, problem in problems.items() if problem.is_dead)}
        names = [name for name in content.channels if self.channels or name not in unusable]
        found = tuple(sorted(default_classes(content)))
        is_usable = len(found) > 1 and (self.learns or hand_signs(found) is not None)
        labels = class_of_event(self.classes or default_classes(content), event_counts(content))
        latest = content.tmax if isinstance(content, Trials) else task_length(content, labels)
        return self.for_stream(names, content.sfreq, found if is_usable else (), latest)

    def for_stream(
        self,
        channels: Sequence[str],
        sfreq: float,
        classes: tuple[str, ...] = (),
        latest: float = np.inf,
    ) -> Model:
        if self.channels:
            channels = [channels[index] for index in channel_indices(self.channels, channels)]
        classes = tuple(sorted(self.classes)) or classes or ("left", "right")
        setup = Setup(channels, sfreq, classes, self.learns, self.window, latest)
        return BUILT_IN[self.name](setup)


def model_named(
    name: Path,
    classes: Classes,
    learns: bool,
    channels: Sequence[str] = (),
    window: Window | None = None,
    trust: bool = False,
) -> Model | BuiltIn:
    """A built-in model, unless there is a file of that name."""
    if str(name) in BUILT_IN and not name.is_file():
        return BuiltIn(str(name), classes, learns, channels, window)
    wanted = f"it only with {' or '.join(BUILT_IN)}; a stored model has its own"
    require(not channels, "--channels", ",".join(channels), wanted)
    require(window is None, "--window", window, wanted)
    return open_model(name, trust)


def open_model(path: Path, trust: bool = False) -> Model:
    """Ready to decide. Only with `trust` may that take code which is not known to be safe."""
    with blame(path):
        return opened(store.load(path, Model), trust, path.parent)
