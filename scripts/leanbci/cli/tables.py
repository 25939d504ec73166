"""`leanbci tables`."""

from pathlib import Path
from typing import Any

import click

from leanbci import store
from leanbci.cli.common import FOLDER, names_option, option_group, out_option, settings_option
from leanbci.errors import unknown
from leanbci.evaluation.claims import Claim
from leanbci.options import build, require
from leanbci.report.findings import Finding, find
from leanbci.report.notes import NOTES_TEXT, notes_text
from leanbci.report.results import Results, load_results
from leanbci.report.tables import live
from leanbci.report.tables.build import build_tables
from leanbci.report.tables.findings import FINDINGS_TEXT, findings_text
from leanbci.report.tables.formats import write_frame, write_scores, write_table

files_argument = click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
table_option = settings_option(
    "--table", "wanted", help="A table and the analyses of its rows: table_6_5=tfdf,fscore."
)
claim_option = settings_option(
    "--claim", "claims", help='A claim, as in a study: lead={"says": "...", "compare": ["a", "b"]}.'
)
published_option = click.option(
    "--published", is_flag=True, help="The data are the thesis's: show its values beside ours."
)
_keep_going_option = click.option(
    "--keep-going", is_flag=True, help="Leave out a table that cannot be made, with a warning."
)
results_options = option_group(
    files_argument, table_option, claim_option, published_option, _keep_going_option
)


@click.command("tables")
@results_options
@names_option(
    "--only",
    help="Write only these tables; `scores` stands for scores.csv, "
    "and `decisions` for decisions.csv, a row for each held-out decision.",
)
@out_option("The folder for scores.csv and tables/.", FOLDER)
def command(
    files: tuple[Path, ...],
    wanted: dict[str, Any],
    published: bool,
    only: tuple[str, ...],
    out: Path,
    claims: dict[str, Any] | None = None,
    keep_going: bool = False,
) -> None:
    """Turn FILES (epochs, models and results, or folders of them) into tables.

    Writes the tidy scores.csv, and each table as CSV, Markdown and LaTeX.

    \b
    Example:
      leanbci tables model.h5 transfer.h5 --table table_6_5=tfdf --published --out results
    """
    results = load_results(files)
    findings = findings_of(results, claims, published)
    failures: list[str] = []
    tables = build_tables(results, wanted, published, findings, failures if keep_going else None)
    for failure in failures:
        click.echo(f"Warning: {failure}", err=True)
    if live.NAME in only:  # a study asks for it before it knows whether any trial had feedback
        tables.setdefault(live.NAME, live.live(results))
    if strangers := [name for name in only if name not in (*tables, "scores", "decisions")]:
        raise unknown("table", strangers[0], (*tables, "scores", "decisions"))
    for name in only or ("scores", *tables):
        if name == "scores":
            write_scores(results, out / "scores.csv")
            store.write_text(out / NOTES_TEXT, notes_text(results))
            click.echo(out / "scores.csv")
        elif name == "decisions":
            write_frame(results.decisions(), out / "decisions.csv")
            click.echo(out / "decisions.csv")
        else:
            write_table(tables[name], out / "tables" / name)
            click.echo(out / "tables" / f"{name}.md")
        if name == "findings":
            store.write_text(out / FINDINGS_TEXT, findings_text(findings))


def findings_of(results: Results, claims: dict[str, Any] | None, published: bool) -> list[Finding]:
    for name, entry in (claims or {}).items():
        is_whole = isinstance(entry, dict) and {"says", "compare"} <= entry.keys()
        require(is_whole, f"--claim {name}", entry, "a JSON object with `says` and `compare`")
    built = {name: build(Claim, entry, f"claim '{name}'") for name, entry in (claims or {}).items()}
    return find(results, built, published)
