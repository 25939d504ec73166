"""`leanbci erd`."""

from pathlib import Path
from time import process_time

import click

from leanbci import store
from leanbci.cli.common import FILE, names_option, out_option, seed_option
from leanbci.errors import blame
from leanbci.evaluation.erd import erd_maps
from leanbci.features.derivations import DERIVATIONS
from leanbci.recordings.trials import Trials


@click.command("erd")
@click.argument("epochs", type=FILE)
@click.option("--derivation", type=click.Choice(DERIVATIONS), default="none", show_default=True)
@names_option("--channels", help="The channels to map; if none, C3, Cz and C4 or the first three.")
@seed_option
@out_option("The file to write, for `leanbci report`.")
def command(epochs: Path, derivation: str, channels: tuple[str, ...], seed: int, out: Path) -> None:
    """Compute how band power in EPOCHS changes after the cue, and where that is significant.

    Epochs without signal before the cue give a file that says why it holds no map.

    \b
    Example:
      leanbci erd epochs.h5 --derivation small_laplacian --out erd.h5
    """
    trials = store.load(epochs, Trials)
    started = process_time()
    with blame(epochs):
        maps = erd_maps(trials, derivation, channels, seed)
    settings = {"derivation": derivation, "channels": channels, "seed": seed}
    store.save(out, maps, inputs=[epochs], parameters=settings, seconds=process_time() - started)
    if maps.why_none:
        click.echo(f"no ERD/ERS map: {maps.why_none}")
    for name, count in maps.n_trials.items():
        click.echo(
            f"{name}: {count} trials at {', '.join(maps.channels)}; "
            f"{maps.significant[name].mean():.0%} of the map is significant "
            f"({maps.identity.origin} data)"
        )
