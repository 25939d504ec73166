"""Figs. 6.3 B, 6.4 D and 7.3, against the formulas on SciPy's band powers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leanbci.report import style
from leanbci.report.figures.thesis.distances import along_centres
from tests.planted import butterworth, cut, make_trials
from tests.report.studies import GRID, plots_of, run_of, study_of


def powers(trials, band, window):
    """Of the training trials: (trials, channels), and their classes."""
    train = trials.take(~trials.info.is_test)
    return np.log(cut(butterworth(train.data, band), window).var(axis=-1)), train.info.labels


def distance(x, in_class):
    return np.linalg.norm(x[in_class].mean(axis=0) - x[~in_class].mean(axis=0))


def drawn(part, run):
    (plot,) = plots_of(part, study_of([run]))
    with style.applied():
        return plot.draw().axes


def test_the_distance_map_and_the_features_of_its_largest_value():
    trials = make_trials(40, depth=0.15, seed=2)
    run = run_of(trials, "f", "fscore", GRID, {})
    evidence = run.model.decoder.evidence
    regions = [(tuple(b), tuple(w)) for b in evidence["bands"] for w in evidence["windows"]]
    found = [powers(trials, *region) for region in regions]
    expected = [distance(x, labels == "left") for x, labels in found]
    np.testing.assert_allclose(evidence["distance"].ravel(), expected, atol=1e-4)
    best = int(np.argmax(expected))
    assert evidence["distance_region"] == regions[best] != run.model.decoder.regions[0]

    _, distance_map, f_plane, distance_plane = drawn("distances", run)
    assert distance_map.images[0].get_array().max() == pytest.approx(max(expected), abs=1e-4)
    for ax, region in ((f_plane, run.model.decoder.regions[0]), (distance_plane, regions[best])):
        x, labels = powers(trials, *region)
        np.testing.assert_allclose(ax.lines[1].get_xydata(), x[labels == "right"], atol=0.02)


def test_each_class_faces_the_rest_in_its_own_region():
    places = {"left": 1, "right": 0, "feet": 2}
    trials = make_trials(60, ("C3", "C4", "Cz"), places, depth=0.3)
    run = run_of(trials, "m", "mftfs", GRID, {})
    regions = run.model.decoder.choices["regions"]
    assert len(set(regions.values())) > 1
    for ax, name in zip(drawn("one_versus_rest", run), run.classes, strict=True):
        x, labels = powers(trials, *regions[name])
        rest, own, centres = ax.lines
        assert (len(rest.get_xdata()), len(own.get_xdata())) == (20, 10)
        assert centres.get_xdata()[1] == pytest.approx(distance(x, labels == name), abs=1e-4)


@given(st.integers(0, 1000), st.integers(1, 5))
def test_the_projection_keeps_the_distance_between_the_centres(seed, n_features):
    x, in_class = np.random.default_rng(seed).normal(size=(12, n_features)), np.arange(12) < 4
    points = along_centres(x, in_class)
    centres = [points[~in_class].mean(axis=0), points[in_class].mean(axis=0)]
    np.testing.assert_allclose(centres, [[0, 0], [distance(x, in_class), 0]], atol=1e-9)
