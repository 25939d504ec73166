"""A user's scikit-learn classifier: in calibration, in a file, and in use."""

import json
import sys
import warnings

import mne
import numpy as np
import pandas as pd
import pytest
from mne.decoding import CSP
from pyriemann.classification import MDM, FgMDM
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.calibration import CalibratedClassifierCV
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

import leanbci as library
from leanbci import store
from leanbci.methods import make_method
from leanbci.methods.own.code import OwnCodeError
from leanbci.methods.own.safe_types import SAFE_TYPES
from tests.calibration.test_one_way import QUICK, hands, recording, saved
from tests.planted import butterworth, cut, make_trials

CODE = """\
from pathlib import Path
import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

Path(__file__).with_name("ran").touch()

class Power(TransformerMixin, BaseEstimator):
    def fit(self, X, y=None):
        return self
    def transform(self, X):
        return np.log(X.var(axis=2))

def own():
    return make_pipeline(Power(), LinearDiscriminantAnalysis())

def safe():
    variance = FunctionTransformer(np.var, kw_args={"axis": 2})
    return make_pipeline(variance, FunctionTransformer(np.log), LinearDiscriminantAnalysis())

def unstorable():
    power = FunctionTransformer(lambda X: np.log(X.var(axis=2)))
    return make_pipeline(power, LinearDiscriminantAnalysis())

def broken():
    return make_pipeline(FunctionTransformer(lambda X: X[:, 99]), LinearDiscriminantAnalysis())

number = 3
"""
CV = ("--cv=folds=3", "--cv=repeats=1")


def tangent(classifier):
    return make_pipeline(Covariances("oas"), TangentSpace(), classifier)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    (tmp_path / "mine.py").write_text(CODE)
    for seed, name in enumerate(("monday", "tuesday")):
        saved(recording(hands(24, seed), seed), tmp_path / f"{name}_raw.fif")
    yield tmp_path
    sys.modules.pop("mine", None)


def as_a_new_process(folder):
    sys.modules.pop("mine", None)
    (folder / "ran").unlink()


@pytest.mark.parametrize(
    "pipeline",
    [
        make_pipeline(Covariances(), MDM()),
        make_pipeline(Covariances(), FgMDM()),
        make_pipeline(CSP(2), LinearDiscriminantAnalysis()),
        tangent(RidgeClassifier()),
        tangent(CalibratedClassifierCV(SVC(), cv=2)),
        GridSearchCV(tangent(SVC()), {"svc__C": [1, 2]}, cv=StratifiedKFold(2), scoring="accuracy"),
    ],
    ids=["mdm", "fgmdm", "mne", "ridge", "calibrated", "search"],
)
def test_usual_pipelines_decide_as_by_hand_and_open_without_trust(pipeline, tmp_path):
    trials = make_trials(60, ("C3", "Cz", "C4"), depth=0.2)
    signals, labels = cut(butterworth(trials.data, (9, 20)), (1, 3)), trials.info.labels
    parameters = {"estimator": pipeline, "band": [9, 20], "window": [1, 3]}
    method = make_method("a:b", parameters)
    features = method.extract(trials)
    with mne.use_log_level("error"):
        decoder = method.fit(features.take(np.arange(30)))
        store.save(tmp_path / "decoder.h5", decoder)
        decided = store.load(tmp_path / "decoder.h5", type(decoder)).decide(features)
        expected = pipeline.fit(signals[:30], labels[:30]).predict(signals)
    assert np.array(decoder.classes)[decided].tolist() == expected.tolist()


def test_what_it_predicts_wins_over_its_probabilities():
    class Contrary(LinearDiscriminantAnalysis):
        def predict(self, X):
            return 1 - super().predict(X)

    method = make_method("a:b", {"estimator": tangent(Contrary())})
    features = method.extract(make_trials())
    right = method.fit(features).decide(features) == (features.info.labels == "right")
    assert right.mean() < 0.05


def test_an_object_is_cloned_seeded_and_described(folder):
    forest = tangent(RandomForestClassifier(3))
    first, second = (
        library.calibrate("monday_raw.fif", out, method=forest, max_electrodes=2, **QUICK)
        for out in ("out", None)
    )
    np.testing.assert_array_equal(first.held_out.scores, second.held_out.scores)
    assert not hasattr(forest[-1], "estimators_")
    assert json.loads((folder / "out/summary.json").read_text())["method"].endswith(":Pipeline")
    with pytest.raises(library.InputError, match=r"sklearn\.tree\._tree\.Tree.*trust=True"):
        library.load_model("out/model.h5")
    tables = (
        library.predict(model, "tuesday_raw.fif", trust=True).table()
        for model in (first, "out/model.h5")
    )
    pd.testing.assert_frame_equal(*tables)


def test_no_command_runs_the_users_code_without_trust(leanbci, folder):
    leanbci("calibrate", "monday_raw.fif", "--method=mine.py:own", *CV, "--out=me")
    session = ("--source=tuesday_raw.fif", "--model=me/model.h5", "--unattended", "--speed=0")
    commands = [
        ("predict", "me/model.h5", "tuesday_raw.fif", "--out=predicted.csv"),
        ("replay", "me/model.h5", "tuesday_raw.fif", "--out=replayed.csv"),
        ("session", *session, "--seed=0", "--trials=4", "--out=sitting"),
        ("replay", "sitting"),
    ]
    for command in commands:
        as_a_new_process(folder)
        said = leanbci(*command, fails=True).stderr
        assert all(word in said for word in ("mine.Power", "mine.py", "--trust"))
        assert "--trust" in leanbci("online", "me/model.h5", fails=True).stderr
        leanbci("tables", "me/model.h5", "--out=tables")
        assert not (folder / "ran").exists()
        leanbci(*command, "--trust")
        assert (folder / "ran").exists()
    predicted, replayed = (pd.read_csv(f"{name}.csv") for name in ("predicted", "replayed"))
    assert (predicted.label == predicted.predicted).mean() > 0.9
    np.testing.assert_allclose(
        replayed.query("kind == 'trial'").p_left, predicted.p_left, atol=1e-3
    )


