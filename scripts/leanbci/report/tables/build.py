"""From results and a study's list of tables to finished tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from leanbci.errors import InputError, unknown
from leanbci.report.findings import Finding
from leanbci.report.results import Results
from leanbci.report.tables import labelled_rows, layout_of, live, matched_rows, overview
from leanbci.report.tables.findings import NAMES, findings_tables
from leanbci.report.tables.glossary import with_terms
from leanbci.report.tables.published import Published, published_table
from leanbci.report.tables.roles import Facts
from leanbci.report.tables.table import Table
from leanbci.report.tables.view import View


def overview_names(
    published: bool, has_claims: bool = False, was_live: bool = False
) -> tuple[str, ...]:
    against_thesis = ("agreement", "t_tests") if published else ()
    optional = *against_thesis, *(NAMES if has_claims else ()), *([live.NAME] if was_live else ())
    return ("summary", "selections", "trials", *optional)


def build_tables(
    results: Results,
    wanted: Mapping[str, Any],
    published: bool,
    findings: Sequence[Finding] = (),
    failures: list[str] | None = None,
) -> dict[str, Table]:
    """The `wanted` tables (name -> analyses, as in a study), then those of `overview_names`.

    Given a list of `failures`, a table that cannot be made is named there, and left out.
    """
    tables = {}
    for name, rows in wanted.items():
        try:
            tables[name] = build_table(results, name, rows, published)
        except InputError as error:
            if failures is None:
                raise
            failures.append(f"The table {name} could not be made: {error}")
    return tables | overview_tables(results, tables, published, findings=findings)


def overview_tables(
    results: Results,
    tables: Mapping[str, Table],
    published: bool,
    planned: Mapping[str, int] | None = None,
    findings: Sequence[Finding] = (),
) -> dict[str, Table]:
    """`planned` has each analysis's number of subjects, where the results may lack some."""
    general = {
        "summary": with_terms(overview.summary(results, planned)),
        "selections": overview.selections(results),
        "trials": overview.trials(results),
        "agreement": overview.agreement(results, tables),
        "t_tests": overview.t_tests(results, tables),
        live.NAME: live.live(results),
        **findings_tables(findings),
    }
    names = overview_names(published, bool(findings), bool(general[live.NAME].rows))
    return {name: general[name] for name in names}


def build_table(results: Results, name: str, analyses: Any, published: bool) -> Table:
    given, facts = labelled_rows(name, analyses), {}
    for analysis in given.values():
        if analysis not in results.analyses:
            raise unknown(f"analysis for {name}", analysis, results.analyses)
        facts[analysis] = Facts.of(next(iter(results.analyses[analysis].values())))
    rows = {key: results.analyses[each] for key, each in matched_rows(name, given, facts).items()}
    layout = layout_of(name)
    view = View(layout.title, rows, results, published_table(name) if published else Published())
    if layout.roles and (others := [label for label in rows if label not in layout.roles]):
        view.notes.append(f"Not among this table's usual rows: {', '.join(others)}.")
    try:
        return with_terms(layout.build(view))
    except KeyError as error:
        cause = f"{name} needs {error} from each of its analyses, and one does not have it"
        raise InputError(cause, "Give it analyses of the methods that it is about.") from error
