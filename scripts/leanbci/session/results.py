"""From a session's samples and journal to its finished folder. A crash changes nothing in this."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from leanbci import store
from leanbci.calibration.api import calibrate
from leanbci.calibration.fitting import Calibration, Progress, judged_again, no_progress
from leanbci.calibration.page import write_calibration
from leanbci.csv_text import csv_text
from leanbci.errors import InputError
from leanbci.paradigms.base import Paradigm
from leanbci.report.blocks import Block, Explained, Section
from leanbci.report.page import write_page
from leanbci.report.tables.table import Table
from leanbci.session import PARADIGMS
from leanbci.session.disk import bids
from leanbci.session.disk.folder import Folder, session_at
from leanbci.session.disk.journal import SCORED, Journal, entries, read_journal
from leanbci.session.disk.recorder import hold
from leanbci.session.replay import replay_session
from leanbci.session.scores import in_words, scores_of

_SESSION = Section("The session", order=-1, stays_open=True)
_ONLY_GAMES = "this session had only games, which give no trials to calibrate on"
_GUIDE = (
    "Shares are of all trials, undecided ones too, each before its class was learnt from. Bits a "
    "minute are Wolpaw's, over the trials' whole time without breaks."
)


def recover(root: Path, progress: Progress = no_progress) -> dict[str, Any]:
    """Finish the folder of a session that was killed, or whose disk filled."""
    folder = session_at(root)
    if folder.is_finished:
        raise InputError("holds a finished session", "There is nothing to recover.", root)
    with folder.journal.open("rb") as journal:
        if not hold(journal):
            raise InputError("holds a session that is still running", "End that first.", root)
        return finish(folder, progress, _rebuild_learnt(folder, progress))


def _rebuild_learnt(folder: Folder, progress: Progress) -> list[str]:
    """What the model learnt was only in memory, but a replay learns it again. Returns notes."""
    learns = read_journal(folder.journal).latest.get("model", {}).get("learns")
    if not learns or (target := folder.result("last_model.h5")).exists():
        return []
    try:
        with progress("Learning again what the session had learnt", 0):
            replay = replay_session(folder.own)
    except InputError as error:
        return [f"what the model learnt in the session is lost: {str(error).rstrip('.')}"]
    if replay.differs_at is not None:
        why = f"its replay differs from {replay.differs_at:.1f} s on"
        return [f"what the model learnt in the session is lost: {why}"]
    if replay.learnt is None:
        return []
    store.save(target, replay.learnt)
    return ["what the model learnt in the session was rebuilt from the tape, as last_model.h5"]


def finish(
    folder: Folder, progress: Progress = no_progress, notes: Sequence[str] = ()
) -> dict[str, Any]:
    """Returns the summary."""
    journal = read_journal(folder.journal)
    header = journal.header
    n_samples = bids.n_samples(folder, header)
    bids.truncate(folder, header, n_samples)
    bids.write_description(folder, header, journal.scale_at())
    bids.write_events(folder, journal)
    bids.write_decoded_cues(folder.result("decoded_cues.tsv"), journal.trials)
    store.write_text(folder.result("feedback.csv"), csv_text(_feedback_rows(folder)))
    described = bids.description("Results of a leanbci session", "derivative", header)
    if not (file := Folder(folder.root).result("dataset_description.json")).exists():
        store.write_text(file, json.dumps(described, indent=2))
    store.write_text(folder.result("commands.csv"), csv_text(_command_rows(journal)))
    calibration, findings = _calibrated(folder, journal, progress)
    summary = scores_of(journal) | findings
    if folder.session:
        summary |= {"subject": folder.subject, "session": folder.session}
    summary["seconds"] = n_samples / header.sfreq
    summary["model"] = _write_model(folder, calibration, PARADIGMS[header.paradigm])
    if lost := sum(duration for _, duration in journal.gaps):
        share = f"{lost / summary['seconds']:.1%}"
        summary["notes"].append(
            f"{lost:.2f} s of signal ({share}) were lost, and are marked BAD_gap"
        )
    summary["notes"] += [*notes, *(PARADIGMS[header.paradigm].notes if calibration else ())]
    summary["notes"] += _write_report(folder, summary, calibration)
    store.write_text(folder.result("summary.json"), json.dumps(summary, indent=2) + "\n")
    return summary


def _calibrated(
    folder: Folder, journal: Journal, progress: Progress
) -> tuple[Calibration | None, dict[str, Any]]:
    """`calibrate` on the recording, with the paradigm's method; and the summary's keys from it."""
    header = journal.header
    paradigm = PARADIGMS[header.paradigm]
    if not paradigm.decodes_imagery:
        return None, {"interface": journal.latest.get("model", {}).get("summary")}
    cued = {trial.name for trial in journal.trials}
    classes = {name: name for name in header.classes if name in cued}
    try:
        if len(classes) < 2:
            is_games = bool(journal.trials) and not classes
            raise InputError(_ONLY_GAMES if is_games else "fewer than two classes were cued")
        result = calibrate(
            folder.header,
            method=paradigm.method,
            parameters=paradigm.parameters,
            classes=classes,
            epoch=paradigm.epoch,
            seed=header.seed,
            progress=progress,
        )
    except InputError as error:
        reasons = [f"The checks for it need a calibration, but {_why_not(error)}."]
        return None, {"calibration": None, "imagery": {"verdict": "unknown", "reasons": reasons}}
    if paradigm.defeated_checks and result.prepared:
        result = replace(result, verdict=judged_again(result, paradigm.defeated_checks))
    found = result.summary()
    return result, {"calibration": found, "imagery": found["imagery"]}


def _why_not(error: InputError) -> str:
    cause = error.cause.rstrip(".")
    return f"there were {cause}" if cause.startswith("too few") else cause


def _write_model(
    folder: Folder, calibration: Calibration | None, paradigm: type[Paradigm]
) -> str | None:
    """The best model that the paradigm can begin with next time; returns which that is."""
    target = folder.result("model.h5")
    if calibration and not (
        paradigm.needs_two_classes and len(calibration.model.decoder.classes) > 2
    ):
        store.save(target, calibration.model, inputs=[folder.header, folder.samples])
        return "calibrated"
    for name in ("last", "first"):
        if (used := folder.result(f"{name}_model.h5")).exists():
            with store.atomic_path(target) as scratch:
                scratch.write_bytes(used.read_bytes())
            return name
    return None


def _feedback_rows(folder: Folder) -> Iterator[tuple[object, ...]]:
    yield "time", "cue", "value"
    cue = ""
    for entry in entries(folder.journal):
        if entry["kind"] == "cue":
            cue = entry["name"]
        elif entry["kind"] == "feedback":
            value = entry["value"]
            yield f"{entry['time']:.4f}", cue, value if isinstance(value, str) else f"{value:z.4f}"


def _command_rows(journal: Journal) -> Iterator[tuple[object, ...]]:
    """What --send sent for each trial with feedback."""
    yield "time", "cue", "command"
    for trial in journal.trials:
        if trial.result in SCORED:
            yield f"{trial.end:.4f}", trial.name, trial.predicted


def _write_report(
    folder: Folder, summary: dict[str, Any], calibration: Calibration | None
) -> list[str]:
    """Returns the figures that could not be drawn."""
    lines, origin = list(in_words(summary)), summary["origin"]
    titled = tuple(line for line in lines if line[0])
    table = Table("What happened", ("What", "Result"), titled, origin)
    blocks: list[Block] = [Explained(table, _GUIDE), *(f"Note: {n}." for n in summary["notes"])]
    path, title = folder.result("report.html"), f"A session of the paradigm {summary['paradigm']}"
    title += f": {', '.join(folder.entities)}" if folder.session else ""
    if calibration:
        return write_calibration(
            path, calibration, title, {_SESSION: blocks}, folder.result("model.h5")
        )
    reasons = [text for heading, text in lines if not heading]
    return write_page(path, title, origin, {_SESSION: [*blocks, *reasons]})
