"""Chosen electrodes against the standard sites, on real people and on displaced simulated sources.

LEANBCI_TEST_DATA=... python -m tests.benchmarks electrodes

Each half of a recording tests the other: the halves in time, and four random pairs of halves.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from leanbci.calibration.arguments import classes_of, read_options, runs_of
from leanbci.evaluation.statistics import mean_interval
from leanbci.methods import make_method
from leanbci.methods.folds import assign_folds
from leanbci.recordings.quality import without_dead_channels
from leanbci.recordings.runs import RunReader
from tests.benchmarks.real_people import HANDS
from tests.methods.displaced import displaced

COUNTS, SELECTORS = (2, 3, 4), ("standard", "swap", "forward")
DAISY = "C3,C4,Cz,FC1,FC2,FC5,FC6,CP1,CP2,CP5,CP6,p12,p13,p14,p15,p16"
LEAST_GAIN = 0.01


def read(files, classes=None, **reading):
    reader = RunReader(classes_of(classes))
    for run in runs_of(sorted(files), read_options(reading)):
        reader.add(run)
    return without_dead_channels(reader.joined())


def real_people(folder):
    """Name -> recordings, of everyone who has more than four channels."""
    for name in ("S001", "S002", "S003"):
        tasks = (
            [folder / f"eegmmidb/{name}/{name}R{it:02}.edf" for it in runs]
            for runs in ((4, 8, 12), (3, 7, 11))
        )
        yield name, [read(files, HANDS) for files in tasks]  # imagined, and executed
    for path in sorted(folder.glob("riken/*.mat")):
        yield f"RIKEN {path.name[3]}", [read([path])]
    for name in ("S4", "S5"):
        yield f"Austin {name}", [read(folder.glob(f"austin/{name}_*"), events_offset=2)]
    yield "daisy", [read(folder.glob("headsets/daisy/*"), "left=2,right=3", channel_names=DAISY)]


def accuracies(trials):
    """(selectors, counts, halves), of which the first two are those in time."""
    method = make_method("subset", {"anywhere": False})
    features, y = method.extract(trials), np.unique(trials.info.labels, return_inverse=True)[1]
    halves = [np.arange(len(y)) < len(y) // 2, *(assign_folds(y, 2, 4, seed=0) == 0)]
    found = []
    for train in (each for half in halves for each in (half, ~half)):
        seen, test = features.take(train), features.take(~train).unlabelled()
        sets = [[*replace(method, selector=it).choose(seen, COUNTS).values()] for it in SELECTORS]
        decoders = {each: method.fit_on(seen, each, 0) for row in sets for each in row}
        scores = {
            key: it.scores(it.vectors(test), np.full(len(test), "1"))
            for key, it in decoders.items()
        }
        found.append(
            [[np.mean(scores[it].argmax(axis=1) == y[~train]) for it in row] for row in sets]
        )
    return np.moveaxis(found, 0, -1)


def gains(title, people):
    """Prints the table; returns the gains of `swap` by count."""
    found = {name: np.mean([*map(accuracies, recordings)], axis=0) for name, recordings in people}
    values = np.array([*found.values()])
    print(f"{title}, {len(found)} people; {COUNTS} electrodes; then on the halves in time alone")
    for at, name in enumerate(SELECTORS):
        lead = (values[:, at] - values[:, 0]).mean(axis=(1, 2))
        means = (it.mean(axis=(0, 2)).round(3) for it in (values[:, at], values[:, at, :, :2]))
        print(f"  {name:9}", *means, f"{lead.mean():+.3f}", np.round(mean_interval(lead), 3))
    print(
        "  swap:", ", ".join(f"{name} {(it[1] - it[0]).mean():+.2f}" for name, it in found.items())
    )
    return (values[:, 1] - values[:, 0]).mean(axis=(0, 2))


def main():
    real = gains("Real", real_people(Path(os.environ["LEANBCI_TEST_DATA"])))
    gains("Simulated, in place", ((n, [displaced(n, ("C3", "C4"), 90, 0.15)]) for n in range(6)))
    moved = ((n, [displaced(n, ("FC1", "CP6"), 90, 0.15)]) for n in range(6))
    return (
        gains("Simulated, displaced", moved).min() > 0
        and real.min() >= 0
        and real.mean() >= LEAST_GAIN
    )
