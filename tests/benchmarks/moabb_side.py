"""MOABB's side of `peer.py`: a program that is run without a network, on MNE_DATA's files.

python moabb_side.py within|across SUBJECTS SCORES.csv
"""

import sys

from moabb.datasets import PhysionetMI
from moabb.evaluations import CrossSubjectEvaluation, WithinSessionEvaluation
from moabb.paradigms import LeftRightImagery
from pyriemann.estimation import Covariances
from pyriemann.spatialfilters import CSP
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline


def main(kind, subjects, out):
    dataset = PhysionetMI(subjects=list(range(1, int(subjects) + 1)))
    dataset.feet_runs = []  # so that it reads the same three runs as we do
    paradigm = LeftRightImagery(fmin=8, fmax=30, tmin=0.5, tmax=2.5, scorer="accuracy")
    pipelines = {
        "csp": make_pipeline(Covariances("oas"), CSP(6), LinearDiscriminantAnalysis()),
        "riemann": make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression()),
    }
    settings = {"paradigm": paradigm, "datasets": [dataset], "n_jobs": 2}
    if kind == "within":
        evaluation = WithinSessionEvaluation(**settings, overwrite=True, random_state=0)
    else:
        evaluation = CrossSubjectEvaluation(**settings, overwrite=True, n_splits=10)
    evaluation.process(pipelines).to_csv(out)


if __name__ == "__main__":
    main(*sys.argv[1:])
