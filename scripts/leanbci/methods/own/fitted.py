"""A user's fitted classifier, in memory and in a file. Opening one never runs code unasked."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from leanbci.errors import InputError, first_few
from leanbci.methods.classifiers import Classifier, probabilities
from leanbci.methods.own import code
from leanbci.methods.own.safe_types import SAFE_TYPES
from leanbci.records import Floats, Ints, Record

_LEAST_PROBABILITY = 1e-12
_SURE = 0.99  # the probability that stands for the answer of a classifier that gives only answers
_PROBES, _SAME = 4, 1e-3  # trials of noise, and the change in a probability that they may show


@dataclass(frozen=True)
class _Estimator(Classifier):
    source: str
    shape: tuple[int, ...]  # of a trial: channels, samples
    n_classes: int
    amplitude: float  # of a training trial


@dataclass(frozen=True)
class FittedEstimator(_Estimator):
    estimator: Any

    def scores(self, vectors: Floats) -> Floats:
        """Its probabilities, or else its decision function; what it predicts always wins."""
        trials, rows = vectors.reshape(-1, *self.shape), np.arange(len(vectors))
        with code.running(self.source, "it decided"):
            decided = np.asarray(self.estimator.predict(trials.copy()))
            scores = self._graded(trials.copy(), decided)
        if not (
            scores.shape == (len(trials), self.n_classes)
            and decided.shape == rows.shape
            and np.isin(decided, range(self.n_classes)).all()
            and np.isfinite(scores).all()
        ):
            cause = f"{self.source} gave NaN, or not one of its training labels for each trial"
            raise InputError(cause, "Check its predict and predict_proba.")
        chosen, best = decided.astype(int), scores.argmax(axis=1)
        lead = scores[rows, best] + 1e-9 * (best != chosen)
        scores[rows, best] = scores[rows, chosen]
        scores[rows, chosen] = lead
        return scores

    def probe(self) -> Floats:
        """Its probabilities for a fixed noise, by which a copy is known to be the same."""
        # NumPy promises never to change the numbers of this generator.
        noise = np.random.RandomState(0).standard_normal((_PROBES, np.prod(self.shape)))
        return probabilities(self.scores(self.amplitude * noise))

    def as_stored(self) -> "StoredEstimator":
        return self._stored

    @cached_property
    def _stored(self) -> "StoredEstimator":
        """It is opened once at this point, as skops writes some things that it cannot read."""
        from skops.io import dumps, get_untrusted_types, loads

        empty = StoredEstimator(self.source, self.shape, self.n_classes, self.amplitude)
        try:
            packed = dumps(self.estimator)
            types = get_untrusted_types(data=packed)
            copy, probe = replace(self, estimator=loads(packed, types)), self.probe()
            if not np.allclose(copy.probe(), probe, atol=_SAME):
                return replace(empty, problem="a stored copy decides otherwise")
        except Exception as error:
            said = error.cause if isinstance(error, InputError) else str(error)
            return replace(empty, problem=" ".join(said.split())[:200].rstrip("."))
        modules = (name.rpartition(".")[0] for name in types)
        files = {name: str(file) for name in modules if (file := code.loaded_file(name))}
        return replace(empty, packed=np.frombuffer(packed, np.uint8), files=files, probe=probe)

    def _graded(self, trials: Floats, decided: Ints) -> Floats:
        if hasattr(self.estimator, "predict_proba"):
            shares = np.asarray(self.estimator.predict_proba(trials), dtype=float)
        elif hasattr(self.estimator, "decision_function"):
            values = np.array(self.estimator.decision_function(trials), dtype=float)
            return np.outer(values, [-0.5, 0.5]) if values.ndim == 1 else values
        else:
            shares = np.where(decided[:, None] == np.arange(self.n_classes), _SURE, 1 - _SURE)
        return np.log(np.maximum(shares, _LEAST_PROBABILITY))


@dataclass(frozen=True)
class StoredEstimator(_Estimator):
    packed: Ints | None = None  # the bytes of a skops file
    files: dict[str, str] = field(default_factory=dict)  # module -> the user's file that has it
    probe: Floats | None = None
    problem: str = ""  # why nothing is packed

    def scores(self, vectors: Floats) -> Floats:
        return self._untrusted.scores(vectors)

    @cached_property
    def _untrusted(self) -> FittedEstimator:
        return self.opened(trust=False)

    @property
    def what_is_lost(self) -> str:
        return (
            f"the classifier {self.source} cannot be stored ({self.problem}). Cross-validation and "
            "transfer work, but predict, replay, online and session cannot use its model's file"
        )

    def opened(self, trust: bool, folder: Path = Path()) -> FittedEstimator:
        """A user's file that has moved is also sought in `folder` and in the working folder."""
        from skops.io import get_untrusted_types, loads

        if self.packed is None or self.probe is None:
            fix = "Replace lambdas and local classes by ones that are named at the top of a file."
            raise InputError(self.what_is_lost, fix)
        packed = self.packed.tobytes()
        types = get_untrusted_types(data=packed)  # from the bytes, whatever the file says of them
        if foreign := [name for name in types if name not in SAFE_TYPES]:
            self._import_code(foreign, trust, folder)
        with code.running(self.source, "its model was opened"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Trying to unpickle estimator")  # the probe judges
            estimator = loads(packed, types)
        fitted = FittedEstimator(self.source, self.shape, self.n_classes, self.amplitude, estimator)
        if not np.allclose(fitted.probe(), self.probe, atol=_SAME):
            cause = f"the classifier {self.source} no longer decides as it did when it was stored"
            raise InputError(cause, "Restore its code and its libraries' versions, or train again.")
        return fitted

    def _import_code(self, foreign: list[str], trust: bool, folder: Path) -> None:
        files = {module: _found(Path(file), folder) for module, file in self.files.items()}
        if not trust:
            where = f", in {', '.join(map(str, files.values()))}" if files else ""
            cause = f"this model would run code that is not listed as safe: {first_few(foreign, 4)}"
            fix = "If you trust whoever made it, give --trust (from Python, trust=True)."
            raise InputError(cause + where, fix)
        code.search_also(Path.cwd())
        if own := code.file_of(self.source):
            code.search_also(_found(own, folder).resolve().parent)
        for module, file in files.items():
            if not file.is_file():
                fix = "Put that file beside the model."
                raise InputError(f"this model needs the code in {file}, which is not there", fix)
            with code.running(self.source, "it was imported"):
                code.load_file(file, module)


def _found(file: Path, folder: Path) -> Path:
    return next(filter(Path.is_file, (file, folder / file.name, Path(file.name))), file)


def opened(record: Any, trust: bool, folder: Path = Path()) -> Any:
    """`record` with each user's classifier in it ready to decide, or the reason why it is not."""
    if isinstance(record, StoredEstimator):
        return record.opened(trust, folder)
    parts = {key: opened(part, trust, folder) for key, part in _parts(record) if any(_own(part))}
    return replace(record, **parts) if parts else record


def not_stored(record: Record) -> list[str]:
    """A note, if a user's classifier in `record` cannot go into a file."""
    stored = (each.as_stored() for each in _own(record))
    lost = (it.what_is_lost for it in stored if isinstance(it, StoredEstimator) and it.problem)
    return list(dict.fromkeys(lost))


def _own(record: Record) -> Iterator[_Estimator]:
    if isinstance(record, _Estimator):
        yield record
        return
    for _, part in _parts(record):
        yield from _own(part)


def _parts(record: Any) -> Iterator[tuple[str, Record]]:
    values = ((key, getattr(record, key)) for key in record.__dataclass_fields__)
    return ((key, value) for key, value in values if isinstance(value, Record))
