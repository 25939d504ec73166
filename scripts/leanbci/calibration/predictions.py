"""A model's decisions on whole recordings, as a table and in words."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from leanbci import store
from leanbci.calibration import applying
from leanbci.calibration.built_in import BuiltIn
from leanbci.calibration.preparing import amplitude_by_channel
from leanbci.calibration.wording import accuracy_in_words, origin_in_words
from leanbci.csv_text import csv_text
from leanbci.errors import InputError, blame
from leanbci.evaluation.scoring import Decisions
from leanbci.methods.auto.retraining import retrainable
from leanbci.methods.live import InUse
from leanbci.methods.model import Model
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.cutting import Cut
from leanbci.recordings.events import Classes, cued_class
from leanbci.recordings.exclusions import Exclusion, exclusions_in_words
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.likeness import fingerprints, seen_before
from leanbci.recordings.runs import Run, cut_run, is_averaged, names_of
from leanbci.recordings.trials import Origin, Trials, least_real_origin
from leanbci.records import Bools, Floats

if TYPE_CHECKING:
    import pandas as pd


class Decided(NamedTuple):
    """The trials of one recording."""

    name: str
    origin: Origin
    rows: list[tuple[Any, ...]]  # trial, onset, label, predicted, and each class's probability
    agreement: Decisions | None
    notes: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Predictions:
    """What `predict` returns. Printed, it says what the command says."""

    model: Model
    recordings: tuple[Decided, ...]
    retrained: Model | None = None  # after it has learnt from all their labelled trials
    decisions: Decisions | None = None  # of all the recordings' trials
    exclusions: tuple[Exclusion, ...] = ()
    warnings: tuple[str, ...] = ()  # the notes that put the result in doubt
    recalled: Decisions | None = None  # of the trials that trained the model, which do not count

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know: what was left out, doubtful channels, another unit."""
        own = (
            f"{each.name}: {note}" if len(self.recordings) > 1 else note
            for each in self.recordings
            for note in each.notes
        )
        cautions = self.decisions.cautions() if self.decisions else ()
        return (*exclusions_in_words(self.exclusions), *own, *cautions)

    def table(self) -> "pd.DataFrame":
        """A row for each trial, with the columns of the command's CSV file."""
        import pandas as pd

        return pd.DataFrame(list(self._rows()), columns=self._columns())

    def summary(self) -> dict[str, Any] | None:
        """`accuracy`, `interval`, `kappa`, `beats_chance` and more; None without labels.

        If every labelled trial trained the model, that is no test, and `optimistic` is true.
        """
        new = [each.agreement for each in self.recordings if each.agreement]
        scored = new or ([self.recalled] if self.recalled and self.recalled.n_scored else [])
        found = Decisions.joined(scored).summary() if scored else None
        return found and found | {"n_trials": found["n_scored"], "optimistic": not new}

    def as_csv(self) -> str:
        rows = ([_cell(value) for value in row] for row in self._rows())
        return csv_text([self._columns(), *rows])

    def __repr__(self) -> str:
        predicted = [row[3] for each in self.recordings for row in each.rows]
        classes = self.model.decoder.classes
        counts = ", ".join(f"{predicted.count(name)} {name}" for name in classes)
        data = least_real_origin(each.origin for each in self.recordings)
        origin = origin_in_words(data, self.model.identity.origin)
        lines = [f"Predicted {len(predicted)} trials{origin}: {counts}."]
        if (scores := self.summary()) and scores["optimistic"]:
            lines.append("No score: the model was trained on these trials. Give another recording.")
        elif scores:
            said = accuracy_in_words(scores)
            lines.append(f"Accuracy on {scores['n_trials']} labelled trials: {said}")
            if scores["worse_than_chance"]:
                has_hands = {"left", "right"} <= {*map(cued_class, classes)}
                swapped = "left and right" if has_hands else "the classes"
                fix = "Check the leads and the labels." if self.model.n_trials else "Try --retrain."
                lines.append(f"That is worse than chance: {swapped} look swapped. {fix}")
        else:
            why = "no trial is labelled with a class of the model (see --classes)"
            lines.append(f"No score: {why}.")
        return "\n".join(lines)

    def _columns(self) -> list[str]:
        shares = [f"p_{name}" for name in self.model.decoder.classes]
        columns = ["trial", "onset", "label", "predicted", *shares]
        return columns if len(self.recordings) == 1 else ["file", *columns]

    def _rows(self) -> Iterator[tuple[Any, ...]]:
        for each in self.recordings:
            for row in each.rows:
                yield row if len(self.recordings) == 1 else (each.name, *row)


