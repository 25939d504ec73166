"""Which electrodes were chosen, and why (Figs. 5.2 and 5.4 to 5.6)."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import compress
from math import ceil
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from leanbci.methods.model import Model
from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Study
from leanbci.report.figures.common import (
    MOST_SUBJECTS,
    Runs,
    bounded,
    bounded_plot,
    origin,
    subject,
    where,
    with_evidence,
)
from leanbci.report.head import Cap, head_grid, head_map, label_at, title_at
from leanbci.report.results import Run
from leanbci.report.sections import CHANNELS
from leanbci.report.tables.table import cell

_MOST_NAMED = 8
_MOST_SEGMENTS = 6  # in a row


def electrodes_plot(model: Model) -> Plot:
    used = model.inputs.electrodes

    def draw() -> Figure:
        figure, (ax,) = style.panels(size=(3.2, 2.8))
        named = used if len(used) <= _MOST_NAMED else ()
        head_map(ax, Cap.of_electrodes(model.derivation), bold=used, named=named)
        return figure

    guide = f"Seen from above, nose up. The model needs the bold ones: {', '.join(used)}."
    return Plot("electrodes", "Electrodes", guide, model.identity.origin, draw)


def f_scores(study: Study) -> Iterator[Placed]:
    for name, runs in with_evidence(study, "f_scores", "windows").items():
        if len(runs) > MOST_SUBJECTS:
            guide = f"The share of the {len(runs)} subjects whose model uses each channel."
            title, draw = f"{name}: how often each channel is chosen", partial(_popularity, runs)
            yield CHANNELS, Plot(f"chosen_channels-{name}", title, guide, origin(runs), draw)
        shown, note = bounded(runs)
        has_segments = any(len(run.model.decoder.evidence["windows"]) > 1 for run in shown)
        title = f"{name}: F score and chosen electrodes (as Fig. 5.{2 if has_segments else 4})"
        guide = (
            "Dark areas separate the classes best in training; bold points are the electrodes "
            "chosen, counted in brackets. Each subject is scaled to their own largest F score."
        )
        if has_segments:
            guide += " The boxed title is the segment that was kept."
        draw = partial(_f_score_maps, shown, has_segments)
        yield CHANNELS, Plot(f"f_score-{name}", title, guide + note, origin(shown), draw)


def random_splits(study: Study) -> Iterator[Placed]:
    varying = where(
        study, lambda run: "chosen" in _splits(run) and not _splits(run)["chosen"].all()
    )
    for name, runs in varying.items():
        if len({tuple(each) for run in runs for each in _splits(run)["windows"]}) > 1:
            title = f"{name}: segments chosen over the random splits (as Fig. 5.5)"
            guide = "One long bar means that the same segment wins whichever trials train."
            yield CHANNELS, bounded_plot(f"segments-{name}", title, guide, runs, _segments)
        title = f"{name}: electrodes chosen over the random splits (as Fig. 5.6)"
        guide = "Bold points were chosen in some split (the union), crosses in every one."
        yield CHANNELS, bounded_plot(f"union-{name}", title, guide, runs, _union_and_intersection)


def _splits(run: Run) -> dict[str, Any]:
    return run.outcomes["random_splits"].details if "random_splits" in run.outcomes else {}


def _f_score_maps(runs: Runs, has_segments: bool) -> Figure:
    most = max(len(run.model.decoder.evidence["windows"]) for run in runs)
    columns = min(most, _MOST_SEGMENTS) if has_segments else 3
    each = ceil(most / columns) * columns if has_segments else 1  # a subject starts a new row
    caps = [Cap.of_channels(run.model.derivation) for run in runs]
    repeated = [cap for cap in caps for _ in range(each)]
    figure, ax, places = head_grid(repeated, columns, 1.9, title_lines=1 if has_segments else 2)
    for index, (run, cap) in enumerate(zip(runs, caps, strict=True)):
        decoder = run.model.decoder
        scores, rivals = decoder.evidence["f_scores"], [*decoder.alternatives.values()] or [decoder]
        label = f"{subject(run)}\nmax F {scores.max():.2f}"
        for at, values, rival in zip(places[index * each :], scores, rivals, strict=False):
            chosen, shares = [cap.names[n] for n in rival.channels], values / (scores.max() or 1)
            head_map(ax, cap, shares, limits=(0, 1), cmap=style.LIGHT_TO_DARK, bold=chosen, at=at)
            title = f"{cell(rival.window, 0)} s ({len(chosen)})"
            is_kept = has_segments and rival.window == decoder.window
            title_at(ax, at, title if has_segments else f"{label}, {title}", boxed=is_kept)
        if has_segments:
            label_at(ax, places[index * each], label)
    style.colour_bar([ax], style.LIGHT_TO_DARK, (0, 1), "F score / largest")
    return figure


def _popularity(runs: Runs) -> Figure:
    counts = Counter(name for run in runs for name in run.model.inputs.channels)
    caps = (Cap.of_channels(run.model.derivation) for run in runs)
    places = {name: place for cap in caps for name, place in zip(*cap, strict=True)}
    cap = Cap(tuple(places), np.array(list(places.values())))
    shares = np.array([100 * counts[name] / len(runs) for name in cap.names])
    figure, axes = style.panels(size=(3.2, 2.6))
    head_map(axes[0], cap, shares, limits=(0, shares.max()), cmap=style.LIGHT_TO_DARK)
    style.colour_bar(axes, style.LIGHT_TO_DARK, (0, shares.max()), "Subjects (%)")
    return figure


def _segments(runs: Runs) -> Figure:
    counts = [Counter(map(tuple, _splits(run)["windows"].tolist())) for run in runs]
    offered = (run.model.decoder.evidence.get("windows", ()) for run in runs if run.stored_model)
    windows = sorted({tuple(each) for group in (*counts, *offered) for each in group})
    labels = ("Splits (count)", "Segment (s)")
    figure, axes = style.panels(len(runs), 3, (2.4, 1.7), labels, share=True)
    for ax, run, count in zip(axes, runs, counts, strict=True):
        ax.barh(range(len(windows)), [count[each] for each in windows])
        ax.set_yticks(range(len(windows)), [str(cell(each, 0)) for each in windows])
        ax.locator_params("x", integer=True)
        ax.set_title(subject(run))
    return figure


def _union_and_intersection(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), 3, (2.0, 2.0))
    for ax, run in zip(axes, runs, strict=True):
        names, chosen = _splits(run)["channels"], _splits(run)["chosen"]
        cap = Cap.of_channels(run.model.derivation) if run.stored_model else Cap.named(names)
        union, always = (list(compress(names, f(chosen, axis=0))) for f in (np.any, np.all))
        head_map(ax, cap, bold=union, crossed=always)
        ax.set_title(f"{subject(run)}\n{len(union)} ever, {len(always)} always")
    return figure
