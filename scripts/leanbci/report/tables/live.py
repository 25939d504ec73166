"""How each session went live, beside what the study's analyses make of the same recording."""

from collections.abc import Iterator

from leanbci.evaluation.scoring import Decisions
from leanbci.recordings.trials import Trials, least_real_origin
from leanbci.report.results import Results, Run, study_name
from leanbci.report.tables.table import Cell, Number, Table, table_by_origin

NAME = "live"
_NOTE = (
    "Live accuracy is the share of hits among the trials with feedback, as the person saw them; a "
    "time-out is no hit. The further columns are offline accuracies on that session's held-out "
    "trials, by analysis and protocol, and are empty where that did not test on it."
)


def live(results: Results) -> Table:
    recorded = [trials for trials in results.trials if trials.live]
    offline = {trials.identity: dict(_offline(trials, results)) for trials in recorded}
    columns = dict.fromkeys(column for found in offline.values() for column, _ in found)
    rows = []
    for trials in recorded:
        who, found = trials.identity, offline[trials.identity]
        for session, (hits, count) in trials.live.items():
            shown: tuple[Cell, ...] = Number(count, 0), Number(hits / count, 3) if count else ""
            cells = (found.get((column, session), "") for column in columns)
            rows.append((who.origin, (who.dataset, who.subject, session, *shown, *cells)))
    header = ("Dataset", "Subject", "Session", "Live trials", "Live accuracy", *columns)
    usual = least_real_origin(trials.identity.origin for trials in results.trials)
    return table_by_origin("Accuracy live and offline", header, rows, usual, [_NOTE])


def _offline(trials: Trials, results: Results) -> Iterator[tuple[tuple[str, str], Number]]:
    """The accuracy by column and session."""
    who = trials.identity.dataset, trials.identity.subject
    for run in results.runs():
        if (run.identity.dataset, run.identity.subject) == who:
            for column, decisions in _records(run):
                assert decisions.info is not None
                for session in trials.live:
                    own = decisions.without(decisions.info.sessions != session)
                    if own.n_scored:
                        yield (column, session), Number(own.summary()["accuracy"], 3)


def _records(run: Run) -> Iterator[tuple[str, Decisions]]:
    for protocol, outcome in run.outcomes.items():
        for key, decisions in outcome.decisions.items():
            if decisions.info is not None:
                which = f"{protocol}, {key}" if len(outcome.decisions) > 1 else protocol
                yield f"{study_name(run)} ({which})", decisions
