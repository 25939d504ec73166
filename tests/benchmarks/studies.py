"""What whole studies cost against the last release, and how that grows. Linux only."""

import os
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import yaml

from leanbci.parallel import usable_cores
from leanbci.project import ROOT
from leanbci.simulation import SIMULATORS
from leanbci.study.loading import load_study
from leanbci.study.plan import Plan
from tests.benchmarks.commands import MOST_SLOWER, RELEASE, released, timed
from tests.workflow.harness import run


def costs_of(folder, *arguments):
    """By stage: jobs, processor seconds, those of start-up and imports, and the largest job."""
    log = folder / "costs.csv"
    log.unlink(missing_ok=True)
    path = os.pathsep.join(map(str, (Path(__file__).with_name("probe"), ROOT / "scripts")))
    probe = {"PYTHONPATH": path, "LEANBCI_COSTS": str(log)}
    run([sys.executable, "-m", "leanbci", "run", *arguments], folder, env=os.environ | probe)
    jobs = pd.read_csv(log, names=["stage", "cpu", "start_up", "mb"])
    return jobs.groupby("stage", sort=False).agg(
        jobs=("cpu", "size"),
        cpu_s=("cpu", "sum"),
        start_up_s=("start_up", "sum"),
        longest_s=("cpu", "max"),
        peak_mb=("mb", "max"),
    )


def against_release(folder, study):
    """Prints the ratio of the clock's times, with this code's costs by stage."""
    if not (copy := folder / RELEASE).exists():
        released(folder)
    before = timed(copy, folder, "run", study, "--results-dir=before", "--forceall")[0]
    started = time.monotonic()
    costs = costs_of(folder, study, "--results-dir=now", "--forceall")
    now = time.monotonic() - started
    print(costs.round(1).to_string())
    print(
        f"{study}: {now:.0f} s against {before:.0f} s on {usable_cores()} cores, "
        f"{now / before:.2f} times as long (at most {MOST_SLOWER})",
        flush=True,
    )
    return costs, have_the_same_scores(folder) and now / before <= MOST_SLOWER


def have_the_same_scores(folder):
    keys = ["analysis", "subject", "protocol", "metric"]
    before, now = (
        pd.read_csv(folder / name / "scores.csv", dtype={"subject": str})
        .query("method not in ('auto', 'subset')")  # that release's did not adapt their features
        .groupby(keys)
        .value.mean()
        for name in ("before", "now")
    )
    differs = (now.reindex(before.index) - before).abs().fillna(before.notna()) > 1e-6
    changed = set(before.index[differs].get_level_values("analysis"))
    print(f"{(~differs).sum()} of {len(before)} scores are the same; others in {sorted(changed)}")
    return not changed


def full_size(folder):
    """The thesis study as shipped, on simulated files of the real sizes and layouts."""
    plan = Plan(load_study("thesis", {"data_dir": str(folder / "data")}))
    for data in plan.data.values():
        for subject in data.subjects:
            if data.missing(subject):
                SIMULATORS[data.entry.source]().write(data.entry.folder, subject, seed=0)
    costs, passed = against_release(folder, "thesis")
    share = costs.start_up_s.sum() / costs.cpu_s.sum()
    print(f"{costs.cpu_s.sum():.0f} s of processor time; start-up {share:.0%} (under a third)")
    return passed and share < 1 / 3 and costs.peak_mb.max() < 2000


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
        folder = Path(scratch)
        return growth(folder) & against_release(folder, "demo")[1] & full_size(folder)
