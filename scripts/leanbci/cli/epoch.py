"""`leanbci epoch`."""

from dataclasses import asdict, replace
from pathlib import Path
from time import process_time
from typing import Any

import click

from leanbci import store
from leanbci.cli.common import FOLDER, out_option, settings_option
from leanbci.datasets import SOURCES
from leanbci.errors import blame, refuse_broken_links
from leanbci.options import build
from leanbci.recordings.exclusions import exclusions_in_words
from leanbci.recordings.trials import Identity


@click.command("epoch")
@click.argument("source")
@click.argument("folder", type=FOLDER)
@click.option("--subject", required=True, help="As the dataset names it: 1, aa, S001.")
@click.option("--dataset", help="A name for the dataset in the results; SOURCE if none.")
@settings_option("--option", "options", help="An option of the source.")
@out_option("The epochs file to write.")
def command(
    source: str, folder: Path, subject: str, dataset: str | None, options: dict[str, Any], out: Path
) -> None:
    """Cut one subject's recordings in FOLDER into trials, with time zero at the cue.

    SOURCE is a public dataset (bci4_2a, bci4_2b, bci3_3a, bci3_4a, eegmmidb, moabb), or `epochs`,
    `sheet` or `bids` for your own files.

    \b
    Example:
      leanbci epoch bci4_2b data/bci4_2b --subject 1 --out epochs.h5
    """
    reader = build(SOURCES[source], options, f"source '{source}'")
    started = process_time()
    with blame(folder):
        refuse_broken_links(reader.files(folder, subject))
        trials = reader.read(folder, subject)
    trials = replace(trials, identity=Identity(dataset or source, subject, trials.identity.origin))
    inputs, settings = reader.files(folder, subject), {"source": source, **asdict(reader)}
    store.save(out, trials, inputs=inputs, parameters=settings, seconds=process_time() - started)
    flagged = int(trials.info.artefact.sum())
    click.echo(
        f"{len(trials)} trials ({trials.identity.origin} data), {flagged} flagged as artefacts, "
        f"{len(trials) - flagged} clean; {len(trials.channels)} channels, "
        f"{trials.tmin:g} to {trials.tmax:g} s"
    )
    for note in (*exclusions_in_words(trials.exclusions), *trials.notes):
        click.echo(f"Note: {note}", err=True)
