"""A person's own files as one set of trials. Studies and `calibrate` both come through here."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from leanbci.errors import InputError, blame, first_few
from leanbci.recordings.aligning import alive_in_each, on_shared_channels, on_shared_epoch
from leanbci.recordings.cutting import (
    Cut,
    cut,
    default_classes,
    event_counts,
    narrowed,
    set_aside,
    usual_channels,
)
from leanbci.recordings.epoching import LONGEST_BRIDGED_GAP
from leanbci.recordings.events import HIDDEN_CUES, Classes, class_of_event, list_events
from leanbci.recordings.exclusions import Exclusion, excluded
from leanbci.recordings.formats import FileRecording, ReadOptions, read_file, read_mne
from leanbci.recordings.formats.companions import companions, entities, files_of, later_parts
from leanbci.recordings.formats.file_names import as_trials, class_of_file, number_in
from leanbci.recordings.likeness import has_average_reference
from leanbci.recordings.not_eeg import not_eeg
from leanbci.recordings.origin import origin_of
from leanbci.recordings.quality import blank_flat_gaps
from leanbci.recordings.shared_samples import ended_before_overlap, with_groups
from leanbci.recordings.trials import Identity, Trials, concatenate
from leanbci.recordings.units import amplitudes, match_amplitude, typical
from leanbci.records import Floats, Window

_NAME_THE_CLASSES = "Name them: --classes left=EVENT,right=EVENT, or 'cues' in a study."
_ANOTHER_UNIT = 30.0  # times; files of one class may differ in amplitude by less because of it


@dataclass(frozen=True)
class Run:
    path: Path
    reading: ReadOptions = field(default_factory=ReadOptions)
    session: str = "1"
    is_test: bool = False
    may_lack_cues: bool = False  # found rather than named, so it may be a rest or another task
    signal: Any = field(default=None, compare=False)  # MNE's Raw or Epochs, which `path` only names

    def files(self) -> tuple[Path, ...]:
        given = (self.reading.events,) if self.reading.events else ()
        if self.signal is not None:
            return given
        return (*files_of(self.path), *given, *companions(self.path))

    @property
    def file(self) -> Path | None:
        """The file that the signal came from, if there is one."""
        if self.signal is None:
            return self.path
        names = getattr(self.signal, "filenames", ())
        return next((Path(name) for name in names if name and Path(name).is_file()), None)

    @property
    def cue_shift(self) -> float:
        """Seconds by which its own events are moved. A table's offset may only align two clocks."""
        return 0.0 if self.reading.events else self.reading.events_offset or 0.0

    def read(self, events: Collection[str] = ()) -> FileRecording | Trials:
        """A file with no events gives trials of the class in its name: obvious, or of `events`."""
        return self.read_and_name(events)[0]

    def read_and_name(self, events: Collection[str] = ()) -> tuple[FileRecording | Trials, bool]:
        """What `read` gives, and whether its class came from the file's name."""
        with blame(self.path):
            if self.signal is not None:
                return _without_flat_gaps(read_mne(self.signal, self.reading)), False
            content = read_signals(self.path, self.reading)
            label = None if self.may_lack_cues else class_of_file(self.path, events)
            if label is None or event_counts(content):
                return content, False
            return as_trials(content, label, self.reading.tmin), True

    def repeats(self, other: "Run") -> bool:
        if self.signal is None:
            return self.path.resolve() == other.path.resolve()
        return self.signal is other.signal


def whole_runs(runs: Sequence[Run]) -> list[Run]:
    """Without the later parts of a recording, which are read with its first."""
    parts = {part.resolve() for run in runs for part in later_parts(run.path)}
    return [run for run in runs if run.path.resolve() not in parts]


def names_of(paths: Sequence[Path]) -> list[str]:
    """Each file's name, after as many of its folders as tell all the files apart."""
    depth = 1
    while len({path.parts[-depth:] for path in paths}) < len(set(paths)):
        depth += 1
    return [Path(*path.parts[-depth:]).as_posix() for path in paths]


class _Selection(NamedTuple):
    """What is taken from a run, and what is said of the rest."""

    channels: list[str]
    sfreq: float
    epoch: Window | None
    left_out: Sequence[Exclusion]
    notes: list[str]

    def trials(self, run: Run, content: FileRecording | Trials, labels: dict[str, str]) -> Trials:
        trials = cut_run(run.file, content, labels, self.epoch, self.channels, self.sfreq).trials
        info = replace(trials.info, sessions=np.array(run.session), is_test=np.array(run.is_test))
        return replace(trials, info=info).noting(self.left_out, self.notes)


