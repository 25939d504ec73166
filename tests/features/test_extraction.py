from dataclasses import replace

import numpy as np
import pytest

from leanbci.errors import InputError
from leanbci.features.derivations import derive
from leanbci.features.extraction import extract
from leanbci.features.recipes import Covariance, LogVariance
from leanbci.methods import make_method
from tests.planted import butterworth, cut, make_trials, numbered

TRIALS = make_trials(6, channels=numbered(3))
BANDS, WINDOWS = ((8, 12), (9, 30)), ((0.5, 2.5), (0.7, 3.2), (-1, 4.5))


@pytest.mark.parametrize("order", range(3))
def test_statistics_equal_their_definitions(order):
    recipes = {"v": LogVariance(BANDS, WINDOWS, 3), "c": Covariance(BANDS, WINDOWS, 3)}
    blocks = extract(TRIALS, derive(TRIALS), recipes).blocks
    for band in BANDS:
        for window in WINDOWS:
            x = np.diff(cut(butterworth(TRIALS.data, band), window), order)
            expected = np.log(x.var(axis=-1, ddof=1))
            np.testing.assert_allclose(blocks["v"].at(band, window)[:, order], expected, atol=1e-9)
            expected = [np.cov(trial) for trial in x]
            np.testing.assert_allclose(blocks["c"].at(band, window)[:, order], expected, atol=1e-9)


def test_the_grid_has_1224_regions_and_counts_those_that_do_not_fit():
    four_seconds = replace(TRIALS, data=cut(TRIALS.data, (0, 4)), tmin=0.0)
    (block,) = make_method("fscore").extract(four_seconds).blocks.values()
    assert block.values.shape[1] * block.values.shape[2] == 578
    assert block.regions_left_out == 1224 - 578


def test_picking_channels_equals_extracting_only_them():
    method = make_method("csp")
    picked = method.extract(TRIALS).pick_channels([2, 0])
    direct = method.extract(TRIALS, channels=["E2", "E0"])
    assert picked.channels == direct.channels
    np.testing.assert_allclose(*(each.blocks["covariance"].values for each in (picked, direct)))


def test_a_window_outside_the_epoch_is_refused():
    with pytest.raises(InputError, match=r"3 to 6 s does not fit in the epochs, -1 to 4\.5 s"):
        make_method("csp", {"window": [3, 6]}).extract(TRIALS)
