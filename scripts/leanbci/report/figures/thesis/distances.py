"""The distances behind the F score: Figs. 6.3 B and 6.4 D for two classes, Fig. 7.3 for more."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leanbci.methods.classifiers import LinearClassifier, train_classifier
from leanbci.methods.thesis.regions import Region, RegionDecoder
from leanbci.records import Bools, Floats
from leanbci.report import style
from leanbci.report.blocks import Placed, Study
from leanbci.report.figures.common import Runs, bounded_plot, first_open, subject, with_evidence
from leanbci.report.figures.thesis.feature_plane import Plane, draw_boundary
from leanbci.report.figures.thesis.regions import chosen_regions, ring, slice_through
from leanbci.report.results import Run
from leanbci.report.sections import CLASS_REGIONS, REGIONS

_plot = partial(bounded_plot, most=3)  # each subject takes a row
_DISTANCE_GUIDE = (
    "Left: the F score and the Euclidean distance between the class means, over the regions of "
    "each one's best size, from dark to bright; the best is ringed. Right: the training trials in "
    "those two regions, with LDA's boundary. The distance ignores the spread within a class."
)
_REST_GUIDE = (
    "Each class against all the others, in the region chosen for that class. The horizontal axis "
    "joins the two centres, which are crossed, so their distance is true; the vertical one is the "
    "widest other direction. The regions were chosen on these very trials."
)


def distances(study: Study) -> Iterator[Placed]:
    plots = []
    for name, runs in with_evidence(study, "distance", "distance_vectors").items():
        if runs[0].model.decoder.evidence["distance_vectors"].shape[1] == 2:
            title = f"{name}: F score against Euclidean distance (as Figs. 6.3 and 6.4 C, D)"
            plots.append(_plot(f"distance-{name}", title, _DISTANCE_GUIDE, runs, _draw_distances))
    yield from first_open(REGIONS, plots, "F score against distance in other analyses")


def one_versus_rest(study: Study) -> Iterator[Placed]:
    plots = []
    for name, runs in with_evidence(study, "vectors", "labels").items():
        if all("regions" in run.model.decoder.choices for run in runs):
            title = f"{name}: each class against the rest, in its own region (as Fig. 7.3)"
            plots.append(_plot(f"one_versus_rest-{name}", title, _REST_GUIDE, runs, _draw_rests))
    yield from first_open(CLASS_REGIONS, plots, "Each class against the rest in other analyses")


def along_centres(x: Floats, in_class: Bools) -> Floats:
    """(trials, features) -> (trials, 2), with the rest's centre at 0 and the class's at (d, 0)."""
    centred = x - x[~in_class].mean(axis=0)
    joining = centred[in_class].mean(axis=0)
    joining /= np.linalg.norm(joining) or 1
    across = centred - np.outer(centred @ joining, joining)
    widest = np.linalg.svd(across, full_matrices=False)[2][0]
    return np.column_stack([centred @ joining, across @ widest])


def _draw_distances(runs: Runs) -> Figure:
    figure, axes = style.panels(4 * len(runs), 4, (1.7, 1.75))
    for row, run in enumerate(runs):
        evidence = run.model.decoder.evidence
        grid = evidence["bands"], evidence["windows"]
        rivals = {
            "F score": (evidence["criterion"], chosen_regions(run)[""], evidence["vectors"]),
            "distance": tuple(evidence[f"distance{end}"] for end in ("", "_region", "_vectors")),
        }
        for column, (name, (values, region, vectors)) in enumerate(rivals.items()):
            map_ax, plane_ax = axes[4 * row + column], axes[4 * row + column + 2]
            style.heat_map(map_ax, *slice_through(values, *grid, region))
            ring(map_ax, region)
            map_ax.set(xlabel="Window's start (s)", ylabel="Band's centre (Hz)")
            map_ax.set_title(f"{subject(run, 10)}\n{name} up to {values.max():.2f}", size=8)
            _draw_plane(plane_ax, run, vectors)
            plane_ax.set_title(f"Largest {name}\n{_in_words(region)}", size=8)
    style.legend(figure, style.series_keys(runs[0].classes))
    return figure


def _draw_plane(ax: Axes, run: Run, vectors: Floats) -> None:
    labels = run.model.decoder.evidence["labels"]
    for label in range(len(run.classes)):
        look = style.series(label)
        ax.plot(*vectors[labels == label].T, linestyle="none", ms=2.6, mew=0, alpha=0.75, **look)
    lda = train_classifier("lda", vectors, labels)
    assert isinstance(lda, LinearClassifier)
    x, y = (f"{style.short(name, 9)} (ln µV²)" for name in run.model.inputs.channels)
    draw_boundary(ax, Plane(vectors, lda.weights, lda.bias, (x, y)))
    ax.set(xlabel=x, ylabel=y)


def _draw_rests(runs: Runs) -> Figure:
    cells = [(run, name) for run in runs for name in run.classes]
    labels = ("Between centres (ln µV²)", "Across (ln µV²)")
    figure, axes = style.panels(len(cells), min(len(runs[0].classes), 4), (1.7, 1.8), labels)
    own, rest = style.series(0), {"color": style.COLOURS[3], "marker": "s"}
    for ax, (run, name) in zip(axes, cells, strict=True):
        decoder = run.model.decoder
        assert isinstance(decoder, RegionDecoder)
        region, vectors = decoder.choices["regions"][name], decoder.evidence["vectors"]
        by_region = vectors.reshape(len(vectors), len(decoder.regions), -1)
        in_class = decoder.evidence["labels"] == decoder.classes.index(name)
        points = along_centres(by_region[:, decoder.regions.index(region)], in_class)
        for rows, look in ((~in_class, rest), (in_class, own)):
            ax.plot(*points[rows].T, linestyle="none", ms=2.8, mew=0, alpha=0.8, **look)
        distance = points[in_class, 0].mean()
        ax.plot([0, distance], [0, 0], color=style.INK, marker="x", ms=6, mew=1.3, linewidth=1)
        who = f"{subject(run, 10)}, {style.short(name, 8)}"
        ax.set_title(f"{who}\n{_in_words(region)}\ndistance {distance:.2f}", size=8)
    style.legend(figure, {"the class": style.key(**own), "all others": style.key(**rest)})
    return figure


def _in_words(region: Region) -> str:
    (low, high), (start, end) = region
    return f"{low:g}-{high:g} Hz, {start:g}-{end:g} s"
