"""Blankertz et al. (2005): Table 1, with the mu indicator that `figures.py` sets against it."""

from leanbci.report.results import Run
from leanbci.report.tables.other_data import (
    ONE_ANALYSIS,
    OPEN_LOOP,
    marked,
    percent,
    value,
    with_mean,
)
from leanbci.report.tables.table import Cell, Number, Table, cell
from leanbci.report.tables.view import View, layout

_GAMES = ("absolute", "relative", "basket")


@layout("Berlin: calibration", ONE_ANALYSIS, ["pair_cv"], also_shows=("resting_rhythm",))
def table_berlin_training(view: View) -> Table:
    rows: list[list[Cell]] = [
        [
            subject,
            " / ".join(run.model.decoder.choices["pair"]),
            cell(run.model.decoder.choices["band"], 0),
            cell(run.model.decoder.choices["window"]),
            percent(run.score("pair_cv", "accuracy")),
            percent(run.score("pair_cv", "accuracy_nested")),
        ]
        for subject, run in view.first.items()
    ]
    header = ["Subject", "Classes", "Band (Hz)", "Interval (s)", "Accuracy (%, optimistic)"]
    header += ["Accuracy (%, unbiased)"]
    notes = [
        "Cross-validation on the training trials, with CSP fitted in each fold. Optimistic: the "
        "classes, band and interval were chosen on all of them, as published. Unbiased: in each "
        "fold."
    ]
    if any("resting_rhythm" in run.outcomes for run in view.first.values()):
        for row, run in zip(rows, view.first.values(), strict=True):
            row.append(Number(value(run, "resting_rhythm", "mu_indicator"), 1))
        header.append("Mu indicator (dB·Hz)")
        notes.append("The mu indicator is from the 2 s of rest before each training cue.")
    return marked(view, header, with_mean(rows), *notes)


@layout("Berlin: cursor and basket games", ONE_ANALYSIS, ["cursor_games"])
def table_berlin_feedback(view: View) -> Table:
    rows = []
    for game in _GAMES:
        played = [(name, game, *_game(run, game)) for name, run in view.first.items()]
        rows += [*played, (*with_mean(played, [game])[-1][:-2], "", "")]
    header = ["Subject", "Game", "Hit (%)", "Miss (%)", "Undecided (%)", "Seconds a trial"]
    header += ["Bits/min", "Peak bits/min (optimistic)", "Scale", "Bias"]
    note = (
        "Wolpaw's rate for two classes, over the decided test trials. A trial counts from the cue "
        "to its end, plus the paper's short pause, and not the recording's longer one. Undecided "
        "trials, and balls in the middle basket, carry no bits. The peak is the best run of 25 "
        "trials. Scale and bias were tuned on training trials."
    )
    return marked(view, header, rows, OPEN_LOOP, note)


def _game(run: Run, game: str) -> list[Cell]:
    def score(metric: str) -> float:
        return run.score("cursor_games", f"{game}_{metric}")

    rule = run.outcome("cursor_games").details[game]
    return [
        *(percent(score(metric)) for metric in ("hits", "misses", "undecided")),
        *(Number(score(key), 1) for key in ("seconds", "bits_per_minute", "bits_per_minute_peak")),
        Number(rule["scale"], 4),
        Number(rule["bias"]),
    ]
