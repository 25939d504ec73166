"""What the study file alone can show is refused before the first job."""

import pytest

from leanbci.errors import InputError
from leanbci.study.loading import load_study
from leanbci.study.plan import Plan
from tests.workflow.harness import Project, write_subject

BOTH = ["region", "broad"]


@pytest.mark.parametrize(
    ("broad", "tables", "said"),
    [
        ({"dataset": "other"}, {"leaderboard": BOTH}, "'broad' and 'region' differ in `dataset`"),
        ({"classes": ["left", "feet"]}, {"leaderboard": BOTH}, "differ in `classes`"),
        ({"split": {"hold_out": "second_half"}}, {"leaderboard": BOTH}, "differ in `split`"),
        ({"protocols": ["cv"]}, {"leaderboard": BOTH}, "share no unbiased protocol"),
        ({"dataset": "other"}, {"learning_curve": BOTH}, "its rows share no subject"),
        ({"protocols": ["budget"]}, {}, "the protocol 'budget' needs the method subset"),
        ({"split": {"hold_out": "none"}}, {}, "needs test trials"),
        ({}, {"table_7_3": ["broad"]}, "its row 'broad' needs the method mftfs"),
    ],
)
def test_a_study_that_cannot_end_well_does_not_begin(tmp_path, monkeypatch, broad, tables, said):
    monkeypatch.chdir(tmp_path)
    project = Project(tmp_path)
    write_subject(tmp_path / "data/other", "2", seed=0)
    project.study["datasets"]["other"] = project.study["datasets"]["mine"]
    for analysis in project.study["analyses"].values():
        analysis |= {"protocols": ["transfer", "learning_curve"], "classes": ["left", "right"]}
    project.study["tables"] = {"leaderboard": BOTH, "learning_curve": BOTH}
    project.command()
    Plan(load_study("study.yaml"))
    project.study["analyses"]["broad"] |= broad
    project.study["tables"] = tables
    project.command()
    with pytest.raises(InputError, match=f"study.yaml: in (tables|analyses).*{said}"):
        Plan(load_study("study.yaml"))
