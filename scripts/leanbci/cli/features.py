"""`leanbci features`."""

from dataclasses import replace
from pathlib import Path
from time import process_time
from typing import Any

import click

from leanbci import store
from leanbci.cli.common import FILE, names_option, out_option
from leanbci.cli.stage import parameters_option
from leanbci.errors import blame
from leanbci.features.derivations import DERIVATIONS
from leanbci.methods import METHODS, make_method
from leanbci.methods.local_reference import advice
from leanbci.recordings.trials import Trials


@click.command("features")
@click.argument("epochs", type=FILE)
@click.option("--method", required=True, help=f"One of {', '.join(METHODS)}; or FILE.py:NAME.")
@parameters_option
@names_option("--classes", help="The classes to keep; all if none.")
@click.option("--derivation", type=click.Choice(DERIVATIONS), help="[default: none]")
@names_option("--channels", help="The channels to derive; the method's usual ones if none.")
@out_option("The features file to write.")
def command(
    epochs: Path,
    method: str,
    parameters: dict[str, Any],
    classes: tuple[str, ...],
    derivation: str | None,
    channels: tuple[str, ...],
    out: Path,
) -> None:
    """Compute what a method needs of each trial in EPOCHS, without looking at labels.

    \b
    Example:
      leanbci features epochs.h5 --method tfdf --channels C3,C4 --out features.h5
    """
    chosen = make_method(method, parameters)
    trials = store.load(epochs, Trials)
    started = process_time()
    with blame(epochs):
        trials = trials.of_classes(classes or trials.info.class_names())
        notes = () if derivation else advice(chosen, trials, channels)
        derivation = derivation or "none"
        features = replace(chosen.extract(trials, derivation, channels), notes=notes)
    settings = {"method": method, "parameters": parameters, "derivation": derivation}
    seconds = process_time() - started
    store.save(out, features, inputs=[epochs], parameters=settings, seconds=seconds)
    for note in notes:
        click.echo(f"Note: {note}", err=True)
    for name, block in features.blocks.items():
        regions = block.values.shape[1] * block.values.shape[2]
        click.echo(
            f"{name}: {len(features)} trials, {len(features.channels)} channels, {regions} regions"
            f" ({block.regions_left_out} more do not fit the epochs and are left out)"
        )