@dataclass
class RunReader:
    """Reads runs one at a time, so that only one continuous signal is ever in memory."""

    classes: Classes = field(default_factory=dict)  # none: those that are obvious
    epoch: Window | None = None
    channels: Sequence[str] = ()  # none: all EEG
    rate: Callable[[float, int], float] = lambda sfreq, n_channels: sfreq  # from the first run's
    cues: dict[str, str] = field(default_factory=dict)  # filled: event -> class
    _events: Counter[str] = field(default_factory=Counter)
    _parts: dict[Run, Trials] = field(default_factory=dict)
    # Without `epoch`, this finds each continuous run's own from its cues; the shortest counts.
    find_epoch: Callable[[FileRecording, Mapping[str, str]], Window] | None = None
    # Channels that are no EEG but are cut with it, such as the EOG.
    find_extras: Callable[[FileRecording | Trials], Sequence[str]] = lambda content: ()
    extras: set[str] = field(default_factory=set)  # filled: those channels
    sizes: list[int] = field(default_factory=list)  # filled: the trials of each run that has any
    _by_name: set[Run] = field(default_factory=set)  # the runs whose class is in their name
    with_all_eeg: bool = False  # besides `channels`, for a derivation to draw on
    averaged: set[bool] = field(default_factory=set)  # filled: whether each has that reference
    _skipped: list[Exclusion] = field(default_factory=list)

    def add(self, run: Run) -> None:
        if any(map(run.repeats, self._parts)):
            raise InputError("is given twice", "Give each recording once.", run.path)
        class_events = [event for events in self.classes.values() for event in events]
        content, is_by_name = run.read_and_name(class_events)
        if is_by_name:
            self._by_name.add(run)
        counts = event_counts(content)
        self._events.update(counts)
        with blame(run.path):
            labels = class_of_event(self.classes or default_classes(content), counts)
            if not labels and not run.may_lack_cues:
                raise self._no_cues(counts)
            if labels:
                self.cues |= labels
                self.averaged.add(is_averaged(content))
                selection = self._selection(content, labels)
                if isinstance(content, FileRecording):  # the whole signal is freed before cutting
                    content = narrowed(content, selection.channels, selection.sfreq)
                self._parts[run] = selection.trials(run, content, labels)
                self.sizes.append(len(self._parts[run]))
            else:
                why = f"no cue of the classes; its events are {list_events(counts)}"
                self._skipped.append(Exclusion("file", run.path.name, why))

    def classes_found(self) -> dict[str, tuple[str, ...]]:
        """Each class with its events, as the files spell them."""
        return {
            label: tuple(event for event in self.cues if self.cues[event] == label)
            for label in sorted(set(self.cues.values()))
        }

    def joined(self) -> Trials:
        """The trials of all runs, on the channels that all of them have. The runs are let go."""
        if not self._parts or set(self.classes) - set(self.cues.values()):
            raise self._no_cues(self._events)
        if len(found := self.classes_found()) == 1:
            cause = f"has one class only, '{min(found)}', in {list_events(self._events)}"
            raise InputError(cause, f"Two are needed. {_NAME_THE_CLASSES}")
        if self._by_name == set(self._parts):
            self._sort_by_number()
        names = names_of([run.path for run in self._parts])
        aligned = on_shared_channels(list(self._parts.values()))
        aligned = alive_in_each(aligned if self.epoch else on_shared_epoch(aligned), names)
        parts = dict(zip(self._parts, aligned, strict=True))
        first_run, first = next(iter(parts.items()))
        reference = amplitudes(first.data, first.sfreq)
        # What is true of every one of a hundred files is said once.
        notes_by_file = [set(part.notes) for part in aligned]
        common = set.intersection(*notes_by_file) if self._by_name else set()
        for name, (run, part) in zip(names, parts.items(), strict=True):
            notes = part.notes + self._matched(run, part, reference, names[0])
            prefix = f"{name}: " if len(parts) > 1 else ""
            named = (f"each file: {note}" if note in common else prefix + note for note in notes)
            parts[run] = replace(part, notes=tuple(named)).of_run(name)
        self._parts = {}
        trials = concatenate(list(parts.values())) if len(parts) > 1 else parts[first_run]
        trials = with_groups(trials.noting(self._skipped, _pooled_tasks(parts)))
        return ended_before_overlap(trials) if self.find_epoch and not self.epoch else trials

    def _matched(self, run: Run, part: Trials, reference: Floats, whose: str) -> tuple[str, ...]:
        """Rescale `part` in place if it has another unit than the first run."""
        if run in self._by_name:
            sizes = typical(amplitudes(part.data, part.sfreq)), typical(reference)
            if max(sizes) < _ANOTHER_UNIT * min(sizes):
                return ()
        rescale = not run.reading.unit
        return match_amplitude(part.data, part.sfreq, reference, whose, rescale=rescale)

    def _sort_by_number(self) -> None:
        """`left_1, left_3, right_2` were recorded in their numbers' order, if none repeats."""
        numbers = {run: number_in(run.path) for run in self._parts}
        if len(set(numbers.values()) - {None}) == len(numbers):
            in_order = sorted(self._parts, key=lambda run: numbers[run] or 0)
            self._parts = {run: self._parts[run] for run in in_order}
            self.sizes[:] = map(len, self._parts.values())

    def _selection(self, content: FileRecording | Trials, labels: dict[str, str]) -> _Selection:
        takes_all = self.with_all_eeg or not self.channels
        aside = set_aside(content) if takes_all else {}
        usual = usual_channels(content.channels, aside) if takes_all else ()
        if not (channels := list(dict.fromkeys((*self.channels, *usual)))):
            cause = f"has no EEG; {content.channels[0]}, for one, is {aside[content.channels[0]]}"
            raise InputError(cause, "Name the channels to use with --channels.")
        has_no_eeg = len(aside) == len(content.channels)
        aside = {name: why for name, why in aside.items() if name not in channels}
        rates = [part.sfreq for part in self._parts.values()]
        sfreq = rates[0] if rates else self.rate(content.sfreq, len(channels))
        extras = [name for name in self.find_extras(content) if name not in channels]
        self.extras.update(extras)
        epoch = self.epoch
        if self.find_epoch and not epoch and isinstance(content, FileRecording):
            epoch = self.find_epoch(content, labels)
        reasons = {name: why.partition(" (")[0] for name, why in aside.items()}
        notes = ["no channel is usable EEG, so its other electrodes are used"] if has_no_eeg else []
        return _Selection([*channels, *extras], sfreq, epoch, excluded("channel", reasons), notes)

    def _no_cues(self, counts: Mapping[str, int]) -> InputError:
        if not counts:
            fix = "Give a table of them with --events, or --marker; or name the file by its class."
            return InputError("has no events", fix)
        found = f"its events are {list_events(counts)}"
        if counts.keys() & {*HIDDEN_CUES} and not self.cues:
            fix = "Give the file of its true labels with --events. `leanbci predict` needs none."
            return InputError(f"its cues hide their class; {found}", fix)
        absent = [label for label in self.classes if label not in self.cues.values()]
        if label := next(iter(absent or self.classes), None):
            if not self.classes[label]:
                cause = f"no event is given for the class '{label}'; {found}"
                return InputError(cause, "Give each class at least one.")
            cause = f"has no event '{self.classes[label][0]}' for the class '{label}'; {found}"
            return InputError(cause, "Name events that it has.")
        return InputError(f"the classes are not obvious; {found}", _NAME_THE_CLASSES)


