"""Helsinki's section of the report."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Section, Study
from leanbci.report.figures.common import Runs, subject, with_evidence, with_protocol
from leanbci.report.figures.other_data import FROM_CUE, PRIVATE, by_subject, line_legend
from leanbci.systems.helsinki.method import HelsinkiDecoder

HELSINKI = Section(
    "Helsinki: retrained after every trial",
    f"Jylänki (2006) classifies one second of signal, and was built for timed movements. {PRIVATE}",
    71,
    {
        "table_helsinki": "50 % is guessing. A game ends in a hit, a miss, or at ten trials.",
        "table_helsinki_matching": "Compare the matched column with the shuffled one.",
        "table_helsinki_features": "Bands that recur down a subject's rows are a firm finding.",
    },
)
_RECENT = 30  # trials in the running accuracy
_LEARNING_GUIDE = (
    f"The share right among the last {_RECENT} trials of a part; the grey line is chance."
)
_AVERAGES_GUIDE = (
    "Thin lines are locked to the cue, thick ones matched. Matching draws such waves from noise "
    "too: see the table's shuffled column."
)
_SELECTED_GUIDE = (
    "The Kolmogorov-Smirnov statistic of every band and piece of 50 ms, in its best channel, on "
    "the training trials. The boxes are the selected features; the best has the thick one."
)


def figures(study: Study) -> Iterator[Placed]:
    for name, runs in with_evidence(study, "ks", "ks_bands").items():
        title = f"{name}: the selected features"
        yield HELSINKI, by_subject(f"selected-{name}", title, _SELECTED_GUIDE, runs, _selected)
    for name, runs in with_protocol(study, "sequential").items():
        title = f"{name}: accuracy while learning"
        yield HELSINKI, by_subject(f"sequential-{name}", title, _LEARNING_GUIDE, runs, _learning)
    for name, runs in with_protocol(study, "matched_averages").items():
        title = f"{name}: 1-3 Hz averages of the first channel"
        plot = by_subject(f"matched_averages-{name}", title, _AVERAGES_GUIDE, runs, _averages)
        yield HELSINKI, plot


def _selected(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), 3, (2.2, 1.7), (FROM_CUE, "Frequency (Hz)"), share=True)
    highest = max(run.model.decoder.evidence["ks"].max() for run in runs)
    for ax, run in zip(axes, runs, strict=True):
        decoder = run.model.decoder
        assert isinstance(decoder, HelsinkiDecoder)
        pieces = decoder.window[0] + np.array(decoder.pieces)
        lengths = np.diff(pieces)[:, 0]
        shortest = np.isclose(lengths, lengths.min())
        seconds, hertz = pieces[shortest].mean(axis=1), decoder.evidence["ks_bands"].mean(axis=1)
        statistic = decoder.evidence["ks"][:, shortest]
        ax.pcolormesh(seconds, hertz, statistic, vmin=0, vmax=highest, rasterized=True)
        for rank, ((low, high), (start, end)) in enumerate(decoder.choices["pieces"]):
            x, y = [start, end, end, start, start], [low, low, high, high, low]
            ax.plot(x, y, color="#d11f3c", linewidth=0.8 if rank else 2)
        ax.set_title(subject(run))
    style.colour_bar(axes, style.SEQUENTIAL, (0, highest), "KS statistic")
    return figure


def _learning(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), 3, (2.2, 1.4), ("Trial", "Right (%)"), share=True)
    for ax, run in zip(axes, runs, strict=True):
        done = 0
        for part in range(3):
            hits = run.outcomes["sequential"].details[f"part_{part + 1}"]
            ends = np.arange(min(_RECENT // 3, len(hits)) or 1, len(hits) + 1)
            recent = [100 * hits[max(end - _RECENT, 0) : end].mean() for end in ends]
            ax.plot(done + ends, recent, "-" if len(ends) > 1 else ".", color=style.COLOURS[part])
            done += len(hits)
        ax.axhline(50, color=style.GREY, linewidth=0.7, zorder=0)
        ax.set(title=subject(run), ylim=(0, 102))
    line_legend(figure, {"part 1: slow potentials": 0, "part 2: own features": 1, "test": 2})
    return figure


def _averages(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), 3, (2.2, 1.4), (FROM_CUE, "µV"))
    for ax, run in zip(axes, runs, strict=True):
        details = run.outcomes["matched_averages"].details
        for kind, width in (("at_cue", 0.6), ("matched", 1.6)):
            for colour, average in zip(style.COLOURS, details[kind][0, :, 0], strict=False):
                ax.plot(details["times"], average, color=colour, linewidth=width)
        ax.set_title(f"{subject(run)}, {details['channels'][0]}")
    line_legend(figure, {name: at for at, name in enumerate(runs[0].classes)})
    return figure
