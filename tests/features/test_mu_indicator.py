import numpy as np
import pytest

from leanbci.errors import InputError
from leanbci.features.mu_indicator import mu_indicator
from leanbci.recordings.formats import read_recording

PAIRS = ("FC3", "CP3", "FCz", "CPz", "FC4", "CP4")


def rest(peak, seconds=60, sfreq=200):
    """1/f noise whose spectrum is `peak` dB higher from 9 to 12 Hz."""
    frequencies = np.fft.rfftfreq(seconds * sfreq, 1 / sfreq)
    gain = np.where((frequencies > 9) & (frequencies < 12), 10 ** (peak / 20), 1)
    noise = np.fft.rfft(np.random.default_rng(0).normal(size=(6, seconds * sfreq)))
    return np.fft.irfft(noise * gain / np.sqrt(frequencies + 0.01))


@pytest.mark.parametrize("peak", [0, 6, 12])
def test_the_mu_indicator_is_the_planted_area_in_any_unit(peak):
    found = mu_indicator(rest(peak), 200, PAIRS)
    assert found.value == pytest.approx(3 * peak, abs=3, rel=0.15)
    assert (list(found.areas), found.notes) == (["FC3-CP3", "FCz-CPz", "FC4-CP4"], ())
    assert mu_indicator(rest(peak) * 1e-6 + 1e-3, 200, PAIRS).value == pytest.approx(found.value)


def test_the_mu_indicator_says_what_it_had_to_do_without():
    data = rest(12)[:3]
    data[0, :6000], data[1] = np.nan, 0
    found = mu_indicator(data, 200, ("c3", "C4", "Oz"))
    assert found.value > 25
    assert [note.split(", where")[0] for note in found.notes] == ["from C3", "from 30 s"]
    with pytest.raises(InputError, match="motor cortex"):
        mu_indicator(data, 200, ("O1", "O2", "Oz"))
    with pytest.raises(InputError, match="needs 10 s"):
        mu_indicator(rest(6, seconds=4), 200, PAIRS)


def test_real_rest_has_a_mu_peak(real_data):
    content = read_recording(real_data / "eegmmidb" / "S001" / "S001R01.edf")
    assert mu_indicator(content.data, content.sfreq, content.channels).value > 10
