"""Every constant that a paper states, with the place where it does."""

from importlib import import_module

import numpy as np
import pytest

from leanbci.decoding.feedback import make_rule
from leanbci.evaluation import make_protocol
from leanbci.methods import make_method

GRID = {
    "band": (8, 30),
    "band_widths": (4, 8),
    "band_step": 1,
    "window_lengths": (2, 2.5, 3),
    "first_start": 0.5,
    "window_step": 0.2,
    "window_starts": 12,
    "classifier": "lda",
}
BROAD = {"band": (8, 30), "window": (0.5, 2.5), "classifier": "lda"}
SEGMENTS = ((0, 2), (0.5, 2.5), (1, 3), (1.5, 3.5), (2, 4))
SIX_BANDS = ((6, 8), (9, 11), (12, 14), (15, 20), (21, 29), (30, 38))
SEVEN_WINDOWS = ["rectangular", "triangular", "blackman", "hamming", "hann", "kaiser", "tukey"]

DEFAULTS = [
    ("thesis 3.6.1", make_method, "alpha-switch", {"band": (8, 13), "width": 4}),
    ("thesis 3.6.1", make_method, "alpha-switch", {"default_channels": ("Oz",)}),
    ("thesis 3.5.2", make_method, "saccades", {"angle": 15}),
    ("thesis 3.6.2", make_method, "saccades", {"tolerance": 0.15, "duration": (0.15, 0.6)}),
    ("thesis 4.2.1", make_method, "csp-auto", {"fd_threshold": 0.1}),
    ("thesis 4.2.2", make_method, "csp-auto", {"tolerance": 0.015, "folds": 10, "repeats": 100}),
    ("thesis 4.4.1", make_method, "csp-auto", BROAD),
    ("thesis 4.4.1", make_method, "csp", BROAD | {"pairs": 3, "features": "bandpower"}),
    ("thesis 5.3", make_method, "csti", {"windows": SEGMENTS, "band": (8, 30)}),
    ("thesis 5.3", make_method, "csl", {"window": (0, 3.5), "band": (8, 30)}),
    ("thesis 5.3.4", make_protocol, "random_splits", {"repeats": 100}),
    ("thesis 6.4.5", make_method, "tfdf", GRID | {"default_channels": ("C3", "C4")}),
    ("thesis 6.4.5", make_method, "fscore", GRID | {"default_channels": ("C3", "C4")}),
    ("thesis 6.5.1", make_method, "bandpower", BROAD | {"features": "bandpower"}),
    ("thesis 6.5.1", make_protocol, "cv", {"folds": 10, "repeats": 10}),
    ("thesis 6.5.1", make_protocol, "nested_cv", {"folds": 10, "repeats": 10}),
    ("thesis 6.5.1", make_protocol, "transfer", {"step": 0.2}),
    ("thesis 7.3.3", make_method, "mftfs", GRID | {"default_channels": ("C3", "Cz", "C4")}),
    ("thesis 7.4.2", make_protocol, "artefact_curve", {"repeats": 20}),
    ("Berlin 3.2.3", make_rule, "basket", {"pause": 0.25}),
    ("Berlin 5.1", make_protocol, "pair_cv", {"folds": 5, "repeats": 3}),
    ("Berlin 5.2", make_method, "berlin", {"pairs": 3}),
    ("Berlin 5.3", make_protocol, "cursor_games", {"integrate": 8}),
    ("Helsinki 2.1.2", make_rule, "circle", {"limit": 10}),
    ("Helsinki 2.2.2", make_method, "helsinki", {"regions": 8}),
    ("Helsinki 2.3", make_method, "helsinki", {"buffer": 200}),
    ("Helsinki 2.3", make_protocol, "sequential", {"fewest": 10}),
    ("Helsinki 2.3.1", make_method, "helsinki", {"retained": 0.1}),
    ("Helsinki 3.3", make_protocol, "matched_averages", {"channels": ("C3", "C4")}),
    ("Helsinki 3.3", make_protocol, "matched_averages", {"largest_shift": 0.2}),
    ("Padova 2", make_protocol, "task_spectra", {"baseline": (-1, 0)}),
    ("Padova 3.2.2", make_method, "padova", {"n_features": 4}),
    ("Padova 4", make_protocol, "accumulation", {"threshold": 0.99}),
    ("Madrid 2.3", make_method, "madrid", {"default_channels": ("C3", "C4")}),
    ("Madrid 6", make_method, "madrid", {"taper": "tukey"}),
]
CONSTANTS = [
    ("thesis 3.5.1", "systems.hybrid.simulator", {"ANGLES": (10, 15, 26.6, 30, 45)}),
    (
        "thesis 3.5.2",
        "systems.hybrid.simulator",
        {"PATH": ("right", "down", "left", "down", "right", "up")},
    ),
    ("thesis 3.6.2", "systems.hybrid.saccades", {"_THESIS_BLINK": (550, 0.1)}),
    ("thesis 3.6.2", "systems.hybrid.interface", {"PATIENCE": 3}),
    ("thesis 3.6.2", "systems.hybrid.eye_movements", {"BLINK_WINDOW": 0.6, "_SMOOTHING": 3 / 512}),
    ("thesis 6.4.4", "evaluation.erd", {"BAND_WIDTH": 2, "SIGNIFICANCE": 0.05}),
    ("thesis, Fig. 7.8", "evaluation.erd", {"_REFERENCE": (-2, -1)}),
    ("Berlin 4.4", "methods.live", {"STEP": 0.04}),
    ("thesis 4.2.2", "methods.thesis.csp_auto", {"_SIGNIFICANCE": 0.05}),
    ("thesis 5.2.3", "methods.thesis.csti", {"_TRIALS_PER_FEATURE": 5, "TDP_ORDERS": 3}),
    ("thesis 6.4.5", "features.filters", {"ORDER": 5}),
    ("thesis 6.5.2", "methods.thesis.time_frequency", {"_FOLDS": 10, "_REPEATS": 10}),
    ("Berlin 3.2.1", "systems.berlin.cursor_games", {"RUN": 25}),
    ("Berlin 5.1", "systems.berlin.method", {"FOLDS": 5, "REPEATS": 3}),
    ("Helsinki 2.2.2", "systems.helsinki.envelopes", {"SLOW": 3}),
    ("Helsinki 3.3", "systems.helsinki.matched_averages", {"_BAND": (1, 3), "_ITERATIONS": 20}),
    ("Padova 4", "systems.padova.method", {"FRAME": 0.5, "STEP": 0.0625}),
    ("Madrid 2.4", "systems.madrid.method", {"FRAME": 128 / 384, "BANDS": SIX_BANDS}),
    ("Madrid 1", "systems.madrid.contrasts", {"ALPHA": 0.025}),
]


