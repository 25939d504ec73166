"""Every accuracy with its interval and its chance threshold, the optimistic beside the unbiased."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from statistics import harmonic_mean
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from leanbci.evaluation.base import Score
from leanbci.evaluation.scoring import Decisions, from_totals
from leanbci.evaluation.statistics import (
    accuracy_interval,
    independent_trials,
    mean_interval,
)
from leanbci.recordings.trials import Identity, TrialInfo
from leanbci.report import style
from leanbci.report.blocks import Explained, Placed, Plot, Study
from leanbci.report.figures.common import dataset, origin
from leanbci.report.notes import unlike_subjects
from leanbci.report.results import Results, Run
from leanbci.report.sections import ACCURACY
from leanbci.report.tables.glossary import with_terms
from leanbci.report.tables.table import Cell, Number, Table, cell

_FEWEST_FOR_STUDENT = 5  # subjects; the spread of fewer is too uncertain to build on
_PLOT_GUIDE = (
    "The large point is the mean, and small points are subjects. The line is the 95 % interval "
    f"over subjects, or over trials for fewer than {_FEWEST_FOR_STUDENT} subjects. One subject "
    "who only guesses stays in the grey range 95 % of the time."
)
_MEANS_GUIDE = (
    f"The interval is Student's over subjects. With fewer than {_FEWEST_FOR_STUDENT} it is "
    "Wilson's over their trials, and says nothing about other people. 'Above chance' counts the "
    "subjects whose unbiased accuracy exceeds their own threshold, or whose balanced accuracy "
    "beats chance where their classes are unequal."
)
_SUBJECTS_GUIDE = (
    "Wilson's interval over trials. Guessing the commonest class exceeds the threshold at most 5 % "
    "of the time."
)
_NOTES = (
    "Optimistic: beside nested_cv, the published cv, which selects before it folds; beside "
    "transfer, the peak over time on the test trials.",
    "Folds share training trials, so after cross-validation the intervals and thresholds count "
    "half the trials as independent.",
)
_COLUMNS = ("Trials", "Accuracy", "95 % interval", "Chance threshold")
_BALANCED = "Balanced accuracy"
_MEANS_HEADER = ("Analysis", "Protocol", "Subjects", *_COLUMNS, "Above chance", "Optimistic")
_SUBJECTS_HEADER: tuple[str, ...] = ("Analysis", "Protocol", "Subject", *_COLUMNS, "Optimistic")
_ROWS_IN_A_PLOT = 30
_CROSS_VALIDATED = ("cv", "nested_cv", "pair_cv", "shared_montage")


class Accuracy(NamedTuple):
    """Of one subject under one protocol."""

    run: Run
    n_trials: int
    independent: int  # as many independent trials would be as uncertain
    threshold: float
    unbiased: float | None
    optimistic: float | None


Groups = Mapping[tuple[str, str], Sequence[Accuracy]]  # by analysis and protocol


def accuracy(study: Study) -> Iterator[Placed]:
    infos = _infos(study.results)
    by_dataset: dict[str, dict[tuple[str, str], Sequence[Accuracy]]] = defaultdict(dict)
    for key, group in accuracies(study.results).items():
        by_dataset[dataset(group[0].run)][key] = group
    for name, groups in by_dataset.items():
        data = origin(each.run for group in groups.values() for each in group)
        items = list(groups.items())
        tests = {key: [_tested(it.run, key[1], infos)[1] for it in group] for key, group in items}
        for first in range(0, len(items), _ROWS_IN_A_PLOT):
            draw = partial(_draw, dict(items[first : first + _ROWS_IN_A_PLOT]))
            title = f"Accuracy on {name}, continued" if first else f"Accuracy on {name}"
            yield ACCURACY, Plot(f"accuracy-{name}", title, _PLOT_GUIDE, data, draw)
        rows = tuple((*key, *_mean_row(group, tests[key])) for key, group in items)
        runs = {analysis: study.results.analyses[analysis] for analysis, _ in groups}
        mixed = (f"In '{key}', {note}." for key in runs for note in unlike_subjects(runs[key]))
        table = Table(f"Mean accuracy on {name}", _MEANS_HEADER, rows, data, (*mixed, *_NOTES))
        yield ACCURACY, Explained(with_terms(table), _MEANS_GUIDE, folded=len(by_dataset) > 1)
        rows = tuple((*key, *_subject_row(each)) for key, group in items for each in group)
        header = _SUBJECTS_HEADER
        balanced = [it.get("balanced") for group in tests.values() for it in group]
        if any(balanced):
            header = (*header, _BALANCED)
            rows = tuple((*row, cell(value, 3)) for row, value in zip(rows, balanced, strict=True))
        table = Table(f"Each subject's accuracy on {name}", header, rows, data, _NOTES)
        yield ACCURACY, Explained(table, _SUBJECTS_GUIDE, folded=True)


def accuracies(results: Results) -> Groups:
    infos, groups = _infos(results), defaultdict(list)
    for run in results.runs():
        for protocol in run.outcomes:
            if protocol == "cv" and "nested_cv" in run.outcomes:
                continue
            if found := _accuracy(run, protocol, infos):
                groups[run.analysis, protocol].append(found)
    return groups


def _accuracy(run: Run, protocol: str, infos: Mapping[Identity, TrialInfo]) -> Accuracy | None:
    unbiased, optimistic = scores_by_bias(run, protocol)
    if not (n_trials := sum(score.n_trials for score in unbiased or optimistic)):
        return None
    values = _mean([s.value for s in unbiased]), _mean([s.value for s in optimistic])
    independent, scores = _tested(run, protocol, infos)
    return Accuracy(run, n_trials, independent, scores["chance_threshold"], *values)


def _infos(results: Results) -> dict[Identity, TrialInfo]:
    return {trials.identity: trials.info for trials in results.trials}


def _tested(
    run: Run, protocol: str, infos: Mapping[Identity, TrialInfo]
) -> tuple[int, dict[str, Any]]:
    """The independent trials, and the scorer's summary; with `balanced` where that is shown."""
    unbiased, optimistic = scores_by_bias(run, protocol)
    if stored := [*run.outcomes[protocol].decisions.values()]:
        decisions = Decisions.joined(stored)
        scores = decisions.summary()
        if unbiased and scores["unequal_classes"]:
            scores["balanced"] = scores["balanced_accuracy"]
        return decisions.independent(), scores
    n_trials = sum(score.n_trials for score in unbiased or optimistic)
    independent = independent_trials(n_trials, protocol in _CROSS_VALIDATED)
    value = _mean([score.value for score in unbiased]) or 0
    return independent, from_totals(value, independent, _commonest_share(run, infos))


