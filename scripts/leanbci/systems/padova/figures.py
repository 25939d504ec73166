"""Padova's section of the report."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Section, Study
from leanbci.report.figures.common import Runs, origin, with_protocol
from leanbci.report.figures.other_data import PRIVATE
from leanbci.report.tables.other_data import MARK, mean

PADOVA = Section(
    "Padova: evidence accumulation",
    f"Schiavon (2016) adds up the posteriors of half-second spectra until one wins. {PRIVATE}",
    72,
    {
        "table_padova_frames": "One frame is a weak witness; compare the test columns.",
        "table_padova_trials": "More smoothing gives fewer errors, later and fewer decisions.",
    },
)


def figures(study: Study) -> Iterator[Placed]:
    for name, runs in with_protocol(study, "accumulation").items():
        title = f"{name}: trials over the smoothing factor, open loop ({MARK})"
        guide = "Means over subjects. The upper row is the published rule."
        draw_curves = partial(_accumulation, runs)
        yield PADOVA, Plot(f"accumulation-{name}", title, guide, origin(runs), draw_curves)


def _accumulation(runs: Runs) -> Figure:
    details = [run.outcomes["accumulation"].details for run in runs]
    names, smoothing = list(details[0]["curves"]), details[0]["smoothing"]
    figure, axes = style.panels(6, 3, (2.2, 1.6), ("Smoothing factor", ""))
    for index, name in enumerate(names):
        curves = np.apply_along_axis(mean, 0, np.array([each["curves"][name] for each in details]))
        for rule, threshold in enumerate(details[0]["thresholds"]):
            right, _, undecided, seconds = curves[rule].T
            shown = {
                "Right (%)": 100 * right,
                "Undecided (%)": 100 * undecided,
                "Time (s)": seconds,
            }
            for ax, (label, values) in zip(axes[3 * rule :], shown.items(), strict=False):
                ax.plot(smoothing, values, markersize=3, **style.series(index))
                ax.set(title=f"Threshold {threshold:g}", ylabel=label, xlim=(-0.03, 1))
    for ax in (*axes[:2], *axes[3:5]):
        ax.set_ylim(-3, 103)
    for ax in (axes[2], axes[5]):
        if not any(np.isfinite(line.get_ydata()).any() for line in ax.lines):
            ax.set_yticks([])
            ax.text(0.5, 0.5, "no decisions", ha="center", va="center", transform=ax.transAxes)
    style.legend(figure, {name: style.key(**style.series(at)) for at, name in enumerate(names)})
    return figure
