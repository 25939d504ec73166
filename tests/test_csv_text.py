import csv
import io
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.amplifiers.stream import Pause
from leanbci.cli import hybrid, live
from leanbci.csv_text import csv_text
from leanbci.recordings.formats import read_file
from leanbci.session.disk.bids import write_decoded_cues
from tests.recordings.planted import planted


def read_back(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-1+1", "@SUM(A1)", "\t=1", " =1", "-inf"])
def test_a_formula_stays_text(text):
    assert read_back(csv_text([[text, 1]])) == [[f"'{text}", "1"]]


def test_numbers_and_words_stay_as_they_are():
    assert (
        csv_text([["-1", "+2", "-0.25", "-1e-05", -3.5, "a=b"]]) == "-1,+2,-0.25,-1e-05,-3.5,a=b\n"
    )


@given(st.lists(st.text('=-a1,"\r\n '), min_size=2, max_size=4))
def test_no_text_leaves_its_cell(cells):
    (row,) = read_back(csv_text([cells]))
    assert [cell.removeprefix("'") for cell in row] == cells
    assert not any(cell.lstrip().startswith("=") for cell in row)


def test_the_streaming_commands_write_no_formula(tmp_path):
    with live._csv_rows(tmp_path / "a.csv", ["a", "b"]) as write:
        write(Pause(-1.0, "=1+1"))
    blanks = [""] * (len(hybrid.Said._fields) - 2)
    hybrid._write(tmp_path / "b.csv", [hybrid.Said(-1.0, *blanks, "=1+1")])
    for name in ("a.csv", "b.csv"):
        row = read_back((tmp_path / name).read_text())[1]
        assert (row[0], row[-1]) == ("-1.0000", "'=1+1")


def test_a_sessions_events_guard_a_formula_and_read_back_as_written(tmp_path):
    run = planted(labels=["@SUM(1)", "-left"])
    trials = [
        SimpleNamespace(onset=at, name=name, predicted=name, is_decoded=True)
        for at, name in zip(run.onsets, run.labels, strict=True)
    ]
    write_decoded_cues(tmp_path / "a_raw_events.tsv", trials)
    assert "\t'@SUM(1)" in (tmp_path / "a_raw_events.tsv").read_text()
    assert [name for _, name in read_file(run.fif(tmp_path / "a_raw.fif")).events] == run.labels