@pytest.mark.parametrize(("place", "make", "name", "stated"), DEFAULTS)
def test_defaults(place, make, name, stated):
    assert {key: getattr(make(name), key) for key in stated} == stated, place


@pytest.mark.parametrize(("place", "module", "stated"), CONSTANTS)
def test_constants(place, module, stated):
    found = vars(import_module(f"leanbci.{module}"))
    assert {key: found[key] for key in stated} == stated, place


def test_the_grid_of_thesis_6_4_5_runs_from_end_to_end():
    bands, windows = make_method("tfdf").bands(), make_method("tfdf").windows()
    assert bands == (*((n, n + 4) for n in range(8, 27)), *((n, n + 8) for n in range(8, 23)))
    starts = np.linspace(0.5, 2.7, 12)
    expected = [(start, start + length) for length in (2, 2.5, 3) for start in starts]
    np.testing.assert_allclose(windows, expected)


def test_berlins_default_band_and_interval_come_first():  # section 5.2
    berlin = make_method("berlin")
    assert (berlin.bands[0], berlin.windows[0]) == ((7, 30), (0.75, 4))
    assert 0.5 <= berlin.live_length <= 1  # section 5.3


def test_helsinki_starts_with_seven_adjacent_pieces_of_the_slow_band():  # section 2.2.2
    helsinki = make_method("helsinki")
    (recipe,) = helsinki.recipes().values()
    bands, pieces = zip(*helsinki.first_regions(), strict=True)
    edges = np.array([helsinki.pieces()[piece] for piece in pieces])
    assert {recipe.ranges[band] for band in bands} == {(0.5, 3)}
    np.testing.assert_allclose(edges - edges[0, 0], np.arange(7)[:, None] / 10 + [0, 0.1])
    assert len(helsinki.default_channels) == 6


def test_padovas_smoothing_factors_and_madrids_windows():
    assert make_protocol("accumulation").smoothing[:6] == (
        0.01,
        0.05,
        0.1,
        0.2,
        0.3,
        0.4,
    )  # Table 3
    (recipe,) = make_method("madrid").recipes().values()
    assert list(recipe.tapers) == SEVEN_WINDOWS  # section 1
