"""`leanbci pool`."""

from dataclasses import asdict
from pathlib import Path
from time import process_time
from typing import Any

import click

from leanbci import store
from leanbci.cli import stage
from leanbci.cli.common import out_option, seed_option, settings_option
from leanbci.evaluation.cross_subject import CrossSubject
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_on_people
from leanbci.methods.own.fitted import not_stored
from leanbci.options import build


@click.command("pool")
@stage.people_options
@settings_option("--option", "options", help="An option of cross_subject: align=false.")
@stage.analysis_option
@seed_option
@out_option("The model file to write.")
def command(
    files: tuple[Path, ...],
    method: str | None,
    parameters: dict[str, Any],
    split: dict[str, Any],
    options: dict[str, Any],
    analysis: str | None,
    seed: int,
    out: Path,
) -> None:
    """Train one model on the FEATURES of several people, for a new person to begin with.

    \b
    Example:
      leanbci pool anna.h5 ben.h5 cleo.h5 --out everyone.h5
      leanbci predict everyone.h5 dora.edf --out dora.csv
    """
    protocol, rule = build(CrossSubject, options, "--option"), build(Split, split, "--split")
    name, parameters = stage.chosen_method(files[0], method, parameters)
    people, started = list(stage.people_in(files, name, parameters)), process_time()
    model = train_on_people(people, name, parameters, protocol, rule, seed, analysis or name)
    settings, seconds = {"seed": seed, **asdict(protocol)}, process_time() - started
    store.save(out, model, inputs=files, parameters=settings, seconds=seconds)
    for note in not_stored(model):
        click.echo(f"Note: {note}", err=True)
    trials = f"{model.n_trials} trials of {len(people)} subjects"
    click.echo(f"trained on {trials} ({model.identity.origin} data)")
