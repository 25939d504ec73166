import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.errors import InputError
from leanbci.recordings.formats import ReadOptions, delimited, read_recording

SIGNAL = np.round(np.random.default_rng(0).normal(0, 10, (500, 3)) + np.array([0, 4e3, -25e3]), 2)
MARKS = {100: "769", 400: "770"}
ROWS = [
    [f"{at / 250:.3f}", *map(str, values), MARKS.get(at, "0")] for at, values in enumerate(SIGNAL)
]
HEADER = ["time", "C3", "Cz", "C4", "marker"]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("delimited") / "run.csv"


def read(file, rows, **options):
    file.write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
    return read_recording(file, ReadOptions(**options))


def check(recording, events=((100, "769"), (400, "770")), sfreq=250):
    assert (recording.sfreq, recording.channels) == (sfreq, ("C3", "Cz", "C4"))
    assert recording.events == events
    np.testing.assert_allclose(recording.data, SIGNAL.T, atol=0.01)


@given(
    form=st.sampled_from(
        [(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), (", ", ".")]
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    title=st.sampled_from(["", "Enregistré le 3 mai\n\n", "# subject 1, run 2\n", "Run\n"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    case=st.sampled_from([str.lower, str.upper]),
    idle=st.sampled_from(["0", "0.000", "NaN"]),
)
def test_a_recording_is_the_same_however_it_was_saved(file, form, encoding, title, end, case, idle):
    delimiter, mark = form
    rows = [[*row[:-1], idle if row[-1] == "0" else f"{row[-1]}.000"] for row in ROWS]
    lines = [delimiter.join(row).replace(".", mark) for row in rows]
    file.write_bytes((title + end.join([case(delimiter.join(HEADER)), *lines])).encode(encoding))
    check(read_recording(file))


@given(st.lists(st.text('019.,;-e"\t #aC', max_size=12), max_size=12))
def test_any_text_is_read_or_refused_in_words(file, lines):
    file.write_text("\n".join(lines))
    try:
        assert read_recording(file, ReadOptions(sfreq=100)).data.ndim == 2
    except InputError as error:
        assert (error.file, bool(error.fix)) == (file, True)  # noqa: PT017


@pytest.mark.parametrize(
    ("title", "stamp"),
    [
        ("Timestamp", lambda at: f"{1553460563719 + 4 * at}"),
        ("time_ms", lambda at: f"{4 * at}"),
        ("timestamps", lambda at: f"{1486223115.483 + at // 10 / 25 + 0.036 * (at == 499):.3f}"),
        ("Time", lambda at: f"2024-05-01 10:00:{at / 250:06.3f}"),
    ],
)
def test_the_rate_comes_from_any_kind_of_stamp(file, title, stamp):
    check(read(file, [[title, *HEADER[1:]], *([stamp(at), *r[1:]] for at, r in enumerate(ROWS))]))


def test_reading_in_pieces_changes_nothing(file, monkeypatch):
    monkeypatch.setattr(delimited.rows, "_CELLS_AT_ONCE", 505)
    check(read(file, [HEADER, *ROWS]))


def test_units_in_titles_or_in_their_own_row_are_applied(file):
    rows = [[row[0], *(f"{float(cell) / 1e3:.5f}" for cell in row[1:4]), row[4]] for row in ROWS]
    for head in ([["time", "C3 (mV)", "Cz [mV]", "C4_mV", "marker"]], [HEADER, ["s", *["mV"] * 3]]):
        recording = read(file, [*head, *rows])
        check(recording)
        assert recording.notes == ()


def test_a_label_on_every_row_gives_one_event_a_stretch(file):
    labels = ["Rest"] * 150 + ["Left"] * 200 + ["Right"] * 150
    labels[200], labels[250] = "LEFT", ""
    rows = [[*row[:-1], label] for row, label in zip(ROWS, labels, strict=True)]
    recording = read(file, [[*HEADER[:-1], "Direction"], *rows])
    check(recording, ((0, "Rest"), (150, "Left"), (350, "Right")))


def test_a_trial_number_separates_two_stretches_of_one_class(file):
    rows = [[*row[:-1], "ab"[at >= 400], str(at // 200 + 1)] for at, row in enumerate(ROWS)]
    check(read(file, [[*HEADER[:-1], "label", "trial"], *rows]), ((0, "a"), (200, "a"), (400, "b")))


def test_a_column_of_labels_never_becomes_a_channel(file):
    rows = [[row[0], str(at // 200), *row[1:]] for at, row in enumerate(ROWS)]
    recording = read(file, [["time", "target", *HEADER[1:]], *rows])
    check(recording)
    assert recording.notes == ("columns not used: target",)


def test_a_pause_in_the_stamps_is_a_bad_span_and_not_a_lower_rate(file):
    rows = [[f"{at / 250 + 60 * (at >= 300):.3f}", *row[1:]] for at, row in enumerate(ROWS)]
    recording = read(file, [HEADER, *rows])
    check(recording)
    assert recording.bad_spans == ((299, 301),)


def test_the_newer_openbci_layout(file):
    head = [["%OpenBCI Raw EXG Data"], ["%Number of channels = 3"], ["%Sample Rate = 250 Hz"]]
    titles = ["Sample Index", *(f" EXG Channel {at}" for at in range(3)), " Accel Channel 0"]
    titles += [" Other", " Other", " Timestamp", " Marker Channel", " Timestamp (Formatted)"]
    rows = [
        [f"{at % 256}.0", *row[1:4], "0.1", "192.0", "0.0", row[0], row[4], "2024-05-01 10:00:00.0"]
        for at, row in enumerate(ROWS)
    ]
    recording = read(file, [*head, titles, *rows])
    assert recording.channels == tuple(f"EXG Channel {at}" for at in range(3))
    assert (recording.sfreq, recording.events) == (250, ((100, "769"), (400, "770")))


@pytest.mark.parametrize("head", [[], [["0", "1", "2"]]])
def test_no_header_and_a_header_of_numbers_lose_no_sample(file, head):
    recording = read(file, [*head, *(row[1:4] for row in ROWS)], sfreq=250)
    np.testing.assert_allclose(recording.data, SIGNAL.T, atol=0.01)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([HEADER, *ROWS, ROWS[0][:2]], "line 502 has 2 values"),
        ([HEADER, *ROWS[:9], ["0.036", "x", "1", "2", "0"], *ROWS[10:]], "line 11 has 'x'"),
        ([HEADER, *([cell.replace(".", ",") for cell in row] for row in ROWS)], "5 are expected"),
        ([HEADER[1:], *(row[1:] for row in ROWS)], "--sfreq"),
        ([HEADER, *([str(at), *row[1:]] for at, row in enumerate(ROWS))], "samples or millisec"),
        ([HEADER, *ROWS, *ROWS], "jump back at sample 501"),
        ([HEADER], "no rows of numbers"),
        ([[str(at / 7) for at in range(2000)]] * 3, "transposed"),
    ],
)
def test_what_cannot_be_read_for_certain_is_refused(file, rows, said):
    with pytest.raises(InputError, match=said):
        read(file, rows)


@pytest.mark.parametrize(
    "table",
    [
        "onset\tduration\ttrial_type\n0.4\tn/a\tleft\n1.2\t0.2\tBAD_blink\n1.6\tn/a\tright",
        "Events of run 1\n\nLABEL;Onset (ms);Duration (s)\nleft;400;\nbad;1200;0,2\nright;1600;",
        "sample,event,duration\n100,left,0\n300,BAD,0.2\n400,right,0",
        "timestamp,marker,duration\n5000.4,left,0\n5001.2,BAD,0.2\n5001.6,right,0",
    ],
)
def test_a_table_of_events_replaces_the_markers(file, tmp_path, table):
    (tmp_path / "cues.txt").write_text(table)
    rows = [[f"{5000 + at / 250:.3f}", *row[1:]] for at, row in enumerate(ROWS)]
    recording = read(file, [HEADER, *rows], events=tmp_path / "cues.txt")
    check(recording, ((100, "left"), (400, "right")))
    assert recording.bad_spans == ((300, 350),)


def test_events_beside_the_file_are_found_and_their_unit_is_not_guessed(tmp_path):
    (tmp_path / "run_events.csv").write_text("onset,label\n400,left\n1600,right")
    with pytest.raises(InputError, match=r"run_events\.csv: most of its events .* lie outside"):
        read(tmp_path / "run.csv", [HEADER, *ROWS])
