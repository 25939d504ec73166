"""`leanbci report`."""

from pathlib import Path
from typing import Any

import click
from threadpoolctl import threadpool_limits

from leanbci.cli.common import FILE, FOLDER, collect_garbage_seldom, cores_option, out_option
from leanbci.cli.tables import findings_of, results_options
from leanbci.errors import unknown
from leanbci.parallel import using_cores
from leanbci.report.blocks import Failure, Study
from leanbci.report.results import load_results
from leanbci.report.tables.build import build_tables


@click.command("report")
@results_options
@click.option("--title", default="Results", show_default=True, help="The page's heading.")
@click.option("--study", "study_file", type=FILE, help="A study file to quote as provenance.")
@click.option("--headline", default="summary", show_default=True, help="The table to show first.")
@click.option(
    "--link-tables", is_flag=True, help="Link to the files that `leanbci tables` writes there."
)
@cores_option
@out_option("The folder for report.html and figures/.", FOLDER)
def command(
    files: tuple[Path, ...],
    wanted: dict[str, Any],
    published: bool,
    title: str,
    study_file: Path | None,
    out: Path,
    cores: int | None = None,
    claims: dict[str, Any] | None = None,
    keep_going: bool = False,
    headline: str = "summary",
    link_tables: bool = False,
) -> None:
    """Turn FILES (epochs, models, results and ERD/ERS maps, or folders of them) into a report.

    Writes report.html, one file that opens offline, and each figure as PDF and PNG.

    \b
    Example:
      leanbci report epochs.h5 model.h5 transfer.h5 erd.h5 --out results
    """
    from leanbci.report.build import write_report  # Matplotlib is slow to import

    collect_garbage_seldom()
    results = load_results(files)
    findings = findings_of(results, claims, published)
    unmade: list[str] = []
    tables = build_tables(results, wanted, published, findings, unmade if keep_going else None)
    if headline not in (known := (*wanted, *tables)):
        raise unknown("headline table", headline, known)
    study = Study(results, tables, study_file)
    missing = [*map(Failure, unmade)]
    strict = bool(click.get_current_context().meta.get("debug"))
    with threadpool_limits(1), using_cores(cores):
        failures = write_report(
            study,
            title,
            out,
            strict,
            missing,
            findings=findings,
            headline=headline,
            link_tables=link_tables,
        )
    for failure in failures:
        click.echo(f"Warning: {failure}", err=True)
    click.echo(out / "report.html")
