"""Stamps with planted faults: a cue lands within 50 ms of its sample, or its trial is dropped."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leanbci.errors import InputError
from leanbci.recordings.epoching import drop_reason
from leanbci.recordings.formats import ReadOptions, read_recording
from leanbci.recordings.recording import Recording
from leanbci.recordings.timing.clock import Clock
from leanbci.recordings.timing.live import LiveClock
from tests.recordings.planted import write_xdf

SECONDS = 120
DELIVERIES = ("exact", "noise", "arrival", "bursts", "long bursts", "chunks", "stalls")
FAULTS = ("none", "dropout", "dropouts", "small losses", "reset", "back", "forward", "mixed")


@dataclass
class Scene:
    sfreq: float
    stamps: np.ndarray
    markers: np.ndarray  # their stamps
    truth: np.ndarray  # their samples; -1 for one that fell into a loss
    losses: list  # (start, length) in s


def delivered(taken, how, generator):
    """The stamps of samples that were taken at those times."""
    if how == "exact":
        return taken
    if how == "noise":
        return taken + generator.normal(0, 0.008, len(taken))
    if how == "arrival":
        return np.maximum.accumulate(taken + generator.exponential(0.005, len(taken)))
    if how == "sawtooth":  # the OpenBCI GUI sends a burst on in fives, faster than they came
        places = np.arange(len(taken)) // 5 * 5 + 4
        teeth = taken[np.minimum(places, len(taken) - 1)] / 0.48
        heights = generator.uniform(0.17, 0.25, int(teeth.max()) + 1)
        return taken + heights[teeth.astype(int)] * (1 - teeth % 1)
    length = {"bursts": 0.48, "long bursts": 1.0, "chunks": 0.1, "stalls": 0.04}[how]
    numbers = (taken // length).astype(int)
    delays = generator.exponential(0.01, numbers.max() + 1)
    if how == "chunks":  # only the last is stamped, and the others are dated back
        return taken + delays[numbers]
    arrivals = (np.arange(len(delays)) + 1) * length + delays
    if how == "stalls":
        arrivals[generator.integers(100, len(arrivals) - 100, 5)] += generator.uniform(0.3, 2, 5)
    return np.maximum.accumulate(arrivals)[numbers]


def scene(seed, sfreq, delivery, fault):
    generator = np.random.default_rng(seed)
    taken = np.arange(SECONDS * sfreq) / sfreq * (1 + generator.uniform(-1e-3, 1e-3))
    cues = np.arange(3, SECONDS - 6, 4.5) + generator.uniform(0, 0.3, 25)
    starts = np.arange(10, 110, 8) + generator.uniform(0, 4, 13)
    losses = {
        "dropout": [(starts[5], generator.uniform(0.3, 4))],
        "mixed": [(starts[1], generator.uniform(0.3, 4))],
        "dropouts": [(start, generator.uniform(0.25, 0.9)) for start in starts],
        "small losses": [(start, generator.uniform(0.02, 0.15)) for start in starts],
    }.get(fault, [])
    for start, length in losses:
        taken = taken[(taken < start) | (taken >= start + length)]
    truth = np.searchsorted(taken, cues)
    truth[taken[truth] - cues > 0.2] = -1
    stamps, markers = delivered(taken, delivery, generator), cues.copy()
    moment = generator.uniform(50, 70)
    size = {"forward": -generator.uniform(10, 500)}.get(fault, generator.choice([0.3, 2, 20, 900]))
    if fault in ("reset", "back", "forward", "mixed"):
        stamps = stamps - size * (stamps > moment)
    if fault == "reset":
        markers -= size * (markers > moment)
    return Scene(sfreq, 1000 + stamps, 1000 + markers, truth, losses)


def outcome(planted):
    """Each cue's error in seconds, NaN where its trial is dropped; and the clock."""
    clock = Clock.of(planted.stamps, planted.sfreq)
    placed = clock.place(planted.markers, planted.sfreq)
    signal = np.zeros((1, len(planted.stamps)))
    spans = clock.break_spans() + placed.bad_spans
    recording = Recording(signal, planted.sfreq, ("C3",), bad_spans=spans)
    dropped = [drop_reason(recording, int(at), (0, 2)) is not None for at in placed.samples]
    return np.where(dropped, np.nan, (placed.samples - planted.truth) / planted.sfreq), clock


seeds, rates = st.integers(0, 2**32), st.sampled_from([125, 250, 512])


@pytest.mark.parametrize("fault", FAULTS)
@settings(max_examples=40, derandomize=True, deadline=None)
@given(seed=seeds, sfreq=rates, delivery=st.sampled_from(DELIVERIES))
def test_a_cue_is_within_50_ms_or_its_trial_is_dropped(fault, seed, sfreq, delivery):
    errors, clock = outcome(scene(seed, sfreq, delivery, fault))
    assert np.nanmax(np.abs(errors)) <= 0.05
    assert np.isfinite(errors).sum() >= (5 if fault != "dropout" else 22)
    if fault == "none":
        assert (np.isfinite(errors).all(), clock.break_spans()) == (True, ())


