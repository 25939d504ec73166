"""What a table function works with: it adds our lines, and the published ones follow."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from leanbci.methods.metrics import paired_t_test
from leanbci.recordings.text import natural_order
from leanbci.recordings.trials import Origin
from leanbci.report.notes import unlike_subjects
from leanbci.report.results import Results, Run, least_real
from leanbci.report.tables.published import Published
from leanbci.report.tables.roles import Role
from leanbci.report.tables.table import QUOTED as QUOTED
from leanbci.report.tables.table import THESIS as THESIS
from leanbci.report.tables.table import Cell, Comparison, PairedTest, Table, Value, cell
from leanbci.words import counted

MEAN, ELECTRODES = "Mean", "#E"  # the columns that are no subject
OURS, OPTIMISTIC, UNBIASED = "ours", "ours, optimistic", "ours, unbiased"
PEAK_NOTE = (
    "Optimistic: the peak over a sliding window, picked on the test trials, as in the thesis and "
    "the competition. Unbiased: one decision a trial, at the window chosen in training."
)


class Line(NamedTuple):
    """One quantity from one source, by column."""

    label: str
    source: str
    values: Mapping[str, Value]
    digits: int = 2
    part: str = ""  # where a subject takes several rows: the session, say
    quantity: str = ""


@dataclass
class View:
    title: str
    rows: dict[str, dict[str, Run]]  # label -> subject -> run
    results: Results
    published: Published
    lines: list[Line] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    tests: list[PairedTest] = field(default_factory=list)

    @property
    def origin(self) -> Origin:
        return least_real(run.identity for runs in self.rows.values() for run in runs.values())

    @property
    def subjects(self) -> list[str]:
        return sorted({name for runs in self.rows.values() for name in runs}, key=natural_order)

    @property
    def first(self) -> dict[str, Run]:
        return next(iter(self.rows.values()))

    def add(
        self,
        label: str,
        values: Mapping[str, Value],
        quantity: str,
        *,
        digits: int = 2,
        part: str = "",
        unbiased: Mapping[str, Value] | None = None,
    ) -> None:
        """Our line, the unbiased one if ours is optimistic, and the thesis's if there is one."""
        printed = self.published.rows.get(f"{label} / {part}" if part else label)
        sources = {OURS: values} if unbiased is None else {OPTIMISTIC: values, UNBIASED: unbiased}
        for source, each in (sources | ({THESIS: printed} if printed else {})).items():
            self.lines.append(Line(label, source, each, digits, part, quantity))

    def add_quoted(self) -> None:
        self.lines += [Line(label, QUOTED, row) for label, row in self.published.quoted.items()]
        if self.published.quoted:
            self.notes.append("Quoted: other groups' results as the thesis gives them, not rerun.")

    def across(self, corner: str, columns: Sequence[str]) -> Table:
        """A row for each line."""
        rows = [
            (line.label, line.source, *(self._cell(line, key) for key in columns))
            for line in self.lines
        ]
        if subjects := [key for key in columns if key in self.subjects]:
            span = f"columns {subjects[0]} to {subjects[-1]} are subjects"
            self.notes.insert(
                0, f"The {span if subjects[1:] else f'column {subjects[0]} is a subject'}."
            )
        return self.table((corner, "Source", *columns), rows)

    def down(self, corner: str, keys: Sequence[str], part_name: str = "") -> Table:
        """A row for each key and part, and a column for each label and source."""
        columns = dict.fromkeys((line.label, line.source) for line in self.lines)
        parts = dict.fromkeys(line.part for line in self.lines)
        lines = {(line.label, line.source, line.part): line for line in self.lines}
        rows = []
        for key, part in product(keys, parts):
            cells = [self._cell(lines.get((*column, part)), key) for column in columns]
            rows.append([key, part, *cells] if part_name else [key, *cells])
        names = [f"{label} ({source})" for label, source in columns]
        return self.table([corner, part_name, *names] if part_name else [corner, *names], rows)

    def table(self, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Table:
        mixed = (
            f"In '{key}', {it}." for key in self.rows for it in unlike_subjects(self.rows[key])
        )
        notes = tuple(dict.fromkeys([*self.notes, *mixed, self.published.note, self._setting()]))
        tests = [*filter(None, map(self._test, self.published.tests)), *self.tests]
        cells = tuple(map(tuple, rows))
        table = Table(self.title, tuple(header), cells, self.origin, notes, tuple(tests))
        return replace(table, comparisons=self.comparisons(), unbiased=self._unbiased())

    def comparisons(self) -> tuple[Comparison, ...]:
        if self.origin == "simulated":
            return ()
        printed = {(each.label, each.part): each for each in self.lines if each.source == THESIS}
        found = []
        for line in self.lines:
            other = printed.get((line.label, line.part))
            if other and line.source in (OURS, OPTIMISTIC):
                for key, ours in line.values.items():
                    theirs = None if key == ELECTRODES else other.values.get(key)
                    if not (isinstance(ours, str | None) or isinstance(theirs, str | None)):
                        found.append(Comparison(line.label, key, ours, theirs, line.quantity))
        return tuple(found)

    def _unbiased(self) -> dict[tuple[str, str], float]:
        fair = {line.label: line.values for line in self.lines if line.source == UNBIASED}
        return {
            (line.label, key): value
            if isinstance(value := fair[line.label].get(key), float)
            else np.nan
            for line in self.lines
            if line.source == OPTIMISTIC and line.label in fair
            for key in line.values
        }

    def _setting(self) -> str:
        """Which data the rows are of, and what they were trained on where all agree in that."""
        runs = [run for runs in self.rows.values() for run in runs.values()]
        datasets = ", ".join(
            dict.fromkeys(run.identity.dataset or "the recordings" for run in runs)
        )
        classes = "; ".join(dict.fromkeys(" / ".join(run.classes) for run in runs))
        said = f"Data: {datasets}, {counted(len(self.subjects), 'subject')}, {classes}."
        models = [run.model for run in runs if run.stored_model]
        if models and all(it.split.get("sessions") == "best" and it.by_session for it in models):
            most = max(len(it.by_session) for it in models)
            said += (
                f" Each model is trained on the one of {most} sessions that cross-validates best."
            )
        elif models and all(it.split.get("hold_out") == "second_half" for it in models):
            said += " The first half of each class trains, and the second is held out."
        return said

    def _cell(self, line: Line | None, key: str) -> Cell:
        if line is None:
            return ""
        if key != MEAN:
            return cell(line.values.get(key), line.digits)
        if line.source in (THESIS, QUOTED):  # never a mean of ours over some of its subjects
            if MEAN in line.values and line.values.keys() - {MEAN, ELECTRODES} != {*self.subjects}:
                self.notes.append("A printed mean is over all of the thesis's subjects.")
            return cell(line.values.get(MEAN), line.digits)
        numbers = [line.values.get(subject) for subject in self.subjects]
        numbers = [value for value in numbers if isinstance(value, int | float)]
        return cell(float(np.mean(numbers)), line.digits or 1) if numbers else ""  # type: ignore[arg-type]

    def _test(self, test: Mapping[str, Any]) -> PairedTest | None:
        """A test that the text reports, on our values. Simulated ones meet no quoted ones."""
        if isinstance(test["p"], list):  # by subject: the table's own function runs these
            return None
        quoted = () if self.origin == "simulated" else (QUOTED,)
        first, second = self._pairs(test, (OURS, OPTIMISTIC, *quoted))
        if not first:
            return None
        name = " vs ".join(test["of"])
        if "without" in test:
            name += f", without {test['without']}"
        p_unbiased = paired_t_test(*self._pairs(test, (UNBIASED,)))
        return PairedTest(name, len(first), paired_t_test(first, second), p_unbiased, test["p"])

    def _pairs(self, test: Mapping[str, Any], sources: Sequence[str]) -> tuple[list[Any], ...]:
        first, second = (
            {
                (key, line.part): line.values[key]
                for line in self.lines
                if line.label == label and line.source in sources
                for key in self.subjects
                if key in line.values and key != test.get("without")
            }
            for label in test["of"]
        )
        shared = [key for key in first if key in second]
        return [first[key] for key in shared], [second[key] for key in shared]


@dataclass(frozen=True)
class Layout:
    """A kind of table, and what a study must give it."""

    title: str
    rows: tuple[str, ...]  # the labels that a study fills with analyses; none: any labels
    protocols: tuple[str, ...]  # that each of those analyses must run
    build: Callable[[View], Table]
    needs_every_row: bool = False
    needs_epochs: bool = False
    also_shows: tuple[str, ...] = ()  # protocols that it uses where an analysis runs them
    roles: Mapping[str, Role] = field(default_factory=dict)  # by row, what its analysis must be
    chapter: str = ""  # of the thesis, where the table's name does not say
    methods: tuple[str, ...] = ()  # that it can describe, if not every one
    alike: tuple[str, ...] = ()  # keys of a study's analyses in which its rows must agree
    needs_one_of: tuple[str, ...] = ()  # protocols, of which all its analyses must share one
    pairs_subjects: bool = False  # it needs subjects whom every row has


def layout(
    title: str,
    rows: Sequence[str] | Mapping[str, Role] = (),
    protocols: Sequence[str] = (),
    **needs: Any,
) -> Callable[[Callable[[View], Table]], Layout]:
    """Give `rows` with their roles wherever the table shows the labels."""
    roles = rows if isinstance(rows, Mapping) else {}
    return lambda build: Layout(title, tuple(rows), tuple(protocols), build, roles=roles, **needs)


def scores(runs: Mapping[str, Run], protocol: str, metric: str) -> dict[str, float]:
    return {subject: run.score(protocol, metric) for subject, run in runs.items()}


def choices(runs: Mapping[str, Run], name: str) -> dict[str, Any]:
    return {subject: run.model.decoder.choices.get(name) for subject, run in runs.items()}


def peak_kappas(view: View) -> Table:
    """Each row's transfer kappa by the competition's rule, with the unbiased one under it."""
    for label, runs in view.rows.items():
        peak, fixed = (scores(runs, "transfer", metric) for metric in ("kappa_peak", "kappa"))
        view.add(label, peak, "kappa", unbiased=fixed)
    view.notes.append(PEAK_NOTE)
    view.add_quoted()
    return view.across("Method", [*view.subjects, MEAN])
