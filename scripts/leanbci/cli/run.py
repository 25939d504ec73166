"""`leanbci run`."""

import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

import click

from leanbci.cli.common import FOLDER
from leanbci.errors import InputError
from leanbci.parallel import usable_cores
from leanbci.project import ROOT
from leanbci.report.notes import NOTES_TEXT
from leanbci.report.tables.findings import FINDINGS_TEXT
from leanbci.study import tether
from leanbci.study.build import claim
from leanbci.study.loading import DEFAULT_STUDY, Study, load_study
from snakemake_logger_plugin_leanbci import QUIET

_TARGETS = ("table_", "chapter_", "fscore_wins", "findings")
# The starts of Snakemake's options that print something, or tidy up, instead of running jobs.
_NOTHING_IS_BUILT = (
    *("-n", "-l", "-S", "-D", "-v", "--dry", "--unlock", "--list", "--summary", "--detailed"),
    *("--dag", "--rulegraph", "--filegraph", "--d3dag", "--lint", "--version", "--print-"),
    *("--delete", "--cleanup", "--report", "--archive", "--containerize", "--export"),
)
_PROFILES = ROOT / "workflow" / "profiles"
_GRACE = 60.0  # s in which an interrupted Snakemake can cancel its jobs on a cluster


@click.command("run", context_settings={"ignore_unknown_options": True})
@click.argument("arguments", metavar="[STUDY] [SNAKEMAKE ARGUMENTS]", nargs=-1)
@click.option(
    "--cores", type=click.IntRange(min=1), help="Jobs at a time; all usable cores if none."
)
@click.option("--data-dir", type=FOLDER, help="Holds a folder for each dataset; data/ if none.")
@click.option("--results-dir", type=FOLDER, help="results/<study>/ if none.")
@click.option("--slurm", is_flag=True, help="Submit the jobs to SLURM.")
@click.option("--verbose", is_flag=True, help="Print Snakemake's whole log.")
def command(
    arguments: tuple[str, ...],
    cores: int | None,
    data_dir: Path | None,
    results_dir: Path | None,
    slurm: bool,
    verbose: bool = False,
) -> None:
    """Run STUDY, a YAML file or a shipped study's name, with Snakemake in this folder.

    The default study is `thesis`. Targets such as table_6_5, and options such as --dry-run or
    --config seed=1, go on to Snakemake. After an interruption, run it again.

    \b
    Example:
      leanbci run demo
    """
    if sys.platform == "win32":
        cause = "`leanbci run` needs WSL on Windows, since Snakemake's jobs need bash"
        raise InputError(cause, "Install it with `wsl --install`, and leanbci inside it.")
    has_study = arguments and not arguments[0].startswith(("-", *_TARGETS))
    name, *rest = arguments if has_study else (DEFAULT_STUDY, *arguments)
    passed_on, overrides = _split_config(rest)
    folders = {"data_dir": data_dir, "results_dir": results_dir}
    overrides |= {key: _as_text(path) for key, path in folders.items() if path}
    study = load_study(name, {key: overrides[key] for key in folders if key in overrides})
    where = f"--profile={_PROFILES / 'slurm'}" if slurm else f"--cores={cores or usable_cores()}"
    snakemake = [
        *(sys.executable, "-P", "-m", "snakemake", *passed_on, where),
        *(f"--snakefile={ROOT / 'Snakefile'}", f"--workflow-profile={_PROFILES / 'default'}"),
        *("--config", f"study={study.file.absolute()}"),
        *(f"{key}={value}" for key, value in overrides.items()),
    ]
    builds = not any(each.startswith(_NOTHING_IS_BUILT) for each in passed_on)
    if not builds:
        sys.exit(tether.call(snakemake, 0))
    is_remote = slurm or any(each.startswith(("--executor", "--profile")) for each in passed_on)
    _build(snakemake, study, not verbose and "--logger" not in passed_on, _GRACE * is_remote)
    _echo_result(study, [each for each in passed_on if each.startswith(_TARGETS)])


def _build(snakemake: list[str], study: Study, is_quiet: bool, grace: float) -> None:
    """Our logger writes the whole log to standard output, and the progress to standard error.

    The workflow locks the results itself, and unlike Snakemake's lock, that ends with the process.
    """
    with claim(study.results_dir):
        log = study.results_dir / "logs" / "snakemake.log"
        log.parent.mkdir(exist_ok=True)
    command = [*snakemake, "--nolock", *["--logger=leanbci"] * is_quiet]
    environment = os.environ | ({QUIET: "1"} if is_quiet else {})
    with log.open("a", encoding="utf-8") if is_quiet else nullcontext() as file:
        try:
            status = tether.call(command, grace, stdout=file, env=environment)
        except KeyboardInterrupt:
            said = "The study was interrupted. Run the same command again to go on."
            click.echo(f"\x1b[K{said}", err=True)
            sys.exit(130)
    if status and is_quiet:
        click.echo(f"The whole log: {log}", err=True)
    if status:
        sys.exit(status)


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


def _as_text(path: Path) -> str:
    """Snakemake reads `--config` values as YAML, where a folder called 1e3 is a number."""
    return str(path.absolute())


def _echo_result(study: Study, targets: list[str]) -> None:
    """The tables that were asked for, or else the study's headline, findings and report."""
    if not targets:
        _echo_headline(study)
        return
    for name in targets:
        _echo_table(study, name)
    click.echo(f"Tables: {study.results_dir / 'tables'}")


def _echo_headline(study: Study) -> None:
    if (report := study.results_dir / "report.html").exists():
        if study.headline != "summary" and (notes := study.results_dir / NOTES_TEXT).exists():
            click.echo(notes.read_text(encoding="utf-8"), nl=False, err=True)  # summary has them
        for name in dict.fromkeys((study.headline, *["findings"] * bool(study.claims))):
            _echo_table(study, name)
        click.echo(f"Report: {report}")


def _echo_table(study: Study, name: str) -> None:
    """The findings are printed as sentences."""
    file = study.results_dir / (FINDINGS_TEXT if name == "findings" else f"tables/{name}.md")
    if file.exists():
        click.echo(f"\n{file.read_text(encoding='utf-8')}")
