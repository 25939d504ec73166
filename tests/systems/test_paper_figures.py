"""What the online papers' figures show, against planted truths."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.stats import pearsonr

from leanbci.report import style
from leanbci.report.results import Run
from leanbci.systems.berlin.resting_rhythm import resting_spectrum
from tests.decoding.signals import fit, planted
from tests.report import constructed
from tests.report.studies import plots_of, study_of
from tests.systems.helpers import run, values


@cache
def with_rest():
    short = planted()
    return replace(short, data=np.dstack([short.data[..., 450:], short.data]), tmin=-2.0)


def run_of(method, *protocols):
    trials = with_rest()
    outcomes = {name: run(name, method, trials) for name in protocols}
    return Run(trials.identity, "a", method, ("left", "right"), outcomes, fit(trials, method))


def axes_of(name, *runs):
    plots = {plot.name: plot for plot in plots_of("online_systems", study_of(runs))}
    with style.applied():
        return plots[name].draw().axes


def test_r_squared_peaks_in_the_planted_channels_and_marks_the_choice():
    berlin = run_of("berlin")
    by_band, by_window, _ = axes_of("r_squared-a", berlin)
    decoder = berlin.model.decoder
    for ax, chosen in ((by_band, decoder.bands[0]), (by_window, decoder.window)):
        starred = ax.get_yticklabels()[ax.lines[0].get_ydata()[0]]
        assert starred.get_text() == "{:g}-{:g}".format(*chosen)
    for ax, rows in ((by_band, 7), (by_window, 4)):
        shown = ax.images[0].get_array()
        assert shown.shape == (rows, 3)
        assert shown[:, :2].max(axis=0).min() > 0.7 > 0.2 > shown[:, 2].max()


@pytest.mark.parametrize("channels", [("C3", "C4", "Cz"), ("FC3", "CP3", "FC4-CP4")])
def test_the_shaded_area_of_the_resting_spectrum_is_the_indicator(channels):
    trials = replace(with_rest(), channels=channels)
    found = run("resting_rhythm", "bandpower", trials)
    areas = []
    for hertz, spectrum, floor in found.details["spectra"].values():
        assert 11 <= hertz[spectrum.argmax()] <= 15  # the planted rhythm
        areas.append((spectrum - floor)[(hertz > 7) & (hertz < 15)].sum() * 0.5)
    assert values(found)["mu_indicator"] == pytest.approx(np.mean(areas))
    one = Run(trials.identity, "a", "m", (), {"resting_rhythm": found})
    assert len(axes_of("resting_rhythm-a", one)) == len(areas)


def test_the_indicator_is_set_against_unbiased_accuracy_and_the_absolute_cursor():
    rows = [(5, 0.55, 1.0), (20, 0.9, 4.0), (30, 0.8, 14.0)]

    def subject(name, mu, accuracy, rate):
        games = {"absolute_bits_per_minute": rate, "absolute_bits_per_minute_peak": 20}
        outcomes = {
            "resting_rhythm": constructed.outcome(mu_indicator=mu),
            "pair_cv": constructed.outcome(accuracy=1, accuracy_nested=accuracy),
            "cursor_games": constructed.outcome(relative_bits_per_minute=0, **games),
        }
        return replace(constructed.run(name, "berlin", outcomes), analysis="a")

    left, right = axes_of("mu_indicator-a", *(subject(n, *row) for n, row in enumerate(rows)))
    np.testing.assert_allclose(left.lines[0].get_xydata(), [[5, 55], [20, 90], [30, 80]])
    np.testing.assert_allclose(right.lines[0].get_xydata(), [[5, 1], [20, 4], [30, 14]])
    assert (left.lines[1].get_markerfacecolor(), set(left.lines[1].get_ydata())) == ("none", {100})
    assert right.get_title() == f"r = {pearsonr([5, 20, 30], [1, 4, 14])[0]:.2f}, 3 subjects"


def test_helsinkis_best_box_lies_on_the_planted_rhythm():
    ax, _ = axes_of("selected-a", run_of("helsinki"))
    seconds, hertz = max(ax.lines, key=lambda box: box.get_linewidth()).get_data()
    assert len(ax.lines) == 8
    assert 10 <= min(hertz) < max(hertz) <= 16
    assert 1.5 <= min(seconds) < max(seconds) <= 2.5


def test_padovas_spectra_and_map_show_the_planted_loss_of_power():
    padova = run_of("padova", "task_spectra")
    details = padova.outcomes["task_spectra"].details
    assert details["channels"] == ("C3", "C4")
    in_band = np.isin(details["frequencies"], [12, 14])
    kept = details["task"][..., in_band].sum(-1) / details["baseline"][..., in_band].sum(-1)
    # Left weakens C4 and right C3, to 0.3 of the amplitude; the noise stays.
    np.testing.assert_allclose(kept, [[1, 0.13], [0.13, 1]], rtol=0.45)
    first, _ = axes_of("task_spectra-a", padova)
    np.testing.assert_allclose(first.lines[1].get_ydata(), 10 * np.log10(details["task"][1, 0]))
    ax, _ = axes_of("discriminant_power-a", padova)
    ringed = {tuple(line.get_xydata()[0]) for line in ax.lines}
    assert ringed == {(0, 12), (0, 14), (1, 12), (1, 14)}
    assert ax.images[0].get_array().sum() == pytest.approx(100)


def test_without_a_second_before_the_cue_only_the_task_has_a_spectrum():
    trials = replace(planted(), data=planted().data[..., 100:], tmin=0.0)
    assert set(run("task_spectra", "padova", trials).details) == {"channels", "frequencies", "task"}


def test_a_flat_rest_is_left_out_of_the_resting_spectrum():
    rests = np.random.default_rng(0).normal(size=(5, 200))
    with_flat = np.concatenate([rests, np.ones((4, 200))])
    np.testing.assert_array_equal(resting_spectrum(with_flat, 100), resting_spectrum(rests, 100))
