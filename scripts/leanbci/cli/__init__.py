"""The `leanbci` command. A subcommand is a module with a `command`, imported only when run."""

import os
import warnings
from importlib import import_module
from typing import Any

import click

from leanbci import __version__
from leanbci.errors import InputError, LeanbciWarning

COMMANDS = {
    "Your own recordings": {
        "inspect": "Say what a recording holds.",
        "calibrate": "Find your electrodes, band and window, and write a model.",
        "predict": "Apply a model to the trials of another recording.",
    },
    "With a person in the chair": {
        "session": "Show cues and feedback on a page, and record the EEG.",
        "recover": "Finish the files of a session that was cut short.",
    },
    "Streaming": {
        "replay": "Run a model over a file as if it were live.",
        "online": "Run a model on an amplifier, through LSL or BrainFlow.",
        "hybrid-calibrate": "Learn your alpha switch, saccades and blink.",
        "hybrid": "Run the interface of eyes and alpha on a file or on LSL.",
    },
    "Studies": {
        "init": "Write a commented study file to start from.",
        "run": "Run a whole study with Snakemake.",
    },
    "Single stages": {
        "download": "Fetch a public dataset.",
        "simulate": "Write simulated subjects in a dataset's own file layout.",
        "epoch": "Cut one subject's recordings into trials.",
        "features": "Compute the label-free half of a method.",
        "select": "Choose band, window or channels, and train the classifier.",
        "crossval": "Score a method by cross-validation.",
        "gather": "Learn from a group of people, for a test on each of them.",
        "pool": "Train one model on several people, for a new person.",
        "transfer": "Score a model on the held-out trials.",
        "erd": "Compute ERD/ERS maps.",
        "tables": "Turn results into tables.",
        "report": "Turn results into figures and one HTML page.",
    },
}
BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for section in COMMANDS.values() for name in section]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command = import_module(f"leanbci.cli.{cmd_name.replace('-', '_')}").command
        if not any("--debug" in parameter.opts for parameter in command.params):
            command.params.append(_debug_option())
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, section in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl(list(section.items()))

    def invoke(self, ctx: click.Context) -> Any:
        # The matrices are small: more threads only cost time, and can change the last bit.
        for variable in BLAS_THREADS:
            os.environ.setdefault(variable, "1")
        try:
            with warnings.catch_warnings(action="ignore", category=LeanbciWarning):
                return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            if ctx.meta.get("debug"):
                raise
            raise click.ClickException(_one_line(error)) from error


def _one_line(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return str(InputError(f"{error.strerror}", "Check the path.", error.filename))
    cause = f"unexpected {type(error).__name__}: {error}"
    return str(InputError(cause, "Rerun with --debug for the traceback, and please report it."))


def _debug_option() -> click.Option:
    def remember(ctx: click.Context, _: click.Parameter, value: bool) -> None:
        ctx.meta["debug"] = ctx.meta.get("debug") or value

    text = "Show the traceback of an error."
    return click.Option(["--debug"], is_flag=True, expose_value=False, callback=remember, help=text)


@click.group("leanbci", cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def main() -> None:
    """Find the fewest electrodes, the band and the time window that decode motor imagery.

    Try `leanbci run demo`, or `leanbci inspect FILE` on a recording of your own.
    """


main.params.append(_debug_option())
