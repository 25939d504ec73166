"""`auto`: every band, window and channel, weighted by its F score. See docs/decoders.md."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from leanbci.features.cap_zones import channel_places
from leanbci.features.extraction import Features
from leanbci.features.spectra import Spectra
from leanbci.methods.auto.adaptation import Adaptation
from leanbci.methods.auto.decoder import AdaptiveDecoder
from leanbci.methods.auto.decoder import SpectralDecoder as SpectralDecoder
from leanbci.methods.auto.framing import BLOCK, SpectralMethod, fitting_recipe
from leanbci.methods.auto.hand_rule import HandAreas, HandRule, hand_signs
from leanbci.methods.auto.recentring import Recentring
from leanbci.methods.auto.regions import Regions, levelled, scatter, tangents_of, typical_scales
from leanbci.methods.auto.ridge import centred_by_session, sharpness, weighted_ridge
from leanbci.methods.auto.shares import explanation, learnt_shares, rule_shares
from leanbci.methods.auto.starter import Starter
from leanbci.methods.base import Decoder, encode_labels
from leanbci.methods.classifiers import LinearClassifier
from leanbci.methods.folds import assign_folds
from leanbci.methods.linear.class_scatter import class_means
from leanbci.methods.linear.lda import membership
from leanbci.records import Floats, Ints, Names

_INNER_FOLDS = 3
_USUAL_SIZE = 0.3  # of a ridge's scores, which the range of `sharpness` is made for
# The expected weights of the learnt scores, the hand rule and a calibrated model, and as how many
# trials they count.
_AT_FIRST, _TRIALS_AT_FIRST = (0.2, 0.35, 0.0), 10
_AFTER_CALIBRATION, _TRIALS_AFTER_CALIBRATION = (0.05, 0.0, 0.6), 30
_LEAST_WEIGHT = 0.02  # of the learnt scores, which alone know classes other than the hands


class Opinion(NamedTuple):
    scores: Floats  # (trials, classes): a base classifier's out-of-fold scores, centred
    expected: float  # its weight before any trial; alone, that is its correlation with the class


@dataclass(frozen=True)
class Auto(SpectralMethod):
    recentre: bool = True
    prior: bool = True  # lean on the hand rule, where the channels' and classes' names allow

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        classes, y = encode_labels(features.info.labels)
        block = features.blocks[BLOCK]
        recipe = fitting_recipe(block)
        places = channel_places(features.derivation) if self.prior else None
        sessions = features.info.sessions
        decoder = train_auto(block.values[:, 0], y, classes, recipe, places, sessions, seed)
        if self.recentre:
            adaptation = Adaptation.fit(block.values[:, 0], decoder.scales)
            return AdaptiveDecoder(**vars(decoder), adaptation=adaptation)
        return replace(decoder, recentring=None, choices=decoder.choices | {"recentre": False})

    def untrained(self, features: Features) -> Decoder | None:
        return Starter(self.band, self.window).untrained(features) if self.prior else None


def train_auto(
    spectra: Floats,
    y: Ints,
    classes: tuple[str, ...],
    recipe: Spectra,
    places: Floats | None,
    sessions: Names | None = None,
    seed: int = 0,
    earlier: SpectralDecoder | None = None,
) -> SpectralDecoder:
    """`places` are the channels', for the hand rule; `earlier` has not seen these trials."""
    sessions = np.full(len(y), "1") if sessions is None else sessions
    training = _Training.of(spectra, y, sessions, seed)
    rotations, ridge = training.rotations[-1], training.ridge()
    rule, by_rule = _rule_voice(spectra, y, classes, recipe, places)
    learnt = _Voice(ridge, training.held_out_scores())
    by_earlier = _earlier_voice(spectra, y, earlier)
    classifier, held_out, weights = _joined([learnt, by_rule, by_earlier], y, sessions)
    means = training.class_means()
    margins = ((means - means.mean(axis=0)) * ridge.weights.T).sum(axis=0)
    shares = learnt_shares(margins / (margins.sum() or 1), training.regions, rotations)
    if rule:
        shares = (1 - weights[1]) * shares + weights[1] * rule_shares(rule, shares.shape)
    choices, evidence = explanation(shares, recipe)
    return SpectralDecoder(
        classes=classes,
        channels=tuple(range(spectra.shape[-1])),
        bands=(),
        window=(recipe.windows[0][0], recipe.windows[-1][1]),
        classifier=classifier,
        choices=choices | {"recentre": True},
        evidence=evidence | {"rule_share": float(weights[1])},
        recipe=recipe,
        scales=training.scales,
        regions=training.regions,
        rotations=rotations,
        recentring=Recentring.fit(held_out, y, sessions),
        rule=rule,
        earlier=earlier,
    )


@dataclass(frozen=True)
class _Voice:
    """One part of the vector: its classifier, and its scores of trials that it has not seen."""

    classifier: LinearClassifier
    held_out: Floats  # (trials, classes)


def _rule_voice(
    spectra: Floats, y: Ints, classes: tuple[str, ...], recipe: Spectra, places: Floats | None
) -> tuple[HandRule | None, _Voice | None]:
    signs = hand_signs(classes)
    areas = None if places is None else HandAreas.of(places, recipe.frequencies)
    if signs is None or areas is None:
        return None, None
    covariances = areas.covariances(spectra)
    rule = HandRule.fit(areas, covariances)
    values = rule(covariances)[:, None]
    classifier = LinearClassifier(signs[None], -signs * class_means(values, y)[signs != 0].mean())
    return rule, _Voice(classifier, classifier.scores(values))


