import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from leanbci.errors import InputError
from leanbci.features.filters import BandPass, band_pass
from tests.planted import butterworth

NOISE = np.random.default_rng(0).normal(size=(2, 3, 700))


@given(
    sfreq=st.sampled_from([100, 128, 160, 250, 491.67, 1000, 5000]),
    low=st.floats(0.1, 28),
    width=st.floats(0.5, 21),
    length=st.integers(1, 700),
)
@example(sfreq=100, low=0.5, width=48, length=700)  # so wide that two poles are real
@example(sfreq=100, low=20, width=10, length=700)  # symmetric about a quarter of the rate
def test_it_is_scipys_butterworth(sfreq, low, width, length):
    x, band = NOISE[..., :length] + 4000, (low, low + width)
    np.testing.assert_allclose(band_pass(x, band, sfreq), butterworth(x, band, sfreq), atol=1e-8)


@given(cuts=st.lists(st.integers(0, 700), max_size=12))
def test_chunks_of_any_size_give_the_same_output(cuts):
    streaming = BandPass((8, 12), 250)
    pieces = [streaming(chunk) for chunk in np.split(NOISE, sorted(cuts), axis=-1)]
    np.testing.assert_allclose(
        np.concatenate(pieces, -1), band_pass(NOISE, (8, 12), 250), atol=1e-12
    )


def test_later_samples_do_not_change_earlier_output():
    changed = NOISE.copy()
    changed[..., 333:] = 1e6
    before, after = (band_pass(x, (8, 30), 250)[..., :333] for x in (NOISE, changed))
    np.testing.assert_array_equal(before, after)


@pytest.mark.parametrize("band", [(30, 50), (12, 8), (0, 4)])
def test_an_impossible_band_is_refused(band):
    with pytest.raises(InputError, match="below Nyquist, 50 Hz"):
        band_pass(NOISE, band, 100)
