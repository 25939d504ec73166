"""`leanbci replay FOLDER`: a saved session, decided again and compared with what was shown."""

from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import click

from leanbci import __version__, store
from leanbci.calibration.wording import origin_in_words
from leanbci.cli.live import check_targets
from leanbci.csv_text import csv_text
from leanbci.errors import InputError
from leanbci.session.replay import Replay, replay_session


def repeat_session(folder: Path, out: Path | None, trust: bool = False) -> None:
    check_targets(out, None, list(folder.rglob("*.csv")))
    replay = replay_session(folder, trust)
    header = replay.shown.header
    if out:
        store.write_text(out, csv_text(_rows(replay)))
    same = f"{replay.n_trials} trials and {replay.n_feedback} values of feedback are as shown"
    click.echo(f"Replayed the paradigm {header.paradigm}{origin_in_words(header.origin)}: {same}.")
    if out:
        click.echo(f"Wrote {out}")
    if replay.differs_at is not None:
        fix = "Compare its samples, journal, tape and first_model.h5 with a copy."
        if header.version != __version__:
            fix = f"It was recorded by leanbci {header.version}: replay it with that version."
        cause = f"from {replay.differs_at:.2f} s on, the replay is not what was shown"
        raise InputError(cause, fix, folder)


def _rows(replay: Replay) -> Iterator[tuple[str, ...]]:
    yield "onset", "cue", "part", "result", "predicted", "replayed_result", "replayed_predicted"
    replayed = replay.replayed.trials[: len(replay.shown.trials)]
    for shown, again in zip_longest(replay.shown.trials, replayed):
        repeated = (again.result, again.predicted) if again else ("", "")
        yield f"{shown.onset:.4f}", shown.name, shown.part, shown.result, shown.predicted, *repeated
