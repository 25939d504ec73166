"""`leanbci transfer`."""

from dataclasses import asdict, replace
from pathlib import Path
from time import process_time
from typing import Any

import click

from leanbci import store
from leanbci.cli import stage
from leanbci.cli.common import FILE, out_option, seed_option
from leanbci.errors import blame
from leanbci.evaluation.base import Result, SignalProtocol
from leanbci.evaluation.held_out import unlike_training
from leanbci.methods.model import Model
from leanbci.recordings.trials import Trials


@click.command("transfer")
@click.argument("model_file", metavar="MODEL", type=FILE)
@click.argument("epochs", type=FILE)
@stage.protocols_option("transfer")
@stage.protocol_options_option
@seed_option
@out_option("The result file to write.")
def command(
    model_file: Path,
    epochs: Path,
    names: tuple[str, ...],
    options: dict[str, Any],
    seed: int,
    out: Path,
) -> None:
    """Score MODEL on the trials of EPOCHS that its training held out.

    `kappa` is one decision a trial, at the window chosen in training. `kappa_peak` is the best
    moment of a sliding window, as in the competitions, and is optimistic.

    \b
    Example:
      leanbci transfer model.h5 epochs.h5 --out transfer.h5
    """
    protocols = stage.chosen_protocols("transfer", names, options)
    model, trials = store.load(model_file, Model), store.load(epochs, Trials)
    started = process_time()
    with blame(epochs):
        notes = tuple(unlike_training(model, trials))
        trials = trials.of_classes(model.decoder.classes)
        outcomes = {
            name: protocol.run(model, trials, seed)
            for name, protocol in protocols.items()
            if isinstance(protocol, SignalProtocol)
        }
    outcomes[names[0]] = replace(first := outcomes[names[0]], notes=(*first.notes, *notes))
    result = Result(trials.identity, model.analysis, model.method, model.decoder.classes, outcomes)
    settings = {name: asdict(protocol) for name, protocol in protocols.items()} | {"seed": seed}
    seconds = process_time() - started
    store.save(out, result, inputs=[model_file, epochs], parameters=settings, seconds=seconds)
    stage.echo_result(result)
