"""Padova's section of the report."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Section, Study
from leanbci.report.figures.common import Runs, origin, subject, with_evidence, with_protocol
from leanbci.report.figures.other_data import PRIVATE, by_subject, channel_ticks
from leanbci.report.tables.other_data import MARK, mean

PADOVA = Section(
    "Padova: evidence accumulation",
    f"Schiavon (2016) adds up the posteriors of half-second spectra until one wins. {PRIVATE}",
    72,
    {
        "table_padova_frames": "One frame is a weak witness; compare the test columns.",
        "table_padova_pairs": "Which two classes a subject's frames tell apart best.",
        "table_padova_trials": "More smoothing gives fewer errors, later and fewer decisions.",
    },
)
_SPECTRA_GUIDE = (
    "Means of the training trials, in the channels of the selected features. Where a class's "
    "spectrum lies under the one before the cue, that imagery weakens the rhythm."
)
_POWER_GUIDE = (
    "Each channel and frequency's share of the discriminant power; the chosen are ringed."
)
_MOST_ROWS = 3  # subjects, where each takes a row


def figures(study: Study) -> Iterator[Placed]:
    for name, runs in with_protocol(study, "task_spectra").items():
        title = f"{name}: spectra, as Figs. 3 to 5"
        plot = by_subject(f"task_spectra-{name}", title, _SPECTRA_GUIDE, runs, _spectra, _MOST_ROWS)
        yield PADOVA, plot
    for name, runs in with_evidence(study, "discriminant_power", "frequencies").items():
        title = f"{name}: discriminant power for {' / '.join(runs[0].classes)}, as Figs. 9 to 11"
        yield PADOVA, by_subject(f"discriminant_power-{name}", title, _POWER_GUIDE, runs, _power)
    for name, runs in with_protocol(study, "accumulation").items():
        title = f"{name}: trials over the smoothing factor, open loop ({MARK})"
        guide = "Means over subjects. The upper row is the published rule."
        draw_curves = partial(_accumulation, runs)
        yield PADOVA, Plot(f"accumulation-{name}", title, guide, origin(runs), draw_curves)


def _spectra(runs: Runs) -> Figure:
    details = [run.outcomes["task_spectra"].details for run in runs]
    columns = max(len(each["channels"]) for each in details)
    figure, axes = style.panels(len(runs) * columns, columns, (1.8, 1.5))
    for row, (run, found) in enumerate(zip(runs, details, strict=True)):
        for column, ax in enumerate(axes[row * columns : (row + 1) * columns]):
            if column >= len(found["channels"]):
                ax.set_visible(False)
                continue
            for colour, power in zip(style.COLOURS, found["task"][:, column], strict=False):
                ax.plot(found["frequencies"], 10 * np.log10(power), color=colour, linewidth=1)
            if "baseline" in found:
                before = 10 * np.log10(found["baseline"][:, column].mean(axis=0))
                ax.plot(found["frequencies"], before, color=style.FAINT, linewidth=2.5, zorder=1)
            ax.set(title=f"{subject(run, 10)}, {style.short(found['channels'][column], 8)}")
            ax.set(xlabel="Frequency (Hz)", ylabel="" if column else "dB (µV²/Hz)")
    colours = dict(zip(runs[0].classes, style.COLOURS, strict=False))
    if "baseline" in details[0]:
        colours["before the cue"] = style.FAINT
    style.legend(figure, {name: style.key(linestyle="-", color=c) for name, c in colours.items()})
    return figure


def _power(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), 3, (2.3, 1.9), ("", "Frequency (Hz)"))
    highest = max(run.model.decoder.evidence["discriminant_power"].max() for run in runs)
    for ax, run in zip(axes, runs, strict=True):
        decoder, channels = run.model.decoder, run.model.derivation.channels
        hertz, power = decoder.evidence["frequencies"], decoder.evidence["discriminant_power"]
        style.heat_map(
            ax, np.arange(len(channels), dtype=float), hertz, power, vmin=0, vmax=highest
        )
        for channel, frequency, _ in decoder.choices["features"]:
            ax.plot(channels.index(channel), frequency, "o", mfc="none", mec="#d11f3c", ms=6)
        channel_ticks(ax, channels)
        ax.set_title(subject(run))
    style.colour_bar(axes, style.SEQUENTIAL, (0, highest), "Discriminant power (%)")
    return figure


def _accumulation(runs: Runs) -> Figure:
    details = [run.outcomes["accumulation"].details for run in runs]
    names, smoothing = list(details[0]["curves"]), details[0]["smoothing"]
    figure, axes = style.panels(6, 3, (2.2, 1.6), ("Smoothing factor", ""))
    for index, name in enumerate(names):
        curves = np.apply_along_axis(mean, 0, np.array([each["curves"][name] for each in details]))
        for rule, threshold in enumerate(details[0]["thresholds"]):
            right, _, undecided, seconds = curves[rule].T
            shown = {
                "Right (%)": 100 * right,
                "Undecided (%)": 100 * undecided,
                "Time (s)": seconds,
            }
            for ax, (label, values) in zip(axes[3 * rule :], shown.items(), strict=False):
                ax.plot(smoothing, values, markersize=3, **style.series(index))
                ax.set(title=f"Threshold {threshold:g}", ylabel=label, xlim=(-0.03, 1))
    for ax in (*axes[:2], *axes[3:5]):
        ax.set_ylim(-3, 103)
    for ax in (axes[2], axes[5]):
        if not any(np.isfinite(line.get_ydata()).any() for line in ax.lines):
            ax.set_yticks([])
            ax.text(0.5, 0.5, "no decisions", ha="center", va="center", transform=ax.transAxes)
    style.legend(figure, style.series_keys(names))
    return figure
