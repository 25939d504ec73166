"""Options that several commands share."""

import gc
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])
FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)


def option_group(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    """Several options as one decorator. `--help` lists them in this order."""

    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def collect_garbage_seldom() -> None:
    """For a command that draws, and so makes millions of objects: it saves a tenth of the time."""
    gc.set_threshold(50_000)


def out_option(text: str, kind: click.Path = FILE) -> Callable[[F], F]:
    return click.option("--out", type=kind, required=True, help=text)


def names_option(*declarations: str, help: str) -> Callable[[F], F]:
    """A comma-separated list, passed on as a tuple."""

    def split(_: click.Context, __: click.Parameter, text: str | None) -> tuple[str, ...]:
        return tuple(name.strip() for name in (text or "").split(",") if name.strip())

    return click.option(*declarations, metavar="A,B", callback=split, help=help)


def settings_option(*declarations: str, help: str) -> Callable[[F], F]:
    """Repeatable KEY=VALUE, passed on as a dict. A value is JSON, a comma list or text."""

    def parse(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, Any]:
        if broken := [pair for pair in pairs if "=" not in pair]:
            raise click.BadParameter(f"'{broken[0]}' is not KEY=VALUE")
        return {key: _value(text) for key, text in (pair.split("=", 1) for pair in pairs)}

    return click.option(
        *declarations, metavar="KEY=VALUE", multiple=True, callback=parse, help=help
    )


seed_option = click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="Seed of every random choice.",
)


cores_option = click.option(
    "--cores", type=click.IntRange(min=1), help="To work on; by default the usable ones, up to 8."
)


trust_option = click.option(
    "--trust", is_flag=True, help="Open a model even if it runs code of its maker's own."
)


def _value(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return [_value(part.strip()) for part in text.split(",")] if "," in text else text
