"""The accuracy that `calibrate` promises, against what `predict` then gets on unseen trials.

python -m tests.benchmarks promises
"""

import os
from pathlib import Path

import mne
import numpy as np

import leanbci
from tests.benchmarks.real_people import with_several_runs
from tests.calibration.simulated import person

PEOPLE = 100
CAP = ("FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz")
FILES = (1, 2, 3, 5, 15)


def as_epochs(raws):
    raw = mne.concatenate_raws(raws, verbose="error")
    events, names = mne.events_from_annotations(raw, verbose="error")
    return mne.Epochs(raw, events, names, 0, 3.99, baseline=None, preload=True, verbose="error")


def simulated():
    """45 trials calibrate, filed in several ways, and 45 more of the same sitting test."""
    gaps = []
    for number in range(1, PEOPLE + 1):
        runs = person(number, channels=CAP, runs=(4, 8, 12, 3, 7, 11))
        train, test, promised = as_epochs(runs[:3]), as_epochs(runs[3:]), []
        for count in FILES:
            files = [train[rows] for rows in np.array_split(np.arange(len(train)), count)]
            result = leanbci.calibrate(files, cv={"repeats": 1})
            promised.append(result.summary()["cv_accuracy"])
        gaps.append(np.array(promised) - leanbci.predict(result, test).summary()["accuracy"])
    means, errors = np.mean(gaps, axis=0), np.std(gaps, axis=0, ddof=1) / PEOPLE**0.5
    for count, mean, error in zip(FILES, means, errors, strict=True):
        print(f"simulated, {count} file(s): promised less got {mean:+.3f} ± {error:.3f}")
    return np.abs(means).max() <= 0.02


def real(folder):
    """Each run in turn is held out, and the others calibrate."""
    pairs = []
    for name, (files, classes) in with_several_runs(folder).items():
        own = []
        for held_out in files:
            others = [file for file in files if file != held_out]
            result = leanbci.calibrate(others, classes=classes, cv={"repeats": 1})
            got = leanbci.predict(result, held_out).summary()["accuracy"]
            own.append((result.summary()["cv_accuracy"], got))
        pairs.append(np.mean(own, axis=0))
        print("{}: promised {:.2f}, got {:.2f}".format(name, *pairs[-1]), flush=True)
    promised, got = np.mean(pairs, axis=0)
    print(f"{len(pairs)} real people: promised {promised:.3f}, got {got:.3f}")
    return abs(promised - got) <= 0.03


def main():
    folder = os.environ.get("LEANBCI_TEST_DATA")
    return all([real(Path(folder)) if folder else True, simulated()])
