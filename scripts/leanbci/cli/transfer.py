"""`leanbci transfer`."""

from dataclasses import asdict, replace
from pathlib import Path
from time import process_time
from typing import Any

import click

from leanbci import store
from leanbci.cli import stage
from leanbci.cli.common import FILE, out_option, seed_option, trust_option
from leanbci.errors import InputError, blame
from leanbci.evaluation.base import Result, SignalProtocol
from leanbci.evaluation.held_out import unlike_training
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.features.extraction import extract
from leanbci.methods import make_method, own_sources
from leanbci.methods.model import Model
from leanbci.methods.own.fitted import not_stored, opened
from leanbci.recordings.trials import Trials


@click.command("transfer")
@click.argument("model_file", metavar="MODEL", type=FILE)
@click.argument("epochs", type=FILE)
@stage.protocols_option("transfer")
@stage.protocol_options_option
@seed_option
@trust_option
@out_option("The result file to write.")
def command(
    model_file: Path,
    epochs: Path,
    names: tuple[str, ...],
    options: dict[str, Any],
    seed: int,
    out: Path,
    trust: bool = False,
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
    with blame(model_file):
        model = _ready(model, model_file, trials, "timing" in names, trust)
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


def _ready(model: Model, file: Path, trials: Trials, is_timed: bool, trust: bool) -> Model:
    """A user's classifier that could not be stored is trained again, as `select` trained it."""
    is_lost, own = bool(not_stored(model)), own_sources(model.method, model.parameters)
    if own and (is_lost or is_timed) and not trust:
        raise InputError(f"this would train {own[0]} again, which runs its code", "Give --trust.")
    if not is_lost or model.calibration or model.people:
        return opened(model, trust, file.parent)
    recipes = make_method(model.method, model.parameters).recipes()
    features = extract(trials.of_classes(model.decoder.classes), model.derivation, recipes)
    seed = store.provenance(file)["parameters"]["seed"]
    again = train_model(features, model.method, model.parameters, Split.of(model), seed)
    return replace(model, decoder=again.decoder)
