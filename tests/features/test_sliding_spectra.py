import numpy as np
import pytest
from scipy import signal

from leanbci.features.sliding_spectra import TAPERS, SlidingSpectra
from leanbci.systems.madrid.method import BANDS


@pytest.mark.parametrize("taper", TAPERS)
def test_band_amplitudes_are_scipys_short_time_spectra(taper):
    x = np.random.default_rng(0).normal(size=(2, 2, 384)) + 500
    names = {"rectangular": "boxcar", "triangular": "bartlett"}
    shapes = {"kaiser": ("kaiser", 0.5), "tukey": ("tukey", 0.5)}
    window = signal.get_window((names | shapes).get(taper, taper), 128, fftbins=False)
    hertz, _, spectra = signal.spectrogram(
        x, 384, window, noverlap=0, scaling="spectrum", mode="magnitude"
    )
    expected = [2 * spectra[:, :, (hertz >= a) & (hertz <= b)].mean(axis=2) for a, b in BANDS]
    ours = SlidingSpectra((), (), 1 / 3, 1 / 3, BANDS, (taper,)).summarise(x, [slice(None)], 384)
    np.testing.assert_allclose(ours[:, 0, 0], np.transpose(expected, (1, 3, 0, 2)), atol=1e-9)
