"""Which data a study used, and how much of it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from leanbci.recordings.trials import Trials
from leanbci.report.blocks import Explained, Fold, Placed, Study
from leanbci.report.notes import study_notes
from leanbci.report.results import least_real
from leanbci.report.sections import DATA
from leanbci.report.tables.table import Cell, Number, Table

_HEADER = ("Dataset", "Data", "Subjects", "Trials kept", "Test", "Flagged", "Dropped", "Why")
_OPEN_NOTES = 6
_GUIDE = (
    "Totals over subjects. Test and flagged trials are among those kept; flagged means that the "
    "dataset marks an artefact, and an analysis may leave such trials out. Each accuracy below "
    "gives the number of trials it rests on."
)


def data(study: Study) -> Iterator[Placed]:
    trials = study.results.trials
    if trials:
        datasets = groupby(trials, lambda each: each.identity.dataset)
        rows = tuple(_row(name, list(group)) for name, group in datasets)
        origins = {each.identity.origin for each in trials}
        origin = origins.pop() if len(origins) == 1 else "real"  # a mixture is marked by row
        table = Table("Trials by dataset", _HEADER, rows, origin, _notes(trials))
        yield DATA, Explained(table, _GUIDE)
    runs = list(study.results.runs())
    if uncounted := {run.identity for run in runs} - {each.identity for each in trials}:
        text = f"The epochs of {len(uncounted)} of the subjects were not given"
        yield DATA, f"{text}, so their dropped trials cannot be counted."
    notes = [f"Note: {note}" for note in study_notes(study.results)]
    yield from ((DATA, note) for note in notes[:_OPEN_NOTES])
    if rest := notes[_OPEN_NOTES:]:
        yield DATA, Fold(f"More notes ({len(rest)})", rest)


def _row(name: str, subjects: Sequence[Trials]) -> tuple[Cell, ...]:
    dropped = sum((Counter(each.dropped) for each in subjects), Counter[str]())
    infos = [each.info for each in subjects]
    counts = (
        *(len(subjects), sum(map(len, infos)), sum(info.is_test.sum() for info in infos)),
        *(sum(info.artefact.sum() for info in infos), dropped.total()),
    )
    why = "; ".join(f"{count} {reason}" for reason, count in dropped.items())
    origin = least_real(each.identity for each in subjects)
    return name, origin, *(Number(count, 0) for count in counts), why


def _notes(trials: Sequence[Trials]) -> tuple[str, ...]:
    count = sum(bool(each.notes) for each in trials)
    text = f"Reading the files gave notes on {count} of the subjects: see the next table."
    return (text,) if count else ()
