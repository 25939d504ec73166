"""The sentence that opens a calibration's report."""

import html
import re
import shlex
from pathlib import Path

import pytest

from leanbci.calibration.advice import advise

GOOD = {"beats_chance": True, "cv_accuracy": 0.9, "cv_kappa": 0.8, "budget": None, "checks": {}}
GAZE = {"gaze": {"result": "failed", "advice": "Look ahead."}}


@pytest.mark.parametrize(
    ("verdict", "changes", "level", "said"),
    [
        ("likely", {}, "good", "another day"),
        ("likely", {"cv_kappa": 0.3}, "care", "too few for steering"),
        ("unknown", {}, "care", "does not show"),
        ("doubtful", {"checks": GAZE}, "care", "Look ahead."),
        ("doubtful", {"checks": GAZE, "beats_chance": False}, "bad", "how the movement feels"),
        (
            "likely",
            {"beats_chance": False, "budget": {"gain": 0}},
            "bad",
            "without --max-electrodes",
        ),
    ],
)
def test_the_advice_follows_the_accuracy_and_the_verdict(verdict, changes, level, said):
    advice = advise(GOOD | {"imagery": {"verdict": verdict}} | changes)
    assert advice.level == level
    assert said in " ".join(advice)


def report_on(leanbci, real_data, subject):
    runs = [real_data / f"eegmmidb/{subject}/{subject}R{run:02}.edf" for run in (4, 8, 12)]
    leanbci(
        "calibrate", *runs, "--classes=left=T1,right=T2", "--max-electrodes=4", "--out=my model"
    )
    page = Path("my model/report.html").read_text(encoding="utf-8")
    return html.unescape(page.partition("<body>")[2]), runs


def test_a_good_models_command_runs_from_where_it_was_made(
    leanbci, real_data, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    page, runs = report_on(leanbci, real_data, "S002")
    assert "Use this model:" in page
    command = re.search(r"leanbci (predict [^<]*)", page)[1]
    leanbci(*shlex.split(command.replace("ANOTHER_RECORDING", shlex.quote(str(runs[0])))))
    assert (tmp_path / "predictions.csv").is_file()


def test_a_model_at_chance_is_not_offered(leanbci, real_data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, _ = report_on(leanbci, real_data, "S003")
    assert "Do not use this model" in page
    assert 'class="verdict failed"' in page
    assert not re.search("leanbci predict|smallest set|--eog-regression", page)
