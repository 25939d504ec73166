"""Madrid's section of the report."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from leanbci.report import style
from leanbci.report.blocks import Placed, Section, Study
from leanbci.report.figures.common import Runs, subject, with_protocol
from leanbci.report.figures.other_data import PRIVATE, by_subject

MADRID = Section(
    "Madrid: windows and feedback",
    f"Martínez Pérez and Barrientos test whether six band amplitudes tell tasks apart. {PRIVATE}",
    73,
    {
        "table_madrid_windows": "Rows of one channel differ only in the window before the FFT.",
        "table_madrid_feedback": "A larger d separates the classes better.",
    },
)


def figures(study: Study) -> Iterator[Placed]:
    guide = "A line for each subject, under the model's window."
    for name, runs in with_protocol(study, "contrasts").items():
        has_feedback = len(runs[0].outcomes["contrasts"].details["tests"]) > 1
        if has_feedback:
            title = f"{name}: separation on held-out trials"
            yield MADRID, by_subject(f"contrasts-{name}", title, guide, runs, _effects)


def _effects(runs: Runs) -> Figure:
    figure, (ax,) = style.panels(labels=("", "Held-out separation, d (SD)"))
    for index, run in enumerate(runs):
        scores = run.outcomes["contrasts"].scores
        effects = [each.value for each in scores if not each.optimistic]
        ax.plot(range(len(effects)), effects, **style.series(index))
    ax.set_xticks([0, 1], ["Without feedback", "With feedback"])
    ax.set_xlim(-0.4, 1.4)
    style.legend(figure, style.series_keys(map(subject, runs)))
    return figure
