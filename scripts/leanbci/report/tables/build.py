"""From results and a study's list of tables to finished tables."""

from collections.abc import Mapping
from typing import Any

from leanbci.errors import InputError, unknown
from leanbci.report.results import Results
from leanbci.report.tables import labelled_rows, layout_of, overview
from leanbci.report.tables.published import Published, published_table
from leanbci.report.tables.table import Table
from leanbci.report.tables.view import View


def overview_names(published: bool) -> tuple[str, ...]:
    return ("summary", "selections", "trials", *(("agreement", "t_tests") if published else ()))


def build_tables(results: Results, wanted: Mapping[str, Any], published: bool) -> dict[str, Table]:
    """The `wanted` tables (name -> analyses, as in a study), then those of `overview_names`."""
    tables = {name: _build(results, name, rows, published) for name, rows in wanted.items()}
    general = {
        "summary": overview.summary(results),
        "selections": overview.selections(results),
        "trials": overview.trials(results),
        "agreement": overview.agreement(results, tables),
        "t_tests": overview.t_tests(results, tables),
    }
    return tables | {name: general[name] for name in overview_names(published)}


def _build(results: Results, name: str, analyses: Any, published: bool) -> Table:
    rows = {}
    for label, analysis in labelled_rows(name, analyses).items():
        if analysis not in results.analyses:
            raise unknown(f"analysis for {name}", analysis, results.analyses)
        rows[label] = results.analyses[analysis]
    layout = layout_of(name)
    view = View(layout.title, rows, results, published_table(name) if published else Published())
    try:
        return layout.build(view)
    except KeyError as error:
        cause = f"{name} needs {error} from each of its analyses, and one does not have it"
        raise InputError(cause, "Give it analyses of the methods that it is about.") from error
