"""A trial is whole, a cue is a cue, and a table of cues fits its signal."""

from dataclasses import replace

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.calibration.arguments import runs_of
from leanbci.errors import InputError
from leanbci.recordings.exclusions import exclusions_in_words
from leanbci.recordings.formats import ReadOptions, read_file
from leanbci.recordings.formats.triggers import trigger_changes
from leanbci.recordings.not_eeg import not_eeg_by_signal
from leanbci.recordings.runs import RunReader
from tests.recordings.devices import codes_of, write_bdf
from tests.recordings.planted import planted, write_brainvision

RUN = planted(n_trials=12)


def trials_of(*files, classes=None, **reading):
    reader = RunReader(classes or {})
    for run in runs_of(files, ReadOptions(**reading)):
        reader.add(run)
    return reader.joined()


def with_more(run, *events):
    onsets, names = zip(*sorted([*zip(run.onsets, run.labels, strict=True), *events]), strict=True)
    return replace(run, onsets=np.array(onsets), labels=list(names))


def table(path, column, times, labels=RUN.labels):
    path.write_text("\n".join([f"{column},label", *map("{},{}".format, times, labels)]))
    return path


@pytest.mark.parametrize("where", ["fif", "csv", "table", "own, beside a table"])
@pytest.mark.parametrize("mark", ["-99", "boundary", "Comment/DC Correction", "Recording paused"])
def test_any_mark_of_a_splice_costs_its_trial_alone(tmp_path, where, mark):
    marked, cues = with_more(RUN, (RUN.onsets[4] + 2, mark)), None
    if where == "table":
        cues = table(tmp_path / "cues.csv", "onset", marked.onsets, marked.labels)
    elif "table" in where:
        cues = table(tmp_path / "cues.csv", "onset", RUN.onsets)
    run = RUN if where == "table" else marked
    file = run.csv(tmp_path / "a.csv") if where == "csv" else run.fif(tmp_path / "a_raw.fif")
    assert trials_of(file, events=cues).info.numbers.tolist() == [1, 2, 3, 4, *range(6, 13)]


def test_so_do_a_stretch_of_zeros_and_biosemis_bit_for_a_new_epoch(tmp_path):
    status, data = codes_of(RUN, 5).astype(int), RUN.data.copy()
    status[RUN.samples[0] + 100] |= 1 << 16
    data[:, RUN.samples[1] + 100 : RUN.samples[1] + 200] = 0
    file = write_bdf(tmp_path / "a.bdf", replace(RUN, data=data), status)
    assert trials_of(file, classes={"a": ["1"], "b": ["2"]}).info.numbers.tolist() == [
        *range(3, 13)
    ]


@given(st.lists(st.tuples(st.sampled_from([3, 5, 6]), *[st.integers(0, 7)] * 2), min_size=3))
def test_bits_that_settle_late_make_no_event(pulses):
    line = [
        [0] * 9 + [code & rising, *[code] * 5, code & falling] for code, rising, falling in pulses
    ]
    changes, _ = trigger_changes(np.append(line, [0] * 9).astype(float), None)
    assert [name for _, name in changes if name != "0"] == [str(code) for code, *_ in pulses]


def test_pulses_of_one_sample_are_events_where_all_are_so_short():
    line = np.zeros(100)
    line[[10, 11, 50]] = 1, 3, 1
    assert [name for _, name in trigger_changes(line, None)[0]] == [*"013010"]


@pytest.mark.parametrize(("rate", "said"), [(100, None), (160, "does not fit"), (40, "lower rate")])
def test_cues_that_count_another_rate(tmp_path, rate, said):
    file, cues = RUN.fif(tmp_path / "a_raw.fif"), tmp_path / "cues.csv"
    try:
        notes = read_file(file, ReadOptions(events=table(cues, "sample", RUN.onsets * rate))).notes
    except InputError as error:
        notes = ("", str(error))
    assert [said in note for note in notes[1:]] == [True] * bool(said)


def test_a_cropped_file_names_the_offset_that_mends_mnes_sample_numbers(tmp_path):
    RUN.raw().crop(2).save(file := tmp_path / "a_raw.fif", verbose="error")
    cues = table(tmp_path / "cues.csv", "sample", RUN.samples)
    assert "--events-offset -2" in read_file(file, ReadOptions(events=cues)).notes[-1]
    mended = read_file(file, ReadOptions(events=cues, events_offset=-2))
    assert (mended.events, len(mended.notes)) == (read_file(file).events, 1)