def _earlier_voice(spectra: Floats, y: Ints, earlier: SpectralDecoder | None) -> _Voice | None:
    """Its shift since calibration is believed as far as there are trials to show it."""
    if earlier is None:
        return None
    scores = earlier.scores(earlier.from_spectra(spectra))
    shift = class_means(scores, y).mean(axis=0) * len(y) / (len(y) + _TRIALS_AT_FIRST)
    return _Voice(LinearClassifier(np.eye(len(shift)), -shift), scores - shift)


def _joined(
    voices: list[_Voice | None], y: Ints, sessions: Names
) -> tuple[LinearClassifier, Floats, Floats]:
    """One classifier whose scores are log-probabilities, those held out, and each voice's share."""
    expected, trials = _AT_FIRST, _TRIALS_AT_FIRST
    if voices[2]:
        expected, trials = _AFTER_CALIBRATION, _TRIALS_AFTER_CALIBRATION
    present = {at: voice for at, voice in enumerate(voices) if voice}
    opinions = [
        Opinion(centred_by_session(voice.held_out, y, sessions), expected[at])
        for at, voice in present.items()
    ]
    factors = stacked_weights(opinions, y, trials) if len(present) > 1 else np.ones(1)
    held_out = np.tensordot(factors, [voice.held_out for voice in present.values()], 1)
    size = _USUAL_SIZE / (held_out.std() or 1) if len(present) > 1 else 1.0
    gain = size * sharpness(size * held_out, y)
    pairs = list(zip(gain * factors, present.values(), strict=True))
    weights = np.vstack([factor * voice.classifier.weights for factor, voice in pairs])
    bias = np.sum([factor * voice.classifier.bias for factor, voice in pairs], axis=0)
    shares = np.zeros(len(voices))
    shares[list(present)] = np.abs(factors) * [each.scores.std() for each in opinions]
    return LinearClassifier(weights, bias), gain * held_out, shares / (shares.sum() or 1)


@dataclass(frozen=True)
class _Training:
    """What the inner folds share. They weigh the voices and scale the probabilities."""

    y: Ints
    sessions: Names
    folds: Ints
    scales: Floats
    regions: Regions
    powers: Floats
    # For each fold from the other folds' trials, and last from all trials:
    rotations: list[Floats]
    tangents: list[Floats]

    @classmethod
    def of(cls, spectra: Floats, y: Ints, sessions: Names, seed: int) -> Self:
        folds, scales = assign_folds(y, _INNER_FOLDS, 1, seed)[0], typical_scales(spectra)
        scatters = np.empty((_INNER_FOLDS, y.max() + 1, *scales.shape, spectra.shape[-1]))
        for fold, label in np.ndindex(scatters.shape[:2]):
            group = spectra[(folds == fold) & (y == label)]
            scatters[fold, label] = scatter(levelled(group, scales))
        regions = Regions.fit(scatters.sum(axis=(0, 1)) / len(y), spectra.shape[1])
        rotations = []
        for left_out in range(_INNER_FOLDS + 1):
            sums = scatters[np.arange(_INNER_FOLDS) != left_out].sum(axis=0)
            counts = np.bincount(y[folds != left_out])
            rotations.append(regions.rotations(sums / counts[:, None, None, None]))
        powers, covariances = regions.measure(spectra, rotations, scales)
        # Single precision is three times as fast, and ample for weighing and scaling.
        inner = tangents_of(np.concatenate(covariances[:-1], dtype=np.float32))
        tangents = [*np.split(inner, _INNER_FOLDS), tangents_of(covariances[-1])]
        return cls(y, sessions, folds, scales, regions, powers, rotations, tangents)

    def ridge(self) -> LinearClassifier:
        return weighted_ridge([self.powers, self.tangents[-1]], self.y, self.sessions)

    def class_means(self) -> Floats:
        return np.hstack([class_means(x, self.y) for x in (self.powers, self.tangents[-1])])

    def held_out_scores(self) -> Floats:
        scores = np.empty((len(self.y), self.y.max() + 1))
        for fold in range(_INNER_FOLDS):
            families, rows = (self.powers, self.tangents[fold]), self.folds != fold
            ridge = weighted_ridge([x[rows] for x in families], self.y[rows], self.sessions[rows])
            scores[~rows] = ridge.scores(np.hstack([x[~rows] for x in families]))
        return scores


def stacked_weights(opinions: Sequence[Opinion], y: Ints, prior_trials: float) -> Floats:
    """(opinions,): factors for their scores, of which the first are the learnt ones.

    A regression on the classes, drawn towards the expected weights as if by `prior_trials`
    trials. Real trials soon outweigh those, and can turn a weight negative.
    """
    members = membership(y)
    importance = np.sqrt(len(y) / len(members) ** 2 / members.sum(axis=1))[y, None]
    targets = (members.T - 1 / len(members)) * len(members) / np.sqrt(len(members) - 1)
    sizes = np.array([np.sqrt(np.mean(each.scores**2)) or 1.0 for each in opinions])
    x = np.column_stack([(each.scores * importance).ravel() for each in opinions]) / sizes
    expected = np.array([each.expected for each in opinions])
    weights = np.linalg.solve(
        x.T @ x + prior_trials * np.eye(len(opinions)),
        x.T @ (targets * importance).ravel() + prior_trials * expected,
    )
    weights[0] = max(weights[0], _LEAST_WEIGHT)
    return weights / sizes
