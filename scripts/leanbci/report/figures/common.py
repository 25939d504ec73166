"""Choosing the runs that a figure shows, and what else most figures share."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TypeAlias, TypeVar

from matplotlib.figure import Figure

from leanbci.recordings.trials import Origin
from leanbci.report import sections, style
from leanbci.report.blocks import Fold, Placed, Plot, Section, Study
from leanbci.report.results import Run, least_real

T = TypeVar("T")
Runs: TypeAlias = Sequence[Run]  # of one analysis, in the subjects' order
Draw: TypeAlias = Callable[[Runs], Figure]
MOST_SUBJECTS = 9  # that get a panel or a figure of their own


def where(study: Study, holds: Callable[[Run], object]) -> dict[str, Runs]:
    """By analysis, the runs for which `holds` is true."""
    analyses = study.results.analyses
    found = {name: list(filter(holds, runs.values())) for name, runs in analyses.items()}
    return {name: runs for name, runs in found.items() if runs}


def with_evidence(study: Study, *keys: str) -> dict[str, Runs]:
    return where(study, lambda run: run.stored_model and {*keys} <= {*run.model.decoder.evidence})


def with_protocol(study: Study, protocol: str) -> dict[str, Runs]:
    return where(study, lambda run: protocol in run.outcomes)


def grouped(analyses: Mapping[str, Runs], key: Callable[[Run], str]) -> dict[str, dict[str, Runs]]:
    """Analyses by `dataset` or by `task`."""
    groups: dict[str, dict[str, Runs]] = {}
    for name, runs in analyses.items():
        groups.setdefault(key(runs[0]), {})[name] = runs
    return groups


def dataset(run: Run) -> str:
    return run.identity.dataset or "the recordings"


def task(run: Run) -> str:
    """Analyses of the same task can be compared."""
    return f"{dataset(run)}, {' / '.join(run.classes)}"


def origin(*groups: Iterable[Run]) -> Origin:
    return least_real(run.identity for runs in groups for run in runs)


def bounded(subjects: Sequence[T], most: int = MOST_SUBJECTS) -> tuple[Sequence[T], str]:
    """The first few subjects, and a sentence to append if that leaves some out."""
    note = (
        f" Only the first {most} of {len(subjects)} subjects are drawn; for others, give "
        "'leanbci report' their files alone."
    )
    return subjects[:most], note if len(subjects) > most else ""


def bounded_plot(
    name: str, title: str, guide: str, runs: Runs, draw: Draw, most: int = MOST_SUBJECTS
) -> Plot:
    """A plot of the first few subjects, whose guide says so if that leaves some out."""
    shown, note = bounded(runs, most)
    return Plot(name, title, guide + note, origin(shown), partial(draw, shown))


def subject(run: Run, longest: int = 14) -> str:
    name = run.identity.subject
    return style.short(f"Subject {name}" if name.isdigit() else name, longest)


def first_open(section: Section, plots: Sequence[Plot], rest: str) -> Iterator[Placed]:
    """The first of a kind is shown, and the others are folded under the words `rest`."""
    if plots:
        yield section, plots[0]
    if plots[1:]:
        yield section, Fold(f"{rest} ({len(plots) - 1})", plots[1:])


def chapter_of(run: Run) -> Section:
    """By what its model selected."""
    decoder = run.model.decoder
    if "regions" in decoder.choices:
        return sections.CLASS_REGIONS
    if "criterion" in decoder.evidence:
        return sections.REGIONS
    return sections.CHANNELS if "f_scores" in decoder.evidence else sections.MODELS
