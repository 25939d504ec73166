"""How often `calibrate` doubts simulated people, with and without a confound; and real ones.

python -m tests.benchmarks verdicts
"""

import os
from collections import Counter
from pathlib import Path

import leanbci
from tests.benchmarks.real_people import everyone
from tests.calibration.simulated import CONFOUNDS, person

PEOPLE = 20
KINDS = [
    *(
        {"confound": name, "imagery": imagery}
        for name in ("none", *CONFOUNDS)
        for imagery in (True, False)
        if name != "swapped"
    ),
    {"confound": "swapped", "trials": 45},  # a weak subject needs more to show a side
]


def failed_checks(summary):
    return [name for name, check in summary["checks"].items() if check["result"] == "failed"]


def simulated(planted):
    verdicts, failed = Counter(), Counter()
    for number in range(1, PEOPLE + 1):
        summary = leanbci.calibrate(person(number, **planted)).summary()
        verdicts[summary["imagery"]["verdict"]] += 1
        failed.update(failed_checks(summary))
    print(f"simulated {planted}: {dict(verdicts)}; failed: {dict(failed)}", flush=True)
    share = verdicts["doubtful"] / PEOPLE
    return share <= 0.1 if planted["confound"] == "none" else share >= 0.9


def real(folder):
    for name, (files, classes) in everyone(folder).items():
        summary = leanbci.calibrate(files, classes=classes).summary()
        found = summary["n_trials"], summary["window"], round(summary["cv_accuracy"], 2)
        print(name, *found, summary["imagery"]["verdict"], *failed_checks(summary), flush=True)


def main():
    if folder := os.environ.get("LEANBCI_TEST_DATA"):
        real(Path(folder))
    return all([simulated(planted) for planted in KINDS])  # noqa: C419  (every row is printed)
