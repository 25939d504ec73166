"""`leanbci init`."""

import shlex
from pathlib import Path

import click

from leanbci import store
from leanbci.cli.common import FILE
from leanbci.errors import InputError
from leanbci.project import PACKAGE

_SHEET = """\
subject\tsession\trole\tpath
anna\t1\ttrain\tanna/first_day.edf
anna\t2\ttest\tanna/second_day.edf
"""


@click.command("init")
@click.argument("study", type=FILE, default="study.yaml")
def command(study: Path) -> None:
    """Write a commented STUDY file, and beside it a sheet for your recordings if there is none.

    \b
    Example:
      leanbci init study.yaml
    """
    if study.exists():
        raise InputError("exists already", "Name another file, or delete this one.", study)
    if not (sheet := study.with_name("recordings.tsv")).exists():
        store.write_text(sheet, _SHEET)
    store.write_text(study, (PACKAGE / "study" / "starter.yaml").read_text(encoding="utf-8"))
    click.echo(f"List your recordings in {sheet}, then: leanbci run {shlex.quote(str(study))}")
