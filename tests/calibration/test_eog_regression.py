"""The EOG regression of a person's own files: stored in the model, and applied wherever it is."""

from dataclasses import replace

import numpy as np
import pytest

import leanbci
from tests.decoding.signals import shares, stream
from tests.recordings.planted import planted

LEAK = np.array([[0.5, 0.2], [0.3, 0.0], [0.5, -0.2], [0.1, 0.0]])  # (EEG, EOG)
OPTIONS = {"method": "bandpower", "cv": {"folds": 4, "repeats": 1}}


def with_eyes(seed, names=("VEOG", "HEOG")):
    """Eye noise that reaches into the mu band, and differs much from trial to trial."""
    run, generator = planted(seed, 40, depth=0.3), np.random.default_rng(seed + 100)
    count = run.data.shape[1]
    loudness = generator.lognormal(3.5, 1, (2, count // 500 + 1)).repeat(500, axis=1)[:, :count]
    eyes = loudness * generator.normal(size=(2, count))
    data = np.vstack([run.data + LEAK @ eyes, eyes])
    return replace(run, data=data, channels=run.channels + names).raw()


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    out = tmp_path_factory.mktemp("eog")
    return leanbci.calibrate(with_eyes(0), out, eog_regression=True, **OPTIONS), out / "model.h5"


def test_the_model_holds_the_planted_leak_and_decodes_better(stored):
    result, file = stored
    model = leanbci.load_model(file)
    assert model.inputs.electrodes == ("C3", "Cz", "C4", "Pz", "VEOG", "HEOG")
    np.testing.assert_allclose(model.inputs.weights, np.hstack([np.eye(4), -LEAK]), atol=0.01)
    assert (result.summary()["channels"], result.summary()["eog"]) == (
        ("C3", "Cz", "C4", "Pz"),
        ("VEOG", "HEOG"),
    )
    plain = leanbci.calibrate(with_eyes(0), **OPTIONS)
    assert any("--eog-regression would use VEOG, HEOG" in note for note in plain.notes)
    got = [leanbci.predict(each, with_eyes(1)).summary()["accuracy"] for each in (file, plain)]
    assert got[0] > 0.95 > 0.8 > got[1]


def test_live_decisions_are_those_of_predict(stored):
    model, day = leanbci.load_model(stored[1]), with_eyes(1)
    _, events = stream(model, leanbci.read(day), unit_given=True)
    table = leanbci.predict(model, day).table()
    np.testing.assert_allclose(shares(events, "trial"), table[["p_left", "p_right"]], atol=0.01)


def test_the_eog_is_outside_the_budget_and_can_be_named():
    options = {"eog": "up,across", "eog_regression": True, "max_electrodes": 2, **OPTIONS}
    result = leanbci.calibrate(with_eyes(0, ("up", "across")), **options)
    assert result.model.inputs.electrodes == ("C3", "C4", "up", "across")


def test_a_recording_without_the_eog_is_refused(stored):
    with pytest.raises(leanbci.InputError, match="Name them with --eog"):
        leanbci.calibrate(planted().raw(), eog_regression=True)
    with pytest.raises(leanbci.InputError, match=r"lacks the channel\(s\) VEOG, HEOG"):
        leanbci.predict(stored[1], planted().raw())
