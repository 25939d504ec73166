import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from leanbci.evaluation.effects import class_effects, clock_accuracy, signed_t, slow_trends
from leanbci.features.cap_zones import place_of, zone_at


@given(st.integers(0, 1000), st.integers(2, 4))
def test_effects_are_those_of_an_analysis_of_variance(seed, n_classes):
    y = np.arange(40) % n_classes
    x = np.random.default_rng(seed).uniform(size=(40, 3)) + 0.1 * y[:, None]
    expected = stats.f_oneway(*(x[y == label] for label in range(n_classes)))
    effects = class_effects(x, y)
    np.testing.assert_allclose(effects.t**2, expected.statistic, atol=1e-9)
    assert effects.peak().p == pytest.approx(min(3 * expected.pvalue.min(), 1))
    t = stats.ttest_ind(x[y == 1], x[y != 1]).statistic
    np.testing.assert_allclose(signed_t(x, y == 1), t, atol=1e-6)


def test_neither_drift_nor_one_wild_trial_hides_an_effect():
    generator, y = np.random.default_rng(0), np.arange(60) % 2
    x = (generator.normal(size=60) + 2 * y)[:, None]
    drifting, spiked = x + np.linspace(0, 30, 60)[:, None], np.vstack([x[:-1], [[-1e6]]])
    assert class_effects(drifting, y).t < 2 < 6 < class_effects(drifting, y, slow_trends(60)).t
    assert class_effects(spiked, y).t > 4


def test_the_clock_tells_the_class_only_where_it_follows_time():
    generator = np.random.default_rng(0)
    p_values = [clock_accuracy(generator.permutation(40) % 2)[1] for _ in range(400)]
    assert 0.02 < np.mean(np.array(p_values) < 0.05) < 0.09
    assert clock_accuracy(np.repeat([0, 1], 20)) == (1, pytest.approx(0, abs=1e-9))


@pytest.mark.parametrize(
    ("zone", "names"),
    [
        ("sensorimotor", "FC5 C3 Cz CP6 FCC3h CCP5h FC3-CP3 c4."),
        ("temples", "T7 T4 FT8 TP9"),
        ("eyes", "Fp1 AFz AF8 F7"),
        ("back", "O1 POz P7 Iz"),
        ("between", "Fz F3 P4"),
        ("unknown", "ch1 A1 EEG"),
    ],
)
def test_names_tell_the_zone(zone, names):
    assert {zone_at(*place_of(name)) for name in names.split()} == {zone}
