"""`leanbci tables`."""

from pathlib import Path
from typing import Any

import click

from leanbci.cli.common import FOLDER, names_option, out_option, settings_option
from leanbci.errors import unknown
from leanbci.report.results import load_results
from leanbci.report.tables.build import build_tables
from leanbci.report.tables.formats import write_scores, write_table

files_argument = click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
table_option = settings_option(
    "--table", "wanted", help="A table and the analyses of its rows: table_6_5=tfdf,fscore."
)
published_option = click.option(
    "--published", is_flag=True, help="The data are the thesis's: show its values beside ours."
)


@click.command("tables")
@files_argument
@table_option
@published_option
@names_option("--only", help="Write only these tables; `scores` stands for scores.csv.")
@out_option("The folder for scores.csv and tables/.", FOLDER)
def command(
    files: tuple[Path, ...],
    wanted: dict[str, Any],
    published: bool,
    only: tuple[str, ...],
    out: Path,
) -> None:
    """Turn FILES (epochs, models and results, or folders of them) into tables.

    Writes the tidy scores.csv, and each table as CSV, Markdown and LaTeX.

    \b
    Example:
      leanbci tables model.h5 transfer.h5 --table table_6_5=tfdf --published --out results
    """
    results = load_results(files)
    tables = build_tables(results, wanted, published)
    if strangers := [name for name in only if name not in (*tables, "scores")]:
        raise unknown("table", strangers[0], (*tables, "scores"))
    for name in only or ("scores", *tables):
        if name == "scores":
            write_scores(results, out / "scores.csv")
            click.echo(out / "scores.csv")
        else:
            write_table(tables[name], out / "tables" / name)
            click.echo(out / "tables" / f"{name}.md")
