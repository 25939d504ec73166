"""The alpha switch and the saccades of the hybrid interface (Figs. 3.10 and 3.12)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from leanbci.report import style
from leanbci.report.blocks import Placed, Section, Study
from leanbci.report.figures.common import Runs, bounded_plot, subject, with_evidence, with_protocol
from leanbci.systems.hybrid.cues import DIRECTIONS, EYE_CONTROL, RESTS

HYBRID = Section(
    "The hybrid interface (chapter 3)",
    "Opening the eyes wakes the interface, a saccade chooses a direction, and a blink confirms it.",
    30,
    {
        "table_3_1": "Being right half the time is guessing. D is how long it takes to wake.",
        "table_3_2": "An R² near 1 says that a saccade's size in the EOG tells its angle.",
        "table_3_3": "A missed step has to be repeated; a false one does nothing without a blink.",
    },
)


def hybrid(study: Study) -> Iterator[Placed]:
    for name, runs in with_protocol(study, "switching").items():
        title = f"{name}: alpha activity in the held-out rests (as Fig. 3.10)"
        guide = (
            "The switch is right while the eyes-closed curve is above the threshold and the "
            "others below it."
        )
        yield HYBRID, bounded_plot(f"alpha-{name}", title, guide, runs, _alpha)
    for name, runs in with_evidence(study, "lines").items():
        title = f"{name}: saccade amplitude against angle (as Fig. 3.12)"
        guide = "Each point is one training saccade, and each line a row of Table 3.2."
        yield HYBRID, bounded_plot(f"saccades-{name}", title, guide, runs, _lines)


def _alpha(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), labels=("Time (s)", "Alpha activity (µV²)"))
    states = [*RESTS]
    if all(EYE_CONTROL in run.outcome("switching").details for run in runs):
        states.append(EYE_CONTROL)
    looks: dict[str, dict[str, Any]] = {
        name: {"color": style.COLOURS[at], "linestyle": "-"} for at, name in enumerate(states)
    }
    threshold: dict[str, Any] = {"color": style.GREY, "linestyle": "--"}
    for ax, run in zip(axes, runs, strict=True):
        details = run.outcome("switching").details
        for name, look in looks.items():
            ax.plot(np.arange(len(details[name])) * details["step"], details[name], **look)
        ax.axhline(run.model.decoder.choices["threshold"], **threshold)
        ax.set(title=subject(run), yscale="log")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter("{x:g}")
        ax.tick_params(which="minor", labelleft=False)
    keys = {name.replace("_", " "): style.key(**look) for name, look in looks.items()}
    style.legend(figure, keys | {"threshold": style.key(**threshold)})
    return figure


def _lines(runs: Runs) -> Figure:
    labels = ("Angle (degrees)", "Amplitude (µV)")
    figure, axes = style.panels(len(DIRECTIONS), 4, (1.6, 1.8), labels, share=True)
    for ax, direction in zip(axes, DIRECTIONS, strict=True):
        ax.set_title(direction.capitalize())
        for index, run in enumerate(runs):
            if line := run.model.decoder.evidence["lines"].get(direction):
                look, angles = style.series(index), np.unique(line["angles"])
                ax.plot(line["angles"], line["amplitudes"], linestyle="none", markersize=3, **look)
                ax.plot(angles, line["a"] * angles + line["b"], color=look["color"], linewidth=0.8)
    style.legend(figure, style.series_keys(map(subject, runs)))
    return figure
