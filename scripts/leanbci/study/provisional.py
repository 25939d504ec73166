"""The tables and the report of a run that lacks some results. Each says what it lacks.

Snakemake does not start a job whose inputs are incomplete, so these are written after it.
"""

import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from leanbci import store
from leanbci.errors import InputError
from leanbci.report.blocks import Block, Failure, Study, Verbatim
from leanbci.report.findings import find
from leanbci.report.notes import NOTES_TEXT, notes_text
from leanbci.report.results import load_results
from leanbci.report.tables.build import build_table, overview_tables
from leanbci.report.tables.findings import FINDINGS_TEXT, findings_text, tally
from leanbci.report.tables.formats import write_scores, write_table
from leanbci.report.tables.table import ORIGIN_COLUMN, Table
from leanbci.study.gaps import Gap, Shortfall, named
from leanbci.study.plan import SELECTIONS, STAGES

SUBJECTS_COLUMN = "Subjects present"


def write_provisional(shortfall: Shortfall, with_errors: bool = True) -> list[str]:
    """Write what was asked for as far as it can be; returns lines that say what came of it."""
    plan, gaps = shortfall.plan, list(shortfall.gaps())
    if not gaps:  # a table or the report itself failed, and its log has been shown
        return []
    report, scores = plan.root / "report.html", plan.root / "scores.csv"
    wants_all = report in shortfall.unmade or scores in shortfall.unmade
    unmade = [name for name in plan.study.tables if plan.table_files([name])[0] in shortfall.unmade]
    built = {name: _table(shortfall, name) for name in (plan.study.tables if wants_all else unmade)}
    tables = {name: table for name, table in built.items() if table}
    partial = [name for name in unmade if name in tables]
    for name in partial:
        with _marked(plan.provisional_mark(name)):
            write_table(tables[name], plan.root / "tables" / name)
    if partial:
        gaps.append(Gap(f"Built without some subjects, as each says: {', '.join(partial)}.", ""))
    if absent := [name for name in built if name not in tables]:
        gaps.append(Gap(f"Not built: {', '.join(absent)}.", ""))
    said = gaps if with_errors else [gap._replace(errors=()) for gap in gaps]
    lines = [line for gap in said for line in (gap.what, *gap.errors, gap.remedy) if line]
    if wants_all and (files := _whole_runs(shortfall)):
        lines += _write_whole_study(shortfall, files, tables, gaps)
    return lines


def _table(shortfall: Shortfall, name: str) -> Table | None:
    """Over the subjects that no row lacks; None if that leaves a row empty."""
    plan = shortfall.plan
    rows = plan.study.tables[name]
    planned = list(dict.fromkeys(each for row in rows.values() for each in plan.subjects[row]))
    files = {subject: plan.table_inputs(name, [subject]) for subject in planned}
    present = [subject for subject in planned if all(map(shortfall.has, files[subject]))]
    if any(set(plan.subjects[row]).isdisjoint(present) for row in rows.values()):
        return None
    try:
        results = load_results(plan.table_inputs(name, present))
        table = build_table(results, name, rows, plan.study.published)
    except InputError:  # what its own job would say, once it has all of its inputs
        return None
    return table if present == planned else _without(table, present, planned)


def _without(table: Table, present: Sequence[str], planned: Sequence[str]) -> Table:
    """Say who is missing in the title and a note, and in a column, as the CSV has only those."""
    count = f"{len(present)} of {len(planned)}"
    missing = named([subject for subject in planned if subject not in present])
    note = f"Incomplete: the results of {missing} are missing. Means and tests are over the others."
    return replace(
        table,
        title=f"{table.title} (only {count} subjects)",
        header=(*table.header, SUBJECTS_COLUMN),
        rows=tuple((*row, count) for row in table.rows),
        notes=(note, *table.notes),
    )


def _whole_runs(shortfall: Shortfall) -> list[Path]:
    """The results of each analysis and subject that has all of them, with epochs and ERD maps."""
    plan, files = shortfall.plan, []
    unasked = set() if plan.root / "report.html" in shortfall.unmade else plan.idle_models()
    for name, subjects in plan.subjects.items():
        for subject in subjects:
            run = [*plan.results([name], STAGES, [subject]), plan.epochs_of(name, subject)]
            run = [path for path in run if path not in unasked]
            if all(map(shortfall.has, run)):
                files += run
    return [*files, *filter(shortfall.has, plan.erd_maps())] if files else []


def _write_whole_study(
    shortfall: Shortfall, files: Sequence[Path], tables: dict[str, Table], gaps: Sequence[Gap]
) -> list[str]:
    from leanbci.report.build import write_report  # Matplotlib is slow to import

    plan, results = shortfall.plan, load_results(files)
    planned = {name: len(subjects) for name, subjects in plan.subjects.items()}
    findings = find(results, plan.study.claims, plan.study.published)
    whole = overview_tables(results, tables, plan.study.published, planned, findings)
    overviews = {name: _incomplete(table, gaps) for name, table in whole.items()}
    said = [f"Findings from the rest: {tally(findings)}"] if findings else []
    if plan.root / "scores.csv" in shortfall.unmade:
        with _marked(plan.provisional_mark("scores")):
            write_scores(results, plan.root / "scores.csv")
            for name in {*plan.overviews} & {*overviews}:
                write_table(overviews[name], plan.root / "tables" / name)
            store.write_text(plan.root / NOTES_TEXT, notes_text(results))
            if findings:
                text = f"The study is incomplete.\n{findings_text(findings)}"
                store.write_text(plan.root / FINDINGS_TEXT, text)
    if plan.table_files([SELECTIONS])[0] in shortfall.unmade:
        with _marked(plan.provisional_mark(SELECTIONS)):
            write_table(overviews[SELECTIONS], plan.root / "tables" / SELECTIONS)
    if plan.root / "report.html" not in shortfall.unmade:
        return said
    for figure in (plan.root / "figures").glob("*.*"):  # as Snakemake clears an output folder
        figure.unlink()
    study = Study(results, tables | overviews, plan.study.file)
    title, headline, missing = plan.study.title, plan.study.headline, list(_blocks(gaps))
    with _marked(plan.provisional_mark("report")):
        failures = write_report(
            study, title, plan.root, False, missing, findings=findings, headline=headline
        )
    undrawn = [text for text in failures if text not in (gap.what for gap in gaps)]
    return [*undrawn, *said, f"Report of the rest: {plan.study.results_dir / 'report.html'}"]


def _incomplete(table: Table, gaps: Sequence[Gap]) -> Table:
    note = " ".join(["Incomplete.", *(gap.what for gap in gaps if gap.remedy)])
    at = len(table.header) - (table.header[-1] == ORIGIN_COLUMN)  # which has to stay the last
    return replace(
        table,
        title=f"{table.title} (incomplete)",
        header=(*table.header[:at], "Study", *table.header[at:]),
        rows=tuple((*row[:at], "incomplete", *row[at:]) for row in table.rows),
        notes=(note, *table.notes),
    )


def _blocks(gaps: Sequence[Gap]) -> Iterable[Block]:
    for gap in gaps:
        yield Failure(gap.what)
        if gap.remedy:
            yield Verbatim("\n".join([*gap.errors, gap.remedy]))


@contextmanager
def _marked(mark: Path) -> Iterator[None]:
    """Leave `mark` changed, and newer than what the block wrote, even if the block is cut short."""
    try:
        yield
    finally:
        now = time.time_ns()  # finer than the clock that stamps files
        store.write_text(mark, f"Written from incomplete results at {now} ns.\n")
        os.utime(mark, ns=(now, now))
