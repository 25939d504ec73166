"""The stored results of a study, gathered by analysis and subject."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from leanbci import store
from leanbci.errors import InputError
from leanbci.evaluation.base import Outcome, Result
from leanbci.methods.model import Model
from leanbci.recordings.text import natural_order
from leanbci.recordings.trials import Identity, Origin, Trials, least_real_origin
from leanbci.records import Record

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = "dataset subject analysis method protocol metric value n_trials session optimistic data"


@dataclass
class Run:
    """One analysis of one subject."""

    identity: Identity
    analysis: str
    method: str
    classes: tuple[str, ...]
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # by protocol
    stored_model: Model | None = None
    model_file: Path | None = None

    @property
    def model(self) -> Model:
        if self.stored_model is None:
            raise self._lacks("model", "Add the file that `leanbci select` wrote.")
        return self.stored_model

    def outcome(self, protocol: str) -> Outcome:
        if protocol not in self.outcomes:
            raise self._lacks(f"result of '{protocol}'", "Add that protocol to the analysis.")
        return self.outcomes[protocol]

    def score(self, protocol: str, metric: str) -> float:
        """The mean over sessions, where the protocol scores each."""
        values = [each.value for each in self.outcome(protocol).scores if each.metric == metric]
        if not values:
            raise self._lacks(f"metric '{metric}' from '{protocol}'", "Choose another protocol.")
        return float(np.mean(values))

    def _lacks(self, what: str, fix: str) -> InputError:
        subject = self.identity.subject
        return InputError(f"analysis '{self.analysis}' has no {what} for subject {subject}", fix)


@dataclass
class Results:
    analyses: dict[str, dict[str, Run]]  # analysis -> subject -> run; subjects in natural order
    trials: list[Trials]  # of each dataset and subject, without their signals
    others: list[Record]  # whatever else was given, such as ERD/ERS maps and models of people
    files: list[Path]

    def runs(self) -> Iterator[Run]:
        for runs in self.analyses.values():
            yield from runs.values()

    def scores(self) -> "pd.DataFrame":
        """The tidy table that `scores.csv` holds."""
        import pandas as pd

        rows = [row for run in self.runs() for row in _score_rows(run)]
        return pd.DataFrame(rows, columns=_COLUMNS.split())

    def decisions(self) -> "pd.DataFrame":
        """A row for each held-out decision, with its fold; docs/scoring.md lists the columns."""
        import pandas as pd

        tables = {}
        for run in self.runs():
            whose = run.identity.dataset, run.identity.subject, study_name(run)
            for protocol, outcome in run.outcomes.items():
                for session, found in outcome.decisions.items():
                    tables[(*whose, protocol, session)] = found.table()
        if not tables:
            raise InputError("these results hold no decisions", "Rerun crossval or transfer.")
        keys = ["dataset", "subject", "analysis", "protocol", "trained_on"]
        return pd.concat(tables, names=keys).reset_index(keys).reset_index(drop=True)


def load_results(paths: str | Path | Iterable[str | Path]) -> Results:
    """Read epochs, models and results, in any mixture.

    Parameters
    ----------
    paths : path or list of paths
        HDF5 files that a study or its stages wrote. A folder stands for the files in it.

    Returns
    -------
    Results
        `scores()` is the pandas table of scores.csv, `decisions()` has a row for each held-out
        decision, and `analyses` maps each analysis and subject to its model and outcomes.

    Examples
    --------
    >>> results = leanbci.load_results(["model.h5", "crossval.h5"])
    >>> sorted(set(results.scores().metric))
    ['accuracy', 'kappa']
    """
    given = [paths] if isinstance(paths, str | Path) else paths
    results = Results({}, [], [], list(dict.fromkeys(_files(map(Path, given)))))
    for path in results.files:
        record = store.load(path, Record, skip=("data", "values"))
        if isinstance(record, Result) or (isinstance(record, Model) and not record.people):
            _add(results, record, path)
        elif isinstance(record, Trials):
            results.trials.append(record)
        else:
            results.others.append(record)
    for name, runs in results.analyses.items():
        results.analyses[name] = {key: runs[key] for key in sorted(runs, key=natural_order)}
    results.trials.sort(key=lambda t: (t.identity.dataset, natural_order(t.identity.subject)))
    return results


def stored_name(analysis: str, dataset: str) -> str:
    """Of an analysis's part on one of its several datasets, whose subjects may share names."""
    return f"{analysis}@{dataset}"


def study_name(run: Run) -> str:
    """The name that the study gives the run's analysis."""
    return run.analysis.removesuffix(stored_name("", run.identity.dataset))


def least_real(identities: Iterable[Identity]) -> Origin:
    return least_real_origin(identity.origin for identity in identities)


def _files(paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        found = sorted(path.rglob("[!.]*.h5")) if path.is_dir() else [path]
        if not found:
            raise InputError("holds no .h5 file", "Give the files that the stages wrote.", path)
        yield from found


def _add(results: Results, record: Model | Result, path: Path) -> None:
    classes = record.decoder.classes if isinstance(record, Model) else record.classes
    fresh = Run(record.identity, record.analysis, record.method, classes)
    run = results.analyses.setdefault(record.analysis, {}).setdefault(fresh.identity.subject, fresh)
    if isinstance(record, Model):
        repeated = run.stored_model is not None
        run.stored_model, run.model_file = record, path
    else:
        repeated = bool(run.outcomes.keys() & record.outcomes.keys())
        run.outcomes |= record.outcomes
    if repeated or (run.identity, run.method) != (record.identity, record.method):
        cause = f"another file also holds '{record.analysis}' for subject {run.identity.subject}"
        raise InputError(cause, "Leave one out, or name them apart with --analysis.", path)


def _score_rows(run: Run) -> Iterator[tuple[Any, ...]]:
    who = run.identity
    for protocol, outcome in run.outcomes.items():
        for score in outcome.scores:
            what = (who.dataset, who.subject, study_name(run), run.method, protocol, score.metric)
            yield *what, score.value, score.n_trials, score.session, score.optimistic, who.origin