def test_a_model_of_safe_types_needs_neither_trust_nor_the_file(leanbci, folder):
    leanbci("calibrate", "monday_raw.fif", "--method=mine:safe", *CV, "--out=me")
    as_a_new_process(folder)
    assert library.predict("me/model.h5", "tuesday_raw.fif").summary()["accuracy"] > 0.9
    assert not (folder / "ran").exists()


def test_code_that_moved_is_found_and_code_that_changed_is_refused(leanbci, folder):
    leanbci("calibrate", "monday_raw.fif", "--method=mine.py:own", *CV, "--out=me")
    file = (folder / "mine.py").rename("elsewhere.py")
    with pytest.raises(library.InputError, match=r"mine\.py, which is not there"):
        library.load_model("me/model.h5", trust=True)
    (file := file.rename("me/mine.py")).write_text(f"{CODE}\n# A remark.\n")
    assert library.load_model("me/model.h5", trust=True).method == "mine.py:own"
    file.write_text(CODE.replace("return np.log(X.var", "return -np.log(X.var"))
    with pytest.raises(library.InputError, match="no longer decides as it did"):
        library.load_model("me/model.h5", trust=True)


def test_what_cannot_be_stored_is_still_scored(leanbci, folder):
    said = leanbci("calibrate", "monday_raw.fif", "--method=mine.py:unstorable", *CV, "--out=me")
    assert "cannot be stored" in said.stderr
    assert "better than chance" in said.stdout
    with pytest.raises(library.InputError, match="cannot be stored"):
        library.predict("me/model.h5", "tuesday_raw.fif", trust=True)


def test_stages_by_hand_never_run_code_that_only_a_file_names(leanbci, folder):
    store.save(folder / "epochs.h5", make_trials(depth=0.2))
    leanbci("features", "epochs.h5", "--method=mine.py:safe", "--out=features.h5")
    assert "--method" in leanbci("select", "features.h5", "--out=x.h5", fails=True).stderr
    assert not (folder / "ran").exists()
    said = []
    for name, protocol in (("safe", "timing"), ("unstorable", "transfer")):
        leanbci("select", "features.h5", f"--method=mine.py:{name}", "--out=model.h5")
        as_a_new_process(folder)
        transfer = ("transfer", "model.h5", "epochs.h5", "--out=x.h5", "--protocol=transfer")
        assert "--trust" in leanbci(*transfer, f"--protocol={protocol}", fails=True).stderr
        assert not (folder / "ran").exists()
        said.append(leanbci(*transfer, "--trust").stdout.splitlines()[1:])
    assert said[0] == said[1]  # the same classifier, once stored and once trained again


def test_its_own_error_comes_with_its_traceback(leanbci, folder):
    said = leanbci("calibrate", "monday_raw.fif", "--method=mine.py:broken", "--out=me", fails=True)
    assert "X[:, 99]" in said.stderr
    assert "mine.py:broken raised IndexError" in said.stderr.splitlines()[-1]
    assert "scripts/leanbci" not in said.stderr
    with pytest.raises(OwnCodeError) as caught:
        library.calibrate("monday_raw.fif", method="mine.py:broken")
    assert isinstance(caught.value.__cause__, IndexError)


@pytest.mark.parametrize(
    ("method", "parameters", "message"),
    [
        ("absent.py:own", {}, "absent.py is not there"),
        ("absent.module:own", {}, "cannot be found"),
        ("mine.py:", {}, "is not FILE.py:NAME"),
        ("mine.py:onw", {}, "Did you mean 'own'"),
        ("mine.py:number", {}, "gives int, which is no classifier"),
        ("mine.py:own", {"bnad": [8, 30]}, "unexpected keyword argument 'bnad'"),
        (3, {}, "is int, which is no classifier"),
    ],
)
def test_what_is_no_classifier_is_explained(folder, method, parameters, message):
    with pytest.raises(library.InputError, match=message):
        library.calibrate("monday_raw.fif", method=method, parameters=parameters)


def test_a_function_gets_its_settings_and_what_it_asks_for(folder):
    def make(sfreq, channels, alpha):
        warnings.warn(f"{sfreq:g} {channels} {alpha}", stacklevel=1)
        return tangent(RidgeClassifier(alpha))

    with pytest.warns(UserWarning, match=r"100 \['C3', 'Cz', 'C4'\] 7"):
        library.calibrate("monday_raw.fif", method=make, parameters={"alpha": 7}, **QUICK)


def test_nan_is_no_decision():
    method = make_method("a:b", {"estimator": tangent(LinearDiscriminantAnalysis())})
    decoder = method.fit(features := method.extract(make_trials()))
    decoder.classifier.estimator[-1].coef_[:] = np.nan
    with pytest.raises(library.InputError, match="gave NaN"):
        decoder.decide(features)


def test_each_safe_type_has_that_name():
    for module, _, name in (each.rpartition(".") for each in SAFE_TYPES):
        assert getattr(pytest.importorskip(module), name).__module__ == module
