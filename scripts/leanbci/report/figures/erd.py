"""ERD/ERS maps with the chosen regions drawn in (Figs. 5.7, 6.6 and 7.8)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from leanbci.evaluation.erd import SIGNIFICANCE, ErdMaps
from leanbci.recordings.text import natural_order
from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Study
from leanbci.report.figures.common import bounded, first_open
from leanbci.report.figures.thesis.regions import chosen_regions
from leanbci.report.results import Run, least_real
from leanbci.report.sections import ERD
from leanbci.words import counted

_LIMIT = 100  # per cent; power cannot fall further
_COLOURS = {"cmap": style.DIVERGING, "vmin": -_LIMIT, "vmax": _LIMIT}
_MOST_COLUMNS = 4
_FEWEST_FOR_A_MEAN = 3  # subjects
_OUTLINES = [
    {"color": colour, "linestyle": dashes}
    for colour, dashes in product(("black", style.COLOURS[6]), ("-", "--", ":", "-."))
]
_SCALE = "Red is less power than between the dotted lines, blue is more; the cue is at 0 s."
_MASK = (
    f"White is no significant change (t-percentile bootstrap at {SIGNIFICANCE:.0%} a cell, "
    "uncorrected, so some specks are chance)."
)
HOW_TO_READ = f"{_SCALE} {_MASK}"


def erd(study: Study) -> Iterator[Placed]:
    by_dataset: dict[str, list[ErdMaps]] = defaultdict(list)
    for each in study.results.others:
        if isinstance(each, ErdMaps):
            by_dataset[each.identity.dataset].append(each)
    runs = [run for run in study.results.runs() if run.stored_model and chosen_regions(run)]
    for name, subjects in by_dataset.items():
        subjects.sort(key=lambda each: natural_order(each.identity.subject))
        for why in dict.fromkeys(each.why_none for each in subjects if each.why_none):
            who = [each.identity.subject for each in subjects if each.why_none == why]
            which = "" if len(who) == len(subjects) else f", subjects {', '.join(who)}"
            yield ERD, f"There is no map for {name or 'the recordings'}{which}: {why}."
        mapped = [each for each in subjects if not each.why_none]
        shown, note = bounded(mapped)
        plots = [*_mean_plot(name, mapped), *(_subject_plot(each, runs, note) for each in shown)]
        yield from first_open(ERD, plots, f"More maps of {name}")


def mean_maps(subjects: Sequence[ErdMaps]) -> ErdMaps:
    """Unmasked, each class over the subjects who have it; `n_trials` then counts subjects."""
    classes = dict.fromkeys(name for each in subjects for name in each.percent)
    stacks = {
        name: [each.percent[name] for each in subjects if name in each.percent] for name in classes
    }
    percent = {name: np.mean(stack, axis=0) for name, stack in stacks.items()}
    counts = {name: len(stack) for name, stack in stacks.items()}
    return replace(subjects[0], percent=percent, n_trials=counts, significant={})


def _mean_plot(name: str, subjects: Sequence[ErdMaps]) -> Iterator[Plot]:
    alike = defaultdict(list)
    for each in subjects:
        alike[each.channels, each.times.tobytes(), each.frequencies.tobytes()].append(each)
    group = max(alike.values(), key=len, default=[])
    if len(group) >= _FEWEST_FOR_A_MEAN:
        guide = f"{_SCALE} The mean of {len(group)} subjects, with no significance mask."
        if len(group) < len(subjects):
            guide += f" {len(subjects) - len(group)} with other channels or epochs are left out."
        guide += _derivation(group[0])
        origin = least_real(each.identity for each in group)
        draw = partial(draw_maps, mean_maps(group), {})
        yield Plot(f"erd-{name}-mean", f"{name}: mean ERD/ERS", guide, origin, draw)


def _subject_plot(maps: ErdMaps, runs: Sequence[Run], note: str) -> Plot:
    who = maps.identity
    own = {run.analysis: run for run in runs if run.identity == who}
    title = f"{who.dataset}, subject {who.subject}: ERD/ERS (as Figs. 5.7, 6.6, 7.8)"
    boxes = " Boxes are the regions chosen in training." if own else ""
    guide = f"{HOW_TO_READ}{boxes}{_derivation(maps)}{note}"
    name = f"erd-{who.dataset}-{who.subject}"
    return Plot(name, title, guide, who.origin, partial(draw_maps, maps, own))


def _derivation(maps: ErdMaps) -> str:
    return "" if maps.derivation == "none" else f" Derivation: {maps.derivation.replace('_', ' ')}."


def draw_maps(maps: ErdMaps, runs: Mapping[str, Run]) -> Figure:
    cells = list(product(maps.percent, enumerate(maps.channels)))
    columns = min(len(maps.channels), _MOST_COLUMNS) if len(maps.channels) > 1 else 2
    labels = ("Time (s from the cue)", "Frequency (Hz)")
    figure, axes = style.panels(len(cells), columns, (2.3, 1.45), labels, share=True)
    outlines = {name: _OUTLINES[index % len(_OUTLINES)] for index, name in enumerate(runs)}
    for ax, (name, (index, channel)) in zip(axes, cells, strict=True):
        values, unit = maps.percent[name][index], "subject"
        if maps.significant:
            values, unit = np.where(maps.significant[name][index], values, np.nan), "trial"
        style.heat_map(ax, maps.times, maps.frequencies, values, **_COLOURS)
        for time, dashes in zip((*maps.reference, 0), "::-", strict=True):
            ax.axvline(time, color=style.GREY, linestyle=dashes, linewidth=0.8)
        for analysis, run in runs.items():
            _box(ax, run, name, outlines[analysis])
        count = counted(maps.n_trials[name], unit)
        title = f"{style.short(name, 20)}\n{style.short(channel, 9)}, {count}"
        ax.set_title(title, size=8.5 if columns < _MOST_COLUMNS else 7)
    style.colour_bar(axes, style.DIVERGING, (-_LIMIT, _LIMIT), "Change in power (%)", extend="max")
    if runs:
        style.legend(figure, {name: style.key(**look) for name, look in outlines.items()})
    return figure


def _box(ax: Axes, run: Run, name: str, look: Mapping[str, str]) -> None:
    regions = chosen_regions(run)
    if name in run.classes and (region := regions.get(name) or regions.get("")):
        (low, high), (start, end) = region
        box = Rectangle((start, low), end - start, high - low, fill=False, linewidth=1.2)
        box.set(**look)
        ax.add_artist(box)
