import pickle

import mne
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from leanbci import CSL, CSP, CSTI, MFTFS, AutoCSP, TimeFrequencyLDA
from tests.planted import SFREQ, TMIN, make_trials, numbered

TRIALS = make_trials()
X, Y = TRIALS.data, TRIALS.info.labels
ESTIMATORS = [
    TimeFrequencyLDA(criterion="tfdf"),
    TimeFrequencyLDA(criterion="fscore"),
    MFTFS(),
    CSTI(),
    CSL(),
    CSP(),
    AutoCSP(repeats=3),
]


def epochs():
    info = mne.create_info(["C3", "C4", "EOG"], SFREQ, ["eeg", "eeg", "eog"])
    events = np.column_stack([np.arange(60) * 600, np.zeros(60, int), np.where(Y == "left", 2, 10)])
    return mne.EpochsArray(X[:, [0, 1, 1]] * 1e-6, info, events, TMIN, verbose="error")


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_arrays_and_epochs_score_alike_in_scikit_learn(estimator):
    on_arrays = clone(estimator).set_params(sfreq=SFREQ, tmin=TMIN)
    scores = cross_val_score(make_pipeline(FunctionTransformer(), on_arrays), X, Y, cv=2)
    assert scores.min() > 0.9
    np.testing.assert_array_equal(cross_val_score(estimator, epochs(), Y, cv=2), scores)


def test_fitted_attributes_say_what_was_planted():
    region = TimeFrequencyLDA(sfreq=SFREQ, tmin=TMIN).fit(X, Y)
    assert region.band_ == pytest.approx((11, 15), abs=1)
    assert region.window_ == pytest.approx((1.1, 3.1), abs=0.5)  # the filter delays it
    assert len(MFTFS(SFREQ, TMIN).fit(X, Y).regions_) == 2
    cap = make_trials(
        channels=numbered(8), places={"left": 5, "right": 2}, window=(1, 3), depth=0.4
    )
    channels = CSTI(SFREQ, TMIN).fit(cap.data, cap.info.labels)
    assert channels.channels_[0] in (2, 5)
    assert channels.window_ == pytest.approx((1, 3), abs=0.5)
    pairs = AutoCSP(SFREQ, TMIN).fit(cap.data, cap.info.labels)
    assert 1 <= pairs.n_pairs_ <= pairs.max_pairs_ <= 4


def test_numeric_labels_keep_their_type_and_their_order():
    codes = epochs().events[:, 2]  # 10 sorts before 2 as text
    fitted = pickle.loads(pickle.dumps(CSP(window=(1, 3)).fit(epochs())))
    np.testing.assert_array_equal(fitted.predict(epochs()), codes)
    np.testing.assert_array_equal(fitted.predict_proba(epochs())[:, 1] > 0.5, codes == 10)
    np.testing.assert_array_equal(fitted.decision_function(epochs()) > 0, codes == 10)


def test_a_grid_search_finds_the_planted_band():
    search = GridSearchCV(CSP(SFREQ, TMIN), {"band": [(25, 30), (11, 15)]}, cv=2).fit(X, Y)
    assert search.best_params_ == {"band": (11, 15)}


def test_bad_input_is_explained():
    with pytest.raises(NotFittedError):
        CSP(SFREQ).predict(X)
    for estimator, x, y, message in [
        (CSP(), X, Y, "'sfreq' is None"),
        (CSP(SFREQ), X[0], Y, "trials, channels, samples"),
        (CSP(SFREQ), X * np.nan, Y, "NaN"),
        (CSP(SFREQ), X, Y[1:], "60 labels"),
        (CSP(SFREQ), X, np.zeros(60), "needs two classes"),
        (TimeFrequencyLDA(SFREQ, criterion="f"), X, Y, "unknown criterion"),
    ]:
        with pytest.raises(ValueError, match=message):
            estimator.fit(x, y)
    with pytest.raises(ValueError, match="1 channels, but had 2"):
        CSP(SFREQ).fit(X, Y).predict(X[:, :1])
