import numpy as np
import pytest
from scipy import signal

from leanbci.errors import InputError
from leanbci.features.spectra import Spectra

RECIPE = Spectra((), ((0.0, 0.5),), (10.0, 20.0, 36.0))


def coefficients(x, sfreq):
    return RECIPE.summarise(x, [slice(0, x.shape[-1])], sfreq)[:, 0]


def test_it_is_the_fourier_transform_of_the_detrended_tapered_frame():
    x = np.random.default_rng(0).normal(size=(4, 3, 100)) + 5000 + 3 * np.arange(100)
    taper = signal.windows.cosine(100)
    expected = np.fft.rfft(signal.detrend(x) * taper)[..., [5, 10, 18]] * 2 / taper.sum()
    found = coefficients(x, 200).transpose(2, 0, 3, 1)
    np.testing.assert_allclose(found[0] - 1j * found[1], expected, atol=1e-9)


@pytest.mark.parametrize("sfreq", [100, 256, 1000])
def test_a_sine_has_its_amplitude_at_any_rate(sfreq):
    x = 7 * np.sin(2 * np.pi * 20 * np.arange(sfreq // 2) / sfreq + 1)
    amplitudes = np.linalg.norm(coefficients(x[None, None], sfreq), axis=2).ravel()
    np.testing.assert_allclose(amplitudes, [0, 7, 0], atol=0.15)


def test_a_frequency_above_nyquist_is_refused():
    with pytest.raises(InputError, match="36 Hz cannot be measured"):
        coefficients(np.ones((1, 1, 32)), 64)
