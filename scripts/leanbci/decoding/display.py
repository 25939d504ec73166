"""The live cursor: one line of the terminal, redrawn in place, under any messages."""

import shutil
import time
from collections.abc import Sequence
from typing import TextIO

from leanbci.decoding.session import Output

_FRAME = 0.03  # s; a faster replay skips frames
_COMMAND_SHOWN = 1.0  # s of signal
_WIDEST_TRACK, _NARROWEST_TRACK = 41, 11
_CLEAR_LINE = "\r\x1b[K"


class Display:
    """Where `screen` is no terminal, only the messages are written."""

    def __init__(self, screen: TextIO, classes: Sequence[str], steering: Sequence[int]) -> None:
        self._screen, self._is_live = screen, screen.isatty()
        self._classes, self._steering = classes, steering
        self._drawn = 0.0
        self._selected: Output | None = None  # the latest with a command

    def say(self, text: str) -> None:
        self._screen.write(f"{_CLEAR_LINE}{text}\n" if self._is_live else f"{text}\n")
        self._screen.flush()

    def show(self, output: Output) -> None:
        if output.command:
            self._selected = output
        elif self._selected and output.time > self._selected.time + _COMMAND_SHOWN:
            self._selected = None
        if self._is_live and (output.command or time.monotonic() > self._drawn + _FRAME):
            self._drawn = time.monotonic()
            self.status(self._line(output))

    def status(self, text: str) -> None:
        """Replace the live line, so that no old cursor stays in view."""
        if self._is_live:
            self._screen.write(_CLEAR_LINE + text[: shutil.get_terminal_size().columns - 1])
            self._screen.flush()

    def _line(self, output: Output) -> str:
        names = [self._classes[index] for index in self._steering]
        shares, width = output.probabilities[list(self._steering)], max(map(len, self._classes))
        command = self._selected.command if self._selected else ""
        label = output.label or (self._selected.label if self._selected else "")
        cued = f"cue {label}" if label else ""
        selected = f"=> {command}" if command else ""
        tail = f"  {cued:<{width + 4}}  {selected:<{max(width, 6) + 3}}"
        if len(names) != 2:
            pairs = zip(names, shares, strict=True)
            return " ".join(f"{name} {'#' * round(5 * share):.<5}" for name, share in pairs) + tail
        left, right = f"{names[0]} {shares[0]:.2f} [", f"] {shares[1]:.2f} {names[1]}"
        room = shutil.get_terminal_size().columns - 1 - len(left + right + tail)
        half = (min(max(room, _NARROWEST_TRACK), _WIDEST_TRACK) - 1) // 2
        track = [*"-" * half, "|", *"-" * half]
        track[half + round(output.cursor * half)] = "O"
        return left + "".join(track) + right + tail
