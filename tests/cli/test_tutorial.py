import csv
import json
import re
import shlex
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs/tutorial.md"


def test_the_commands_run_and_print_what_the_page_shows(leanbci, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("leanbci.calibration.api._REPEATS", 1)  # only to save time
    printed = ""
    for kind, block in re.findall(r"```(sh|text)\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL):
        for line in block.splitlines():
            if kind == "sh":
                printed = leanbci(*shlex.split(line)[1:]).stdout
            else:
                assert line in printed
    truth = json.loads(Path("sim/truth_1.json").read_text())
    assert (truth["band"], truth["window"]) == ([11, 15], [0.5, 2.5])  # as the page says
    summary = json.loads(Path("lean/summary.json").read_text())
    ((low, high),) = summary["bands"]
    assert low <= 13 <= high
    assert (summary["origin"], summary["beats_chance"]) == ("simulated", True)
    assert "Simulated data" in Path("calibration/report.html").read_text("utf-8")
    day3, day4 = (list(csv.DictReader(Path(f"day{day}.csv").read_text().split())) for day in (3, 4))
    assert sum(row["label"] == row["predicted"] for row in day3) >= 28
    assert [row["label"] for row in day4] == [""] * 40
