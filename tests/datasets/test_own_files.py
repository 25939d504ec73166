import subprocess
import sys

import mne_bids
import numpy as np
import pytest

from leanbci.datasets.bids import Bids
from leanbci.datasets.epoch_files import EpochFiles
from leanbci.datasets.sheet import Sheet
from leanbci.errors import InputError
from leanbci.options import build
from leanbci.recordings.exclusions import Exclusion
from tests.recordings.planted import CHANNELS, planted, write_brainvision

DAYS = planted(0, 6), planted(1, 4)
SUBJECTS = ("1", "01", "sub_01", "p.2", "Zoé M")


def check(trials, channels=CHANNELS):
    assert trials.info.labels.tolist() == DAYS[0].labels + DAYS[1].labels
    assert trials.info.sessions.tolist() == ["1"] * 6 + ["2"] * 4
    assert trials.info.is_test.tolist() == [False] * 6 + [True] * 4
    assert trials.channels == channels
    expected = np.concatenate([day.pick(*channels).epochs() for day in DAYS])
    np.testing.assert_allclose(trials.data[..., -400:], expected, atol=1e-3)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "raw").mkdir()
    write_brainvision(tmp_path / "raw/a.vhdr", DAYS[0], {"left": 1, "right": 2})
    DAYS[1].named(left="1", right="2").pick("C4", "Pz", "C3").csv(tmp_path / "raw/b.csv", 1e-6)
    return tmp_path


def test_a_sheet_joins_formats_units_and_channel_orders(folder):
    (folder / "lists").mkdir()
    rows = "Our study\n\nPATH;Subject;Session;Role;Remarks\n..\\raw\\a.vhdr;Zoé;1;Train;ok\n"
    (folder / "lists/s.csv").write_bytes(f"{rows}../raw/b.csv;Zoé;2;TEST;\n".encode("utf-16"))
    source = build(Sheet, {"sheet": "lists/s.csv", "cues": {"left": 1, "right": 2}}, "sheet")
    trials = source.read(folder, "Zoé")
    check(trials, ("C3", "C4", "Pz"))
    assert Exclusion("channel", "Cz", "not in every file") in trials.exclusions
    names = {path.name for path in source.files(folder, "Zoé")}
    assert names == {"s.csv", "a.vhdr", "a.eeg", "a.vmrk", "b.csv"}


def test_subject_names_stay_as_typed_and_planning_is_light(tmp_path):
    rows = [
        f"{name}\t{DAYS[1].npz(tmp_path / f'{at}.npz').name}" for at, name in enumerate(SUBJECTS)
    ]
    (tmp_path / "recordings.tsv").write_text("\n".join(["subject\tpath", *rows]), encoding="utf-8")
    assert Sheet().found_subjects(tmp_path) == SUBJECTS
    script = (
        "import sys, pathlib, leanbci.datasets.bids; from leanbci.datasets.sheet import Sheet;"
        "Sheet().files(pathlib.Path(), '1'); Sheet().read(pathlib.Path(), '01');"
        "print({'scipy', 'mne', 'pandas', 'sklearn'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).strip() == b"set()"


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("subject,role,path\n1,tset,raw/b.csv", "line 2: unknown role 'tset'. Did you mean 'test'"),
        ("subject,roles,path\n1,test,raw/b.csv", "unknown column 'roles'"),
        ("subject,path\n1,raw/c.csv", "line 2: there is no file 'raw/c.csv'"),
        ("subject,path\n1,raw/b.csv\n2,raw/../raw/b.csv", "line 3: b.csv is also on line 2"),
        ("subject,path\ns1,raw/b.csv\nS1,raw/a.vhdr", "letter case"),
        ("subject,path\n1,raw/b.csv\n,raw/a.vhdr", "line 3: the subject is empty"),
        ("subject,path\n1,raw/b.csv", r"b\.csv: the classes are not obvious; .* 1 \(2\), 2 \(2\)"),
        ("subject,role\n1,test", "no header row"),
    ],
)
def test_a_faulty_sheet_is_refused(folder, rows, said):
    (folder / "recordings.tsv").write_text(rows)
    with pytest.raises(InputError, match=said):
        Sheet().read(folder, "1")


def test_a_class_with_no_event_is_refused(folder):
    (folder / "recordings.tsv").write_text("subject,path\n1,raw/b.csv")
    source = build(Sheet, {"cues": {"left": [1], "right": []}}, "sheet")
    said = r"no event is given for the class 'right'; its events are 1 \(2\), 2 \(2\)"
    with pytest.raises(InputError, match=said):
        source.read(folder, "1")


def test_a_session_in_counts_is_brought_to_the_first(tmp_path):
    DAYS[0].npz(tmp_path / "ann_train.npz")
    DAYS[1].npz(tmp_path / "ann_test.npz", X=DAYS[1].epochs() * 10)
    trials = EpochFiles().read(tmp_path, "ann")
    assert trials.data[6:].std() == pytest.approx(DAYS[1].epochs().std(), rel=0.1)
    assert "another unit" in trials.notes[0]


def test_epoch_files_by_the_default_pattern_and_by_a_given_one(tmp_path):
    DAYS[1].npz(tmp_path / "sub_01_ses-2_test.npz")
    DAYS[0].npz(tmp_path / "sub_01_ses-1_train.npz")
    assert EpochFiles().found_subjects(tmp_path) == ("sub_01",)
    check(EpochFiles().read(tmp_path, "sub_01"))
    source = EpochFiles(pattern=r"sub_(?P<subject>\d+).*", origin="excerpt", epoch=(1, 3))
    trials = source.read(tmp_path, "01")
    assert (trials.identity.origin, trials.tmin, trials.tmax) == ("excerpt", 1, 3)


@pytest.mark.filterwarnings("ignore")
def test_a_bids_folder_as_mne_bids_writes_it(tmp_path):
    import mne

    rest = DAYS[0].named(left="eyes", right="eyes")
    for at, (day, session, task) in enumerate(
        [(DAYS[0], "1", "mi"), (DAYS[1], "2", "mi"), (rest, "1", "rest")]
    ):
        path = write_brainvision(tmp_path / f"{at}.vhdr", day, dict.fromkeys(day.labels, 9))
        raw = mne.io.read_raw(path, verbose="error").set_annotations(day.raw().annotations)
        raw.info["bads"] = ["Pz"]
        place = mne_bids.BIDSPath("01", session, task, root=tmp_path / "bids", datatype="eeg")
        mne_bids.write_raw_bids(raw, place, verbose="error")
    root = tmp_path / "bids"
    assert Bids().found_subjects(root) == ("01",)
    check(Bids().read(root, "01"), ("C3", "Cz", "C4"))
    assert not Bids(test_sessions=()).read(root, "01").info.is_test.any()
    kinds = {path.name.rpartition("_")[2] for path in Bids(tasks=("mi",)).files(root, "01")}
    assert kinds == {"eeg.vhdr", "eeg.vmrk", "eeg.eeg", "events.tsv", "channels.tsv", "scans.tsv"}
    with pytest.raises(InputError, match="unknown task 'im'"):
        Bids(tasks=("im",)).found_subjects(root)


@pytest.mark.parametrize("again", ["anna.", "\uff41nna"])
def test_a_subject_is_not_split_by_a_stray_period_or_a_wide_letter(folder, again):
    rows = f"subject,path\nanna,raw/a.vhdr\n{again},raw/b.csv\n"
    (folder / "recordings.tsv").write_text(rows, encoding="utf-8")
    with pytest.raises(InputError, match="Spell each subject one way"):
        Sheet().runs(folder)