def predict_runs(
    given: Model | BuiltIn,
    runs: Sequence[Run],
    classes: Classes,
    cues: Sequence[str],
    learns: bool = False,
    trained_on: Collection[str] = (),
) -> Predictions:
    """`trained_on` holds the SHA-256 of each file that the model was calibrated on.

    A person's own model starts afresh in each recording. One that learns, or that knows nothing
    of this person, goes on from each to the next.
    """
    model = retrainable(given) if isinstance(given, Model) and learns else given
    in_use, decided, found, exclusions, doubts = None, [], [], list[Exclusion](), list[str]()
    learnt, recalled = list[Trials](), list[Decisions]()
    for run, name in zip(runs, names_of([run.path for run in runs]), strict=True):
        content = run.read()
        with blame(run.path):
            if isinstance(model, BuiltIn):
                model = model.for_recording(content)
                model = retrainable(model) if learns else model
            if learns or not model.is_personal:
                in_use = in_use or InUse(model.decoder, learns)
            averaged = is_averaged(content)
            cut = _cut(model, run, content, classes, cues)
            if not model.n_trials and not model.calibration:
                # A built-in model takes the first recording's amplitude as its own.
                model = replace(model, calibration={"amplitudes": amplitude_by_channel(cut.trials)})
            trials, unit_given = cut.trials.of_run(name), run.reading.unit is not None
            seen = _seen(model, run, trials, trained_on)
            result = applying.predict(
                model, trials, unit_given=unit_given, in_use=in_use, is_averaged=averaged
            )
        assert result.decisions
        decided.append(_decided(model, run, cut, result, seen))
        found.append(result.decisions.without(seen))
        recalled.append(result.decisions.without(~seen).scored())
        learnt += [trials.take(trials.info.labels != "")] if learns else []
        exclusions += trials.exclusions
        doubts += (note for note in decided[-1].notes if note not in trials.notes)
    assert isinstance(model, Model)
    retrained = _retrained(model, in_use, learnt) if in_use and learns else None
    decisions = Decisions.joined(found)
    warnings = (*exclusions_in_words(exclusions), *dict.fromkeys(doubts), *decisions.cautions())
    return Predictions(
        model,
        tuple(decided),
        retrained,
        decisions,
        tuple(exclusions),
        warnings,
        Decisions.joined(recalled),
    )


def _cut(
    model: Model, run: Run, content: FileRecording | Trials, classes: Classes, cues: Sequence[str]
) -> Cut:
    applying.check_electrodes(model, content.channels)
    labels = applying.cues_for(model, content, classes, cues)
    epoch = applying.epoch_for(model) if isinstance(content, FileRecording) else None
    return cut_run(run.file, content, labels, epoch, model.inputs.electrodes, model.sfreq)


def _seen(model: Model, run: Run, trials: Trials, trained_on: Collection[str]) -> Bools:
    """The trials that trained the model. Some models know only the files that those came from."""
    if model.trained_on and "eog" not in model.calibration:
        return seen_before(trials, model.trained_on)
    is_known = bool(trained_on) and run.signal is None and store.sha256(run.path) in trained_on
    return np.full(len(trials), is_known)


def _decided(model: Model, run: Run, cut: Cut, result: applying.Prediction, seen: Bools) -> Decided:
    assert result.decisions
    notes, shift = list(result.notes), model.calibration.get("cue_shift", 0)
    if seen.any():
        notes.append(
            f"the model was calibrated on {seen.sum()} of these trials, so they are not scored; "
            "their score would be optimistic"
        )
    if shift and shift != run.cue_shift and not run.reading.events:
        notes.append(f"the model was calibrated with --events-offset {shift:g}; give that here too")
    new = result.decisions.without(seen).scored()
    columns = cut.numbers, cut.onsets, cut.trials.info.labels, np.array(result.predicted)
    rows = zip(*(each.tolist() for each in (*columns, *result.probabilities.T)), strict=True)
    origin = cut.trials.identity.origin
    return Decided(str(run.path), origin, list(rows), new if new.n_scored else None, tuple(notes))


def _retrained(model: Model, in_use: InUse, learnt: Sequence[Trials]) -> Model:
    if not (count := sum(map(len, learnt))):
        raise InputError("no trial has a label to learn from", "Name the cues with --classes.")
    origin = least_real_origin([model.identity.origin, *(it.identity.origin for it in learnt)])
    none_yet: dict[str, Floats] = dict.fromkeys(model.inputs.electrodes[:2], np.empty((0, 4)))
    known = dict(model.trained_on) if model.n_trials else none_yet
    for name, trials in product(known, learnt):
        (row,) = channel_indices([name], trials.channels)
        known[name] = np.vstack([known[name], fingerprints(trials)[row]])
    return replace(
        model,
        decoder=in_use.decoder,
        identity=replace(model.identity, origin=origin),
        n_trials=model.n_trials + count,
        trained_on=known,
    )


def _cell(value: object) -> object:
    if not isinstance(value, float):
        return value
    return "" if math.isnan(value) else f"{value:.4f}"
