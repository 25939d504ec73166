"""Where the header and the numbers are in a text file of samples, judged from its first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from leanbci.errors import InputError
from leanbci.recordings.tables import (
    DELIMITERS,
    Row,
    decimal_mark,
    is_comment,
    is_missing,
    is_number,
    split_rows,
    wrong_width,
)
from leanbci.recordings.timing.columns import seconds_per, times_of_day, unix_tick
from leanbci.recordings.units import microvolts_per

HEAD_LINES = 400
MOST_AUXILIARY = 6  # values at the end of a row that other rows may lack
_STATED_RATE = re.compile(
    r"(?i)(?:sampl\w*[ _]?(?:rate|freq\w*)|\bsfreq|\bsrate|\bfs\b|^\W?time:)"
    r"(?:\W*hz)?[^\w\n]*(?:eeg_)?(\d+(?:\.\d+|,\d{1,2}\b)?)\s*(khz)?"
)
_OPENBCI_CHANNELS = (16, 8, 4)  # Cyton with Daisy, Cyton, Ganglion


@dataclass(frozen=True)
class Layout:
    delimiter: str
    decimal: str
    titles: list[str]  # of the columns; empty text where there is none
    numeric: list[bool]  # whether a column holds a number in most rows
    first_line: int  # of the samples, 1-based
    sfreq: float | None  # if a line above the samples states it
    is_openbci: bool
    has_header: bool = True  # or else a comment that says what the columns are
    notes: tuple[str, ...] = ()


def find_layout(lines: Sequence[str]) -> Layout:
    delimiter = max(DELIMITERS, key=lambda each: _regular_rows(lines, each))
    rows = list(split_rows(lines, delimiter))
    body = rows[len(rows) // 2 :]
    width = _usual_width(body)
    numeric = [
        2 * sum(is_number(cell) for row in body for cell in row.cells[at : at + 1]) > len(body)
        for at in range(width)
    ]
    first = _first_sample(rows, numeric)
    above = lines[: rows[first].line - 1]
    is_openbci = any("openbci" in line.lower() for line in above if is_comment(line))
    titles = _titles(rows[:first], rows[first], numeric)
    titles = titles or _commented_titles(above, delimiter, width)
    has_header = bool(titles) or is_openbci
    if not titles:
        titles = _openbci_titles(above, width) if is_openbci else [""] * width
        titles = _with_time_titles(titles, rows[first:])
    numbers = (cell for row in rows[first:] for cell in _in_numeric_columns(row, numeric))
    return Layout(
        delimiter,
        decimal_mark(numbers, delimiter),
        titles,
        (numeric + [False] * len(titles))[: len(titles)],
        rows[first].line,
        _stated_rate(above),
        is_openbci,
        has_header,
    )


def _first_sample(rows: Sequence[Row], numeric: Sequence[bool]) -> int:
    """Its index among `rows`."""
    first = next((at for at, row in enumerate(rows) if _is_samples(row, numeric)), None)
    if first is None:
        raise InputError("holds no rows of numbers", "Save a row a sample and a column a channel.")
    if _is_numbered_header(rows[: first + 1], numeric):
        first += 1
    first = _before_missing_samples(rows, first, numeric)
    if first == len(rows):
        raise InputError("holds a header but no samples", "Export it again.")
    return first


def _usual_width(rows: Sequence[Row]) -> int:
    """The commonest; but where many rows lack a few last values, the width without those."""
    counts = Counter(len(row.cells) for row in rows)
    usual = counts.most_common(1)[0][0] if rows else 0
    shorter = [width for width in counts if 0 < usual - width <= MOST_AUXILIARY]
    shorter = [width for width in shorter if counts[width] > max(len(rows) / 50, 2)]
    return shorter[0] if len(counts) == 2 and shorter else usual


def _with_time_titles(titles: list[str], rows: Sequence[Row]) -> list[str]:
    """`Timestamp` for each column that holds the time of day, or a rising Unix time."""
    whole = [row.cells for row in rows if len(row.cells) >= len(titles)]
    columns = ([cells[at].strip() for cells in whole] for at in range(len(titles)))
    return [
        "Timestamp" if whole and _is_time(cells) else title
        for title, cells in zip(titles, columns, strict=True)
    ]


def _is_time(cells: Sequence[str]) -> bool:
    if times_of_day(cells) is not None:
        return True
    try:
        stamps = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    rises = sum(later >= earlier for earlier, later in pairwise(stamps))
    is_rising = stamps[-1] > stamps[0] and rises > 0.7 * len(stamps)
    return is_rising and all(map(unix_tick, stamps))


def _regular_rows(lines: Sequence[str], delimiter: str) -> bool:
    """Whether this delimiter splits most rows, and so that a number stands alone."""
    rows = [row.cells for row in split_rows(lines, delimiter)]
    body = rows[len(rows) // 2 :]
    return 2 * sum(len(cells) > 1 and any(map(is_number, cells)) for cells in body) > len(body)


def _in_numeric_columns(row: Row, numeric: Sequence[bool]) -> list[str]:
    return [cell for cell, is_one in zip(row.cells, numeric, strict=False) if is_one]


def _is_samples(row: Row, numeric: Sequence[bool]) -> bool:
    return 2 * sum(map(is_number, _in_numeric_columns(row, numeric))) > sum(numeric)


def _before_missing_samples(rows: Sequence[Row], first: int, numeric: Sequence[bool]) -> int:
    """Rows at the start that are mostly NaN, or that only hold an event, are below the header."""
    while first and not _counts_up(rows[first - 1].cells):
        row = rows[first - 1]
        is_sample = all(is_number(cell) or is_missing(cell) for cell in row.cells)
        if not is_sample and not (first > 1 and _is_event(row, numeric)):
            break
        first -= 1
    return first


def _is_event(row: Row, numeric: Sequence[bool]) -> bool:
    """Text after empty channels, with at most a time before them."""
    values = _in_numeric_columns(row, numeric)
    has_text = any(map(str.strip, row.cells[1:]))
    return has_text and len(values) == sum(numeric) > 1 and all(map(is_missing, values[1:]))


def _counts_up(cells: Sequence[str]) -> bool:
    numbers = [cell.strip() for cell in cells if is_number(cell)]
    counts = ([str(start + at) for at in range(len(numbers))] for start in (0, 1))
    return len(numbers) > 1 and numbers in counts


def _is_numbered_header(rows: Sequence[Row], numeric: Sequence[bool]) -> bool:
    """Whether the last of `rows` is a header with channels called 1, 2, 3."""
    *above, row = rows
    has_header = bool(above) and sum(map(bool, above[-1].cells)) >= sum(numeric)
    return not has_header and _counts_up(row.cells)


def _titles(above: Sequence[Row], samples: Row, numeric: Sequence[bool]) -> list[str]:
    if not above or (sum(map(bool, above[-1].cells)) == 1 and sum(numeric) > 2):
        return []
    titles = [cell.strip() for cell in above[-1].cells]
    units = [title.strip("()[]") for title in titles]
    are_units = [microvolts_per(unit) or seconds_per(unit) or unit == "-" for unit in units]
    if len(above) > 1 and 2 * sum(map(bool, are_units)) >= sum(numeric):
        names = _titles(above[:-1], samples, numeric)
        return [
            f"{name} ({unit})" if microvolts_per(unit) or seconds_per(unit) else name
            for name, unit in zip(names, units + [""] * len(names), strict=False)
        ]
    if any(cell.strip() for cell in samples.cells[len(titles) + 1 :]):
        raise wrong_width(samples, len(titles))
    return titles


def _commented_titles(above: Sequence[str], delimiter: str, width: int) -> list[str]:
    """NumPy's savetxt writes the header as a comment."""
    last = next((line for line in reversed(above) if line.strip()), "")
    rows = list(split_rows([last.lstrip("# ")], delimiter)) if last.startswith("#") else []
    return [cell.strip() for cell in rows[0].cells] if rows and len(rows[0].cells) == width else []


def _openbci_titles(above: Sequence[str], width: int) -> list[str]:
    """Before version 5, the OpenBCI GUI wrote an index, EEG, three accelerations and a time."""
    stated = re.search(r"(?i)number of channels\W*(\d+)", "\n".join(above))
    fitting = next((count for count in _OPENBCI_CHANNELS if count + 4 <= width), width - 1)
    count = min(int(stated[1]) if stated else fitting, width - 1)
    channels = [f"Channel {number}" for number in range(1, count + 1)]
    return ["Sample Index", *channels, *["Other"] * (width - count - 1)]


def _stated_rate(above: Sequence[str]) -> float | None:
    for line in above:
        if match := _STATED_RATE.search(line):
            return float(match[1].replace(",", ".")) * (1000 if match[2] else 1)
    return None
