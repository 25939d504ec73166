"""Tests that run MOABB. `test_moabb.py` starts them inside a network namespace."""

import shutil
import socket
import ssl
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import pytest
import trustme

from leanbci import store
from leanbci.datasets import SOURCES
from leanbci.datasets.moabb.library import dataset_class, moabb_module
from leanbci.datasets.moabb.runs import Cutting, trials_of
from leanbci.errors import InputError
from leanbci.options import build
from leanbci.recordings.trials import Trials
from leanbci.simulation import SIMULATORS
from tests.workflow.harness import run

assert [name for _, name in socket.if_nameindex() if name[:2] in ("et", "en", "wl")] == []
FAKE = {"event_list": ["left_hand", "right_hand"], "n_subjects": 2, "n_events": 10, "duration": 60}


def source(dataset, **options):
    return build(SOURCES["moabb"], {"dataset": dataset, **options}, "moabb")


def files_in(folder):
    return sorted(path for path in folder.rglob("[!.]*") if path.is_file())


def assert_same_trials(through_moabb, ours, atol=1e-3):
    assert (through_moabb.sfreq, through_moabb.tmin) == (ours.sfreq, ours.tmin)
    assert through_moabb.channels == ours.channels
    assert through_moabb.identity.origin == ours.identity.origin
    for name in ("labels", "sessions", "is_test", "artefact"):
        np.testing.assert_array_equal(getattr(through_moabb.info, name), getattr(ours.info, name))
    np.testing.assert_allclose(through_moabb.data, ours.data, atol=atol)


@pytest.fixture(scope="module")
def simulated_physionet(tmp_path_factory):
    folder = tmp_path_factory.mktemp("eegmmidb")
    SIMULATORS["eegmmidb"](trials=3).write(folder, "S001", seed=0)
    return folder


def test_every_imagery_dataset_names_its_subjects():
    classes = moabb_module("datasets.utils").dataset_list
    names = [each.__name__ for each in classes if each().paradigm == "imagery"]
    assert len(names) >= 64
    assert all(source(name).all_subjects() for name in names if not name.startswith("Nguyen"))


def test_the_fake_dataset_equals_moabbs_own_epochs_and_is_called_simulated(tmp_path):
    trials = source("FakeDataset", parameters=FAKE, epoch=[0, 2]).read(tmp_path, "2")
    runs = dataset_class("FakeDataset")(seed=0, **FAKE).get_data([2])[2]
    expected, labels = [], []
    for raw in (raw for session in runs.values() for raw in session.values()):
        *eeg, markers = raw.get_data()
        for at in np.flatnonzero(markers):
            expected.append(1e6 * np.array(eeg)[:, at : at + 256])
            labels.append({1: "left", 2: "right"}[markers[at]])
    np.testing.assert_allclose(trials.data, expected, atol=1e-4)
    assert trials.info.labels.tolist() == labels
    assert trials.info.sessions.tolist() == ["1"] * 20 + ["2"] * 20
    assert trials.info.is_test.tolist() == [False] * 20 + [True] * 20
    assert (trials.channels, trials.identity.origin) == (("C3", "Cz", "C4"), "simulated")


@pytest.mark.parametrize(
    ("parameters", "options", "held_out"),
    [
        ({"n_sessions": 1, "n_runs": 3}, {}, [0, 0, 1]),
        ({"n_sessions": 1, "n_runs": 1}, {}, [0]),
        ({"n_sessions": 3, "n_runs": 1}, {"test_sessions": [1, 2]}, [1, 1, 0]),
        ({"n_sessions": 2, "n_runs": 1, "stim": False, "annotations": True}, {}, [0, 1]),
    ],
)
def test_which_runs_are_held_out(tmp_path, parameters, options, held_out):
    chosen = source("FakeDataset", parameters=FAKE | parameters, epoch=[0, 2], **options)
    assert chosen.read(tmp_path, "1").info.is_test.tolist() == np.repeat(held_out, 10).tolist()