def scores_by_bias(run: Run, protocol: str) -> tuple[list[Score], list[Score]]:
    """A protocol's unbiased accuracies, one a session, and their optimistic counterparts."""
    scores = run.outcomes[protocol].scores
    twin = run.outcomes["cv"].scores if protocol == "nested_cv" and "cv" in run.outcomes else ()
    plain = [each for each in scores if each.metric == "accuracy"]
    wanted = ("accuracy", "accuracy_peak")
    return (
        [score for score in plain if not score.optimistic]
        or [score for score in scores if score.metric == "accuracy_nested"],
        [score for score in (*scores, *twin) if score.metric in wanted and score.optimistic],
    )


def _commonest_share(run: Run, infos: Mapping[Identity, TrialInfo]) -> float:
    """The best that guessing can do, for a result that was stored without its decisions."""
    labels = infos[run.identity].labels if run.identity in infos else np.array(run.classes)
    counts = [np.count_nonzero(labels == name) for name in run.classes]
    return max(counts) / sum(counts)


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None


def _interval(group: Sequence[Accuracy]) -> tuple[float, float]:
    """Of the unbiased accuracy, or of the optimistic one where there is no other."""
    values = [e.unbiased for e in group if e.unbiased is not None]
    values = values or [e.optimistic for e in group if e.optimistic is not None]
    if len(values) < _FEWEST_FOR_STUDENT:
        as_many = len(values) * harmonic_mean([each.independent for each in group])  # same variance
        return accuracy_interval(float(np.mean(values)), round(as_many))
    low, high = mean_interval(values)
    return max(low, 0.0), min(high, 1.0)


def _cells(group: Sequence[Accuracy]) -> tuple[Cell, ...]:
    unbiased, interval = _mean([each.unbiased for each in group]), str(cell(_interval(group)))
    counts = sorted({each.n_trials for each in group})
    return (
        Number(counts[0], 0) if len(counts) == 1 else cell((counts[0], counts[-1]), 0),
        "no unbiased run" if unbiased is None else Number(unbiased, 3),
        f"{interval} (optimistic)" if unbiased is None else interval,
        Number(float(np.median([each.threshold for each in group])), 3),
    )


def _mean_row(group: Sequence[Accuracy], tests: Sequence[Mapping[str, Any]]) -> tuple[Cell, ...]:
    pairs = zip(group, tests, strict=True)
    above = [test["beats_chance"] for each, test in pairs if each.unbiased is not None]
    optimistic = cell(_mean([each.optimistic for each in group]), 3)
    return Number(len(group), 0), *_cells(group), cell(sum(above) if above else None, 0), optimistic


def _subject_row(each: Accuracy) -> tuple[Cell, ...]:
    return each.run.identity.subject, *_cells([each]), cell(each.optimistic, 3)


def _draw(groups: Groups) -> Figure:
    figure, (ax,) = style.panels(size=(5.0, 0.24 * len(groups) + 0.2))
    for row, group in enumerate(groups.values()):
        ax.barh(row, np.median([each.threshold for each in group]), 1, color="#e9ebef")
        values = [each.unbiased for each in group if each.unbiased is not None]
        spread = np.linspace(-0.3, 0.3, len(values) + 2)[1:-1]
        size = 6 if len(values) < 20 else 3.5
        ax.plot(values, row + spread, ".", color=style.COLOURS[6], markersize=size, mew=0)
        ax.plot(_interval(group), [row, row], color=style.COLOURS[0], linewidth=1)
        for column, optimistic in ((values, False), ([each.optimistic for each in group], True)):
            if (mean := _mean(column)) is not None:
                ax.plot(mean, row, markersize=6, clip_on=False, **style.series(0, optimistic))
    labels = [f"{style.short(analysis, 36)}, {protocol}" for analysis, protocol in groups]
    ax.set_yticks(range(len(groups)), labels)
    ax.set(xlim=(0, 1.01), ylim=(len(groups) - 0.5, -0.5), xlabel="Accuracy (share of trials)")
    ax.set_xticks(np.linspace(0, 1, 6))
    ax.tick_params(axis="y", length=0)
    keys = {"a subject": style.key(marker=".", color=style.COLOURS[6])}
    chance = {"chance": style.key(marker="s", color="#dfe2e7", markersize=9)}
    style.legend(figure, {**style.bias_keys(), **keys, **chance})
    return figure
