"""One honest accuracy: which trials are held out together, and every choice made without them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from operator import call
from typing import Any, Literal, NamedTuple

import numpy as np

from leanbci.calibration.preparing import Prepared, compact
from leanbci.calibration.timing import USUAL_WINDOW, WindowSearch, retimed
from leanbci.errors import InputError
from leanbci.evaluation.base import held_out_decisions
from leanbci.evaluation.budget import Budget, Curve, channel_sets, worn_electrodes
from leanbci.evaluation.crossval import FEWEST_TRIALS, NestedCv
from leanbci.evaluation.scoring import NOT_SCORED
from leanbci.evaluation.splits import Split
from leanbci.evaluation.statistics import labels_in_blocks
from leanbci.evaluation.training import train_model
from leanbci.features.extraction import Features, extract
from leanbci.methods import make_method
from leanbci.methods.base import Decoder, Method, encode_labels
from leanbci.methods.folds import held_out_masks
from leanbci.methods.live import steering_classes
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
    if runs is not None and len(np.unique(runs)) >= FEWEST_RUNS:
        assigned = _by_runs(y, runs, protocol.folds)
        left = [np.bincount(y[~mask], minlength=y.max() + 1) for mask in held_out_masks(assigned)]
        if np.min(left) >= FEWEST_TRIALS // 2:
            return Folds(assigned, "runs")
    return Folds(usual, order)


def _by_runs(y: Ints, runs: Ints, most: int) -> Ints:
    """Runs are dealt out in turn, sorted by their main class so that each fold gets all classes."""
    names, indices = np.unique(runs, return_inverse=True)
    main_class = [np.bincount(y[runs == name]).argmax() for name in names]
    turns = np.argsort(main_class, kind="stable").argsort()
    return (turns % most)[indices][None]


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

    def window(self, train: Bools) -> Window:
        if self.search is None:
            return USUAL_WINDOW
        y = encode_labels(self.prepared.features.info.labels[train])[1]
        return self.search.best(np.flatnonzero(train), y)

    def setting(self, window: Window) -> Setting:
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


class _Fold(NamedTuple):
    """What one fold found, by budget; the budget of a method that has none is 0."""

    decisions: dict[int, Ints]
    channels: dict[int, tuple[int, ...]]
    why_not: str = ""  # what failed at the budgets that are missing
    halved: Ints | None = None  # the decisions after half the training


def train_and_validate(
    trainer: Trainer, folds: Folds, seed: int, tick: Callable[[], object]
) -> tuple[Model, HeldOut]:
    """Window, electrodes and classifier are all chosen again in each fold."""
    masks = held_out_masks(folds.assigned)
    windows = [trainer.window(~mask) for mask in masks]

    def test(index: int) -> _Fold:
        setting, mask = trainer.setting(windows[index]), masks[index]
        halved = _with_half(setting, mask, seed) if index < folds.n_folds else None
        return _run_fold(setting, mask, seed)._replace(halved=halved)

    order = sorted(range(len(masks)), key=windows.__getitem__)  # to share their features
    tasks: list[Callable[[], Any]] = [partial(trainer.model, seed)]
    tasks += [partial(test, index) for index in order]
    size = sum(block.values.nbytes for block in trainer.prepared.features.blocks.values())
    done = in_parallel(call, tasks, 3 * size)
    model, found = next(done), {}
    for index, fold in zip(order, done, strict=True):
        found[index] = fold
        tick()
    return model, _held_out(trainer, folds, [found[index] for index in range(len(masks))])


def _held_out(trainer: Trainer, folds: Folds, results: list[_Fold]) -> HeldOut:
    masks = held_out_masks(folds.assigned)
    budgets = [each for each in results[0].decisions if all(each in r.decisions for r in results)]
    decisions = {budget: np.empty_like(folds.assigned) for budget in budgets}
    for index, (mask, result) in enumerate(zip(masks, results, strict=True)):
        for budget in budgets:
            decisions[budget][index // folds.n_folds, mask] = result.decisions[budget]
    with_half = _gathered(results[: folds.n_folds], masks)
    _, _, method, features = trainer.final_setting()
    if not isinstance(method, Subset):
        return HeldOut(decisions[0], None, halved=with_half)
    own = decisions[method.own_budget(features.derivation)]
    if len(budgets) < 2 and (why := next((r.why_not for r in results if r.why_not), "")):
        return HeldOut(own, None, why, with_half)
    return HeldOut(own, _curve(method, features, decisions, results), halved=with_half)


def _run_fold(setting: Setting, held_out: Bools, seed: int) -> _Fold:
    method, features, rows = setting.method, setting.features, np.flatnonzero(held_out)
    train = features.take(~held_out)
    if not isinstance(method, Subset):
        return _Fold({0: _decisions(method.fit(train, seed), features, rows)}, {})
    own, why_not = method.own_budget(features.derivation), ""
    sets = channel_sets(method, Budget().budgets(method, features.derivation), train)
    by_set = {sets[own]: _decisions(method.fit_on(train, sets[own], seed), features, rows)}
    for channels in set(sets.values()) - {sets[own]}:
        try:
            by_set[channels] = _decisions(method.fit_on(train, channels, seed), features, rows)
        except InputError as error:  # CSP needs two channels, and TFDF exactly two
            why_not = error.cause
    decided = {budget: by_set[each] for budget, each in sets.items() if each in by_set}
    return _Fold(decided, sets, why_not)


def _with_half(setting: Setting, held_out: Bools, seed: int) -> Ints | None:
    """Trained on every other trial of each class; None if those are too few."""
    features, labels = setting.features, setting.features.info.labels
    by_class = [np.flatnonzero(~held_out & (labels == name))[::2] for name in set(labels.tolist())]
    if min(map(len, by_class)) < FEWEST_TRIALS // 2:
        return None
    decoder = setting.method.fit(features.take(np.sort(np.concatenate(by_class))), seed)
    return _decisions(decoder, features, np.flatnonzero(held_out))


def _gathered(results: list[_Fold], masks: Bools) -> Ints | None:
    decisions = np.empty(masks.shape[1], dtype=int)
    for result, mask in zip(results, masks, strict=False):
        if result.halved is None:
            return None
        decisions[mask] = result.halved
    return decisions


def _decisions(decoder: Decoder, features: Features, rows: Ints) -> Ints:
    truth, decided = held_out_decisions(decoder, features, rows)
    return np.where(np.isin(truth, steering_classes(decoder)), decided, NOT_SCORED)


def _curve(
    method: Subset, features: Features, decisions: dict[int, Ints], results: list[_Fold]
) -> Curve:
    y, cap, budgets = encode_labels(features.info.labels)[1], features.derivation, tuple(decisions)
    stacked = np.array(list(decisions.values()))  # (budgets, repeats, trials)
    with np.errstate(invalid="ignore"):  # NaN for a trial that no fold scored
        hits = (stacked == y).sum(axis=1) / (stacked != NOT_SCORED).sum(axis=1)
    final = worn_electrodes(list(channel_sets(method, budgets, features).values()), cap)
    by_fold = [worn_electrodes([each.channels[b] for b in budgets], cap) for each in results]
    reference = -1
    with suppress(ValueError):
        reference = budgets.index(method.most_electrodes(cap))
    return Curve(budgets, hits, final, np.mean(by_fold, axis=0), cap, reference)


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
