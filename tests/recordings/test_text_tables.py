import codecs
import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.errors import InputError
from leanbci.recordings import text
from leanbci.recordings.tables import decimal_mark, read_table, to_numbers
from leanbci.recordings.text import encoding_notes, read_text

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
WORDS = st.text("abcXYZéüßµЖ脳 ,;'\"", min_size=1, max_size=8).map(lambda word: f"a{word}z")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("text") / "file.csv"


@given(st.lists(WORDS, min_size=1), st.sampled_from(UNICODE), st.sampled_from(["\n", "\r\n", "\r"]))
def test_any_unicode_encoding_and_line_end_gives_the_same_text(file, lines, encoding, end):
    file.write_bytes(end.join(lines).encode(encoding))
    assert read_text(file) == "\n".join(lines)
    assert encoding_notes(file) == ()


@pytest.mark.parametrize(
    ("words", "page"), [("Zoé Müller, 5 µV", "cp1252"), ("левая рука, правая рука", "cp1251")]
)
def test_a_code_page_is_read_and_the_guess_is_told(file, words, page):
    file.write_bytes(f"subject: {words}\n".encode(page))
    assert read_text(file) == f"subject: {words}\n"
    assert page in encoding_notes(file)[0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Zoé and Müller".encode() + b" \xe9 ", "another encoding"),
        (bytes(range(256)) * 4, "not a text file"),
        (codecs.BOM_UTF16_LE + b"a\0b", "not valid text"),
    ],
)
def test_what_is_not_one_text_is_refused(file, content, said):
    file.write_bytes(content)
    with pytest.raises(InputError, match=said):
        read_text(file)


def test_a_huge_text_is_refused_unread(file, monkeypatch):
    monkeypatch.setattr(text, "LARGEST_TEXT", 10)
    file.write_text("x" * 11)
    with pytest.raises(InputError, match="limit"):
        read_text(file)


@given(
    rows=st.lists(st.tuples(st.floats(-1e5, 1e5), WORDS), min_size=1, max_size=6),
    form=st.sampled_from(
        [(",", "."), (";", ","), ("\t", "."), ("\t", ","), (",", ","), ("|", ".")]
    ),
    title=st.sampled_from(["", "My events, day 1\n\n", "# onset,label\n", "sep=;\n"]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
)
def test_a_table_is_the_same_however_it_was_saved(file, rows, form, title, case):
    delimiter, mark = form
    content = io.StringIO()
    writer = csv.writer(content, delimiter=delimiter)
    writer.writerow([case("label"), case("onset (s)")])
    for number, word in rows:
        writer.writerows([[word, f"{number:.4f}".replace(".", mark)], ["", ""]])
    file.write_bytes((title + content.getvalue()).encode("utf-16"))
    table = read_table(file, {"onset": ["onset"], "label": ["label"]})
    assert table.text(table.find(["label"])) == [word for _, word in rows]
    assert table.numbers(table.find(["onset"])) == pytest.approx([n for n, _ in rows], abs=1e-4)


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["1.234,5", "2,5"], ";", [1234.5, 2.5]),
        (["1,234.5", "2.5"], ",", [1234.5, 2.5]),
        (["1,234", "0,125"], "\t", [1.234, 0.125]),
        (["1,234", "n/a", "−2"], ";", [1.234, np.nan, -2]),
    ],
)
def test_the_decimal_mark_is_the_one_that_fits_every_number(cells, delimiter, expected):
    numbers = to_numbers(cells, decimal_mark(cells, delimiter), range(9), "x")
    assert numbers == pytest.approx(expected, nan_ok=True)


def test_a_comma_that_may_mark_thousands_is_refused():
    with pytest.raises(InputError, match="'1,234' may mark decimals or thousands"):
        decimal_mark(["1,234", "12"], "\t")


@pytest.mark.parametrize(
    ("row", "said"), [("#REF!,a", "line 3 has '#REF!'"), ("1,5,a", "line 3 has 3 values")]
)
def test_a_broken_row_is_named_not_skipped(file, row, said):
    file.write_text(f"onset,label\n1,a\n{row}\n")
    with pytest.raises(InputError, match=said):
        read_table(file, {"onset": ["onset"]}).numbers(0)
