"""A study with a user's classifier, within and across people."""

import runpy

import numpy as np
import pandas as pd
import pytest

import leanbci as library
from tests.planted import butterworth, cut
from tests.workflow.harness import Project

CODE = """\
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from settings import PENALTY

def make():
    return make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression(C=PENALTY))
"""
FOLDS = {"nested_cv": {"folds": 4, "repeats": 1}}


def test_a_pipeline_gives_what_it_gives_by_hand_and_reruns_alone(tmp_path, monkeypatch):
    project = Project(tmp_path)
    (tmp_path / "mine.py").write_text(CODE)
    (tmp_path / "settings.py").write_text("PENALTY = 1.0\n")
    same = {"dataset": "mine", "protocols": FOLDS}
    analyses = {"own": same | {"method": "mine.py:make"}, "riemann": same | {"method": "riemann"}}
    project.study |= {"analyses": analyses, "tables": {}}
    project.targets = ["results/study/scores.csv"]
    project.run()
    assert not (project.results / "analyses/riemann/1/model.h5").exists()  # no score needs it

    monkeypatch.syspath_prepend(tmp_path)
    make = runpy.run_path(tmp_path / "mine.py")["make"]
    data = np.load(tmp_path / "data/mine/1_train.npz")
    X, y = cut(butterworth(data["X"], (8, 30)), (0.5, 2.5)), data["y"]
    rows = library.load_results(project.results / "analyses/own").decisions()
    for _, fold in rows.groupby("fold"):
        is_test = np.isin(np.arange(len(y)) + 1, fold.trial)
        fitted = make().fit(X[~is_test], y[~is_test])
        np.testing.assert_allclose(fold.p_left, fitted.predict_proba(X[is_test])[:, 0], atol=1e-5)
    scores = pd.read_csv(project.results / "scores.csv").set_index(["analysis", "metric"]).value
    assert scores["own", "accuracy"] == pytest.approx((rows.label == rows.predicted).mean(), 1e-5)

    (tmp_path / "settings.py").write_text("PENALTY = 0.1\n")
    assert project.rewritten_by() == {"analyses/own/1/crossval", "analyses/own/1/model"}
    analyses["another"] = same | {"method": "csp"}  # it shares the features of riemann
    assert project.rewritten_by() == {"analyses/another/1/crossval"}


@pytest.mark.rare
def test_across_people_there_is_a_table_a_baseline_and_a_model(tmp_path):
    project = Project(tmp_path, subjects=("1", "2"))
    across = {"dataset": "mine", "method": "csp", "protocols": ["cross_subject"]}
    project.study |= {"analyses": {"across": across}, "tables": {}}
    project.run("all")
    (row,) = pd.read_csv(project.results / "tables/cross_subject.csv").itertuples()
    assert (row.Subjects, row.Aligned, row.Accuracy > 0.7) == (2, "yes", True)
    files = [tmp_path / f"data/mine/1_{role}.npz" for role in ("train", "test")]
    scores = pd.read_csv(project.results / "scores.csv").set_index(["subject", "metric"]).value
    by_starter = np.mean([library.predict("starter", day).summary()["accuracy"] for day in files])
    assert scores[1, "accuracy_starter"] == pytest.approx(by_starter, abs=1e-5)
    model = library.load_model(project.results / "analyses/across/model.h5")
    assert (model.people, model.n_trials) == (("1", "2"), 96)
    assert library.predict(model, files).summary()["optimistic"]
    assert list(library.load_results(project.results / "analyses").analyses["across"]) == ["1", "2"]
