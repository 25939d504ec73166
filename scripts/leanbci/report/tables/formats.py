"""Tables as CSV, Markdown and LaTeX. Names from users' files stay text in all three."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from leanbci import store
from leanbci.csv_text import csv_text, no_formula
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
# What pdflatex sets with no further package: these signs, and Latin letters with these accents.
_LATEX_SIGNS = "ßæÆøØœŒłŁµ×±°²–—…"
_LATEX_ACCENTED = re.compile("[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")
_ROWS_ON_A_PAGE, _FEWEST_ROWS, _NOTE_WIDTH = 40, 10, 80  # the last in characters
_COLUMNS_ON_A_PAGE = 14
_HEADER_WIDTH = 12  # characters; a longer heading takes several lines
_LONGEST_UNWRAPPED = 48  # characters in a LaTeX cell


def write_table(table: Table, stem: Path) -> None:
    texts = {".csv": to_csv(table), ".md": to_markdown(table), ".tex": to_latex(table, stem.name)}
    for suffix, text in texts.items():
        store.write_text(stem.with_name(stem.name + suffix), text)


def write_scores(results: Results, path: Path) -> None:
    write_frame(results.scores(), path)


def write_frame(frame: Any, path: Path) -> None:
    """A pandas table as CSV."""
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        frame[column] = frame[column].fillna("").map(no_formula)
    store.write_text(path, frame.to_csv(index=False, float_format="%.6f", lineterminator="\n"))


def to_csv(table: Table) -> str:
    """Only the grid, so that it loads as it is; the last column says what the data were."""
    header, rows = table.header, table.rows
    if header[-1] != ORIGIN_COLUMN:
        header = (*header, ORIGIN_COLUMN)
        rows = tuple((*row, table.origin_of(row)) for row in rows)
    return csv_text(_escaped(row, no_formula) for row in (header, *rows))


def to_markdown(table: Table) -> str:
    parts = [f"**{_markdown_text(table.caption)}**", _markdown_grid(table)]
    parts += map(_markdown_text, table.all_notes)
    if table.tests:
        parts.append(_markdown_grid(table.test_table()))
    return "\n\n".join(parts) + "\n"


def to_latex(table: Table, name: str = "") -> str:
    """Labelled `tab:NAME`. The reader's document numbers it, so the thesis's number is left out."""
    caption = re.sub(
        r"^Table [\d.]+: ([a-z](?!_))?", lambda it: (it[1] or "").upper(), table.caption
    )
    caption, label = _latex_text(caption), re.sub(r"[^\w-]+", "-", name or table.title, flags=re.A)
    tests = (table.test_table(), f"{caption}: t-tests", f"{label}:tests")
    parts = [
        r"% Needs \usepackage{booktabs,graphicx}",
        *_latex_floats(table, caption, label, [_latex_text(note) for note in table.all_notes]),
        *(_latex_floats(*tests, []) if table.tests else []),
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
    for index, (width, right) in enumerate(columns):
        for row in rows:
            row[index] = row[index].rjust(width) if right else row[index].ljust(width)
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _latex_text(text: str) -> str:
    return "".join(map(_latex_character, " ".join(text.split())))


def _latex_character(character: str) -> str:
    """Other scripts stop pdflatex, so it prints their code; XeLaTeX and LuaLaTeX get the letter."""
    code = f"(U+{ord(character):04X})"
    if not character.isprintable():
        return code
    parts = unicodedata.normalize("NFD", character)
    is_accented = character < "\u0180" and _LATEX_ACCENTED.fullmatch(parts)
    if character.isascii() or character in _LATEX_SIGNS or is_accented:
        return _LATEX.get(character, character)
    return rf"{{\ifdefined\Umathchar{{}}{character}\else{code}\fi}}"


def _latex_floats(table: Table, caption: str, label: str, notes: Sequence[str]) -> list[str]:
    """One float for each pageful of rows and columns, shrunk to the line's width if need be."""
    pages = list(_pages(table))
    lines = []
    for index, page in enumerate(pages):
        header = " & ".join(map(_latex_heading, page.header)) + r" \\"
        rows = (" & ".join(_escaped(row, _latex_text)) + r" \\" for row in page.rows)
        lines += [
            r"\begin{table}[htbp]\centering\footnotesize",
            rf"\caption{{{caption}{', continued' if index else ''}}}",
            rf"\label{{tab:{label}{f':{index + 1}' if index else ''}}}\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{_latex_columns(page)}}}",
            *(r"\toprule", header, r"\midrule", *rows),
            r"\bottomrule\end{tabular}}",
            *(rf"\par\smallskip\raggedright {note}" for note in notes if page is pages[-1]),
            r"\end{table}",
        ]
    return lines


def _pages(table: Table) -> Iterator[Table]:
    """Where the columns are split, the first two are repeated, since they name the row."""
    columns, step = range(len(table.header)), _COLUMNS_ON_A_PAGE - 2
    note_lines = sum(len(note) // _NOTE_WIDTH + 1 for note in table.all_notes)
    height = max(_ROWS_ON_A_PAGE - note_lines, _FEWEST_ROWS)
    for left in range(2, max(len(columns), 3), step):
        kept = [*columns[:2], *columns[left : left + step]]
        for top in range(0, max(len(table.rows), 1), height):
            rows = (table.header, *table.rows[top : top + height])
            header, *body = (tuple(row[index] for index in kept) for row in rows)
            yield replace(table, header=tuple(map(str, header)), rows=tuple(body))


def _latex_heading(text: str) -> str:
    lines = textwrap.wrap(text, _HEADER_WIDTH, break_long_words=False, break_on_hyphens=False)
    stacked = r"\\".join(map(_latex_text, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}c@{{}}}}{stacked}\end{{tabular}}" if lines[1:] else stacked


def _latex_columns(table: Table) -> str:
    kinds = ["r" if numeric else "l" for numeric in numeric_columns(table)]
    for index in range(len(kinds)):
        if any(len(str(row[index])) > _LONGEST_UNWRAPPED for row in table.rows):
            kinds[index] = "p{8cm}"
    return "".join(kinds)
