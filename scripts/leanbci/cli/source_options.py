"""The options of the commands that read an amplifier."""

import time
from collections.abc import Mapping
from typing import Any

import click

from leanbci.amplifiers.amplifier import Amplifier, Clock
from leanbci.amplifiers.brainflow import BrainFlowAmplifier
from leanbci.amplifiers.liblsl import clock, pylsl
from leanbci.amplifiers.lsl import LslAmplifier, LslOptions
from leanbci.cli.common import names_option, option_group, settings_option
from leanbci.errors import InputError

LIVE_SOURCES = ("lsl", "brainflow")
amplifier_options = option_group(
    names_option(
        "--labels", help="The source's channels in order, or its pins in use; - skips a pin."
    ),
    click.option("--sfreq", type=float, help="The sampling rate in Hz, if the source lacks it."),
    click.option("--unit", help="Of its values: V, mV, uV, or the microvolts in one count."),
    settings_option(
        "--board-option",
        "board_options",
        help="A field of BrainFlow's input parameters, such as serial_port=COM3 or "
        "mac_address. brainflow:playback needs file and master_board.",
    ),
    click.option(
        "--max-delay",
        default=LslOptions.max_delay,
        show_default=True,
        help="Seconds of lateness or silence after which decoding pauses.",
    ),
    click.option(
        "--wait",
        default=LslOptions.wait,
        show_default=True,
        help="Seconds without a sample after which to give up; inf never does.",
    ),
)


def is_live(source: str) -> bool:
    return source.partition(":")[0] in LIVE_SOURCES


def amplifier_of(source: str, board_options: Mapping[str, Any], **options: Any) -> Amplifier:
    """From `lsl`, `lsl:NAME` or `brainflow:BOARD`, and the fields of `LslOptions`."""
    kind, _, name = source.partition(":")
    if kind == "brainflow":
        if options.get("stream"):
            raise InputError("--stream names an LSL stream", "Leave it out with BrainFlow.")
        return BrainFlowAmplifier(name, board_options, LslOptions(**options), _best_clock())
    if kind != "lsl":
        raise InputError(f"--source is '{source}'", "Give lsl, lsl:NAME or brainflow:BOARD.")
    if board_options:
        raise InputError("--board-option is for BrainFlow", "Give --source brainflow:BOARD.")
    options["stream"] = name or options.get("stream")
    return LslAmplifier(LslOptions(**options))


def say_waiting(reason: str) -> None:
    click.echo(f"Waiting: {reason}", err=True)


def _best_clock() -> Clock:
    """LSL's where there is LSL, so that what is published beside a board has the right times."""
    try:
        pylsl()
    except InputError:
        return time.perf_counter
    return clock