@settings(max_examples=40, derandomize=True, deadline=None)
@given(seed=seeds, sfreq=rates, delivery=st.sampled_from(DELIVERIES))
def test_every_dropout_is_found_with_its_length(seed, sfreq, delivery):
    planted = scene(seed, sfreq, delivery, "dropouts")
    lost = sum(step.seconds for step in outcome(planted)[1].dropouts)
    assert lost == pytest.approx(sum(length for _, length in planted.losses), rel=0.1)


@pytest.mark.parametrize("fault", ["none", "dropout", "small losses", "reset", "forward"])
@given(seed=seeds, sfreq=rates)
def test_under_a_sawtooth_a_cue_is_within_its_height_or_its_trial_is_dropped(fault, seed, sfreq):
    planted = scene(seed, sfreq, "sawtooth", fault)
    errors, clock = outcome(planted)
    assert np.nanmax(np.abs(errors)) <= 0.2
    assert np.isfinite(errors).sum() >= (5 if fault in ("reset", "forward") else 22)
    if fault == "none":
        assert (np.isfinite(errors).all(), clock.break_spans()) == (True, ())
    if fault == "dropout" and planted.losses[0][1] > 0.5:
        ((start, stop),) = clock.break_spans()
        assert start - sfreq / 5 <= planted.losses[0][0] * sfreq <= stop


@settings(max_examples=40, derandomize=True, deadline=None)
@given(seed=seeds, sfreq=rates, behind=st.floats(0.6, 1.5), lasting=st.floats(12, 35))
def test_a_long_backlog_that_clears_under_a_sawtooth_is_no_jump(seed, sfreq, behind, lasting):
    planted = scene(seed, sfreq, "sawtooth", "none")
    corners = 1040 + np.array([0, 5, 5 + lasting, 8 + lasting])
    planted.stamps += np.interp(planted.stamps, corners, [0, behind, behind, 0])
    errors, clock = outcome(planted)
    assert clock.jumps == ()
    assert np.nanmax(np.abs(errors)) <= 0.2
    assert np.isfinite(errors).sum() >= 22


@pytest.mark.parametrize("delivery", ["exact", "bursts", "sawtooth"])
def test_a_stream_at_half_its_declared_rate_is_read_at_the_true_one(tmp_path, delivery):
    planted = scene(7, 125, delivery, "none")
    planted.sfreq = 250
    text = text_of(tmp_path / "b.csv", planted, "onset,label\n2,a")
    text.write_text(f"%Sample Rate = 250 Hz\n{text.read_text()}")
    for path in (xdf_of(tmp_path / "a.xdf", planted), text):
        recording = read_recording(path)
        assert (recording.sfreq, "declares 250 Hz" in " ".join(recording.notes)) == (125, True)
        assert read_recording(path, ReadOptions(sfreq=250)).sfreq == 250


