"""Which bands, times and channels carry the decision of `auto`."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Section, Study
from leanbci.report.figures.common import Runs, bounded_plot, first_open, subject, with_evidence
from leanbci.report.head import Cap, head_map

SHARES = Section("What auto listens to", order=24)
_GUIDE = (
    "Each one's share of the distance between the classes' scores in training; a map sums to "
    "100 %. The strongest channels are named. Expect the mu or beta rhythm over the motor cortex: "
    "weight at the forehead, or only at the highest frequencies, points to eyes or muscles."
)
_NAMED = 3


def shares(study: Study) -> Iterator[Placed]:
    plots = []
    for name, runs in with_evidence(study, "region_shares").items():
        title = f"{name}: what carries the decision"
        plots.append(bounded_plot(f"shares-{name}", title, _GUIDE, runs, _draw))
    yield from first_open(SHARES, plots, "The same for other analyses")


def _draw(runs: Runs) -> Figure:
    across = 1 if len(runs) <= 3 else 2
    figure, axes = style.panels(2 * len(runs), 2 * across, (2.9, 2.2) if across == 1 else (2, 1.5))
    for run, grid, head in zip(runs, axes[::2], axes[1::2], strict=True):
        evidence = run.model.decoder.evidence
        regions, channels = evidence["region_shares"], evidence["channel_shares"]
        centres = evidence["times"], evidence["frequencies"]
        grid.pcolormesh(*centres, regions / (regions.max() or 1), cmap=style.LIGHT_TO_DARK, vmin=0)
        grid.set(title=subject(run), xlabel="Time (s)", ylabel="Frequency (Hz)")
        cap = Cap.of_channels(run.model.inputs)
        best = np.argsort(-channels, kind="stable")[:_NAMED]
        names, relative = [cap.names[n] for n in best], channels / (channels.max() or 1)
        head_map(head, cap, relative, limits=(0, 1), cmap=style.LIGHT_TO_DARK, named=names)
        lines = (f"{style.short(cap.names[n], 10)} {100 * channels[n]:z.0f} %" for n in best)
        head.set_title(("\n" if across > 1 else ", ").join(lines), size=7.5)
    style.colour_bar(axes, style.LIGHT_TO_DARK, (0, 1), "Share / largest")
    return figure
