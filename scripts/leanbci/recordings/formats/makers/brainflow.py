"""BrainFlow's files, which have no header: its own descriptions of boards say what a column is."""

from functools import cache
from typing import Any

from leanbci.errors import InputError, unknown

_RATE_WITHIN = 0.15  # a radio link loses some samples


def board_columns(
    width: int, time_column: int, rate: float, board: str | None
) -> tuple[list[str], float | None, tuple[str, ...]] | None:
    """The titles, the sampling rate if it is the board's, and notes; None if no board fits."""
    boards = {name: it for name, it in described_boards().items() if is_named(name, it, board)}
    if not boards:
        raise unknown("board", board, described_boards())
    fitting = {
        name: it
        for name, it in boards.items()
        if (it["num_rows"], it["timestamp_channel"]) == (width, time_column)
    }
    if not fitting and board:
        cause = f"has {width} columns, which is not how BrainFlow writes the board {board}"
        raise InputError(cause, "Name another --board, or none.")
    if not fitting:
        return None
    errors = {name: abs(rate / it["sampling_rate"] - 1) for name, it in fitting.items()}
    has_its_rate = min(errors.values()) < _RATE_WITHIN
    if has_its_rate:
        nearest = min(errors.values())
        fitting = {name: it for name, it in fitting.items() if errors[name] == nearest}
    if len({(*it["eeg_channels"], it["marker_channel"]) for it in fitting.values()}) > 1:
        cause = f"may come from any of BrainFlow's boards {', '.join(fitting)}, which differ"
        raise InputError(cause, "Name one with --board.")
    first = next(iter(fitting.values()))
    names = {it.get("eeg_names", "") for it in fitting.values()}
    usual = names.pop() if len(names) == 1 else ""
    note = f"read as BrainFlow's board {' or '.join(fitting)}"
    if usual:
        note += "; the channels have its usual names, which --channel-names replaces"
    sfreq = float(first["sampling_rate"]) if has_its_rate else None
    return _titles(first, usual.split(",") if usual else []), sfreq, (note,)


def is_named(name: str, description: dict[str, Any], board: str | None) -> bool:
    typed = (board or name).lower().replace("-", "_").removesuffix("_board")
    return typed in (name, str(description["id"]))


def _titles(board: dict[str, Any], names: list[str]) -> list[str]:
    """Columns that are no electrode are called `Other` and their number, and so are not used."""
    titles = [f"Other {number}" for number in range(1, board["num_rows"] + 1)]
    for kind in ("emg", "eog", "ecg"):
        for column in board.get(f"{kind}_channels", ()):
            titles[column] = f"{kind.upper()} {column + 1}"
    eeg = board["eeg_channels"]
    names = names if len(names) == len(eeg) else [f"ch{column + 1}" for column in eeg]
    for column, name in zip(eeg, names, strict=True):
        titles[column] = name
    titles[board["timestamp_channel"]], titles[board["marker_channel"]] = "Timestamp", "Marker"
    return titles


@cache
def described_boards() -> dict[str, dict[str, Any]]:
    try:
        from brainflow.board_shim import BoardIds, BoardShim
        from brainflow.exit_codes import BrainFlowError
    except ImportError as error:
        cause = "has no header and looks like a file of BrainFlow, which is not installed"
        fix = "Install it: pip install 'leanbci[brainflow]'; or give --marker its column."
        raise InputError(cause, fix) from error
    BoardShim.disable_board_logger()
    boards = {}
    for board in BoardIds:
        try:
            description = BoardShim.get_board_descr(board.value)
        except BrainFlowError:  # such as the board that plays back a file
            continue
        if "eeg_channels" in description:
            boards[board.name.lower().removesuffix("_board")] = description | {"id": board.value}
    return boards