@pytest.mark.parametrize(("burst", "delay"), [(0.5, 0.05), (0.5, 0.1), (0.04, 0.03), (0.25, 0.08)])
def test_heavy_jitter_is_no_dropout(burst, delay):
    numbers = (np.arange(30_000) / 250 // burst).astype(int)
    for seed in range(5):
        delays = np.random.default_rng(seed).exponential(delay, numbers.max() + 1)
        arrivals = np.maximum.accumulate((np.arange(len(delays)) + 1) * burst + delays)
        clock = Clock.of(arrivals[numbers])
        assert clock.break_spans() + clock.place(np.arange(3, 115, 4.5), 250).bad_spans == ()


def xdf_of(path, planted, markers=None):
    signal = np.random.default_rng(0).normal(0, 5, (len(planted.stamps), 1))
    cues = markers or ("cues", "Markers", 0, planted.markers, ["a"] * len(planted.markers), "")
    return write_xdf(path, [("amp", "EEG", planted.sfreq, planted.stamps, signal, ""), cues])


def text_of(path, planted, table):
    signal = np.random.default_rng(0).normal(0, 5, len(planted.stamps))
    rows = (f"{at:.4f},{value:.2f}\n" for at, value in zip(planted.stamps, signal, strict=True))
    path.write_text("timestamp,C3\n" + "".join(rows))
    path.with_name(f"{path.stem}_events.csv").write_text(table)
    return path


@pytest.mark.parametrize("delivery", ["exact", "bursts"])
def test_xdf_and_text_place_cues_alike_across_a_dropout(tmp_path, delivery):
    planted = scene(1, 125, delivery, "dropout")
    table = "timestamp,label\n" + "".join(f"{stamp},a\n" for stamp in planted.markers)
    for path in (xdf_of(tmp_path / "a.xdf", planted), text_of(tmp_path / "b.csv", planted, table)):
        recording = read_recording(path)
        errors = np.array([at for at, _ in recording.events]) - planted.truth
        assert np.abs(errors[planted.truth >= 0]).max() <= (1 if delivery == "exact" else 3)
        ((start, stop),) = recording.bad_spans
        assert start <= planted.losses[0][0] * 125 * 1.001 < stop + 20
        assert recording.sfreq == 125


def test_an_onset_counts_in_samples_however_they_arrived(tmp_path):
    planted = scene(2, 250, "bursts", "none")
    path = text_of(tmp_path / "a.csv", planted, "onset,label\n2.1,a\n60.9,b\n")
    assert read_recording(path).events == ((525, "a"), (15225, "b"))


@pytest.mark.parametrize("values", [["7"] * 25, np.full((25, 1), 7.0)], ids=["text", "numbers"])
@pytest.mark.parametrize(("rate", "kind"), [(1, "Markers"), (100, "Markers"), (10, "")])
def test_markers_that_declare_a_rate_keep_their_stamps_and_repeats(tmp_path, values, rate, kind):
    planted = scene(3, 125, "exact", "none")
    path = xdf_of(tmp_path / "a.xdf", planted, ("cues", kind, rate, planted.markers, values, ""))
    events = read_recording(path).events
    assert [name for _, name in events] == ["7"] * 25
    assert np.abs([at for at, _ in events] - planted.truth).max() <= 1


def test_a_marker_stream_that_really_is_sampled_gives_its_changes(tmp_path):
    planted, codes = scene(3, 125, "exact", "none"), np.zeros((SECONDS * 125, 1))
    codes[500:510] = 3
    path = xdf_of(tmp_path / "a.xdf", planted, ("t", "Triggers", 125, planted.stamps, codes, ""))
    assert read_recording(path).events == ((500, "3"),)


def test_a_jump_back_of_the_signal_alone_is_repaired_and_named(tmp_path):
    planted = scene(4, 125, "exact", "none")
    planted.stamps[7000:] -= 20
    recording = read_recording(xdf_of(tmp_path / "a.xdf", planted))
    assert np.abs([at for at, _ in recording.events] - planted.truth).max() <= 1
    assert recording.bad_spans == ((6999, 7001),)
    assert "jump back 1 time(s), first by 20.00 s at 56.0 s" in recording.notes[0]


def test_the_order_of_writing_tells_a_jump_forward_from_a_dropout():
    times, cues = np.arange(10_000) / 100, np.arange(5.0, 60, 5)
    clock = Clock.of(times + 8 * (times >= 32))
    after_a_dropout = np.where(cues < 32, cues, np.maximum(cues - 8, 32)) * 100
    assert clock.place(cues, 100, after_a_dropout).bad_spans == ()
    jumped = clock.place(cues, 100, cues * 100)
    assert len(jumped.bad_spans) == np.count_nonzero(cues > 32)
    assert "jump forward by 8.0 s" in jumped.notes[0]


def test_clocks_that_do_not_overlap_are_named_unless_a_table_gives_the_cues(tmp_path):
    planted = scene(5, 125, "exact", "none")
    planted.stamps += 1.7e9
    path = xdf_of(tmp_path / "a.xdf", planted)
    with pytest.raises(InputError, match=r"clocks of the stream 'amp' .* do not overlap"):
        read_recording(path)
    (table := tmp_path / "cues.csv").write_text("onset,label\n2,a")
    assert read_recording(path, ReadOptions(events=table)).events == ((250, "a"),)


def pieces_of(planted, pull):
    """As a reader would get them that takes up to `pull` samples at a time."""
    clock, numbers, pieces = LiveClock(planted.sfreq), np.arange(len(planted.stamps)), []
    bursts = np.split(numbers, np.flatnonzero(np.diff(planted.stamps) > 0) + 1)
    for burst in bursts[:-1]:  # the last is cut short
        now = planted.stamps[burst[0]]
        for part in np.split(burst, range(pull, len(burst), pull)):
            clock.add(part[None], planted.stamps[part], now)
            pieces += clock.pieces(now)
        pieces += clock.pieces(now + 0.2)
    return pieces, clock


@pytest.mark.parametrize("pull", [7, 4096])
@pytest.mark.parametrize("fault", ["none", "dropouts"])
def test_live_bursts_are_no_loss_and_dropouts_are(pull, fault):
    planted = scene(6, 125, "bursts", fault)
    pieces, clock = pieces_of(planted, pull)
    count = np.count_nonzero(planted.stamps < planted.stamps[-1])
    assert np.hstack([piece.data[0] for piece in pieces]).tolist() == list(range(count))
    n_losses = sum(piece.follows_a_loss for piece in pieces)
    assert len(planted.losses) * 0.6 <= n_losses <= 2 * len(planted.losses)
    assert clock.burst == pytest.approx(0.48, abs=0.03)
    if fault == "none":
        errors = [piece.start - 1000 - piece.data[0, 0] / 125 for piece in pieces[20:60]]
        assert np.abs(errors).max() < 0.05
