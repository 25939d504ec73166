"""Kappa along the trial, and as flagged trials join the training (Fig. 7.10)."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Study
from leanbci.report.figures.common import (
    MOST_SUBJECTS,
    Runs,
    bounded_plot,
    dataset,
    first_open,
    grouped,
    origin,
    subject,
    where,
    with_protocol,
)
from leanbci.report.results import Run
from leanbci.report.sections import CLASS_REGIONS, COURSES

_COURSE_GUIDE = (
    "A line is a subject; the black one is their mean where all have a value. The filled point is "
    "the window chosen in training, and the hollow one the peak that the competitions report."
)
_CROWD_GUIDE = (
    "A grey line is a subject; the black one is their mean where all have a value. The peak of a "
    "line is optimistic: it is picked on the test trials."
)
_ARTEFACT_GUIDE = (
    "Test kappa at the window chosen in training, as flagged trials drawn at random join the clean "
    "ones: mean and SD over the draws. A rising curve means that they help. Picking the best point "
    "would be optimistic."
)


def time_courses(study: Study) -> Iterator[Placed]:
    plots = []
    for name, analyses in grouped(where(study, _has_course), dataset).items():
        subjects = {run.identity.subject: run for runs in analyses.values() for run in runs}
        named = subjects if len(subjects) <= MOST_SUBJECTS else {}
        title, guide = f"Kappa along the trial on {name}", _COURSE_GUIDE if named else _CROWD_GUIDE
        draw = partial(_courses, analyses, named)
        plots.append(Plot(f"kappa_course-{name}", title, guide, origin(*analyses.values()), draw))
    yield from first_open(COURSES, plots, "Kappa along the trial on other datasets")


def artefact_curves(study: Study) -> Iterator[Placed]:
    for name, runs in with_protocol(study, "artefact_curve").items():
        title = f"{name}: training with artefacts (as Fig. 7.10)"
        plot = bounded_plot(f"artefacts-{name}", title, _ARTEFACT_GUIDE, runs, _artefacts)
        yield CLASS_REGIONS, plot


def _has_course(run: Run) -> bool:
    return "transfer" in run.outcomes and {"times", "kappa"} <= {*run.outcomes["transfer"].details}


def _courses(analyses: Mapping[str, Runs], named: Mapping[str, Run]) -> Figure:
    labels = ("Window's end (s from the cue)", "Test kappa")
    columns = 2 if len(analyses) == 4 else 3
    figure, axes = style.panels(len(analyses), columns, (7.0 / columns, 1.7), labels, share=True)
    for ax, (name, runs) in zip(axes, analyses.items(), strict=True):
        ax.axhline(0, color=style.FAINT, linewidth=0.7)
        for run in runs:
            _course(ax, run, list(named).index(run.identity.subject) if named else None)
        _mean_course(ax, runs)
        ax.set_title(style.short(name))
    keys = style.series_keys(map(subject, named.values()), linestyle="-")
    keys["mean"] = style.key(linestyle="-", linewidth=2, color="black")
    style.legend(figure, {**keys, **(style.bias_keys() if named else {})})
    return figure


def _course(ax: Axes, run: Run, index: int | None) -> None:
    times, kappas = (run.outcomes["transfer"].details[key] for key in ("times", "kappa"))
    if index is None:
        ax.plot(times, kappas, color=style.GREY, alpha=0.3, linewidth=0.5, zorder=1)
        return
    peak = [int(kappas.argmax())]
    ax.plot(times, kappas, linewidth=0.9, markevery=peak, ms=6, **style.series(index, True))
    if run.stored_model:
        trained = np.abs(times - run.model.decoder.window[1]).argmin()
        ax.plot(times[trained], kappas[trained], ms=3.6, **style.series(index))


def _mean_course(ax: Axes, runs: Runs) -> None:
    """Subjects' windows differ in length and phase, so their curves are interpolated."""
    details = [run.outcomes["transfer"].details for run in runs]
    start = max(each["times"][0] for each in details)
    end = min(each["times"][-1] for each in details)
    if len(runs) > 1 and start < end:
        times = np.linspace(start, end, 60)
        curves = [np.interp(times, each["times"], each["kappa"]) for each in details]
        ax.plot(times, np.mean(curves, axis=0), color="black", linewidth=2, zorder=1.9)


def _artefacts(runs: Runs) -> Figure:
    labels = ("Flagged trials added (count)", "Test kappa")
    figure, axes = style.panels(len(runs), 3, (2.4, 1.9), labels)
    for ax, run in zip(axes, runs, strict=True):
        details = run.outcomes["artefact_curve"].details
        kappas = details["kappa"]
        spread = kappas.std(axis=1, ddof=int(kappas.shape[1] > 1))
        ax.errorbar(details["added"], kappas.mean(axis=1), spread, capsize=2, **style.series(0))
        ax.locator_params("x", integer=True, min_n_ticks=1)
        ax.set_title(f"{subject(run)}: {details['clean']} clean trials")
    return figure
