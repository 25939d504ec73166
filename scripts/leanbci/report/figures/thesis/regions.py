"""The criterion over the grid of bands and windows (Figs. 6.2, 6.3), and the regions that won."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from leanbci.methods.thesis.regions import Region
from leanbci.records import Floats
from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Section, Study
from leanbci.report.figures.common import (
    Runs,
    bounded_plot,
    chapter_of,
    first_open,
    origin,
    subject,
    with_evidence,
)
from leanbci.report.results import Run

_CRITERIA = {"tfdf": "TFDF", "fscore": "F score", "mftfs": "F score"}
_MAP_GUIDE = (
    "The criterion on the training trials, for all regions of the same size as the winner, which "
    "is ringed. A broad bright area is a firm choice, a lone bright cell may be luck. Each title "
    "gives that size and the criterion's range, over which the colours are spread. In white "
    "areas the grid has no region of that size that fits the epochs."
)
_COVERAGE_GUIDE = "The brighter a spot, the more of the chosen regions contain it."
_MOST_COLUMNS = 4
_FEWEST_FOR_COVERAGE = 3  # subjects


class Slice(NamedTuple):
    """The regions of one size."""

    starts: Floats  # of the windows, s
    centres: Floats  # of the bands, Hz
    values: Floats  # (bands, windows)


def criterion_maps(study: Study) -> Iterator[Placed]:
    by_section: dict[Section, dict[str, Runs]] = defaultdict(dict)
    for name, runs in with_evidence(study, "criterion", "bands", "windows").items():
        if all(chosen_regions(run) for run in runs):
            by_section[chapter_of(runs[0])][name] = runs
    for section, analyses in by_section.items():
        many = {key: runs for key, runs in analyses.items() if len(runs) >= _FEWEST_FOR_COVERAGE}
        if many:
            title, draw = "The regions chosen, over all subjects", partial(_coverage, many)
            name = f"regions-{next(iter(many))}"
            yield section, Plot(name, title, _COVERAGE_GUIDE, origin(*many.values()), draw)
        plots = []
        for name, runs in analyses.items():
            title = f"{name}: the criterion in each region (as Figs. 6.2, 6.3)"
            plots.append(bounded_plot(f"criterion-{name}", title, _MAP_GUIDE, runs, _maps))
        yield from first_open(section, plots, "Criterion maps of other analyses")


def chosen_regions(run: Run) -> dict[str, Region]:
    """By class, or under "" if one serves them all; empty if the model chose none."""
    decoder = run.model.decoder
    choices = decoder.choices
    if isinstance(choices.get("regions"), Mapping):
        return dict(choices["regions"])
    if "window" in choices and len(decoder.bands) == 1:
        return {"": (decoder.bands[0], choices["window"])}
    return {}


def slice_through(criterion: Floats, bands: Floats, windows: Floats, region: Region) -> Slice:
    rows, columns = (
        np.isclose(np.diff(intervals)[:, 0], end - start)
        for intervals, (start, end) in zip((bands, windows), region, strict=True)
    )
    return Slice(windows[columns, 0], bands[rows].mean(axis=1), criterion[np.ix_(rows, columns)])


def ring(ax: Axes, region: Region) -> None:
    """Mark `region` on the map of a `Slice`."""
    band, window = region
    ax.plot(window[0], np.mean(band), "o", mfc="none", mec="#d11f3c", ms=9, mew=1.5, clip_on=False)


def _maps(runs: Sequence[Run]) -> Figure:
    cells = []
    for run in runs:
        evidence = run.model.decoder.evidence
        grid = evidence["bands"], evidence["windows"]
        criteria = evidence["criterion"].reshape(-1, *map(len, grid))
        for (name, region), criterion in zip(chosen_regions(run).items(), criteria, strict=True):
            label = f"{subject(run, 10)}, {style.short(name, 10)}" if name else subject(run)
            cells.append((label, region, slice_through(criterion, *grid, region)))
    each = len(cells) // len(runs)
    columns = min(each, _MOST_COLUMNS) if each > 1 else 3
    labels = ("Window's start (s)", "Band's centre (Hz)")
    figure, axes = style.panels(len(cells), columns, (2.3, 1.75), labels, share=True)
    for ax, (label, (band, window), (starts, centres, values)) in zip(axes, cells, strict=True):
        style.heat_map(ax, starts, centres, values)
        ring(ax, (band, window))
        size = f"{band[1] - band[0]:g} Hz × {window[1] - window[0]:g} s"
        title = f"{label}\n{size}: {values.min():.2f} to {values.max():.2f}"
        ax.set_title(title, size=7 if columns > 3 else 8)
    boxes = np.array([ax.images[0].get_extent() for ax in axes])
    low, high = boxes.min(axis=0), boxes.max(axis=0)
    axes[0].set(xlim=(low[0], high[1]), ylim=(low[2], high[3]))
    name = _CRITERIA.get(runs[0].method, "Criterion")
    style.colour_bar(axes, style.SEQUENTIAL, (0, 100), f"{name} (% of the range)")
    return figure


def _coverage(analyses: Mapping[str, Runs]) -> Figure:
    regions = {
        name: np.array([region for run in runs for region in chosen_regions(run).values()])
        for name, runs in analyses.items()
    }  # (regions, band or window, start or end)
    every = np.concatenate(list(regions.values()))
    hertz, seconds = np.unique(every[:, 0]), np.unique(every[:, 1])

    def covers(intervals: Floats, edges: Floats) -> Floats:
        return ((intervals[:, :1] <= edges[:-1]) & (edges[1:] <= intervals[:, 1:])).astype(float)

    shares = {
        name: 100 * covers(each[:, 0], hertz).T @ covers(each[:, 1], seconds) / len(each)
        for name, each in regions.items()
    }
    highest = max(each.max() for each in shares.values())
    labels = ("Time (s from the cue)", "Frequency (Hz)")
    figure, axes = style.panels(len(shares), 2 if len(shares) == 4 else 3, (2.6, 1.8), labels, True)
    for ax, (name, share) in zip(axes, shares.items(), strict=True):
        ax.pcolormesh(seconds, hertz, share, vmin=0, vmax=highest, rasterized=True)
        ax.set_title(f"{style.short(name, 18)} ({len(analyses[name])} subjects)")
    style.colour_bar(axes, style.SEQUENTIAL, (0, highest), "Regions (%)")
    return figure
