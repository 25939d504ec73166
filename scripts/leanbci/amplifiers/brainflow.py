"""A board that BrainFlow reaches without a bridge: OpenBCI, Muse, Unicorn and many more."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from leanbci.amplifiers.amplifier import (
    POLL,
    Amplifier,
    Arrivals,
    Clock,
    Description,
    named_channels,
    rows_of,
)
from leanbci.amplifiers.lsl import LslOptions, MarkerReader
from leanbci.amplifiers.packets import Counting, PacketWatch, counting_of
from leanbci.amplifiers.stream import Note, Pause, Stream
from leanbci.errors import InputError, unknown
from leanbci.recordings.formats.makers.brainflow import described_boards, is_named
from leanbci.recordings.trials import Origin
from leanbci.recordings.units import given_scale

_RELAYS = {"playback_file": -3, "streaming": -2}  # they pass on what another board recorded
_SYNTHETIC = -1
_NAP = 0.004  # s between two looks at the board's buffer
_RETRY = 1.0  # s
_OWN_CLOCK = 1.0  # s; a first stamp that is further from now is not of this computer


class BrainFlowAmplifier(Amplifier):
    """`settings` are the fields of BrainFlow's `BrainFlowInputParams`, such as `serial_port`."""

    def __init__(
        self, board: str, settings: Mapping[str, Any], options: LslOptions, clock: Clock
    ) -> None:
        self._options, self.clock, self._name = options, clock, f"BrainFlow's board '{board}'"
        self._id, parameters = _board_id(board), _parameters(settings)
        if self._id in _RELAYS.values() and "master_board" not in settings:
            cause = f"{self._name} passes on another board's samples"
            raise InputError(cause, "Name that one: --board-option master_board=BOARD.")
        if self._id == _RELAYS["playback_file"] and not Path(parameters.file).is_file():
            raise InputError("no such file", "Give --board-option file=PATH.", parameters.file)
        self._board = _library().BoardShim(self._id, parameters)
        self._master = self._board.get_board_id()
        self._layout = _library().BoardShim.get_board_descr(self._master)
        self._markers = MarkerReader(options.markers) if options.markers else None
        self._rows = self._layout["eeg_channels"]
        self._labels = options.labels or _usual_labels(self._layout)
        self._sfreq = options.sfreq or float(self._layout["sampling_rate"])

    def describe(self, tell: Callable[[str], None]) -> Description:
        names, told = named_channels(self._name, len(self._rows), self._labels), set()
        for item in self._connect(self.clock() + self._options.wait):
            if isinstance(item, Pause) and item.reason not in told:
                told.add(item.reason)
                tell(item.reason)
        origin: Origin = "simulated" if self._master == _SYNTHETIC else "real"
        return Description(self._name, names, self._sfreq, origin)

    def stream(self, channels: Sequence[str], keeps_all: bool = False) -> Stream:
        found = rows_of(channels, self._name, len(self._rows), self._labels)
        rows, options, heard = [self._rows[at] for at in found], self._options, self.clock()
        wait = np.inf if keeps_all else options.wait
        while True:
            yield from self._connect(heard + wait)
            arrivals = options.arrivals(self._name, self._name, self._sfreq, self.clock, keeps_all)
            yield from self._read(rows, arrivals)
            heard = arrivals.heard or heard
            if self.clock() > heard + wait:
                cause = f"{self._name} has sent nothing for {wait:g} s"
                raise InputError(cause, "Check its power and link, or give a longer --wait.")
            if self._id != _RELAYS["playback_file"]:  # which would begin again
                self.close()

    def close(self) -> None:
        with suppress(_library().BrainFlowError):
            if self._board.is_prepared():
                self._board.release_session()

    def _connect(self, deadline: float) -> Stream:
        while not self._board.is_prepared():
            try:
                self._board.prepare_session()
                self._board.start_stream()
            except _library().BrainFlowError as error:
                self.close()
                problem = InputError(
                    f"{self._name} cannot be opened ({str(error).partition(':')[0]})",
                    "Switch it on, and give its port or address, as in "
                    "--board-option serial_port=/dev/ttyUSB0.",
                )
                if self.clock() > deadline or "INVALID_ARGUMENTS" in str(error):
                    raise problem from error
                for _ in range(round(_RETRY / POLL)):
                    yield Pause(self.clock(), str(problem))
                    time.sleep(POLL)

    def _read(self, rows: list[int], arrivals: Arrivals) -> Stream:
        yield Note(f"reading {self._name} at {self._sfreq:g} Hz")
        scale = given_scale(self._options.unit) if self._options.unit else 1.0
        # Its stamps are the time of day. One offset, so that setting the clock shows as a jump.
        offset = self.clock() - time.time()
        packets, told = PacketWatch(self._counting(), self._sfreq), 0.0
        while not arrivals.is_silent:
            deadline = self.clock() + min(POLL, self._options.max_delay)
            while not self._board.get_board_data_count() and self.clock() < deadline:
                time.sleep(_NAP)
            table = self._board.get_board_data()
            stamps = table[self._layout["timestamp_channel"]] + offset
            if self._markers:
                yield from self._markers.read()
            if (
                len(stamps)
                and arrivals.heard is None
                and abs(stamps[-1] - self.clock()) > _OWN_CLOCK
            ):
                arrivals.trusts_stamps = False  # a Crown's count milliseconds on its own clock
            counter = table[self._layout.get("package_num_channel", 0)]
            data, stamps = packets.filled(table[rows] * scale, stamps, counter)
            if (lost := packets.lost / self._sfreq) > told:
                told, share = max(10 * lost, 1), packets.lost / (packets.lost + packets.received)
                yield Note(
                    f"{self._name} has lost packets: {lost:.2f} s of signal so far ({share:.1%}); "
                    "bring its receiver nearer, and away from other radios"
                )
            yield from arrivals.take(data, stamps)

    def _counting(self) -> Counting:
        """Of the board that made the samples."""
        names = (name for name, it in described_boards().items() if it["id"] == self._master)
        return counting_of(next(names, ""))


def _library() -> Any:
    try:
        module = import_module("brainflow")
    except ImportError as error:
        cause = f"this source needs BrainFlow, which cannot be loaded ({error})"
        raise InputError(cause, "Install it: pip install 'leanbci[brainflow]'.") from error
    module.BoardShim.disable_board_logger()
    return module


def _board_id(board: str) -> int:
    _library()
    boards = described_boards() | {name: {"id": number} for name, number in _RELAYS.items()}
    for name, description in boards.items():
        if board and is_named(name, description, "playback_file" if board == "playback" else board):
            return description["id"]
    raise unknown("board", board, boards)


def _parameters(settings: Mapping[str, Any]) -> Any:
    parameters = _library().BrainFlowInputParams()
    for key, value in settings.items():
        if key not in vars(parameters):
            raise unknown("--board-option", key, vars(parameters))
        if key == "master_board":
            value = _board_id(str(value))
        if isinstance(getattr(parameters, key), str):
            value = str(value)
        elif not isinstance(value, int):
            raise InputError(f"--board-option {key} is '{value}'", "Give a whole number.")
        setattr(parameters, key, value)
    return parameters


def _usual_labels(layout: Mapping[str, Any]) -> list[str]:
    """As in the board's files. On a board with free leads, only the user knows better."""
    names, rows = layout.get("eeg_names", "").split(","), layout["eeg_channels"]
    return names if len(names) == len(rows) and all(names) else [f"ch{row + 1}" for row in rows]
