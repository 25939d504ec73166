"""scikit-learn's own checks. They hand over tables, so each row is first made into a trial."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import check_estimator

import leanbci

SFREQ, SAMPLES = 100, 360
NOISE = np.random.default_rng(0).normal(size=(100, SAMPLES))
QUICK = {"window_starts": 1, "window_lengths": (2,), "band_widths": (8,), "repeats": 2, "folds": 3}
QUICK |= {"criterion": "fscore", "windows": ((0.5, 2.5),), "bands": ((8, 16), (16, 30))}
_WORDS = "it wants an error worded for a table's features"
DO_NOT_APPLY = {
    "check_fit2d_1sample": _WORDS,
    "check_fit2d_1feature": "it trains on under three trials of a class",
    "check_estimators_empty_data_messages": _WORDS,
    "check_n_features_in_after_fitting": _WORDS,
    "check_fit2d_predict1d": _WORDS,
}


def as_trials(table):
    """Each value sets the amplitude of a channel. What is no table of numbers stays as it is."""
    if sparse.issparse(table) or (values := np.asarray(table)).ndim != 2:
        return table
    values = values.astype(float) if values.dtype == object else values
    gains = np.where(np.isfinite(values), np.exp(np.arcsinh(values) / 2), values)
    gains = np.pad(gains, [(0, 0), (0, 1)], constant_values=1)  # for ratios of powers
    return gains[..., None] * NOISE[: gains.shape[1]]


class OnTables:
    def fit(self, X, y=None):
        super().fit(as_trials(X), y)
        self.n_features_in_ -= 1
        return self

    def _trials(self, X):
        return super()._trials(as_trials(X))

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = True
        return tags


for _name in leanbci.__all__:  # by name in this module, as pickle needs them
    globals()[_name] = type(_name, (OnTables, getattr(leanbci, _name)), {"__module__": __name__})


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", leanbci.__all__)
def test_the_checks_that_apply_pass(name):
    inputs = get_tags(getattr(leanbci, name)()).input_tags
    assert (inputs.two_d_array, inputs.three_d_array) == (False, True)
    estimator = globals()[name](sfreq=SFREQ)
    estimator.set_params(**{key: QUICK[key] for key in estimator.get_params().keys() & QUICK})
    results = check_estimator(estimator, expected_failed_checks=DO_NOT_APPLY, on_fail=None)
    failed = {it["check_name"]: it["exception"] for it in results if it["status"] == "failed"}
    assert failed == {}
    assert sum(it["status"] == "passed" for it in results) >= 45
