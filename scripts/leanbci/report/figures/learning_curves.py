"""How long to calibrate: each method's accuracy against its number of training trials."""

from collections.abc import Iterator, Mapping
from functools import partial

from matplotlib.figure import Figure

from leanbci.evaluation.learning_curve import shared_points
from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Section, Study
from leanbci.report.figures.common import Runs, grouped, origin, task, with_protocol

LEARNING = Section(
    "How long to calibrate",
    "The first trials in time order train, and always the same later trials test.",
    24,
    {"learning_curve": "Read along a row until it stops rising: more trials then add little."},
)
_GUIDE = (
    "Means over each analysis's subjects. A point at 0 is a method that needs no training. The "
    "dashed line is guessing."
)


def learning_curves(study: Study) -> Iterator[Placed]:
    groups = grouped(with_protocol(study, "learning_curve"), task)
    for name, analyses in groups.items():
        title, draw = f"{name}: accuracy against training trials", partial(_draw, analyses)
        file = f"learning_curve-{next(iter(analyses))}"
        yield LEARNING, Plot(file, title, _GUIDE, origin(*analyses.values()), draw)


def _draw(analyses: Mapping[str, Runs]) -> Figure:
    figure, (ax,) = style.panels(size=(4.6, 2.6), labels=("Training trials", "Held-out accuracy"))
    curves = {
        name: shared_points([run.outcome("learning_curve") for run in runs])
        for name, runs in analyses.items()
    }
    keys = {}
    for index, (name, points) in enumerate(curves.items()):
        (keys[name],) = ax.plot([*points], [*points.values()], **style.series(index))
    n_classes = len(next(iter(analyses.values()))[0].classes)
    ax.axhline(1 / n_classes, color=style.GREY, linestyle="--", linewidth=0.8)
    ax.set_xscale("symlog", linthresh=10, linscale=0.3)
    counts = sorted({count for points in curves.values() for count in points})
    ax.set_xticks(_apart(counts), [str(count) for count in _apart(counts)])
    ax.set_xlim(-1, 1.15 * max([*counts, 10]))
    ax.minorticks_off()
    style.legend(figure, keys)
    return figure


def _apart(counts: list[int]) -> list[int]:
    """Without those whose label would touch the next one's."""
    following = [*counts[1:], float("inf")]
    return [count for count, later in zip(counts, following, strict=False) if later > 1.2 * count]
