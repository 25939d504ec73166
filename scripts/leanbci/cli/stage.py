"""Options and output that the stages after `epoch` share."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from leanbci import store
from leanbci.cli.common import FILE, F, option_group, settings_option
from leanbci.errors import InputError, blame
from leanbci.evaluation import PROTOCOLS, make_protocol
from leanbci.evaluation.base import Protocol, Result
from leanbci.evaluation.training import method_for
from leanbci.features.extraction import Features
from leanbci.methods import own_sources

parameters_option = settings_option("--set", "parameters", help="A parameter of the method.")
method_option = click.option("--method", help="By default, the one the features were made for.")
analysis_option = click.option("--analysis", help="A name for the results; the method's if none.")
split_option = settings_option(
    "--split",
    help="Which trials train: hold_out=dataset|second_half|none|auto, sessions=all|best, "
    "train_trials=all|clean, test_trials=clean|all.",
)
features_argument = click.argument("features_file", metavar="FEATURES", type=FILE)
training_options = option_group(features_argument, method_option, parameters_option, split_option)
people_options = option_group(
    click.argument("files", metavar="FEATURES...", nargs=-1, required=True, type=FILE),
    method_option,
    parameters_option,
    split_option,
)
protocol_options_option = settings_option(
    "--option", "options", help="An option of the protocols: repeats=5, or cv.repeats=5 for one."
)


def protocols_option(*defaults: str) -> Callable[[F], F]:
    text = "Repeat it for several."
    return click.option(
        "--protocol", "names", multiple=True, default=defaults, show_default=True, help=text
    )


def chosen_method(
    features_file: Path, method: str | None, parameters: dict[str, Any]
) -> tuple[str, dict[str, Any]]:
    """Without --method, the method and parameters that `leanbci features` was given."""
    if method:
        return method, parameters
    stored = store.provenance(features_file)["parameters"]
    if own := own_sources(stored["method"], stored["parameters"]):
        cause = f"was made for {own[0]}, and code that a file names is never run unasked"
        raise InputError(cause, f"Give --method {stored['method']} and its --set.", features_file)
    return stored["method"], stored["parameters"] | parameters


def people_in(files: Iterable[Path], name: str, parameters: dict[str, Any]) -> Iterator[Features]:
    """One at a time, each checked against the method."""
    for file in files:
        with blame(file):
            method_for(features := store.load(file, Features), name, parameters)
        yield features


def chosen_protocols(
    stage: str, names: tuple[str, ...], options: Mapping[str, Any]
) -> dict[str, Protocol]:
    by_protocol: dict[str, dict[str, Any]] = {name: {} for name in names}
    for key, value in options.items():
        owner, _, option = key.rpartition(".")
        if owner and owner not in names:
            raise InputError(f"'{key}' is for a protocol not run", f"Add --protocol {owner}.")
        for name in [owner] if owner else names:
            by_protocol[name][option] = value
    for name in names:
        if (other := PROTOCOLS[name].stage) != stage:
            command = "gather`, then `crossval --gathered" if other == "group" else other
            raise InputError(f"{stage} does not run '{name}'", f"Use `leanbci {command}`.")
    return {name: make_protocol(name, by_protocol[name]) for name in names}


def echo_result(result: Result) -> None:
    identity = result.identity
    click.echo(f"{result.analysis}, subject {identity.subject} ({identity.origin} data)")
    for protocol, outcome in result.outcomes.items():
        for score in outcome.scores:
            session = "" if score.session == "all" else f", session {score.session}"
            mark = ", optimistic" if score.optimistic else ""
            click.echo(
                f"  {protocol:<14} {score.metric:<14} {score.value:6.3f}"
                f"  ({score.n_trials} trials{session}{mark})"
            )
        for note in outcome.notes:
            click.echo(f"Warning: {note}", err=True)