def test_the_epoch_stops_short_of_the_next_cue_and_the_cue_can_be_moved(tmp_path):
    crowded = source("FakeDataset", parameters=FAKE | {"n_events": 18}).read(tmp_path, "1")
    roomy = source("FakeDataset", parameters=FAKE).read(tmp_path, "1")
    later = source("FakeDataset", parameters=FAKE, cue=1).read(tmp_path, "1")
    assert (crowded.tmin, crowded.tmax, roomy.tmax) == (-2, 3, 4)
    assert roomy.dropped == {"too near the end of the recording": 4}
    np.testing.assert_array_equal(later.data[1, :, :-128], roomy.data[1, :, 128:])


def test_real_physionet_trials_equal_our_own_readers(real_data):
    before = files_in(real_data / "eegmmidb")
    trials = source("PhysionetMI").read(real_data / "eegmmidb", "1")
    assert_same_trials(trials, SOURCES["eegmmidb"]().read(real_data / "eegmmidb", "S001"))
    assert (len(trials), files_in(real_data / "eegmmidb")) == (90, before)


def test_an_empty_folder_gives_way_to_the_users_own_cache(
    tmp_path, simulated_physionet, monkeypatch, leanbci
):
    layout = tmp_path / "cache/MNE-eegbci-data/files/eegmmidb"
    layout.mkdir(parents=True)
    (layout / "1.0.0").symlink_to(simulated_physionet)
    monkeypatch.setenv("MNE_DATA", str(tmp_path / "cache"))
    options = ("--subject=1", "--option=dataset=PhysionetMI", "--out", tmp_path / "epochs.h5")
    leanbci("epoch", "moabb", tmp_path / "empty", *options)
    ours = SOURCES["eegmmidb"]().read(simulated_physionet, "S001")
    assert_same_trials(store.load(tmp_path / "epochs.h5", Trials), ours)


def test_a_datasets_own_key_neither_takes_our_files_nor_lends_its_own(tmp_path, monkeypatch):
    (cache := tmp_path / "cache").mkdir()
    monkeypatch.setenv("MNE_DATASETS_BNCI_PATH", str(cache))
    SIMULATORS["bci4_2a"](trials=6).write(tmp_path / "mine", "1", seed=0)
    offline = source("BNCI2014_001", download=False)
    assert offline.read(tmp_path / "mine", "1").identity.origin == "simulated"
    assert [*cache.iterdir()] == []
    shutil.copytree(tmp_path / "mine", cache / "MNE-bnci-data/database/data-sets/001-2014")
    (tmp_path / "junk").mkdir()
    (tmp_path / "junk/notes.txt").touch()
    with pytest.raises(InputError, match="downloading is off"):
        offline.read(tmp_path / "junk", "1")


def test_berlins_zipped_simulation_has_its_true_size_and_is_called_simulated(tmp_path):
    SIMULATORS["bci3_4a"](trials=6).write(tmp_path / "ours", "aa", seed=0)
    (tmp_path / "zipped").mkdir()
    with zipfile.ZipFile(
        tmp_path / "zipped/data_set_IVa_aa_mat.zip", "w", zipfile.ZIP_DEFLATED
    ) as to:
        to.write(next(tmp_path.rglob("data_set_IVa_aa.mat")), "100Hz/data_set_IVa_aa.mat")
    trials = source("BNCI2003_004", epoch=[0, 3]).read(tmp_path / "zipped", "1")
    ours = SOURCES["bci3_4a"](epoch=(0, 3)).read(tmp_path / "ours", "aa")
    assert trials.identity.origin == "simulated"
    assert trials.data.std() == pytest.approx(ours.data[~ours.info.is_test].std(), rel=0.05)


def test_sessions_follow_their_index_and_known_faults_are_mended():
    fake, cutting = source("FakeDataset", parameters=FAKE).described, Cutting((), (0, 2), None, ())
    sessions = fake.get_data([1])[1]
    backwards = trials_of(fake, dict(reversed(sessions.items())), cutting)
    np.testing.assert_array_equal(backwards.data, trials_of(fake, sessions, cutting).data)
    assert not source("Ofner2017").described.executed
    fake.__class__ = type("BNCI2015_004", (type(fake),), {})
    assert trials_of(fake, sessions, cutting).notes[0].startswith("time zero is 3 s after")


