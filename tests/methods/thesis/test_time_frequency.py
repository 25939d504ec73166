import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.errors import InputError
from leanbci.methods import make_method
from leanbci.methods.criteria import tfdf
from tests.planted import butterworth, cut, literal_f_score, literal_tfdf, make_trials, numbered

SMALL_GRID = {"band": [8, 20], "band_step": 2, "window_starts": 5}


def fitted(name, trials, **parameters):
    method = make_method(name, parameters)
    return method.fit(method.extract(trials))


@pytest.mark.parametrize("n", [40, 42])  # medians of an even and of an odd number
@pytest.mark.parametrize(
    ("name", "criterion"),
    [("tfdf", literal_tfdf), ("fscore", lambda a, b: literal_f_score(np.log(a), np.log(b)))],
)
def test_the_search_equals_a_literal_one(name, criterion, n):
    trials = make_trials(n, depth=0.2)
    decoder = fitted(name, trials, **SMALL_GRID)
    left, expected = trials.info.labels == "left", {}
    for band in map(tuple, decoder.evidence["bands"]):
        filtered = butterworth(trials.data, band)
        for window in map(tuple, decoder.evidence["windows"]):
            variances = cut(filtered, window).var(axis=-1, ddof=1)
            expected[band, window] = criterion(variances[left], variances[~left])
    np.testing.assert_allclose(
        decoder.evidence["criterion"].ravel(), [*expected.values()], atol=1e-9
    )
    assert (decoder.bands[0], decoder.window) == max(expected, key=expected.get)


@given(c3=st.floats(-5, 5), c4=st.floats(-5, 5))
def test_table_6_1_is_an_identity(c3, c4):
    x = np.array([[c3, c4], [0, 0]])
    sign = 1 if c3 * c4 < 0 else -1
    expected = sign * 2 * min(abs(c3), abs(c4))
    assert tfdf(x, np.array([True, False])) == pytest.approx(expected, abs=1e-9)


def test_the_best_candidate_pair_is_kept():
    trials = make_trials(channels=numbered(4), places={"left": 3, "right": 1})
    candidates = {"off": ["E0", "E2"], "on": ["E1", "E3"]}
    decoder = fitted("tfdf", trials, candidates=candidates, **SMALL_GRID)
    assert (decoder.choices["candidate"], decoder.channels) == ("on", (1, 3))


def test_mftfs_follows_its_equations_and_uses_a_shared_region_once():
    places = {"left": 0, "right": 1, "feet": 2}
    trials = make_trials(channels=numbered(3), places=places)
    two_regions = {"band": [11, 25], "band_widths": 4, "band_step": 10, "window_starts": 1}
    decoder = fitted("mftfs", trials, window_lengths=2, first_start=1.1, **two_regions)
    x = np.log(cut(butterworth(trials.data, (11, 15)), (1.1, 3.1)).var(axis=-1, ddof=1))
    for criterion, name in zip(decoder.evidence["criterion"], decoder.classes, strict=True):
        of_class = trials.info.labels == name
        assert criterion[0, 0] == pytest.approx(literal_f_score(x[of_class], x[~of_class]))
    assert decoder.regions == (((11, 15), (1.1, 3.1)),)


def test_tfdf_says_what_it_needs():
    with pytest.raises(InputError, match="two channels, but got 3"):
        fitted("tfdf", make_trials(channels=numbered(3)))
    with pytest.raises(InputError, match="separates two classes, found 3"):
        fitted("tfdf", make_trials(places={"a": 0, "b": 1, "c": 1}))


@pytest.mark.parametrize("n", [4, 5, 6, 7])
def test_tfdf_takes_the_median_of_classes_of_any_size(n):
    variances = np.random.default_rng(n).lognormal(size=(n + 5, 2))
    expected = literal_tfdf(variances[:n], variances[n:])
    assert tfdf(np.log(variances), np.arange(n + 5) < n) == pytest.approx(expected)
