"""What the tests of the four online papers share."""

from dataclasses import replace

import numpy as np

from leanbci.evaluation import make_protocol
from leanbci.evaluation.base import FeatureProtocol
from leanbci.evaluation.splits import Split
from leanbci.methods import make_method
from tests.decoding.signals import QUICK, fit


def clouds(n_classes=2, size=60, dimensions=5, seed=0):
    generator = np.random.default_rng(seed)
    y = np.arange(n_classes * size) % n_classes
    x = generator.normal(size=(len(y), dimensions)) @ generator.normal(size=(dimensions,) * 2)
    return x + generator.normal(size=(n_classes, dimensions))[y], y


def accuracy(model, trials):
    decided = np.array(model.decoder.classes)[model.scores(trials).argmax(axis=1)]
    return np.mean(decided == trials.info.labels)


def run(protocol, method, trials, **options):
    chosen = make_protocol(protocol, options)
    if isinstance(chosen, FeatureProtocol):
        made = make_method(method, QUICK.get(method))
        return chosen.run(made, made.extract(trials), Split(), 0)
    return chosen.run(fit(trials, method), trials, 0)


def values(outcome):
    return {score.metric: score.value for score in outcome.scores}


def with_test_labels_swapped(trials):
    labels, is_test = trials.info.labels, trials.info.is_test
    swapped = np.where(is_test, np.where(labels == "left", "right", "left"), labels)
    return replace(trials, info=replace(trials.info, labels=swapped))
