"""The number of CSP filter pairs (Fig. 4.5), and the patterns on the scalp (Figs. 4.7, 4.8)."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from leanbci.records import Floats
from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Study
from leanbci.report.figures.common import (
    Runs,
    bounded,
    bounded_plot,
    first_open,
    origin,
    subject,
    with_evidence,
)
from leanbci.report.head import Cap, head_grid, head_map, label_at, title_at
from leanbci.report.results import Run
from leanbci.report.sections import FILTERS

_MOST_PAIRS = 3
_MOST_WITH_MANY_CLASSES = 2  # subjects: each takes a whole figure
_PAIRS_GUIDE = (
    "Left: kappa in the cross-validation that chooses m, so its maximum is optimistic; the marker "
    "is the m kept. Right: how well pair i separates the classes (the best class against the rest, "
    "if there are several); m is searched only while FD stays above the dashed line."
)
_PATTERNS_GUIDE = (
    f"Where on the scalp each filter's source shows, for up to {_MOST_PAIRS} of the pairs in use. "
    "Motor imagery gives a focus over the sensorimotor cortex; the sign is arbitrary. A title "
    "gives the pair, and whether the source is strong or weak in the class named on the left."
)


def pairs(study: Study) -> Iterator[Placed]:
    plots = []
    for name, runs in with_evidence(study, "kappa", "fd", "fd_threshold").items():
        title = f"{name}: kappa and FD against m (as Fig. 4.5)"
        plots.append(bounded_plot(f"pairs-{name}", title, _PAIRS_GUIDE, runs, _pairs))
    yield from first_open(FILTERS, plots, "Kappa and FD in other analyses")


def patterns(study: Study) -> Iterator[Placed]:
    plots = []
    for name, runs in with_evidence(study, "patterns", "fd").items():
        is_binary = all(len(run.model.decoder.evidence["fd"]) == 1 for run in runs)
        shown, note = bounded(runs) if is_binary else bounded(runs, _MOST_WITH_MANY_CLASSES)
        for group in [shown] if is_binary else [[run] for run in shown]:
            which = name if is_binary else f"{name}, {subject(group[0])}"
            title, draw = f"{which}: CSP patterns (as Figs. 4.7, 4.8)", partial(_patterns, group)
            guide = _PATTERNS_GUIDE + note
            plots.append(Plot(f"patterns-{which}", title, guide, origin(group), draw))
    yield from first_open(FILTERS, plots, "CSP patterns of other analyses and subjects")


def patterns_by_class(run: Run) -> dict[str, Floats]:
    """(pairs, strong or weak, channels), scaled so that the largest entry of each is +1."""
    evidence = run.model.decoder.evidence
    stored = evidence["patterns"]
    largest = np.take_along_axis(stored, np.abs(stored).argmax(axis=1)[:, None], axis=1)
    scaled = (stored / largest).reshape(-1, len(evidence["fd"]), 2, stored.shape[-1])
    classes = run.model.decoder.choices.get("pair", run.classes)  # a method may use only two
    return dict(zip(classes, scaled.swapaxes(0, 1), strict=False))


def _pairs(runs: Runs) -> Figure:
    figure, (left, right) = style.panels(2, size=(3.2, 2.0))
    for index, run in enumerate(runs):
        evidence, look = run.model.decoder.evidence, style.series(index)
        kappas, fd = evidence["kappa"].mean(axis=1), evidence["fd"].max(axis=0)
        kept = [run.model.decoder.choices["pairs"] - 1]
        left.plot(np.arange(len(kappas)) + 1, kappas, markevery=kept, markersize=6, **look)
        right.plot(np.arange(len(fd)) + 1, fd, markersize=3, **look)
    threshold = right.axhline(evidence["fd_threshold"], color=style.INK, linestyle="--", lw=0.8)
    left.set(xlabel="m (pairs of filters)", ylabel="Cross-validated kappa")
    right.set(xlabel="i (rank of the pair)", ylabel="FD(i) (0 to 2)", ylim=(0, None))
    for ax in (left, right):
        ax.locator_params("x", integer=True, min_n_ticks=1, nbins=11)
    keys = style.series_keys(map(subject, runs), linestyle="-")
    style.legend(figure, {**keys, f"FD = {evidence['fd_threshold']:g}": threshold})
    return figure


def _patterns(runs: Sequence[Run]) -> Figure:
    groups = [
        (run, name, maps[:_MOST_PAIRS].reshape(-1, maps.shape[-1]))
        for run in runs
        for name, maps in patterns_by_class(run).items()
    ]
    each = max(len(maps) for _, _, maps in groups)
    side_by_side = 2 if each == 2 and len(runs) > 1 else 1
    # An empty place parts the subjects of a row, and holds the next one's name.
    stride = each + 1 if side_by_side > 1 else each
    colours = f"{style.DIVERGING}_r"
    caps = [Cap.of_channels(run.model.derivation) for run, _, _ in groups]
    figure, ax, places = head_grid(
        [cap for cap in caps for _ in range(stride)], stride * side_by_side, 1.3
    )
    for index, (cap, (run, name, maps)) in enumerate(zip(caps, groups, strict=True)):
        for column, (at, values) in enumerate(zip(places[index * stride :], maps, strict=False)):
            head_map(ax, cap, values, limits=(-1, 1), cmap=colours, at=at)
            title_at(ax, at, f"{column // 2 + 1}, {('strong', 'weak')[column % 2]}")
        label_at(ax, places[index * stride], f"{subject(run, 12)}\n{style.short(name, 12)}")
    style.colour_bar([ax], colours, (-1, 1), "Pattern / largest", ticks=[-1, 0, 1])
    return figure
