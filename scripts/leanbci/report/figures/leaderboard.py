"""The leaderboard subject by subject, and what each method takes to calibrate."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from leanbci.evaluation.statistics import mean_interval
from leanbci.report import style
from leanbci.report.blocks import Explained, Placed, Plot, Section, Study
from leanbci.report.figures.common import Runs
from leanbci.report.tables.table import Cell, Number, Table

LEADERBOARD = Section(
    "Leaderboard",
    "Every method is trained and tested on the same trials, and nothing is chosen on test labels.",
    22,
    {
        "leaderboard": "Best first. Kappa is 0 for guessing and 1 for no error; take a difference "
        "seriously where Holm's p is below 0.05."
    },
)
_KAPPA_GUIDE = "A small point is a subject; the large one is the mean, with its 95 % interval."
_TIME_GUIDE = (
    "Processor seconds from the training trials' signals to the model, on one core of the machine "
    "that ran the study, without cross-validation; the mean over subjects. Times differ from run "
    "to run, so the files under tables/ leave them out."
)


def leaderboard(study: Study) -> Iterator[Placed]:
    for name, table in study.tables.items():
        if name.partition("-")[0] != "leaderboard":
            continue
        protocol = str(table.rows[0][2])
        lines = [row for row in table.rows if row[2] == protocol]
        found = {str(row[0]): study.results.analyses[str(row[1])] for row in lines}
        shared = set.intersection(*map(set, found.values()))
        rows = {key: [runs[n] for n in runs if n in shared] for key, runs in found.items()}
        if any("timing" in runs[0].outcomes for runs in rows.values()):
            yield LEADERBOARD, Explained(_timed(table, lines, rows), _TIME_GUIDE)
        title, draw = f"Kappa of each subject ({protocol})", partial(_draw, rows, protocol)
        yield LEADERBOARD, Plot(name, title, _KAPPA_GUIDE, table.origin, draw)


def _timed(table: Table, lines: list[tuple[Cell, ...]], rows: Mapping[str, Runs]) -> Table:
    header = ("Method", "Electrodes", "Kappa", "p (Holm)")
    cells = tuple(
        (*(line[table.header.index(key)] for key in header), _seconds(runs))
        for line, runs in zip(lines, rows.values(), strict=True)
    )
    title, header_with_time = "Leaderboard with calibration time", (*header, "Calibration (s)")
    return replace(table, title=title, header=header_with_time, rows=cells, notes=())


def _seconds(runs: Runs) -> Cell:
    times = [run.outcomes["timing"].details["seconds"] for run in runs if "timing" in run.outcomes]
    return Number(float(np.mean(times))) if times else ""


def _draw(rows: Mapping[str, Runs], protocol: str) -> Figure:
    figure, (ax,) = style.panels(size=(5, 0.3 * len(rows) + 0.3), labels=("Kappa", ""))
    for place, runs in enumerate(rows.values()):
        kappas = [run.score(protocol, "kappa") for run in runs]
        ax.plot(kappas, [place + 0.22] * len(kappas), ".", color=style.GREY, markersize=4)
        ax.plot(mean_interval(kappas), [place] * 2, color=style.COLOURS[0])
        ax.plot(np.mean(kappas), place, **style.series(0))
    ax.axvline(0, color=style.FAINT, linewidth=0.8, zorder=0)
    ax.set_yticks(range(len(rows)), [style.short(label, 36) for label in rows])
    low, high = ax.get_xlim()
    ax.set(xlim=(max(low, -0.5), min(high, 1.03)), ylim=(len(rows) - 0.4, -0.6))
    return figure
