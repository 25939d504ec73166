"""One honest accuracy: which trials are held out together, and every choice made without them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from operator import call
from threading import Lock
from typing import Any, Literal, NamedTuple

import numpy as np

from leanbci.calibration.preparing import Prepared, compact
from leanbci.calibration.timing import USUAL_WINDOW, WindowSearch, retimed
from leanbci.errors import InputError
from leanbci.evaluation.budget import Budget, Curve, with_standard, within_budgets
from leanbci.evaluation.crossval import FEWEST_TRIALS, NestedCv, leaves_enough
from leanbci.evaluation.outer_loop import Fold, FoldTest, Tested, Validated, cross_validate, tested
from leanbci.evaluation.scoring import NOT_SCORED, Decisions
from leanbci.evaluation.splits import Split
from leanbci.evaluation.statistics import labels_in_blocks, units_of
from leanbci.evaluation.training import train_model
from leanbci.features.extraction import Features, extract
from leanbci.methods import make_method
from leanbci.methods.base import Method, encode_labels
from leanbci.methods.model import Model
from leanbci.methods.selection.subset import Subset
from leanbci.parallel import in_parallel
from leanbci.records import Bools, Ints, Window

FEWEST_RUNS = 3  # to hold out whole ones; with two, each would train on half the trials
_ALL_TRIALS = Split(hold_out="none")
_CEILING, _WORTHWHILE = 0.97, 0.03  # an accuracy, and a gain in it
_LEAST_SPREAD = 0.3  # of a trial's gain: a few trials that all agree prove little


class Folds(NamedTuple):
    assigned: Ints  # (repeats, trials): the fold that tests each trial
    order: Literal["shuffled", "time", "runs"]

    @property
    def n_folds(self) -> int:
        return len(np.unique(self.assigned[0]))


def choose_folds(protocol: NestedCv, features: Features, runs: Ints | None, seed: int) -> Folds:
    """Whole runs where there are enough; else `protocol`'s, in time order for classes in blocks."""
    y = encode_labels(features.info.labels)[1]
    order = "time" if labels_in_blocks(y) else protocol.order
    usual = NestedCv(protocol.folds, protocol.repeats, order).assign(features, seed)
    if runs is not None:
        whole = units_of(runs + 1, features.info.groups)  # a run and its copy are one
        by_run = _by_runs(y, whole, protocol.folds)
        if whole.max() + 1 >= FEWEST_RUNS and leaves_enough(y, by_run):
            return Folds(by_run, "runs")
    return Folds(usual, order)


def _by_runs(y: Ints, runs: Ints, most: int) -> Ints:
    """Runs are dealt out in turn, sorted by their main class so that each fold gets all classes."""
    main_class = [np.bincount(y[runs == run]).argmax() for run in range(runs.max() + 1)]
    return (np.argsort(main_class, kind="stable").argsort() % most)[runs][None]


class Setting(NamedTuple):
    """A method with its window chosen, and the features of all trials for it."""

    window: Window
    parameters: dict[str, Any]
    method: Method
    features: Features


@dataclass
class Trainer:
    """Chooses the window from some trials alone, and keeps the features of the last one chosen."""

    prepared: Prepared
    name: str
    parameters: Mapping[str, Any]
    search: WindowSearch | None
    _latest: Setting | None = field(default=None, repr=False)
    _lock: Lock = field(default_factory=Lock, repr=False)

    def window(self, train: Bools) -> Window:
        if self.search is None:
            return USUAL_WINDOW
        y = encode_labels(self.prepared.features.info.labels[train])[1]
        return self.search.best(np.flatnonzero(train), y)

    def setting(self, window: Window) -> Setting:
        with self._lock:  # folds run on several threads
            return self._setting(window)

    def _setting(self, window: Window) -> Setting:
        if self._latest is None or self._latest.window != window:
            parameters = retimed(self.name, self.parameters, window)
            method, features = make_method(self.name, parameters), self.prepared.features
            if self.prepared.trials is not None and window != USUAL_WINDOW:
                features = extract(self.prepared.trials, features.derivation, method.recipes())
                features = compact(features)
            self._latest = Setting(window, parameters, method, features)
        return self._latest

    def final_setting(self) -> Setting:
        return self.setting(self.window(np.ones(len(self.prepared.features), dtype=bool)))

    def model(self, seed: int) -> Model:
        """From all trials."""
        setting = self.final_setting()
        try:
            return train_model(setting.features, self.name, setting.parameters, _ALL_TRIALS, seed)
        except InputError as error:
            if "channel" in error.fix:
                error.fix = f"{error.fix.rstrip('.')}, with --channels."
            raise


