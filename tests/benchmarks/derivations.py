"""`calibrate` with the thesis's methods and no option, against each derivation given by hand."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import leanbci
from leanbci.errors import InputError
from leanbci.features.derivations import DERIVATIONS
from tests.benchmarks.real_people import everyone

LOCAL = ["bipolar", "small_laplacian", "large_laplacian"]
TOLERANCE = 0.02


def accuracy(files, classes, method, derivation):
    try:
        result = leanbci.calibrate(files, method=method, classes=classes, derivation=derivation)
    except InputError:  # the cap lacks the neighbours
        return np.nan
    return result.summary()["cv_accuracy"]


def main():
    rows = [
        (name.split()[0], method, derivation or "default", accuracy(*person, method, derivation))
        for name, person in everyone(Path(os.environ["LEANBCI_TEST_DATA"])).items()
        if name.startswith(("eegmmidb", "Austin", "RIKEN"))
        for method in ("tfdf", "fscore", "mftfs", "csti")
        for derivation in (None, *DERIVATIONS)
    ]
    scores = pd.DataFrame(rows, columns=["people", "method", "derivation", "accuracy"])
    means = scores.pivot_table("accuracy", ["people", "method"], "derivation")
    print(means.round(3).to_string())
    return not (means[LOCAL].max(axis=1) - means["default"] > TOLERANCE).any()
