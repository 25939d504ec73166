"""Running the real workflow on a tiny study in a scratch folder."""

import functools
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from leanbci.project import ROOT
from tests.planted import make_trials

PATTERN = r"(?P<subject>.+)_(?P<role>train|test)\.npz"


def write_subject(folder, subject, seed, depth=0.25):
    folder.mkdir(parents=True, exist_ok=True)
    trials = make_trials(48, depth=depth, seed=seed)
    for role, part in (("train", ~trials.info.is_test), ("test", trials.info.is_test)):
        np.savez(
            folder / f"{subject}_{role}.npz",
            **{"X": trials.data[part], "y": trials.info.labels[part], "unit": "uV"},
            **{"sfreq": trials.sfreq, "tmin": trials.tmin, "ch_names": trials.channels},
        )


class Project:
    """A study of two analyses, whose dictionary a test may edit between runs."""

    def __init__(self, folder, subjects=("1",), root=ROOT):
        self.folder, self.root, self.results = folder, root, folder / "results/study"
        folder.mkdir(parents=True, exist_ok=True)
        for seed, subject in enumerate(subjects):
            write_subject(folder / "data/mine", subject, seed)
        options = {"pattern": PATTERN, "origin": "simulated"}
        protocols = {"nested_cv": {"repeats": 1}, "transfer": None}
        self.targets = ["table_6_5", "results/study/scores.csv"]
        self.study = {
            "datasets": {"mine": {"source": "epochs", "options": options, "erd": False}},
            "analyses": {
                "region": {"dataset": "mine", "method": "tfdf", "protocols": protocols},
                "broad": {"dataset": "mine", "method": "csp", "protocols": ["transfer"]},
            },
            "tables": {"table_6_5": {"TFDF": "region", "with CSP": "broad"}},
        }

    def with_one_analysis(self):
        del self.study["analyses"]["region"], self.study["tables"]["table_6_5"]["TFDF"]
        return self

    def command(self, *arguments, cores=2):
        (self.folder / "study.yaml").write_text(yaml.safe_dump(self.study, sort_keys=False))
        targets = self.targets * ("all" not in arguments)
        snakemake = [sys.executable, "-m", "snakemake", f"--snakefile={self.root / 'Snakefile'}"]
        return [*snakemake, *targets, *arguments, f"--cores={cores}", "--configfile=study.yaml"]

    def run(self, *arguments, cores=2, fails=False, prefix=(), **options):
        return run([*prefix, *self.command(*arguments, cores=cores)], self.folder, fails, **options)

    def rewritten_by(self, **options):
        """The intermediates, as "analyses/region/1/model", that another run writes again."""
        before = self._stamps()
        self.run(**options)
        return {name for name, stamp in self._stamps().items() if before.get(name) != stamp}

    def tables(self):
        files = [self.results / "scores.csv", *self.results.glob("tables/[!.]*")]
        return {path.name: path.read_bytes() for path in files}

    def _stamps(self):
        return {
            path.relative_to(self.results).with_suffix("").as_posix(): path.stat().st_mtime_ns
            for path in self.results.rglob("*.h5")
        }


def run(command, folder, fails=False, **options):
    """The output of a command that has to end as expected."""
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(list(map(str, command)), cwd=folder, check=False, **merged, **options)
    assert (done.returncode != 0) == fails, done.stdout[-6000:]
    return done.stdout


def without_network():
    """A prefix for commands that must reach no host; skips where that cannot be guaranteed."""
    return unshared("--net")


@functools.cache
def unshared(flag):
    for prefix in (["unshare", flag], ["unshare", "--map-root-user", flag]):
        if shutil.which("unshare") and subprocess.call([*prefix, "true"]) == 0:
            return tuple(prefix)
    return pytest.skip(f"`unshare {flag}` is not possible here")


def copy_of_project(folder: Path):
    for name in ("scripts", "workflow", "config"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    (folder / "profiles").symlink_to("workflow/profiles")
    return folder
