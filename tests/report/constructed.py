"""Small constructed results, whose every number a test states, and tables as text to compare."""

from dataclasses import asdict

import numpy as np

from leanbci.evaluation.base import Outcome, Score
from leanbci.evaluation.splits import Split
from leanbci.features.derivations import Derivation
from leanbci.methods import make_method
from leanbci.methods.base import Decoder
from leanbci.methods.model import Model
from leanbci.recordings.trials import Identity
from leanbci.report.results import Results, Run
from leanbci.report.tables.build import build_tables


def outcome(details=None, **metrics):
    """A metric's value is a number, or a mapping from sessions to numbers."""
    scores = [
        Score(metric, value, 20, session)
        for metric, values in metrics.items()
        for session, value in (values if isinstance(values, dict) else {"all": values}).items()
    ]
    return Outcome(tuple(scores), details or {})


def decoder(kind=None, **fields):
    """One that holds what was chosen, and cannot decode."""
    kind = kind or type("Chosen", (Decoder,), {"vectors": None, "measure": None})
    usual = {"classes": ("left", "right"), "channels": (0, 1), "bands": ((8, 30),)}
    return kind(**usual | {"window": (0.5, 2.5), "classifier": None} | fields)


def run(
    subject,
    method,
    outcomes=None,
    *,
    parameters=None,
    cap=("C3", "C4"),
    split=None,
    by_session=None,
    origin="real",
    **of_decoder,
):
    fitted = decoder(**{"channels": tuple(range(len(cap)))} | of_decoder)
    electrodes = tuple(dict.fromkeys(part for name in cap for part in name.split("-")))
    weights = np.array([[part in name.split("-") for part in electrodes] for name in cap], float)
    model = Model(
        decoder=fitted,
        derivation=Derivation(tuple(cap), electrodes, weights),
        sfreq=100.0,
        method=method,
        parameters=asdict(make_method(method, parameters)),
        analysis="",
        identity=Identity("d", str(subject), origin),
        split=asdict(Split(**split or {})),
        session="all",
        n_trials=40,
        by_session=by_session or {},
    )
    return Run(model.identity, "", method, fitted.classes, outcomes or {}, model)


def results(trials=(), **analyses):
    """Each analysis is a list of runs."""
    for name, runs in analyses.items():
        for each in runs:
            each.analysis = name
    by_subject = {name: {r.identity.subject: r for r in runs} for name, runs in analyses.items()}
    return Results(by_subject, list(trials), [], [])


def table(name, published=False, trials=(), **analyses):
    """The table `name` of these analyses, in the order given."""
    return build_tables(results(trials, **analyses), {name: list(analyses)}, published)[name]


def assert_grid(built, expected):
    """`expected` has a line for the header and for each row, with | between the cells."""
    rows = [[cell.strip() for cell in line.split("|")] for line in expected.strip().splitlines()]
    assert [list(map(str, row)) for row in (built.header, *built.rows)] == rows
