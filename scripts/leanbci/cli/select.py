"""`leanbci select`."""

from dataclasses import replace
from pathlib import Path
from time import process_time
from typing import Any

import click

from leanbci import store
from leanbci.cli import stage
from leanbci.cli.common import out_option, seed_option
from leanbci.errors import blame
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.features.extraction import Features
from leanbci.methods.own.fitted import not_stored
from leanbci.options import build


@click.command("select")
@stage.training_options
@stage.analysis_option
@seed_option
@out_option("The model file to write.")
def command(
    features_file: Path,
    method: str | None,
    parameters: dict[str, Any],
    split: dict[str, Any],
    analysis: str | None,
    seed: int,
    out: Path,
) -> None:
    """Choose band, window or channels on the training trials, and train the classifier.

    \b
    Example:
      leanbci select features.h5 --split sessions=best --out model.h5
    """
    features = store.load(features_file, Features)
    method, parameters = stage.chosen_method(features_file, method, parameters)
    rule = build(Split, split, "--split")
    started = process_time()
    with blame(features_file):
        model = train_model(features, method, parameters, rule, seed, analysis or method)
    seconds = process_time() - started
    for note in (lost := not_stored(model)):
        click.echo(f"Note: {note}", err=True)
    model = replace(model, notes=(*model.notes, *lost))
    store.save(out, model, inputs=[features_file], parameters={"seed": seed}, seconds=seconds)
    click.echo(f"trained on {model.n_trials} trials ({model.identity.origin} data)")
    chosen = {"session": model.session, "electrodes": ", ".join(model.inputs.electrodes)}
    for name, value in (chosen | model.decoder.choices).items():
        click.echo(f"  {name}: {value}")
