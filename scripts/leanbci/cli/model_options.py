"""The options of the commands that take a MODEL, which may be a built-in one."""

from collections.abc import Callable

import click

from leanbci.cli.common import FILE, F, names_option, option_group, trust_option
from leanbci.records import Window

retrain_option = click.option(
    "--retrain",
    type=FILE,
    metavar="NEW.h5",
    help="Learn from each labelled trial after deciding it, and write the model to this new file.",
)


def window_option(flag: str, text: str) -> Callable[[F], F]:
    def parse(_: click.Context, __: click.Parameter, value: str | None) -> Window | None:
        if value is None:
            return None
        try:
            start, end = map(float, value.split(","))
        except ValueError:
            raise click.BadParameter(f"'{value}' is not START,END in seconds") from None
        return start, end

    return click.option(flag, metavar="START,END", callback=parse, help=text)


built_in_options = option_group(
    trust_option,
    names_option("--channels", help="For starter: the channels that it may use."),
    window_option("--window", "For starter: when the imagery is.  [default: 0.5,4]"),
)
