"""`leanbci simulate`."""

from pathlib import Path
from typing import Any

import click

from leanbci.cli.common import FOLDER, names_option, out_option, seed_option, settings_option
from leanbci.options import build
from leanbci.simulation import SIMULATORS


@click.command("simulate", epilog=f"Sources: {', '.join(SIMULATORS)}.")
@click.argument("source")
@out_option("The folder to write the dataset's files into.", FOLDER)
@names_option("--subjects", help="The subjects to simulate.  [default: all]")
@settings_option("--option", "options", help="trials=N per class and session; layout=mat or gdf.")
@seed_option
def command(
    source: str, out: Path, subjects: tuple[str, ...], options: dict[str, Any], seed: int
) -> None:
    """Write simulated subjects in the file layout of the dataset SOURCE.

    The band, window and electrodes planted in a subject go to truth_<subject>.json.

    \b
    Example:
      leanbci simulate bci4_2b --out simulated/bci4_2b --subjects 1,2 --option trials=20
    """
    simulator = build(SIMULATORS[source], options, f"the simulator of {source}")
    files = {subject: simulator.files(subject) for subject in subjects or simulator.all_subjects()}
    for subject, names in files.items():
        simulator.write(out, subject, seed)
        click.echo(f"Simulated subject {subject} of {source}: {len(names)} files in {out}")
