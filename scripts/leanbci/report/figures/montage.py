"""The montage that a group shares: how it does, and where it lies."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from leanbci.evaluation.budget import curves
from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Section, Study
from leanbci.report.figures.common import Runs, origin, with_protocol
from leanbci.report.head import Cap, head_map
from leanbci.report.tables.montage import PROTOCOL, accuracies, montages, percent_chosen

MONTAGE = Section(
    "Which electrodes for everyone",
    "One montage is chosen from all the other people, and the one left out is tested on it.",
    27,
    {"montage": "If an interval includes 0, the data cannot tell those two choices apart."},
)
_CURVE_GUIDE = "Mean held-out accuracy over the people. The table has the paired intervals."
_HEAD_GUIDE = (
    "Seen from above, nose up. Named points are the montage from all people; the colour is the "
    "share of people whose own search chose an electrode."
)


def montage(study: Study) -> Iterator[Placed]:
    for name, runs in with_protocol(study, PROTOCOL).items():
        if montages(runs):
            title = f"{name}: a shared montage against its rivals"
            draw = partial(_draw_curves, runs)
            yield MONTAGE, Plot(f"montage-{name}", title, _CURVE_GUIDE, origin(runs), draw)
            title, draw = f"{name}: the montage from all people", partial(_draw_heads, runs)
            yield MONTAGE, Plot(f"montage_set-{name}", title, _HEAD_GUIDE, origin(runs), draw)


def _draw_curves(runs: Runs) -> Figure:
    figure, (ax,) = style.panels(1, 1, (4.6, 2.6), ("Electrodes", "Held-out accuracy"))
    sizes = list(montages(runs))
    shared, own, standard, full = np.mean([accuracies(runs, size) for size in sizes], axis=2).T
    keys = {
        "shared montage": ax.plot(sizes, shared, ms=4, **style.series(0))[0],
        "each person's own": ax.plot(sizes, own, ms=4, **style.series(1))[0],
        "standard sites": ax.plot(sizes, standard, "k.:", lw=1.2)[0],
        "full cap": ax.axhline(full[0], color=style.GREY, ls="--", lw=0.8),
    }
    ax.set_xticks(sizes)
    style.legend(figure, keys)
    return figure


def _draw_heads(runs: Runs) -> Figure:
    found, cap = montages(runs), Cap.of_electrodes(curves(runs[0].outcome(PROTOCOL))["own"].cap)
    figure, axes = style.panels(len(found), 3, (2.4, 2.4))
    for ax, (size, worn) in zip(axes, found.items(), strict=True):
        shares = percent_chosen(runs, "own", size)
        values = np.array([shares.get(name, 0.0) for name in cap.names])
        head_map(ax, cap, values, limits=(0, 100), cmap=style.LIGHT_TO_DARK, bold=worn, named=worn)
        ax.set_title(f"{size} electrodes")
    style.colour_bar(axes, style.LIGHT_TO_DARK, (0, 100), "People's own choice (%)")
    return figure