@pytest.mark.parametrize("naming", ["neuromag", "bids"])
def test_a_recording_in_parts_is_read_once(tmp_path, naming):
    run = planted(n_trials=12, sfreq=1000.0)
    options = {"split_size": 1_500_000, "split_naming": naming, "verbose": "error"}
    run.raw().save(tmp_path / "sub-1_task-mi_eeg.fif", **options)
    assert len(files := sorted(tmp_path.iterdir())) > 1
    assert trials_of(*files).info.labels.tolist() == run.labels


def test_runs_follow_scans_tsv_and_pooled_tasks_are_named(tmp_path):
    (folder := tmp_path / "sub-1/eeg").mkdir(parents=True)
    names = [f"sub-1_task-{task}_eeg.fif" for task in ("execution", "imagery")]
    for seed, name in enumerate(names):
        planted(seed, 4).fif(folder / name)
    rows = (
        f"eeg/{name}\t2020-01-01T{hour}:00:00" for name, hour in zip(names, (11, 10), strict=True)
    )
    (folder.parent / "sub-1_scans.tsv").write_text("\n".join(["filename\tacq_time", *rows]))
    trials = trials_of(folder.parent)
    assert [*dict.fromkeys(trials.info.runs)] == names[::-1]
    assert "execution, imagery are pooled" in trials.notes[-1]


def test_events_that_take_turns_with_the_cues_are_named_and_those_within_a_trial_are_not(tmp_path):
    within = [(at + delay, name) for at in RUN.onsets for delay, name in ((-1, "fix"), (3, "end"))]
    clean = trials_of(with_more(RUN, *within).fif(tmp_path / "a_raw.fif"))
    assert (exclusions_in_words(clean.exclusions), clean.notes) == ([], ())
    three = with_more(planted(labels=["left", "right", "idle"] * 4), *within)
    (said,) = exclusions_in_words(trials_of(three.fif(tmp_path / "b_raw.fif")).exclusions)
    assert said.startswith("events left out: idle (")


def test_inspect_suggests_every_code_that_takes_turns(tmp_path, leanbci):
    file = planted(labels=[*"123"] * 6).fif(tmp_path / "a_raw.fif")
    assert leanbci("inspect", file).stdout.endswith("--classes 1,2,3\n")


@pytest.mark.parametrize(("n_trials", "kept"), [(12, False), (2, True)])
def test_a_channel_that_is_dead_in_one_file(tmp_path, n_trials, kept):
    later = planted(1, n_trials)
    later.data[0] = 0
    trials = trials_of(RUN.fif(tmp_path / "a_raw.fif"), later.fif(tmp_path / "b_raw.fif"))
    assert ("C3" in trials.channels) == kept
    assert "flat in b_raw.fif" in " ".join([*trials.notes, *exclusions_in_words(trials.exclusions)])


def test_renamed_brainvision_files_and_a_header_that_names_anothers(tmp_path):
    for name in ("old", "other"):
        write_brainvision(tmp_path / f"{name}.vhdr", RUN, {"left": 1, "right": 2})
    for file in [*tmp_path.glob("old.*")]:
        file.rename(file.with_stem("new"))
    recording = read_file(header := tmp_path / "new.vhdr")
    assert (len(recording.events), "old.eeg" in recording.notes[0]) == (12, True)
    header.write_bytes(header.read_bytes().replace(b"=old", b"=other"))
    with pytest.raises(InputError, match=r"names other\.eeg, although new\.eeg"):
        read_file(header)


@pytest.mark.parametrize(
    ("labels", "aside", "n_notes"),
    [("C3.. Cz.. C4.. Pz..", "Pz", 0), ("E1 E2 E3 E4", "E4", 1), ("C4 C3 Cz E4", "", 1)],
)
def test_a_table_of_channels_fits_by_name_or_position_or_says_so(tmp_path, labels, aside, n_notes):
    file = replace(RUN, channels=labels.split()).fif(tmp_path / "sub-1_task-a_eeg.fif")
    rows = "name\ttype\tstatus\nC3\tEEG\tgood\nCz\tEEG\tgood\nC4\tEEG\tgood\nPz\tEEG\tbad\n"
    (tmp_path / "sub-1_task-a_channels.tsv").write_text(rows)
    recording = read_file(file)
    assert ("".join(recording.set_aside), len(recording.notes)) == (aside, n_notes)


def test_an_electrode_that_drifts_is_no_counter():
    generator, ramp = np.random.default_rng(0), np.arange(5000.0)
    eeg = mne.filter.filter_data(generator.normal(0, 9, (3, 5000)), 500, 1, 40, verbose="error")
    data = np.vstack([eeg + [[0], [4], [-4]] * ramp, ramp, 2 * ramp + generator.random(5000)])
    assert [*not_eeg_by_signal(data, 500, ["C3", "C4", "E3", "E4", "E5"])] == ["E4", "E5"]