def is_averaged(content: FileRecording | Trials) -> bool:
    """Whether its EEG has the average reference."""
    aside = getattr(content, "set_aside", None) or not_eeg(content.channels)
    eeg = [at for at, name in enumerate(content.channels) if name not in aside]
    return has_average_reference(content.data, content.sfreq, eeg)


def read_signals(path: Path, reading: ReadOptions) -> FileRecording | Trials:
    """What a file holds, with the pauses that a recorder filled with one value as NaN."""
    return _without_flat_gaps(read_file(path, reading))


def _without_flat_gaps(content: FileRecording | Trials) -> FileRecording | Trials:
    if isinstance(content, FileRecording):
        eeg = [at for at, name in enumerate(content.channels) if name not in content.set_aside]
        blank_flat_gaps(content.data, LONGEST_BRIDGED_GAP * content.sfreq, eeg)
    return content


def cut_run(
    path: Path | None,
    content: FileRecording | Trials,
    labels: Mapping[str, str],
    epoch: Window | None,
    channels: Sequence[str],
    sfreq: float,
    *,
    frees: bool = False,
) -> Cut:
    """`cut`, with the file's origin, refusing where no trial is left."""
    result = cut(content, labels, epoch, channels, sfreq, frees=frees)
    if len(result.trials) == 0:
        raise _none_left(result.trials, content)
    identity = Identity(origin=origin_of(path) if path else "real")
    return result._replace(trials=replace(result.trials, identity=identity))


def _none_left(trials: Trials, content: FileRecording | Trials) -> InputError:
    # Cutting moved the chosen channels to the first rows.
    for name, signal in zip(trials.channels, content.data, strict=False):
        if not np.isfinite(signal).any():
            return InputError(f"channel {name} is all NaN", "Leave it out with --channels.")
    reasons = ", ".join(f"{count} {reason}" for reason, count in trials.dropped.items())
    cause = f"no trial can be used ({reasons.replace('a gap', 'with NaN or a gap')})"
    return InputError(cause, "Check the events, the sampling rate and the epoch.")


def _pooled_tasks(runs: Iterable[Run]) -> list[str]:
    """Of the runs that were found in a BIDS folder, where one task may be movement itself."""
    tasks = sorted({entities(run.path).get("task", "") for run in runs if run.may_lack_cues})
    fix = "if they differ, name one under `tasks` in a study, or give its files"
    return [f"the tasks {first_few(tasks, 6)} are pooled; {fix}"] if len(tasks) > 1 else []
