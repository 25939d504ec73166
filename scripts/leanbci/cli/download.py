"""`leanbci download`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from leanbci.cli.common import FOLDER, names_option, settings_option
from leanbci.datasets import SOURCES
from leanbci.datasets.base import Remote, Source
from leanbci.datasets.download import check_reachable, fetch, with_mirrors
from leanbci.errors import InputError, unknown
from leanbci.options import build


@click.command("download")
@click.argument("name", metavar="SOURCE")
@click.option("--out", type=FOLDER, help="The dataset's own folder.  [default: data/SOURCE]")
@names_option("--subjects", help="The subjects to fetch.  [default: all]")
@click.option("--file", metavar="NAME", help="Fetch only the file of this name.")
@click.option(
    "--mirror",
    "mirrors",
    metavar="URL",
    multiple=True,
    help="A base address to use in place of the dataset's own. Repeat it for several.",
)
@settings_option("--option", "options", help="An option of the dataset, such as task=executed.")
def command(
    name: str,
    out: Path | None,
    subjects: tuple[str, ...],
    file: str | None,
    mirrors: tuple[str, ...],
    options: dict[str, Any],
) -> None:
    """Fetch the files of a public dataset that are neither in its folder nor in MNE's cache.

    SOURCE is bci4_2a, bci4_2b, bci3_3a, bci3_4a, eegmmidb or moabb. Each has its own terms of
    use, which docs/datasets.md gives.

    \b
    Example:
      leanbci download eegmmidb --subjects S001,S002 --out data/eegmmidb
    """
    source, folder = build(SOURCES[name], options, name), out or Path("data", name)
    if source.fetches_itself:
        if file or mirrors:
            raise InputError(f"'{name}' takes no --file or --mirror", "Name only --subjects.")
        for subject in subjects or source.all_subjects():
            click.echo(f"Subject {subject}: {len(source.read(folder, subject))} trials are at hand")
        return
    if not any(map(source.remotes, source.all_subjects())):
        raise InputError(f"'{name}' has nothing to download", "Name a public dataset; see --help.")
    subjects = tuple(dict.fromkeys(subjects)) or source.all_subjects()
    remotes = [remote for subject in subjects for remote in source.missing(folder, subject)]
    if file:
        remotes = _named(file, remotes, source, subjects, folder)
    remotes = [with_mirrors(remote, mirrors) for remote in remotes]
    if len(remotes) > 1:
        check_reachable({folder: remotes})
    for remote in remotes:
        click.echo(f"Downloaded {fetch(remote, folder)}")
    if not remotes:
        places = dict.fromkeys(it for each in subjects for it in source.places(folder, each))
        where = " and ".join(map(str, places or [folder]))
        click.echo(f"Nothing to download: {file or 'every file'} is in {where}")


def _named(
    file: str, missing: list[Remote], source: Source, subjects: Sequence[str], folder: Path
) -> list[Remote]:
    """The download of this name, or none if it is there already."""
    if (folder / file).is_file():
        return []
    usual = [remote for subject in subjects for remote in source.remotes(subject)]
    by_name = {remote.name: remote for remote in usual + missing}
    if file not in by_name:
        raise unknown("file", file, by_name)
    return [by_name[file]] if by_name[file] in missing else []
