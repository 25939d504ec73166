"""The training trials' features, with the classifier's boundary (Fig. 6.4)."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leanbci.methods.classifiers import LinearClassifier
from leanbci.methods.model import Model
from leanbci.methods.thesis.regions import RegionDecoder
from leanbci.records import Floats
from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Section, Study
from leanbci.report.figures.common import (
    Runs,
    bounded,
    chapter_of,
    first_open,
    grouped,
    origin,
    subject,
    task,
    with_evidence,
)

_GUIDE = (
    "A point is a training trial, and the line is where the decision changes. The model was fitted "
    "to these very trials, so they look better separated than new ones will."
)
_PROJECTED = (
    " With more than two features, the axes are the directions that the classifier uses most."
)
_APPROXIMATE = (
    " With four or more classes, the lines are a cut through the boundary, and a class "
    "that lies off that plane has no area in it."
)


class Plane(NamedTuple):
    """A view of the features, in which the scores are `points @ weights + bias`."""

    points: Floats  # (trials, 2)
    weights: Floats  # (2, classes)
    bias: Floats  # (classes,)
    labels: tuple[str, str]


def features(study: Study) -> Iterator[Placed]:
    """For each analysis that selects, and for the first that does not, as the task's baseline."""
    plots: dict[Section, list[Plot]] = defaultdict(list)
    for analyses in grouped(with_evidence(study, "vectors", "labels"), task).values():
        linear = [runs for runs in analyses.values() if all(_is_linear(run.model) for run in runs)]
        selecting = [runs for runs in linear if runs[0].model.decoder.choices]
        fixed = [runs for runs in linear if not runs[0].model.decoder.choices]
        for runs in selecting:
            plots[chapter_of(runs[0])].append(_plot(runs))
        if fixed:
            plots[chapter_of((selecting or fixed)[0][0])].append(_plot(fixed[0]))
    for section, each in plots.items():
        yield from first_open(section, each, "Features of other analyses")


def plane_of(model: Model) -> Plane:
    decoder, vectors = model.decoder, model.decoder.evidence["vectors"]
    assert isinstance(decoder.classifier, LinearClassifier)
    weights, bias = decoder.classifier.weights, decoder.classifier.bias
    if vectors.shape[1] == len(decoder.channels) == 2 and isinstance(decoder, RegionDecoder):
        x, y = (f"{style.short(name, 9)} power (ln µV²)" for name in model.inputs.channels)
        return Plane(vectors, weights, bias, (x, y))
    centre = vectors.mean(axis=0)
    if len(decoder.classes) == 2:
        margin = vectors @ np.diff(weights)[:, 0] + np.diff(bias)[0]
        along, centred = margin - margin.mean(), vectors - centre
        rest = centred - np.outer(along, along @ centred / (along @ along or 1))
        points = np.column_stack([margin, rest @ np.linalg.svd(rest, full_matrices=False)[2][0]])
        labels = "Discriminant (score)", "Largest other spread (ln µV²)"
        return Plane(points, np.array([[0.0, 1.0], [0.0, 0.0]]), np.zeros(2), labels)
    scores = (vectors - centre) @ (weights - weights.mean(axis=1, keepdims=True))
    directions = np.linalg.svd(scores, full_matrices=False)[2][:2]
    labels = "Discriminant 1 (score)", "Discriminant 2 (score)"
    return Plane(scores @ directions.T, directions, centre @ weights + bias, labels)


def _is_linear(model: Model) -> bool:
    return isinstance(model.decoder.classifier, LinearClassifier)


def _plot(runs: Runs) -> Plot:
    shown, note = bounded(runs)
    name, n_classes = runs[0].analysis, len(runs[0].classes)
    guide = _GUIDE
    if any(run.model.decoder.evidence["vectors"].shape[1] > 2 for run in shown):
        guide += _PROJECTED
    if n_classes > 3:
        guide += _APPROXIMATE
    title = f"{name}: features and boundary" + (" (as Fig. 6.4)" if n_classes == 2 else "")
    return Plot(f"features-{name}", title, guide + note, origin(shown), partial(_draw, shown))


def _draw(runs: Runs) -> Figure:
    classes = list(dict.fromkeys(name for run in runs for name in run.classes))
    planes = [plane_of(run.model) for run in runs]
    alike = len({plane.labels for plane in planes}) == 1
    figure, axes = style.panels(len(runs), 3, (2.4, 2.05), planes[0].labels)
    for ax, run, plane in zip(axes, runs, planes, strict=True):
        for label, name in enumerate(run.classes):
            points = plane.points[run.model.decoder.evidence["labels"] == label]
            look = style.series(classes.index(name))
            ax.plot(*points.T, linestyle="none", ms=3.6, mew=0, alpha=0.75, **look)
        draw_boundary(ax, plane)
        ax.set_title(subject(run))
        if not alike:
            ax.set(xlabel=plane.labels[0], ylabel=plane.labels[1])
    style.legend(figure, style.series_keys(classes))
    return figure


def draw_boundary(ax: Axes, plane: Plane) -> None:
    """Each class's lead over the best other one is zero along its border."""
    x, y = np.linspace(*ax.get_xlim(), 100), np.linspace(*ax.get_ylim(), 100)
    scores = np.stack(np.meshgrid(x, y), axis=-1) @ plane.weights + plane.bias
    for label in range(len(plane.bias) - 1):
        lead = scores[..., label] - np.delete(scores, label, axis=-1).max(axis=-1)
        if lead.min() < 0 < lead.max():
            ax.contour(x, y, lead, levels=[0], colors=style.INK, linewidths=0.9)
