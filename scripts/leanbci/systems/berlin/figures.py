"""Berlin's section of the report."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from leanbci.features.mu_indicator import PEAK_BAND
from leanbci.report import style
from leanbci.report.blocks import Placed, Section, Study
from leanbci.report.figures.common import Runs, subject, with_evidence, with_protocol
from leanbci.report.figures.other_data import (
    FROM_CUE,
    PRIVATE,
    by_subject,
    channel_ticks,
    line_legend,
)

BERLIN = Section(
    "Berlin: CSP feedback",
    f"Blankertz et al. (2005) steer a cursor with CSP and LDA, 25 times a second. {PRIVATE}",
    70,
    {
        "table_berlin_training": "The unbiased accuracy says whether feedback is worth trying.",
        "table_berlin_feedback": "Bits a minute reward both being right and being quick.",
    },
)


_R_SQUARED_GUIDE = (
    "The share of the variance of log-power that the class explains, on the training trials of the "
    "chosen pair. Left: each candidate band, in the first interval. Right: each interval, in the "
    "chosen band. A star marks the chosen row, at its best channel."
)
_SPECTRA_GUIDE = (
    "The spectrum before the training cues, and its 1/f floor, dashed. The mu indicator is the "
    "mean over the channels of the shaded area, which counts as negative below the floor."
)
_PREDICTOR_GUIDE = (
    "A point is a subject. r is Pearson's correlation of the filled points, given from three "
    "subjects on; with few subjects it says little."
)
_MOST_ROWS = 3  # subjects, where each takes a row
_PERFORMANCE = {  # by protocol: a label, a factor, and the unbiased and the optimistic metric
    "pair_cv": ("Training accuracy (%)", 100, "accuracy_nested", "accuracy"),
    "cursor_games": (
        "Absolute cursor (bits/min)",
        1,
        "absolute_bits_per_minute",
        "absolute_bits_per_minute_peak",
    ),
}


def figures(study: Study) -> Iterator[Placed]:
    for name, runs in with_evidence(study, "r_squared", "candidate_bands").items():
        title = f"{name}: r² of the candidate bands and intervals"
        plot = by_subject(
            f"r_squared-{name}", title, _R_SQUARED_GUIDE, runs, _r_squared, _MOST_ROWS
        )
        yield BERLIN, plot
    for name, runs in with_protocol(study, "resting_rhythm").items():
        yield from _mu_plots(name, runs)
    guide = "Each line is one of the first test trials; it should reach its own class's edge."
    for name, runs in with_protocol(study, "cursor_games").items():
        title = f"{name}: the relative cursor, open loop"
        yield BERLIN, by_subject(f"cursor_games-{name}", title, guide, runs, _paths)


def _mu_plots(name: str, runs: Runs) -> Iterator[Placed]:
    if all("spectra" in run.outcomes["resting_rhythm"].details for run in runs):
        title = f"{name}: the rhythm at rest, as Fig. 3"
        plot = by_subject(f"resting_rhythm-{name}", title, _SPECTRA_GUIDE, runs, _rest, _MOST_ROWS)
        yield BERLIN, plot
    if any(protocol in runs[0].outcomes for protocol in _PERFORMANCE):
        title = f"{name}: the mu indicator against performance, as Fig. 4"
        guide, everyone = _PREDICTOR_GUIDE, len(runs)
        yield BERLIN, by_subject(f"mu_indicator-{name}", title, guide, runs, _predictor, everyone)


def _r_squared(runs: Runs) -> Figure:
    figure, axes = style.panels(2 * len(runs), 2, (3.2, 1.7))
    highest = max(run.model.decoder.evidence["r_squared"].max() for run in runs)
    for by_band, by_window, run in zip(axes[::2], axes[1::2], runs, strict=True):
        decoder, channels = run.model.decoder, run.model.derivation.channels
        bands, windows = (decoder.evidence[f"candidate_{kind}"] for kind in ("bands", "windows"))
        band = bands.tolist().index(list(decoder.bands[0]))
        window = windows.tolist().index(list(decoder.window))
        explained = decoder.evidence["r_squared"]  # (bands, windows, channels)
        for ax, values, rows, chosen, label in (
            (by_band, explained[:, 0], bands, band, "Band (Hz)"),
            (by_window, explained[band], windows, window, "Interval (s)"),
        ):
            ax.imshow(values, origin="lower", aspect="auto", vmin=0, vmax=highest)
            names = [f"{start:g}-{end:g}" for start, end in rows]
            ax.plot(values[chosen].argmax(), chosen, "*", color="#d11f3c", ms=7)
            ax.set_yticks(range(len(names)), names)
            channel_ticks(ax, channels)
            ax.set(title=subject(run), ylabel=label)
    style.colour_bar(axes, style.SEQUENTIAL, (0, highest), "r²")
    return figure


def _rest(runs: Runs) -> Figure:
    details = [run.outcomes["resting_rhythm"].details for run in runs]
    cells = [
        (run, each, name)
        for run, each in zip(runs, details, strict=True)
        for name in each["spectra"]
    ]
    figure, axes = style.panels(len(cells), 3, (2.2, 1.5), ("Frequency (Hz)", "dB (µV²/Hz)"))
    for ax, (run, found, name) in zip(axes, cells, strict=True):
        hertz, spectrum, floor = found["spectra"][name]
        peak = (hertz > PEAK_BAND[0]) & (hertz < PEAK_BAND[1])
        ax.plot(hertz, spectrum, color=style.COLOURS[0])
        ax.plot(hertz, floor, color=style.GREY, linestyle="--", linewidth=0.9)
        ax.fill_between(hertz[peak], floor[peak], spectrum[peak], color=style.COLOURS[3])
        ax.set_title(f"{subject(run, 10)}, {name}: {found[name]:.0f} dB·Hz", size=8)
    return figure


def _predictor(runs: Runs) -> Figure:
    protocols = [name for name in _PERFORMANCE if name in runs[0].outcomes]
    figure, axes = style.panels(len(protocols), 2, (2.9, 2.2), ("Mu indicator (dB·Hz)", ""))
    indicators = [run.score("resting_rhythm", "mu_indicator") for run in runs]
    for ax, protocol in zip(axes, protocols, strict=True):
        label, factor, *metrics = _PERFORMANCE[protocol]
        unbiased, optimistic = (
            [factor * run.score(protocol, metric) for run in runs] for metric in metrics
        )
        ax.plot(indicators, unbiased, linestyle="none", **style.series(0))
        ax.plot(indicators, optimistic, linestyle="none", **style.series(0, optimistic=True))
        ax.set_ylabel(label)
        if len(runs) > 2 and np.ptp(indicators) > 0 and np.ptp(unbiased) > 0:
            ax.set_title(f"r = {np.corrcoef(indicators, unbiased)[0, 1]:.2f}, {len(runs)} subjects")
    style.legend(figure, style.bias_keys())
    return figure


def _paths(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), 3, (2.2, 1.5), (FROM_CUE, "Cursor"), share=True)
    for ax, run in zip(axes, runs, strict=True):
        details, decoder = run.outcomes["cursor_games"].details, run.model.decoder
        for path, label in zip(details["relative"]["paths"], details["truth"], strict=True):
            ax.plot(details["times"], path, color=style.COLOURS[label], linewidth=0.7, alpha=0.8)
        pair = " / ".join(decoder.choices.get("pair", decoder.classes))
        ax.set(title=f"{subject(run)}: {style.short(pair, 16)}", ylim=(-1, 1))
    line_legend(figure, {"first class cued (target -1)": 0, "second class cued (target +1)": 1})
    return figure
