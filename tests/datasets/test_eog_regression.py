import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LinearRegression

from leanbci.errors import InputError
from leanbci.recordings.eog import eog_coefficients, remove_eog


def mixture(seed):
    rng = np.random.default_rng(seed)
    eog = rng.normal(100, 50, (3, 500))
    return rng.normal(size=(4, 3)) @ eog + rng.normal(-30, 5, (4, 500)), eog


@given(st.integers(0, 1000))
def test_coefficients_are_those_of_a_linear_regression_on_the_samples_present(seed):
    eeg, eog = mixture(seed)
    expected = LinearRegression().fit(eog.T[20:], eeg.T[20:]).coef_.T
    eeg[0, :10] = eog[2, 10:20] = np.nan
    assert eog_coefficients(eeg, eog) == pytest.approx(expected)


def test_what_remains_is_uncorrelated_with_the_eog_even_if_a_channel_is_flat():
    eeg, eog = mixture(0)
    eog[1] = 7
    clean = remove_eog(eeg, eog, eog_coefficients(eeg, eog))
    assert np.cov(clean, eog)[:4, 4:] == pytest.approx(0, abs=1e-6)


def test_no_usable_sample_is_refused():
    eeg, eog = mixture(0)
    with pytest.raises(InputError, match="too few samples"):
        eog_coefficients(eeg, eog * np.nan)
