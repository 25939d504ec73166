"""What the reader of a study's results should be told, each thing once."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, filterfalse, groupby

import numpy as np

from leanbci.errors import first_few
from leanbci.features.cap_zones import channel_places, zones_at
from leanbci.methods import HYBRID_DETECTORS
from leanbci.recordings.exclusions import exclusions_in_words
from leanbci.recordings.trials import Trials
from leanbci.report.results import Results, Run, study_name
from leanbci.words import counted

NOTES_TEXT = "notes.txt"  # in the results folder; `leanbci run` prints it
_MOST_NAMED, _MOST_NOTES = 6, 12
# Notes that only say how a file was read. They stay in the table `trials`.
_ROUTINE = re.compile(
    r"(?:^|: )(?:(?:events|labels) are taken from|resampled|read by|time zero is \d)"
)


def study_notes(results: Results) -> list[str]:
    """What was left out and what the readers noticed, by subject; then notes by analysis."""
    by_subject: dict[str, dict[str, None]] = {}
    for trials in results.trials:
        for note in filterfalse(_ROUTINE.search, trials.notes):
            by_subject.setdefault(note, {})[_whose(trials)] = None
    by_analysis: dict[str, dict[str, None]] = {}
    for runs in results.analyses.values():
        for note in (*unlike_subjects(runs), *_away_from_cortex(runs), *_of_runs(runs)):
            by_analysis.setdefault(note, {})[study_name(next(iter(runs.values())))] = None
    left_out = (
        replace(each, name=f"{_whose(trials)} {each.name}")
        for trials in results.trials
        for each in trials.exclusions
    )
    read = _named(by_subject)
    if len(read) > _MOST_NOTES:
        read[_MOST_NOTES:] = [f"the table `trials` has {len(read) - _MOST_NOTES} more such notes"]
    return exclusions_in_words(left_out) + read + _named(by_analysis)


def unlike_subjects(runs: Mapping[str, Run]) -> Iterator[str]:
    """What a mean over these subjects of one analysis mixes."""
    classes = _grouped({key: ", ".join(run.classes) for key, run in runs.items()})
    if len(classes) > 1:
        yield f"its means mix subjects with different classes and chances: {'; '.join(classes)}"
    tested = {key: run.outcomes.get("transfer") for key, run in runs.items()}
    kinds = _grouped({key: it.details.get("tested_on") for key, it in tested.items() if it})
    if len(kinds) > 1:
        yield f"its means of transfer mix tests on {' with tests on '.join(kinds)}"


def regions_left_out(runs: Iterable[Run]) -> str:
    models = (run.model for run in runs if run.stored_model)
    count = max((it.decoder.evidence.get("regions_left_out", 0) for it in models), default=0)
    return f"{count} regions of the grid do not fit the epochs and are left out." if count else ""


def excerpt_limits(results: Results) -> Iterator[str]:
    """For each dataset that is an excerpt, what there is of it."""
    excerpts = (each for each in results.trials if each.identity.origin == "excerpt")
    for name, group in groupby(excerpts, lambda each: each.identity.dataset):
        subjects = list(group)
        sizes = [n for it in subjects for n in np.unique(it.info.sessions, return_counts=True)[1]]
        first, sessions = subjects[0], counted(round(len(sizes) / len(subjects)), "session")
        yield (
            f"The excerpt {name} has {counted(len(subjects), 'subject')}, with {sessions} of "
            f"{np.median(sizes):.0f} trials and {counted(len(first.channels), 'channel')}, from "
            f"{first.tmin:g} to {first.tmax:g} s after the cue."
        )
        if said := regions_left_out(it for it in results.runs() if it.identity.dataset == name):
            yield said


def _of_runs(runs: Mapping[str, Run]) -> Iterator[str]:
    """The notes of the models and protocols, with their subjects unless all have them."""
    subjects: dict[str, list[str]] = {}
    for subject, run in runs.items():
        of_model = run.stored_model.notes if run.stored_model else ()
        for note in dict.fromkeys(chain(of_model, *(it.notes for it in run.outcomes.values()))):
            subjects.setdefault(note, []).append(subject)
    for note, names in subjects.items():
        yield note if len(names) == len(runs) else f"{note} ({first_few(names, _MOST_NAMED)})"


def _away_from_cortex(runs: Mapping[str, Run]) -> Iterator[str]:
    """Where a method chose most of its channels elsewhere, though the cap reaches that cortex."""
    found = []
    for subject, run in runs.items():
        if (model := run.stored_model) and run.method not in HYBRID_DETECTORS:
            zones = np.array(zones_at(channel_places(model.derivation)))
            chosen = zones[list(model.decoder.channels)]
            is_away = np.isin(chosen, ("eyes", "back", "temples")).mean() > 0.5
            if is_away and len(chosen) < len(zones) and "sensorimotor" in zones:
                found.append(f"{subject} ({first_few(model.inputs.electrodes, 4)})")
    if found:
        yield (
            "most of the chosen electrodes lie away from the sensorimotor cortex, and may show the "
            f"eyes, muscles or noise, in {first_few(found, _MOST_NAMED)}"
        )


def _grouped(values: Mapping[str, str | None]) -> list[str]:
    """Each value with the subjects that have it."""
    kinds = {
        kind: [key for key in values if values[key] == kind] for kind in values.values() if kind
    }
    return [f"{kind} ({first_few(names, _MOST_NAMED)})" for kind, names in kinds.items()]


def _named(notes: Mapping[str, Collection[str]]) -> list[str]:
    return [f"{first_few(list(names), _MOST_NAMED)}: {note}" for note, names in notes.items()]


def _whose(trials: Trials) -> str:
    return f"{trials.identity.dataset} {trials.identity.subject}"


def notes_text(results: Results) -> str:
    return "".join(f"Note: {note}\n" for note in study_notes(results))
