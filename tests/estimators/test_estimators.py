import doctest
import pickle
import re

import mne
import numpy as np
import pytest
from scipy.signal import butter, sosfilt
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from leanbci import CSL, CSP, CSTI, MFTFS, AutoCSP, TimeFrequencyLDA, estimators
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


@pytest.mark.parametrize("name", estimators.__all__)
def test_epochs_and_their_arrays_may_follow_each_other(name):
    settings = {"repeats": 3} if name == "AutoCSP" else {}
    fitted = getattr(estimators, name)(**settings).fit(epochs(), Y)
    expected = fitted.decision_function(epochs())
    assert fitted.score(epochs(), Y) > 0.9
    for array in (epochs().get_data(), epochs().get_data("eeg"), X):
        np.testing.assert_allclose(fitted.decision_function(array), expected, atol=1e-3)
    on_volts = clone(fitted).set_params(sfreq=SFREQ, tmin=TMIN).fit(epochs().get_data("eeg"), Y)
    np.testing.assert_array_equal(on_volts.predict(epochs()), fitted.predict(epochs()))


@pytest.mark.parametrize("start", [2, 3])
def test_epochs_that_count_from_the_trial_start_keep_the_whole_window(start):
    at_cue = epochs().crop(0)
    late = at_cue.copy().shift_time(start)
    expected = CSP().fit(at_cue).decision_function(at_cue)
    with pytest.warns(UserWarning, match="MOABB"):
        fitted = CSP().fit(late)
    for given in (late, late.get_data()):
        np.testing.assert_allclose(fitted.decision_function(given), expected)
    own_times = CSP(window=(start + 0.5, start + 2.5)).fit(late)
    np.testing.assert_allclose(own_times.decision_function(late), expected)


@pytest.mark.parametrize("estimator", [CSP(), AutoCSP(repeats=3)], ids=repr)
def test_csp_transforms_to_the_log_variances_behind_its_filters(estimator):
    pipeline = make_pipeline(estimator, LinearDiscriminantAnalysis())
    assert cross_val_score(pipeline, epochs(), Y, cv=2).min() > 0.9
    features = estimator.fit_transform(epochs(), Y)
    filtered = sosfilt(butter(5, (8, 30), "bandpass", fs=SFREQ, output="sos"), X - X[..., :1])
    first = round((0.5 - TMIN) * SFREQ)
    sources = (estimator.filters_ @ filtered)[..., first : first + round(2 * SFREQ)]
    np.testing.assert_allclose(features, np.log(sources.var(axis=-1)), atol=0.02)


@pytest.mark.parametrize("name", estimators.__all__)
def test_each_docstring_has_the_parameters_the_attributes_and_a_true_example(name):
    cls, names = getattr(estimators, name), {name: getattr(estimators, name)}
    example = doctest.DocTestParser().get_doctest(cls.__doc__, names, name, None, None)
    outcome = doctest.DocTestRunner().run(example, clear_globs=False)
    assert (outcome.failed, outcome.attempted) == (0, 6 + ("X[:, :2]" in cls.__doc__))
    fitted = example.globs["decoder"]
    public = [key for key in vars(fitted) if key[0] != "_"]
    assert [key for key in public if not re.search(rf"\b{key}( :|,)", cls.__doc__)] == []
