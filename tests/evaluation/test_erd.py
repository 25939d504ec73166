from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from leanbci import store
from leanbci.evaluation.erd import RESAMPLES, ErdMaps, differs_from_zero, erd_maps
from leanbci.recordings.trials import TrialInfo, Trials

SFREQ, TMIN = 128.0, -3.0
TIMES = np.arange(round(7 * SFREQ)) / SFREQ + TMIN


def trials_of(data, channels=("C3",), labels=None, tmin=TMIN, sfreq=SFREQ, **flags):
    info = TrialInfo.of(labels or ["left"] * len(data), **flags)
    return Trials(data, sfreq, tmin, channels, info)


def noise(n=40, channels=1, seed=0):
    return np.random.default_rng(seed).normal(size=(n, channels, len(TIMES)))


def rhythm(amplitude, hertz=12, n=40):
    phases = np.random.default_rng(1).uniform(0, 2 * np.pi, (n, 1, 1))
    return amplitude * np.sin(2 * np.pi * hertz * TIMES + phases)


def at(maps, hertz, seconds, values="percent"):
    row, column = np.abs(maps.frequencies - hertz).argmin(), np.abs(maps.times - seconds).argmin()
    return getattr(maps, values)["left"][0, row, column]


def test_halving_a_rhythm_is_minus_75_per_cent_and_on_time():
    maps = erd_maps(trials_of(rhythm(np.where(TIMES < 1, 10, 5)) + 0.1 * noise()))
    assert maps.frequencies.tolist() == list(range(7, 32))
    assert maps.reference == (-2, -1)
    assert at(maps, 12, 2.5) == pytest.approx(-75, abs=1)
    assert at(maps, 12, 2.5, "significant")
    assert at(maps, 12, 1.0) == pytest.approx(100 * (0.75**2 - 1), abs=2)  # half way: no delay
    for steady in (maps.times[0], 0.6):  # no settling, and no smearing beyond the filter
        assert at(maps, 12, steady) == pytest.approx(0, abs=1)


@pytest.mark.parametrize("edge", [19, 21])
def test_a_band_has_half_its_power_one_hertz_from_its_centre(edge):
    data = rhythm(TIMES < 0, hertz=20) + rhythm(TIMES >= 0, hertz=edge)
    assert at(erd_maps(trials_of(data)), 20, 2) == pytest.approx(-50, abs=1.5)


def test_agrees_with_the_equations_on_scipys_filter():
    data = noise(200) * np.where(TIMES < 0.5, 1, 1.5)
    taps = signal.windows.hann(93) * np.exp(2j * np.pi * 15 * np.arange(93) / SFREQ)
    filtered = signal.fftconvolve(data[:, 0], taps[None], "same", axes=1)
    power = filtered.var(axis=0, ddof=1)  # Eq. 6.1
    reference = power[(TIMES >= -2.05) & (TIMES <= -0.95)].mean()  # Eq. 6.3
    maps = erd_maps(trials_of(data))
    expected = np.interp(maps.times, TIMES, 100 * (power - reference) / reference)  # Eq. 6.2
    np.testing.assert_allclose(maps.percent["left"][0, 15 - 7], expected, atol=1.5)


@given(gain=st.floats(1e-6, 1e4), offset=st.floats(-1e4, 1e4), evoked=st.floats(0, 50))
def test_units_offsets_and_evoked_responses_change_nothing(gain, offset, evoked):
    data = noise(8)
    offsets = offset * np.arange(8)[:, None, None]
    changed = gain * (data + offsets + evoked * np.sin(2 * np.pi * 10 * TIMES) * (TIMES > 0))
    first, second = (erd_maps(trials_of(each)).percent["left"] for each in (data, changed))
    np.testing.assert_allclose(first, second, atol=1e-4)


@pytest.mark.parametrize("n", [20, 80])
def test_about_five_per_cent_of_noise_is_significant(n):
    maps = erd_maps(trials_of(noise(n, 6), tuple("abcdef")), channels=tuple("abcdef"))
    assert 0.035 < maps.significant["left"][..., maps.times > 0].mean() < 0.08


def test_the_mask_is_the_textbook_t_percentile_interval():
    values = np.random.default_rng(3).exponential(size=(25, 300)) - 0.7
    counts = np.random.default_rng(0).multinomial(25, np.full(25, 1 / 25), RESAMPLES)
    samples = np.stack([np.repeat(values, each, axis=0) for each in counts])
    mean, error = values.mean(axis=0), values.std(axis=0, ddof=1) / 5
    t = (samples.mean(axis=1) - mean) / (samples.std(axis=1, ddof=1) / 5)
    upper, lower = mean - np.sort(t, axis=0)[[24, -25]] * error
    expected = (lower > 0) | (upper < 0)
    assert 0.2 < expected.mean() < 0.8
    np.testing.assert_array_equal(differs_from_zero(values, np.random.default_rng(0)), expected)


def test_flagged_trials_are_left_out_and_a_flat_channel_is_blank():
    data = noise(20, 2)
    data[:, 1] = 0.1 * np.arange(20)[:, None]
    data[:4, 0, TIMES > 0] *= 1000
    maps = erd_maps(trials_of(data, ("C3", "C4"), artefact=np.arange(20) < 4))
    assert maps.n_trials == {"left": 16}
    assert maps.percent["left"][0].max() < 500
    assert not maps.percent["left"][1].any()
    assert not maps.significant["left"][1].any()


@pytest.mark.parametrize(
    ("channels", "expected"),
    [(("Fz", "C4", "O1", "c3"), ("c3", "C4")), (tuple("abcd"), tuple("abc"))],
)
def test_default_channels(channels, expected):
    assert erd_maps(trials_of(noise(8, 4), channels)).channels == expected


def test_short_epochs_keep_the_cue_out_of_the_reference():
    data = (rhythm(np.where(TIMES < 0, 1, 100)))[..., TIMES >= -1]
    maps = erd_maps(trials_of(data, tmin=-1.0))
    assert maps.reference == (-0.6, -0.4)
    assert at(maps, 12, 2) == pytest.approx(100 * (100**2 - 1), rel=0.01)


def test_bands_above_nyquist_are_left_out():
    assert erd_maps(trials_of(noise(8), sfreq=50.0)).frequencies.max() == 22


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"tmin": 0.0}, "before the cue"),
        ({"tmin": -7.0}, "too soon"),
        ({"info": TrialInfo.of([""] * 8)}, "no class"),
    ],
)
def test_the_command_stores_why_there_is_no_map(leanbci, tmp_path, change, why):
    store.save(tmp_path / "epochs.h5", replace(trials_of(noise(8)), **change))
    result = leanbci("erd", tmp_path / "epochs.h5", "--channels=", "--out", tmp_path / "erd.h5")
    maps = store.load(tmp_path / "erd.h5", ErdMaps)
    assert why in maps.why_none
    assert why in result.output
    assert not maps.percent


def test_the_command_names_an_unknown_channel(leanbci, tmp_path):
    store.save(tmp_path / "epochs.h5", trials_of(noise(8)))
    out = tmp_path / "erd.h5"
    result = leanbci("erd", tmp_path / "epochs.h5", "--channels=C9", "--out", out, fails=True)
    assert "unknown channel 'C9'" in result.stderr
    assert not out.exists()
