"""Each selector finds what the simulator planted, through the dataset's real reader."""

import json
from functools import cache

import numpy as np
import pytest

from leanbci.datasets import SOURCES
from leanbci.methods import make_method
from leanbci.simulation import SIMULATORS


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    @cache
    def subject(source, name, trials):
        folder = tmp_path_factory.mktemp(source)
        SIMULATORS[source](trials=trials).write(folder, name, seed=0)
        truth = json.loads((folder / f"truth_{name}.json").read_text())
        return SOURCES[source]().read(folder, name), truth

    return subject


def fitted(name, trials, *derivation):
    method = make_method(name)
    features = method.extract(trials.take(~trials.info.artefact), *derivation)
    return method.fit(features), features.channels


def shared(found, planted):
    """The overlap of two intervals, as a share of the shorter."""
    overlap = min(found[1], planted[1]) - max(found[0], planted[0])
    return overlap / min(np.ptp(found), np.ptp(planted))


@pytest.mark.parametrize("subject", ["1", "2"])  # one reacts in mu, the other in beta
@pytest.mark.parametrize("name", ["tfdf", "fscore"])
def test_band_and_window(simulated, name, subject):
    trials, truth = simulated("bci4_2b", subject, 30)
    decoder, _ = fitted(name, trials)
    assert shared(decoder.bands[0], truth["band"]) >= 0.75
    assert shared(decoder.window, truth["window"]) >= 0.75


def test_each_classs_region(simulated):
    trials, truth = simulated("bci4_2a", "1", 24)
    decoder, _ = fitted("mftfs", trials, "small_laplacian")
    for band, window in decoder.choices["regions"].values():
        assert shared(band, truth["band"]) >= 0.75
        assert shared(window, truth["window"]) >= 0.75


@pytest.mark.parametrize("name", ["csti", "csl"])
def test_electrodes_and_segment(simulated, name):
    trials, truth = simulated("bci3_4a", "aa", 60)
    decoder, channels = fitted(name, trials)
    assert any(channels[decoder.channels[0]] in names for names in truth["electrodes"].values())
    assert shared(decoder.window, truth["window"]) >= 0.6


def test_csp_patterns(simulated):
    trials, truth = simulated("bci4_2a", "1", 24)
    method = make_method("csp-auto", {"band": truth["band"], "window": truth["window"]})
    features = method.extract(trials.take(~trials.info.artefact).of_classes(["left", "right"]))
    first, last = np.abs(method.fit(features).evidence["patterns"][:2]).argmax(axis=1)
    assert features.channels[first] in truth["electrodes"]["right"]
    assert features.channels[last] in truth["electrodes"]["left"]
