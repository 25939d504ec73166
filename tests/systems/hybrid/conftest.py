import pytest

from leanbci import store
from leanbci.recordings.formats import read_recording
from leanbci.systems.hybrid.interface import HybridModel


@pytest.fixture(scope="session")
def sessions(leanbci, tmp_path_factory):
    """A folder with one simulated subject's two sessions, and the model of the first."""
    folder = tmp_path_factory.mktemp("hybrid")
    leanbci("simulate", "simulated_eog", "--subjects", "sim1", "--out", folder)
    leanbci("hybrid-calibrate", folder / "sim1_learning.edf", "--out", folder)
    return folder


@pytest.fixture(scope="session")
def model(sessions):
    return store.load(sessions / "model.h5", HybridModel)


@pytest.fixture(scope="session")
def testing(sessions):
    return read_recording(sessions / "sim1_testing.edf")
