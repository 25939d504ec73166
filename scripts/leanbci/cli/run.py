"""`leanbci run`."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from leanbci.cli.common import FOLDER
from leanbci.errors import InputError
from leanbci.project import ROOT
from leanbci.study.loading import DEFAULT_STUDY, Study, load_study

_TARGETS = ("table_", "chapter_", "fscore_wins")
_NOTHING_IS_BUILT = ("-n", "--dry-run", "--dryrun", "--unlock", "--dag", "--list", "--summary")
_PROFILES = ROOT / "workflow" / "profiles"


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

    The default study is `thesis`. Targets such as table_6_5, and options such as --dry-run or
    --config seed=1, go on to Snakemake. After a crash or a kill, add --nolock.

    \b
    Example:
      leanbci run demo
    """
    has_study = arguments and not arguments[0].startswith(("-", *_TARGETS))
    name, *rest = arguments if has_study else (DEFAULT_STUDY, *arguments)
    passed_on, overrides = _split_config(rest)
    folders = {"data_dir": data_dir, "results_dir": results_dir}
    overrides |= {key: _as_text(folder) for key, folder in folders.items() if folder}
    study = load_study(name, {key: overrides[key] for key in folders if key in overrides})
    where = f"--profile={_PROFILES / 'slurm'}" if slurm else f"--cores={cores or os.cpu_count()}"
    snakemake = [
        *(sys.executable, "-P", "-m", "snakemake", *passed_on, where),
        *(f"--snakefile={ROOT / 'Snakefile'}", f"--workflow-profile={_PROFILES / 'default'}"),
        *("--config", f"study={study.file.absolute()}"),
        *(f"{key}={value}" for key, value in overrides.items()),
    ]
    if status := subprocess.call(snakemake):
        sys.exit(status)
    if not any(each in _NOTHING_IS_BUILT or each.startswith(_TARGETS) for each in passed_on):
        _echo_headline(study)


def _split_config(arguments: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """Take out `--config KEY=VALUE ...`: Snakemake would drop it in favour of our own."""
    if any(each.startswith("--configfile") for each in arguments):
        raise InputError("`leanbci run` takes no --configfile", "Name the study right after `run`.")
    config: dict[str, str] = {}
    passed_on, in_config = [], False
    for argument in arguments:
        if argument in ("--config", "-C"):
            in_config = True
        elif in_config := in_config and "=" in argument and not argument.startswith("-"):
            key, _, value = argument.partition("=")
            config[key] = value
        else:
            passed_on.append(argument)
    return passed_on, config


def _as_text(folder: Path) -> str:
    """Snakemake reads `--config` values as YAML, where a folder called 1e3 is a number."""
    return str(folder.absolute())


def _echo_headline(study: Study) -> None:
    headline = study.results_dir / "tables" / f"{study.headline}.md"
    report = study.results_dir / "report.html"
    if headline.exists() and report.exists():
        click.echo(f"\n{headline.read_text(encoding='utf-8')}\nReport: {report}")