def test_time_zero_is_the_cue_where_the_marker_is_the_trials_start(tmp_path):
    """In 2a the cue comes 2 s after the marker. The artefact flags arrive too."""
    SIMULATORS["bci4_2a"](trials=6).write(tmp_path, "1", seed=0)
    ours = SOURCES["bci4_2a"](epoch=(0, 4), eog_regression=False).read(tmp_path, "1")
    assert ours.info.artefact.any()
    assert_same_trials(source("BNCI2014_001", epoch=[0, 4]).read(tmp_path, "1"), ours)


@pytest.fixture
def tls_host(simulated_physionet, tmp_path, monkeypatch):
    """MOABB's PhysioNet, moved to loopback under an authority of our own."""
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")

    class Handler(SimpleHTTPRequestHandler):
        def guess_type(self, path):
            return self.server.kind

    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=simulated_physionet))
    server.socket, server.kind = context.wrap_socket(server.socket, server_side=True), "x/edf"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    url = f"https://127.0.0.1:{server.server_port}/"
    monkeypatch.setattr(moabb_module("datasets.physionet_mi"), "BASE_URL", url)
    monkeypatch.setenv("MOABB_DOWNLOAD_PROVIDER", "upstream")
    yield server
    server.shutdown()
    server.server_close()


@pytest.mark.filterwarnings("ignore:Unverified HTTPS")
def test_a_certificate_that_moabb_would_accept_is_refused(tls_host, tmp_path):
    with pytest.raises(InputError, match=r"S001R04\.edf.*certificate.*put it into"):
        source("PhysionetMI").read(tmp_path / "data", "1")
    assert files_in(tmp_path / "data") == []
    url = moabb_module("datasets.physionet_mi").BASE_URL + "S001/S001R04.edf"
    with pytest.MonkeyPatch.context() as unguarded:
        unguarded.setenv("MNE_DATA", str(tmp_path))
        assert moabb_module("datasets.download").data_dl(url, "EEGBCI").endswith(".edf")


def test_a_trusted_host_serves_once_and_a_web_page_is_no_file(
    tls_host, tmp_path, monkeypatch, leanbci
):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "authority.pem"))
    folder, offline = tmp_path / "data", source("PhysionetMI", download=False)
    with pytest.raises(InputError, match="downloading is off"):
        offline.read(folder, "1")
    tls_host.kind = "text/html"
    with pytest.raises(InputError, match="web page"):
        source("PhysionetMI").read(folder, "1")
    assert files_in(folder) == []
    tls_host.kind = "x/edf"
    leanbci("download", "moabb", "--option=dataset=PhysionetMI", "--subjects=1", "--out", folder)
    assert len(files_in(folder)) == 6
    assert offline.read(folder, "1").info.class_names() == ("feet", "fists", "left", "right")


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("PhysionetMl", {}, "Did you mean 'PhysionetMI'"),
        ("BNCI2014_008", {}, "paradigm p300"),
        ("PhysionetMI", {"parameters": {"imagine": True}}, "Did you mean 'imagined'"),
        ("PhysionetMI", {"events": ["left"]}, "left_hand"),
        ("FakeDataset", {"test_sessions": [7]}, "unknown test session '7'"),
        ("FakeDataset", {"epoch": [0, 500]}, "no trial is usable"),
        ("Nguyen2017_V", {}, "three epochs that overlap"),
        ("Stieger2021", {"download": False}, "ask their host even for files at hand"),
        ("Dreyer2023B", {}, "unknown subject of Dreyer2023B '1'"),
    ],
)
def test_mistakes_are_named(tmp_path, name, options, said):
    with pytest.raises(InputError, match=said):
        source(name, **options).read(tmp_path, "1")


def test_a_whole_study_runs_through_the_same_stages(tmp_path):
    (tmp_path / "study.yaml").write_text(
        "datasets:\n"
        "  fake: {source: moabb, subjects: [1, 2], options: {dataset: FakeDataset}}\n"
        "analyses:\n"
        "  csp: {dataset: fake, method: csp, classes: [fake1, fake2], protocols: [transfer]}\n"
    )
    run([sys.executable, "-m", "leanbci", "run", "study.yaml", "--cores=2"], tmp_path)
    scores = pd.read_csv(tmp_path / "results/study/scores.csv").query("metric == 'accuracy'")
    assert (scores.subject.tolist(), set(scores.data)) == ([1, 2], {"simulated"})
    assert scores.value.between(0.3, 0.7).all()  # it is noise
    assert (tmp_path / "results/study/report.html").is_file()
