"""`leanbci run`."""

import os
import subprocess
import sys
from pathlib import Path

import click

from leanbci.cli.common import FOLDER
from leanbci.project import ROOT
from leanbci.study.loading import DEFAULT_STUDY, load_study


@click.command("run", context_settings={"ignore_unknown_options": True})
@click.argument("arguments", metavar="[STUDY] [SNAKEMAKE ARGUMENTS]", nargs=-1)
@click.option("--cores", type=click.IntRange(min=1), help="Jobs at a time; all cores if none.")
@click.option("--data-dir", type=FOLDER, help="Holds a folder for each dataset; data/ if none.")
@click.option("--results-dir", type=FOLDER, help="results/<study>/ if none.")
@click.option("--slurm", is_flag=True, help="Submit the jobs to SLURM.")
def command(
    arguments: tuple[str, ...],
    cores: int | None,
    data_dir: Path | None,
    results_dir: Path | None,
    slurm: bool,
) -> None:
    """Run STUDY, a YAML file or a shipped study's name, with Snakemake in this folder.

    The default study is `thesis`. Targets such as table_6_5, and options such as --dry-run, go on
    to Snakemake. After a crash or a kill, add --nolock.

    \b
    Example:
      leanbci run demo
    """
    has_study = arguments and not arguments[0].startswith(("-", "table_", "chapter_"))
    name, *passed_on = arguments if has_study else (DEFAULT_STUDY, *arguments)
    folders = {"data_dir": data_dir, "results_dir": results_dir}
    overrides = {key: str(folder.absolute()) for key, folder in folders.items() if folder}
    study = load_study(name, overrides)
    profiles = ROOT / "workflow" / "profiles"
    status = subprocess.call(
        [
            *(sys.executable, "-P", "-m", "snakemake", *passed_on),
            *(f"--snakefile={ROOT / 'Snakefile'}", f"--workflow-profile={profiles / 'default'}"),
            f"--profile={profiles / 'slurm'}" if slurm else f"--cores={cores or os.cpu_count()}",
            *("--config", f"study={study.file.absolute()}"),
            *(f"{key}={value}" for key, value in overrides.items()),
        ]
    )
    if status:
        sys.exit(status)
    is_whole = not any(
        each in ("-n", "--dry-run", "--unlock") or each.startswith(("table_", "chapter_"))
        for each in passed_on
    )
    headline, report = (
        study.results_dir / "tables" / f"{study.headline}.md",
        study.results_dir / "report.html",
    )
    if is_whole and headline.exists() and report.exists():
        click.echo(f"\n{headline.read_text(encoding='utf-8')}\nReport: {report}")
