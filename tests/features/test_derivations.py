from dataclasses import replace

import numpy as np
import pytest

from leanbci.errors import InputError
from leanbci.features.derivations import derive
from tests.planted import make_trials, numbered

CAP = ("Fc3.", "C5..", "c3", "C1", "CP3", "F3", "T7", "Cz", "P3")
TRIALS = make_trials(4, channels=CAP)
FC3, C5, C3, C1, CP3, F3, T7, CZ, P3 = TRIALS.data.swapaxes(0, 1)


@pytest.mark.parametrize(
    ("kind", "channel", "expected", "electrodes"),
    [
        ("none", "C3", C3, 1),
        ("bipolar", "FC3-C3", FC3 - C3, 2),
        ("bipolar", "C3", FC3 - CP3, 2),
        ("car", "C3", C3 - TRIALS.data.mean(axis=1), 9),
        ("small_laplacian", "C3", C3 - (FC3 + C5 + C1 + CP3) / 4, 5),
        ("large_laplacian", "C3", C3 - (F3 + T7 + CZ + P3) / 4, 5),
    ],
)
def test_derivations_follow_their_equations(kind, channel, expected, electrodes):
    derivation = derive(TRIALS, kind, [channel])
    reordered = derivation.apply(TRIALS.data[:, ::-1], CAP[::-1])
    np.testing.assert_allclose(reordered[:, 0], expected, atol=1e-12)
    assert len(derivation.electrodes) == electrodes


def test_a_shared_electrode_counts_once():
    assert len(derive(TRIALS, "bipolar", ["FC3-C3", "C3-CP3"]).electrodes) == 3


def test_without_names_every_possible_channel_is_derived():
    assert derive(TRIALS, "small_laplacian").channels == ("c3",)


def test_a_caps_own_grid_replaces_the_names():
    grid = np.array([(row, column) for row in range(3) for column in range(3)])
    derivation = derive(replace(TRIALS, channels=numbered(9), grid=grid), "small_laplacian")
    assert (derivation.channels, derivation.electrodes) == (("E4",), ("E1", "E3", "E4", "E5", "E7"))


@pytest.mark.parametrize(
    ("kind", "channels", "message"),
    [
        ("small_laplacian", ["Cz"], "lacks a neighbour"),
        ("none", ["C4"], "unknown channel 'C4'"),
        ("none", ["C3", "c3"], "named twice"),
        ("bipolar", ["C3-C3"], "minus itself"),
    ],
)
def test_impossible_channels_are_refused(kind, channels, message):
    with pytest.raises(InputError, match=message):
        derive(TRIALS, kind, channels)
