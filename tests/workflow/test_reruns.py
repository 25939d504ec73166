import os

import pandas as pd

from tests.workflow.harness import Project, copy_of_project, write_subject


def stages(names):
    return sorted(name.partition("/")[0] if name.startswith("features") else name for name in names)


def test_only_what_depends_on_a_change_reruns(tmp_path):
    root = copy_of_project(tmp_path / "project")
    options = {"env": os.environ | {"PYTHONPATH": str(root / "scripts")}}
    project = Project(tmp_path / "work", root=root)
    project.run(**options)
    assert "Nothing to be done" in project.run(**options)

    broad = ["analyses/broad/1/model", "analyses/broad/1/transfer"]
    project.study["analyses"]["broad"]["parameters"] = {"band": [10, 16]}
    assert stages(project.rewritten_by(**options)) == [*broad, "features"]
    project.study["analyses"]["broad"]["parameters"]["pairs"] = 1
    assert stages(project.rewritten_by(**options)) == broad

    before = project.tables()["scores.csv"]
    source = root / "scripts/leanbci/methods/criteria.py"
    source.write_text(source.read_text().replace("return np.abs(first -", "return -np.abs(first -"))
    region = [f"analyses/region/1/{stage}" for stage in ("crossval", "model", "transfer")]
    assert stages(project.rewritten_by(**options)) == region
    assert project.tables()["scores.csv"] != before

    write_subject(project.folder / "data/mine", "1", seed=9)
    assert "epochs/mine/1" in project.rewritten_by(**options)


def test_subject_names_as_people_write_them(tmp_path):
    names = ["1", "01", "sub_01", "p.2", "Zoé M"]
    project = Project(tmp_path / "my study", names)
    del project.study["analyses"]["region"], project.study["tables"]["table_6_5"]["TFDF"]
    project.run()
    scores = pd.read_csv(project.results / "scores.csv", dtype={"subject": str})
    assert set(scores.subject) == set(names)
    assert set(scores.data) == {"simulated"}


def test_a_misspelt_key_is_refused_with_the_nearest_name(tmp_path):
    project = Project(tmp_path)
    project.study["analyses"]["broad"]["chanels"] = ["C3"]
    output = project.run(fails=True)
    assert (
        "study.yaml: in analyses.broad, unknown key 'chanels'. Did you mean 'channels'?" in output
    )
    assert "Traceback" not in output
