"""What whole studies cost, stage by stage, and how that grows. Linux only."""

import os
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import yaml

from leanbci.simulation import SIMULATORS
from leanbci.study.loading import load_study
from leanbci.study.plan import Plan
from tests.workflow.harness import run


def costs_of(folder, *arguments):
    """By stage: jobs, processor seconds, those of start-up and imports, and the largest job."""
    log = folder / "costs.csv"
    log.unlink(missing_ok=True)
    probe = {"PYTHONPATH": str(Path(__file__).with_name("probe")), "LEANBCI_COSTS": str(log)}
    run([sys.executable, "-m", "leanbci", "run", *arguments], folder, env=os.environ | probe)
    jobs = pd.read_csv(log, names=["stage", "cpu", "start_up", "mb"])
    return jobs.groupby("stage", sort=False).agg(
        jobs=("cpu", "size"),
        cpu_s=("cpu", "sum"),
        start_up_s=("start_up", "sum"),
        longest_s=("cpu", "max"),
        peak_mb=("mb", "max"),
    )


def full_size(folder):
    """The thesis study as shipped, on simulated files of the real sizes and layouts."""
    plan = Plan(load_study("thesis", {"data_dir": str(folder / "data")}))
    for data in plan.data.values():
        for subject in data.subjects:
            if data.missing(subject):
                SIMULATORS[data.entry.source]().write(data.entry.folder, subject, seed=0)
    started = time.monotonic()
    costs = costs_of(folder, "thesis", "--forceall")
    share = costs.start_up_s.sum() / costs.cpu_s.sum()
    print(costs.round(1).to_string())
    print(
        f"{costs.cpu_s.sum():.0f} s of processor time, {time.monotonic() - started:.0f} s on the "
        f"clock with {os.cpu_count()} cores; start-up and imports {share:.0%} (under a third)"
    )
    return share < 1 / 3 and costs.peak_mb.max() < 2000


def sized_study(folder, subjects, trials):
    """The costs of three methods and the report, on simulated eegmmidb subjects."""
    folder = folder / f"{subjects}x{trials}"
    folder.mkdir(exist_ok=True)
    names = [f"S{number:03}" for number in range(1, subjects + 1)]
    protocols = {"nested_cv": {"repeats": 1}, "transfer": None}
    analyses = {
        name: {"dataset": "eegmmidb", "classes": ["left", "right"], "method": name}
        | {"protocols": protocols}
        for name in ("fscore", "csti", "csp")
    }
    datasets = {"eegmmidb": {"subjects": names, "simulate": {"trials": trials}}}
    (folder / "study.yaml").write_text(yaml.safe_dump({"datasets": datasets, "analyses": analyses}))
    return costs_of(folder, "study.yaml", "--forceall").drop(["simulate", "run"])


def growth(folder):
    """Start-up is taken out: it is the same at any size, and would hide the growth."""
    small, passed = sized_study(folder, subjects=2, trials=15), True
    for name, size in (("trials", (2, 150)), ("subjects", (20, 15))):
        large = sized_study(folder, *size)
        work = [each.cpu_s - each.start_up_s for each in (small, large)]
        ratios = pd.DataFrame({"time": work[1] / work[0], "memory": large.peak_mb / small.peak_mb})
        ratios.loc["all"] = work[1].sum() / work[0].sum(), large.peak_mb.max() / small.peak_mb.max()
        print(f"Growth at ten times the {name}:\n{ratios.round(1).T.to_string()}")
        passed &= (ratios.loc["all"] <= 10).all()
    return passed


def main():
    with tempfile.TemporaryDirectory() as scratch:
        return growth(Path(scratch)) & full_size(Path(scratch))
