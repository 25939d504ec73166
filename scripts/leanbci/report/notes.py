"""What the reader of a study's results should be told, each thing once."""

from dataclasses import replace

from leanbci.errors import first_few
from leanbci.recordings.exclusions import exclusions_in_words
from leanbci.report.results import Results, study_name

NOTES_TEXT = "notes.txt"  # in the results folder; `leanbci run` prints it
_MOST_NAMED = 6


def study_notes(results: Results) -> list[str]:
    """What was left out, by subject; then the notes of the models and protocols, by analysis."""
    analyses: dict[str, dict[str, None]] = {}
    for run in results.runs():
        of_model = run.stored_model.notes if run.stored_model else ()
        for note in (*of_model, *(it for each in run.outcomes.values() for it in each.notes)):
            analyses.setdefault(note, {})[study_name(run)] = None
    said = [f"{first_few(list(names), _MOST_NAMED)}: {note}" for note, names in analyses.items()]
    left_out = (
        replace(each, name=f"{trials.identity.dataset} {trials.identity.subject} {each.name}")
        for trials in results.trials
        for each in trials.exclusions
    )
    return exclusions_in_words(left_out) + said


def notes_text(results: Results) -> str:
    return "".join(f"Note: {note}\n" for note in study_notes(results))
