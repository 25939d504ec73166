"""A small planted study, stored as the stages store it, whose names look like markup."""

from dataclasses import replace

import numpy as np

from leanbci import store
from leanbci.evaluation import make_protocol
from leanbci.evaluation.base import Outcome, Result, Score
from leanbci.evaluation.erd import erd_maps
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.methods import make_method
from leanbci.recordings.trials import Identity
from leanbci.report.blocks import Fold, Plot, Study
from leanbci.report.figures import FIGURES
from leanbci.report.results import Results, Run
from tests.planted import make_trials

DATASET = '<img src="x" onerror="alert(1)">'
SUBJECT = "=1+1 & $\\frac{$ </td>"
CLASS = "_<b>é%#"
CAP = ("C3", "C4", "Cz", "FC3", "FC4", "CP3", "CP4", "Pz", "<i>$x^$")
GRID = {"band": [8, 17], "band_widths": [4, 8], "window_lengths": [2], "window_starts": 5}
RIVALS = GRID | {"candidates": {"central": ["C3", "C4"], "frontal": ["FC3", "FC4"]}}
ONCE = {"folds": 3, "repeats": 1}
SCORED = {"cv": ONCE, "nested_cv": ONCE, "transfer": {}}
ANALYSES = {  # method, parameters, protocols
    "tfdf": ("tfdf", RIVALS, SCORED),
    "../F $core": ("fscore", RIVALS, SCORED),
    "pairs": ("csp-auto", {"folds": 3, "repeats": 2}, {}),
    "csti": ("csti", {}, {"random_splits": {"repeats": 6}}),
    "mftfs": ("mftfs", GRID, {"artefact_curve": {"repeats": 2, "step": 2}}),
}


def planted_trials(places=None):
    trials = make_trials(48, CAP, places or {CLASS: 1, "right": 0})
    return replace(
        trials,
        identity=Identity(DATASET, SUBJECT, "simulated"),
        info=replace(trials.info, artefact=np.arange(48) % 8 == 0),
        dropped={"cue too near the end": 3},
    )


def run_of(trials, name, method_name, parameters, protocols):
    method = make_method(method_name, parameters)
    features = method.extract(trials, channels=trials.channels)
    model = train_model(features, method_name, parameters, Split(), analysis=name)
    outcomes = {}
    for key, options in protocols.items():
        protocol = make_protocol(key, options)
        given = (model, trials) if key == "transfer" else (method, features, Split())
        outcomes[key] = protocol.run(*given, 0)
    return Run(trials.identity, name, method_name, model.decoder.classes, outcomes, model)


def store_study(folder):
    trials, recording = planted_trials(), folder / "<s>recording.edf"
    recording.write_bytes(b"abc")
    store.save(folder / "epochs.h5", trials, inputs=[recording])
    store.save(folder / "erd.h5", erd_maps(trials, channels=["C3", "C4"]))
    for index, (name, analysis) in enumerate(ANALYSES.items()):
        run = run_of(trials, name, *analysis)
        store.save(folder / f"model{index}.h5", run.model)
        result = Result(run.identity, name, run.method, run.classes, run.outcomes)
        store.save(folder / f"result{index}.h5", result)
    novel = {"new_protocol": Outcome((Score("accuracy", 0.8, 20), Score("bits", 0.3, 20)))}
    store.save(folder / "new.h5", Result(trials.identity, "new", "unheard-of", run.classes, novel))


def study_of(runs, trials=(), others=(), tables=None):
    analyses = {}
    for run in runs:
        analyses.setdefault(run.analysis, {})[run.identity.subject] = run
    return Study(Results(analyses, list(trials), list(others), []), tables or {})


def blocks_of(part, study):
    blocks = [block for _, block in FIGURES[part](study)]
    return [each for block in blocks for each in (block.blocks if type(block) is Fold else [block])]


def plots_of(part, study):
    return [block for block in blocks_of(part, study) if isinstance(block, Plot)]
