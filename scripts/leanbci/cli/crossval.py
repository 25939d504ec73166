"""`leanbci crossval`."""

from dataclasses import asdict
from pathlib import Path
from time import process_time
from typing import Any

import click

from leanbci import store
from leanbci.cli import stage
from leanbci.cli.common import FILE, out_option, seed_option
from leanbci.errors import InputError, blame
from leanbci.evaluation.base import FeatureProtocol, Gathered, GroupProtocol, Result
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import method_for
from leanbci.features.extraction import Features
from leanbci.options import build
from leanbci.recordings.trials import Trials


@click.command("crossval")
@stage.training_options
@stage.protocols_option("cv", "nested_cv")
@stage.protocol_options_option
@click.option("--gathered", type=FILE, help="What `gather` wrote, for the protocols of a group.")
@click.option("--epochs", type=FILE, help="With --gathered: the trials, for a baseline's scores.")
@stage.analysis_option
@seed_option
@out_option("The result file to write.")
def command(
    features_file: Path,
    method: str | None,
    parameters: dict[str, Any],
    split: dict[str, Any],
    names: tuple[str, ...],
    options: dict[str, Any],
    analysis: str | None,
    seed: int,
    out: Path,
    gathered: Path | None = None,
    epochs: Path | None = None,
) -> None:
    """Score a method by fitting it many times to FEATURES.

    `cv` selects on all trials first, as published, and is optimistic; `nested_cv` is unbiased.
    `--option order=time` gives time-ordered folds.

    \b
    Example:
      leanbci crossval features.h5 --option repeats=5 --out crossval.h5
    """
    protocols = stage.chosen_protocols("group" if gathered else "crossval", names, options)
    rule = build(Split, split, "--split")
    features = store.load(features_file, Features)
    method, parameters = stage.chosen_method(features_file, method, parameters)
    started = process_time()
    with blame(features_file):
        chosen = method_for(features, method, parameters)
        outcomes = {
            name: protocol.run(chosen, features, rule, seed)
            for name, protocol in protocols.items()
            if isinstance(protocol, FeatureProtocol)
        }
        for name, protocol in protocols.items():
            if gathered and isinstance(protocol, GroupProtocol):
                learnt = store.load(gathered, Gathered).by_protocol[name]
                outcomes[name] = protocol.run(chosen, features, learnt, rule, seed)
                if epochs:
                    trials = _trials_of(features, epochs)
                    outcomes[name] = protocol.with_baseline(outcomes[name], trials)
    classes = features.info.class_names()
    result = Result(features.identity, analysis or method, method, classes, outcomes)
    settings: dict[str, Any] = {name: asdict(protocol) for name, protocol in protocols.items()}
    settings |= {"method": asdict(chosen), "split": asdict(rule), "seed": seed}
    seconds = process_time() - started
    inputs = [features_file, *filter(None, [gathered, epochs])]
    store.save(out, result, inputs=inputs, parameters=settings, seconds=seconds)
    stage.echo_result(result)


def _trials_of(features: Features, epochs: Path) -> Trials:
    trials = store.load(epochs, Trials).of_classes(features.info.class_names())
    if (trials.identity, len(trials)) != (features.identity, len(features)):
        raise InputError("holds other trials than the features", "Give their own epochs.", epochs)
    return trials
