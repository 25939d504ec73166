"""A study against MOABB's evaluations, by the clock, from EDF files to scores. Linux only.

python -m tests.benchmarks peer
"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import yaml

from leanbci.datasets.eegmmidb import file_name
from leanbci.simulation import SIMULATORS
from tests.workflow.harness import run, without_network

SUBJECTS, RUNS, LEAST_RATIO = 40, (4, 8, 12), 1.5
CACHE = "mne/MNE-eegbci-data/files/eegmmidb/1.0.0"
PROTOCOLS = {
    "within": {"nested_cv": {"folds": 5, "repeats": 1}},
    "across": {"cross_subject": {"align": False}},  # as MOABB's, in ten groups
}


def fill_cache(folder):
    """Three people, repeated: the real ones if they are at hand. Returns which they are."""
    source, origin = Path(os.environ.get("LEANBCI_TEST_DATA", folder), "eegmmidb"), "real"
    if not (source / "S003").exists():
        source, origin = folder / "simulated", "simulated"
        for subject in ("S001", "S002", "S003"):
            SIMULATORS["eegmmidb"]().write(source, subject, seed=0)
    for number in range(SUBJECTS):
        for each in RUNS:
            copy = folder / CACHE / file_name(f"S{number + 1:03}", each)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source / file_name(f"S{number % 3 + 1:03}", each), copy)
    return origin


def seconds(folder, *command):
    places = {"HOME": str(folder), "MNE_DATA": str(folder / "mne")}
    environment = os.environ | places | {"MOABB_DOWNLOAD_PROVIDER": "upstream"}
    started = time.monotonic()
    run([*without_network(), sys.executable, *command], folder, env=environment)
    return time.monotonic() - started


def ours(folder, kind, methods):
    options = {"folder": CACHE, "download": False, "options": {"runs": list(RUNS)}}
    same = {"dataset": "eegmmidb", "split": {"hold_out": "none"}, "protocols": PROTOCOLS[kind]}
    analyses = {name: same | {"method": name} for name in methods}
    study = {"datasets": {"eegmmidb": options}, "analyses": analyses}
    (folder / f"{kind}.yaml").write_text(yaml.safe_dump(study))
    target = f"results/{kind}/scores.csv"
    taken = seconds(folder, "-m", "leanbci", "run", f"{kind}.yaml", target, "--cores=2")
    scores = pd.read_csv(folder / target).query("metric == 'accuracy'")
    return taken, scores.groupby("analysis").value.mean()


def theirs(folder, kind):
    taken = seconds(folder, Path(__file__).with_name("moabb_side.py"), kind, SUBJECTS, "moabb.csv")
    return taken, pd.read_csv(folder / "moabb.csv").groupby("pipeline").score.mean()


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder, ratios = Path(scratch), []
        print(f"{SUBJECTS} eegmmidb subjects: three {fill_cache(folder)} ones, repeated")
        for kind in PROTOCOLS:
            (own, scores), (other, rivals) = (
                ours(folder, kind, ("csp", "riemann")),
                theirs(folder, kind),
            )
            ratios.append(other / own)
            print(f"{kind} people: {own:.1f} s against MOABB's {other:.1f} s, ", end="")
            print(f"{ratios[-1]:.1f} times its speed (at least {LEAST_RATIO}). Mean accuracy:")
            print(pd.DataFrame({"leanbci": scores, "MOABB": rivals}).round(3), flush=True)
        print(
            "Across people, copies of the tested person train: those scores only compare the two."
        )
        taken = ours(folder, "within", ("bandpower", "csp", "riemann"))[0]
        print(f"within people, again with one more method: {taken:.1f} s")
    return min(ratios) >= LEAST_RATIO
