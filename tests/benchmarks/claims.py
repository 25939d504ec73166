"""The time, memory and disk of `leanbci run claims` on 109 simulated subjects. Linux only."""

import resource
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from leanbci.parallel import usable_cores
from tests.benchmarks.studies import costs_of
from tests.workflow.harness import run


def gigabytes(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e9


def findings_on_109(study):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        run(
            [sys.executable, "-m", "leanbci", "simulate", "eegmmidb", "--out=data/eegmmidb"], folder
        )
        started = time.monotonic()
        costs = costs_of(folder, study)
        minutes, results = (time.monotonic() - started) / 60, folder / "results" / study
        largest = max(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3, *costs.peak_mb)
        print(costs.round(1).to_string())
        print(f"{minutes:.1f} min on {usable_cores()} cores; largest process {largest:.0f} MB")
        print({each.name: round(gigabytes(each), 2) for each in results.iterdir() if each.is_dir()})
        print(f"Results {gigabytes(results):.1f} GB")
        findings = pd.read_csv(results / "tables/findings.csv")
        print(findings[["Claim", "Subjects", "Difference", "Verdict", "Data"]].to_string())
    return findings.set_index("Claim")


def main():
    findings = findings_on_109("claims").drop("own_beats_shared")
    return set(findings.Subjects) == {0, 109} and set(findings.Verdict) == {"undecided"}
