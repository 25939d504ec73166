"""`leanbci gather`."""

from dataclasses import asdict
from pathlib import Path
from time import process_time
from typing import Any

import click

from leanbci import store
from leanbci.cli import stage
from leanbci.cli.common import cores_option, out_option, seed_option
from leanbci.evaluation.base import Gathered, GroupProtocol
from leanbci.evaluation.splits import Split
from leanbci.methods import make_method
from leanbci.options import build
from leanbci.parallel import using_cores


@click.command("gather")
@stage.people_options
@stage.protocols_option("shared_montage")
@stage.protocol_options_option
@seed_option
@cores_option
@out_option("The file to write, for `crossval --gathered`.")
def command(
    files: tuple[Path, ...],
    method: str | None,
    parameters: dict[str, Any],
    split: dict[str, Any],
    names: tuple[str, ...],
    options: dict[str, Any],
    seed: int,
    out: Path,
    cores: int | None = None,
) -> None:
    """Learn from the FEATURES of a group of people, with each of them left out in turn.

    \b
    Example:
      leanbci gather anna.h5 ben.h5 cleo.h5 --out gathered.h5
      leanbci crossval anna.h5 --gathered gathered.h5 --protocol shared_montage --out result.h5
    """
    protocols = stage.chosen_protocols("group", names, options)
    name, parameters = stage.chosen_method(files[0], method, parameters)
    chosen, rule = make_method(name, parameters), build(Split, split, "--split")
    started = process_time()
    with using_cores(cores):
        found = {
            key: protocol.gather(chosen, stage.people_in(files, name, parameters), rule, seed)
            for key, protocol in protocols.items()
            if isinstance(protocol, GroupProtocol)
        }
    settings: dict[str, Any] = {key: asdict(protocol) for key, protocol in protocols.items()}
    settings |= {"method": asdict(chosen), "split": asdict(rule), "seed": seed}
    seconds = process_time() - started
    store.save(out, Gathered(found), inputs=files, parameters=settings, seconds=seconds)
    click.echo(f"gathered {len(files)} subjects for {', '.join(found)}")
