"""The EEG recordings of a BIDS dataset."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from leanbci.datasets.own_files import OwnFiles
from leanbci.errors import InputError, blame, unknown
from leanbci.recordings.formats.companions import bids_recordings, entities, events_file
from leanbci.recordings.formats.sessions import date_tables
from leanbci.recordings.runs import Run
from leanbci.recordings.tables import read_table
from leanbci.recordings.trials import Trials


@dataclass(frozen=True, kw_only=True)
class Bids(OwnFiles):
    tasks: tuple[str, ...] = ()  # none: every recording that has cues
    test_sessions: tuple[str, ...] | None = None  # None: the latest, where a subject has several

    def runs(self, folder: Path) -> dict[str, list[Run]]:
        named = {
            path: {"ses": "1", "task": ""} | entities(path) for path in bids_recordings(folder)
        }
        for key, kind, asked in (
            ("task", "task", self.tasks),
            ("ses", "session", self.test_sessions),
        ):
            known = dict.fromkeys(parts[key] for parts in named.values())
            if known and (absent := [name for name in asked or () if name not in known]):
                with blame(folder):
                    raise unknown(kind, absent[0], known)
        sessions: dict[str, dict[Path, str]] = {}
        for path, parts in named.items():
            if not self.tasks or parts["task"] in self.tasks:
                sessions.setdefault(parts["sub"], {})[path] = parts["ses"]
        return {subject: self._of_subject(paths) for subject, paths in sessions.items()}

    def files(self, folder: Path, subject: str) -> tuple[Path, ...]:
        files = super().files(folder, subject)
        paths = [run.path for run in self.runs(folder).get(subject, [])]
        # These tables say which session is held out, so the results depend on them.
        return (*files, *dict.fromkeys(table for path in paths for table in date_tables(path)))

    def read(self, folder: Path, subject: str) -> Trials:
        """If the latest session turns out to have no cues, the one before it is held out."""
        trials = replace(super().read(folder, subject), live=_live(self.runs(folder)[subject]))
        sessions = trials.info.sessions
        if self.test_sessions is not None or trials.info.is_test.any() or len({*sessions}) < 2:
            return trials
        trials = replace(trials, info=replace(trials.info, is_test=sessions == sessions[-1]))
        return trials.noting(notes=[f"session {sessions[-1]}, the latest with cues, is held out"])

    def was_live(self, folder: Path) -> bool:
        return any(folder.glob("sourcedata/**/journal.jsonl"))

    def _of_subject(self, sessions: dict[Path, str]) -> list[Run]:
        names = list(dict.fromkeys(sessions.values()))
        last = names[-1:] if len(names) > 1 else []
        tested = last if self.test_sessions is None else self.test_sessions
        return [
            Run(path, self.reading(), session, session in tested, may_lack_cues=True)
            for path, session in sessions.items()
        ]


def _live(runs: list[Run]) -> dict[str, list[int]]:
    """By session, the hits and all the trials with feedback, where `leanbci session` noted them."""
    results: dict[str, list[str]] = {}
    for run in runs:
        with suppress(InputError):  # another program's table
            if path := events_file(run.path):
                table = read_table(path, {name: [name] for name in ("part", "result", "predicted")})
                results.setdefault(run.session, []).extend(table.text(table.find(["result"])))
    return {
        session: [found.count("hit"), sum(map(found.count, ("hit", "miss", "undecided")))]
        for session, found in results.items()
    }
