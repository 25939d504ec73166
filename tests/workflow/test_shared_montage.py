import numpy as np
import pandas as pd
import pytest

from tests.methods.displaced import STRIP, displaced
from tests.workflow.harness import Project


@pytest.mark.rare
def test_a_study_finds_the_groups_montage_and_judges_a_claim_on_it(tmp_path):
    project = Project(tmp_path, subjects=())
    (folder := tmp_path / "data/mine").mkdir(parents=True)
    for seed in range(3):
        trials = displaced(seed, ("FC1", "CP6"), 40)
        arrays = {"X": trials.data, "y": trials.info.labels, "sfreq": 100, "ch_names": STRIP}
        np.savez(folder / f"{seed}_train.npz", **arrays)
    parameters = {"method": "bandpower", "max_electrodes": 2, "selector": "swap"}
    own = {"dataset": "mine", "method": "subset", "parameters": parameters}
    folds = {"folds": 3, "repeats": 1}
    project.study["analyses"] = {
        "own": own | {"protocols": {"nested_cv": folds}},
        "shared": own | {"protocols": {"shared_montage": folds | {"electrodes": [3]}}},
    }
    project.study["claims"] = {"own": {"says": "Own is better.", "compare": ["own", "shared"]}}
    del project.study["tables"]
    project.run("all")
    two = pd.read_csv(project.results / "tables/montage.csv", index_col="Electrodes").loc[2]
    assert (two.Montage, two.Shared > two.Standard + 0.15) == ("FC1 CP6", True)
    scores = pd.read_csv(project.results / "scores.csv").set_index(["analysis", "metric"]).value
    assert (
        scores.sort_index()["shared", "accuracy_own_2"].tolist()
        == scores.sort_index()["own", "accuracy"].tolist()
    )
    assert pd.read_csv(project.results / "tables/findings.csv").Subjects.tolist() == [3]
    assert (project.results / "figures/montage_set-shared.png").is_file()

    (folder / "3_train.npz").write_bytes(b"damaged")
    assert "Not built: montage" in project.run("all", fails=True)
    assert set(pd.read_csv(project.results / "scores.csv").analysis) == {"own"}