class HeldOut(NamedTuple):
    decisions: Ints  # (repeats, trials); NOT_SCORED where the fold's model left out that class
    curve: Curve | None  # under a budget of electrodes; one of its points is `decisions`
    why_no_curve: str = ""
    halved: Ints | None = None  # (trials,): as the first repeat's, from half the training trials


def train_and_validate(
    trainer: Trainer, folds: Folds, seed: int, tick: Callable[[], object]
) -> tuple[Model, HeldOut]:
    """`validated`, without its record."""
    return validated(trainer, folds, seed, tick)[:2]


def validated(
    trainer: Trainer, folds: Folds, seed: int, tick: Callable[[], object]
) -> tuple[Model, HeldOut, Decisions]:
    """Window, electrodes and classifier are all chosen again in each fold."""
    features, models = trainer.prepared.features, []

    def on_all_cores(test: FoldTest, every: list[Fold]) -> Iterator[Mapping[Any, Tested]]:
        """The final model is trained meanwhile. Folds of one window share their features."""
        in_order = sorted(every, key=lambda fold: trainer.window(~fold.held_out))
        tasks: list[Any] = [partial(trainer.model, seed), *(partial(test, it) for it in in_order)]
        n_bytes = sum(block.values.nbytes for block in features.blocks.values())
        done = in_parallel(call, tasks, 3 * n_bytes)
        models.append(next(done))
        return done

    test = partial(_test_fold, trainer, seed)
    found = cross_validate(
        test, features.info, folds.assigned, tick, answerable_only=True, run=on_all_cores
    )
    own, half = found.pop("own"), found.pop("half", None)
    halved = half.decisions.decisions[0] if half and len(half.folds) == folds.n_folds else None
    whole = {key: each for key, each in found.items() if len(each.folds) == len(own.folds)}
    curve, why_not = _curve(trainer, whole, own.folds[0].fold, seed) if whole else (None, "")
    return models[0], HeldOut(own.decisions.decisions, curve, why_not, halved), own.decisions


def _test_fold(trainer: Trainer, seed: int, fold: Fold) -> dict[Any, Tested]:
    """The method as asked for ("own"), at each budget if it has one, and on half the trials."""
    _, _, method, features = trainer.setting(trainer.window(~fold.held_out))
    found: dict[Any, Tested] = {}
    if isinstance(method, Subset):
        own = method.own_budget(features.derivation)
        budgets = Budget().budgets(method, features.derivation)
        methods = with_standard([method], features.derivation)
        found |= within_budgets(methods, budgets, features, seed, fold, set(budgets) - {own})
        found["own"] = found[method.selector, own]
    else:
        found["own"] = tested(method.fit(features.take(~fold.held_out), seed), features, fold)
    labels, train = features.info.labels, ~fold.held_out
    halves = [np.flatnonzero(train & (labels == name))[::2] for name in set(labels.tolist())]
    if not fold.repeat and min(map(len, halves)) >= FEWEST_TRIALS // 2:
        decoder = method.fit(features.take(np.sort(np.concatenate(halves))), seed)
        found["half"] = tested(decoder, features, fold)
    return found


def _curve(
    trainer: Trainer, found: dict[tuple[str, int], Validated], fold: Fold, seed: int
) -> tuple[Curve | None, str]:
    """The curve over the budgets that every fold could fit, or why there is only one."""
    _, _, method, features = trainer.final_setting()
    assert isinstance(method, Subset)
    own, usual = (
        {n: it for (of, n), it in found.items() if of == name}
        for name in (method.selector, "standard")
    )
    try:
        if len(own) < 2:
            budgets = Budget().budgets(method, features.derivation)
            within_budgets([method], budgets, features, seed, fold)
    except InputError as error:
        return None, error.cause
    standard = None
    if usual.keys() >= own.keys():
        standard = Curve.of(
            replace(method, selector="standard"), features, {n: usual[n] for n in own}
        )
    return replace(Curve.of(method, features, own), standard=standard), ""


def more_trials(y: Ints, held_out: HeldOut) -> dict[str, Any]:
    """Whether they would help, judged by what the last doubling of the trials gained."""
    if held_out.halved is None:
        return {"would_help": "likely", "accuracy_with_half": None}
    full, half = held_out.decisions[0], held_out.halved
    scored = (full != NOT_SCORED) & (half != NOT_SCORED)
    gains = (full == y)[scored].astype(float) - (half == y)[scored]
    error = max(gains.std(), _LEAST_SPREAD) / np.sqrt(len(gains))
    if np.mean((full == y)[scored]) >= _CEILING or max(gains.mean(), 0) + error < _WORTHWHILE:
        word = "hardly"
    else:
        word = "likely" if gains.mean() > error else "unknown"
    return {"would_help": word, "accuracy_with_half": float(np.mean((half == y)[scored]))}
