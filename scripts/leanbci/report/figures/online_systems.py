"""The four online papers' systems, a section each."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Plot, Section, Study
from leanbci.report.figures.common import Runs, bounded, origin, subject, with_protocol
from leanbci.report.tables.other_data import MARK, mean

_OTHER = "The paper's recordings are private, so this is their method on other data."
BERLIN = Section(
    "Berlin: CSP feedback",
    f"Blankertz et al. (2005) steer a cursor with CSP and LDA, 25 times a second. {_OTHER}",
    70,
    {
        "table_berlin_training": "The unbiased accuracy says whether feedback is worth trying.",
        "table_berlin_feedback": "Bits a minute reward both being right and being quick.",
    },
)
HELSINKI = Section(
    "Helsinki: retrained after every trial",
    f"Jylänki (2006) classifies one second of signal, and was built for timed movements. {_OTHER}",
    71,
    {
        "table_helsinki": "50 % is guessing. A game ends in a hit, a miss, or at ten trials.",
        "table_helsinki_matching": "Compare the matched column with the shuffled one.",
    },
)
PADOVA = Section(
    "Padova: evidence accumulation",
    f"Schiavon (2016) adds up the posteriors of half-second spectra until one wins. {_OTHER}",
    72,
    {
        "table_padova_frames": "One frame is a weak witness; compare the test columns.",
        "table_padova_trials": "More smoothing gives fewer errors, later and fewer decisions.",
    },
)
MADRID = Section(
    "Madrid: windows and feedback",
    f"Martínez Pérez and Barrientos test whether six band amplitudes tell tasks apart. {_OTHER}",
    73,
    {
        "table_madrid_windows": "Rows of one channel differ only in the window before the FFT.",
        "table_madrid_feedback": "A larger d separates the classes better.",
    },
)
_FROM_CUE = "Time from the cue (s)"
_RECENT = 30  # trials in the running accuracy


def online_systems(study: Study) -> Iterator[Placed]:
    parts: list[tuple[Section, str, str, str, Callable[[Runs], Figure]]] = [
        (
            BERLIN,
            "cursor_games",
            "the relative cursor, open loop",
            "Each line is one of the first test trials; it should reach its own class's edge.",
            _paths,
        ),
        (
            HELSINKI,
            "sequential",
            "accuracy while learning",
            f"The share right among the last {_RECENT} trials of a part; the grey line is chance.",
            _learning,
        ),
        (
            HELSINKI,
            "matched_averages",
            "1-3 Hz averages of the first channel",
            "Thin lines are locked to the cue, thick ones matched. Matching draws such waves from "
            "noise too: see the table's shuffled column.",
            _averages,
        ),
        (
            MADRID,
            "contrasts",
            "separation on held-out trials",
            "A line for each subject, under the model's window.",
            _effects,
        ),
    ]
    for section, protocol, title, guide, draw in parts:
        for name, runs in with_protocol(study, protocol).items():
            if draw is _effects and len(runs[0].outcomes[protocol].details["tests"]) < 2:
                continue  # the dataset gave no feedback
            shown, note = bounded(runs)
            heading, drawn = f"{name}: {title} ({MARK})", partial(draw, shown)
            yield section, Plot(f"{protocol}-{name}", heading, guide + note, origin(shown), drawn)
    for name, runs in with_protocol(study, "accumulation").items():
        title = f"{name}: trials over the smoothing factor, open loop ({MARK})"
        guide = "Means over subjects. The upper row is the published rule."
        draw_curves = partial(_accumulation, runs)
        yield PADOVA, Plot(f"accumulation-{name}", title, guide, origin(runs), draw_curves)


def _line_keys(figure: Figure, colours: Mapping[str, int]) -> None:
    keys = {name: style.key(linestyle="-", color=style.COLOURS[at]) for name, at in colours.items()}
    style.legend(figure, keys)


def _paths(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), 3, (2.2, 1.5), (_FROM_CUE, "Cursor"), share=True)
    for ax, run in zip(axes, runs, strict=True):
        details, decoder = run.outcomes["cursor_games"].details, run.model.decoder
        for path, label in zip(details["relative"]["paths"], details["truth"], strict=True):
            ax.plot(details["times"], path, color=style.COLOURS[label], linewidth=0.7, alpha=0.8)
        pair = " / ".join(decoder.choices.get("pair", decoder.classes))
        ax.set(title=f"{subject(run)}: {style.short(pair, 16)}", ylim=(-1, 1))
    _line_keys(figure, {"first class cued (target -1)": 0, "second class cued (target +1)": 1})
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
    _line_keys(figure, {"part 1: slow potentials": 0, "part 2: own features": 1, "test": 2})
    return figure


def _averages(runs: Runs) -> Figure:
    figure, axes = style.panels(len(runs), 3, (2.2, 1.4), (_FROM_CUE, "µV"))
    for ax, run in zip(axes, runs, strict=True):
        details = run.outcomes["matched_averages"].details
        for kind, width in (("at_cue", 0.6), ("matched", 1.6)):
            for colour, average in zip(style.COLOURS, details[kind][0, :, 0], strict=False):
                ax.plot(details["times"], average, color=colour, linewidth=width)
        ax.set_title(f"{subject(run)}, {details['channels'][0]}")
    _line_keys(figure, {name: at for at, name in enumerate(runs[0].classes)})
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
    style.legend(figure, {name: style.key(**style.series(at)) for at, name in enumerate(names)})
    return figure


def _effects(runs: Runs) -> Figure:
    figure, (ax,) = style.panels(labels=("", "Held-out separation, d (SD)"))
    for index, run in enumerate(runs):
        scores = run.outcomes["contrasts"].scores
        effects = [each.value for each in scores if not each.optimistic]
        ax.plot(range(len(effects)), effects, **style.series(index))
    ax.set_xticks([0, 1], ["Without feedback", "With feedback"])
    ax.set_xlim(-0.4, 1.4)
    style.legend(
        figure, {subject(run): style.key(**style.series(at)) for at, run in enumerate(runs)}
    )
    return figure
