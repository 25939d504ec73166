"""Tables as CSV, Markdown and LaTeX. Names from users' files stay text in all three."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from leanbci import store
from leanbci.report.results import Results
from leanbci.report.tables.table import ORIGIN_COLUMN, Cell, Number, Table

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a line break, LaTeX would take a bracket or a star as its option
    "*": "{*}",
}
_ROWS_ON_A_PAGE = 48
_LONGEST_UNWRAPPED = 48  # characters in a LaTeX cell


def write_table(table: Table, stem: Path) -> None:
    for suffix, render in ((".csv", to_csv), (".md", to_markdown), (".tex", to_latex)):
        store.write_text(stem.with_name(stem.name + suffix), render(table))


def write_scores(results: Results, path: Path) -> None:
    frame = results.scores()
    for column in ("dataset", "subject", "analysis", "session"):
        frame[column] = frame[column].map(no_formula)
    store.write_text(path, frame.to_csv(index=False, float_format="%.6f", lineterminator="\n"))


def no_formula(text: str) -> str:
    """Spreadsheets would run a cell that starts like a formula; an apostrophe keeps it text."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def to_csv(table: Table) -> str:
    """Only the grid, so that it loads as it is; the last column says what the data were."""
    text = io.StringIO()
    rows = [table.header, *table.rows]
    if table.header[-1] != ORIGIN_COLUMN:
        rows = [(*table.header, ORIGIN_COLUMN), *((*row, table.origin) for row in table.rows)]
    csv.writer(text, lineterminator="\n").writerows(_escaped(row, no_formula) for row in rows)
    return text.getvalue()


def to_markdown(table: Table) -> str:
    parts = [f"**{_markdown_text(table.caption)}**", _markdown_grid(table)]
    parts += map(_markdown_text, table.all_notes)
    if table.tests:
        parts.append(_markdown_grid(table.test_table()))
    return "\n\n".join(parts) + "\n"


def to_latex(table: Table) -> str:
    caption = _latex_text(table.caption)
    parts = [
        r"% Needs \usepackage{booktabs,graphicx}",
        *_latex_floats(table, caption, [_latex_text(note) for note in table.all_notes]),
        *(_latex_floats(table.test_table(), f"{caption}: t-tests", []) if table.tests else []),
    ]
    return "\n".join(parts) + "\n"


def numeric_columns(table: Table) -> list[bool]:
    columns = range(len(table.header))
    return [any(isinstance(row[index], Number) for row in table.rows) for index in columns]


def _escaped(row: Sequence[Cell], escape: Callable[[str], str]) -> list[str]:
    return [str(cell) if isinstance(cell, Number) else escape(cell) for cell in row]


def _markdown_text(text: str) -> str:
    markup = r"[\\`*\[\]|&~$]|<(?! )|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(markup, r"\\\g<0>", " ".join(text.split()))


def _markdown_grid(table: Table) -> str:
    rows = [_escaped(row, _markdown_text) for row in (table.header, *table.rows)]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    columns = list(zip(widths, numeric_columns(table), strict=True))
    rows.insert(1, ["-" * (width - 1) + (":" if right else "-") for width, right in columns])
    lines = [
        [
            t.rjust(width) if right else t.ljust(width)
            for t, (width, right) in zip(row, columns, strict=True)
        ]
        for row in rows
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in " ".join(text.split()))


def _latex_floats(table: Table, caption: str, notes: Sequence[str]) -> list[str]:
    """One float for each pageful of rows, shrunk to the line's width if need be."""
    header, *rows = (
        " & ".join(_escaped(row, _latex_text)) + r" \\" for row in (table.header, *table.rows)
    )
    lines = []
    for first in range(0, max(len(rows), 1), _ROWS_ON_A_PAGE):
        is_last = first + _ROWS_ON_A_PAGE >= len(rows)
        lines += [
            r"\begin{table}[htbp]\centering\footnotesize",
            rf"\textbf{{{caption}{', continued' * bool(first)}}}\par\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{_latex_columns(table)}}}",
            *(r"\toprule", header, r"\midrule", *rows[first : first + _ROWS_ON_A_PAGE]),
            r"\bottomrule\end{tabular}}",
            *(rf"\par\smallskip\raggedright {note}" for note in notes if is_last),
            r"\end{table}",
        ]
    return lines


def _latex_columns(table: Table) -> str:
    kinds = ["r" if numeric else "l" for numeric in numeric_columns(table)]
    for index in range(len(kinds)):
        if any(len(str(row[index])) > _LONGEST_UNWRAPPED for row in table.rows):
            kinds[index] = "p{8cm}"
    return "".join(kinds)
