"""Berlin's section of the report."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Section, Study
from leanbci.report.figures.common import Runs, subject, with_protocol
from leanbci.report.figures.other_data import FROM_CUE, PRIVATE, by_subject, line_legend

BERLIN = Section(
    "Berlin: CSP feedback",
    f"Blankertz et al. (2005) steer a cursor with CSP and LDA, 25 times a second. {PRIVATE}",
    70,
    {
        "table_berlin_training": "The unbiased accuracy says whether feedback is worth trying.",
        "table_berlin_feedback": "Bits a minute reward both being right and being quick.",
    },
)


def figures(study: Study) -> Iterator[Placed]:
    guide = "Each line is one of the first test trials; it should reach its own class's edge."
    for name, runs in with_protocol(study, "cursor_games").items():
        title = f"{name}: the relative cursor, open loop"
        yield BERLIN, by_subject(f"cursor_games-{name}", title, guide, runs, _paths)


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
