"""The order in which a BIDS subject's sessions and runs were recorded."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from leanbci.errors import InputError
from leanbci.recordings.tables import read_table

_STAGES = (  # words in a session's name, from the earliest
    "baseline|screen|practi[cs]e|familiar",
    "pre|before|first|calib|train|offline|morning",
    "mid|second|valid|afternoon",
    "post|after|third|test|eval|online|feedback|evening",
    "retest|follow|final|last",
)


def in_time_order(sessions: Mapping[str, Sequence[Path]]) -> list[str]:
    """By the dates in BIDS's tables; or else by words such as `train`; or by the files' own dates.

    Sessions that are numbered, or that none of these tells apart, keep the order they are given in.
    """
    names = list(sessions)
    if len(names) < 2:
        return names
    stated = [_stated_time(name, sessions[name][0]) for name in names]
    ways = [stated, list(map(_stage, names))]
    if not all(re.search(r"\d", name) for name in names):
        ways.append([_header_time(sessions[name][0]) for name in names])
    for times in ways:
        known = {name: time for name, time in zip(names, times, strict=True) if time is not None}
        if len(known) == len(names) and len(set(known.values())) > 1:
            return sorted(names, key=lambda name: (known[name], _stage(name) or 0))
    return names


def runs_in_time_order(runs: Sequence[Path]) -> list[Path]:
    """By the times in scans.tsv, if it has one for each."""
    stated = _stated_times(runs[0]) if len(runs) > 1 else {}
    times = {Path(name).name: time for name, time in stated.items()}
    is_dated = all(run.name in times for run in runs)
    return sorted(runs, key=lambda run: times[run.name]) if is_dated else list(runs)


def date_tables(recording: Path) -> list[Path]:
    """The existing tables that may date it: its subject's sessions, and its session's scans."""
    folders = recording.absolute().parents[1:3]
    patterns = ("sub-*_sessions.tsv", "sub-*_scans.tsv")
    return [path for pattern in patterns for folder in folders for path in folder.glob(pattern)]


def _stated_time(session: str, recording: Path) -> float | None:
    stated = _stated_times(recording).items()
    own = (time for name, time in stated if name == f"ses-{session}" or f"_ses-{session}_" in name)
    return next(own, None)


def _stated_times(recording: Path) -> dict[str, float]:
    """Of the sessions and files that its tables name."""
    times: dict[str, float] = {}
    for path in date_tables(recording):
        try:
            table = read_table(path, {"acq_time": ["acq_time"]})
        except InputError:  # the column is optional
            continue
        names = table.text(table.find(["session_id", "filename"]))
        for name, cell in zip(names, table.text(table.find(["acq_time"])), strict=True):
            with suppress(ValueError):
                moment = datetime.fromisoformat(cell)
                times[name] = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return times


def _stage(session: str) -> float | None:
    """By the word that the name starts with, or else by one within it."""
    for find in (re.match, re.search):
        for stage, words in enumerate(_STAGES):
            if find(words, session.lower()):
                return stage
    return None


def _header_time(recording: Path) -> float | None:
    if recording.suffix not in (".edf", ".bdf"):
        return None
    with suppress(ValueError, FileNotFoundError), recording.open("rb") as file:
        stated = file.read(184)[168:].decode("ascii")
        return datetime.strptime(stated, "%d.%m.%y%H.%M.%S").replace(tzinfo=UTC).timestamp()
    return None
