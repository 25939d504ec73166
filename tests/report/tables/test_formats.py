"""A table's cells stand where they belong in Markdown and in LaTeX, however large it is."""

import re

import pytest

from leanbci.report.tables.formats import to_latex, to_markdown
from leanbci.report.tables.table import Table


def grid(rows, columns):
    cells = tuple(tuple(f"r{row}c{column}" for column in range(columns)) for row in range(rows))
    return Table("Title", tuple(f"h{column}" for column in range(columns)), cells, "real")


def test_markdown_has_its_rule_under_the_header():
    lines = [line for line in to_markdown(grid(2, 2)).splitlines() if line.startswith("|")]
    assert lines == ["| h0   | h1   |", "| ---- | ---- |", "| r0c0 | r0c1 |", "| r1c0 | r1c1 |"]


@pytest.mark.parametrize(("rows", "columns", "pages"), [(1, 2, 1), (40, 14, 1), (41, 15, 4)])
def test_latex_pages_hold_every_cell_and_repeat_only_the_names(rows, columns, pages):
    table = grid(rows, columns)
    text = to_latex(table)
    shown = re.findall(r"r\d+c\d+", text)
    assert text.count(r"\begin{table}") == pages
    assert set(shown) == {cell for row in table.rows for cell in row}
    assert [shown.count(cell) for cell in table.rows[-1][2:]] == [1] * (columns - 2)


def test_only_a_long_heading_is_stacked_in_latex():
    text = to_latex(Table("Title", ("Subject", "Accuracy unbiased"), (("a", "b"),), "real"))
    assert r"Subject & \begin{tabular}[b]{@{}c@{}}Accuracy\\unbiased\end{tabular} \\" in text
