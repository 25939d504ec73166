"""`starter`: left against right hand with no training, by the rule of `hand_rule`."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from leanbci.errors import InputError
from leanbci.features.cap_zones import channel_places, nearness, places_of
from leanbci.features.derivations import Derivation
from leanbci.features.extraction import Features
from leanbci.features.spectra import Spectra
from leanbci.methods.auto.framing import (
    BLOCK,
    RESOLUTION,
    SpectralMethod,
    SpectraReader,
    fitting_recipe,
    spectra_recipe,
)
from leanbci.methods.auto.hand_rule import HandAreas, HandRule, hand_signs
from leanbci.methods.base import Decoder
from leanbci.methods.classifiers import LinearClassifier
from leanbci.methods.live import Follower, FollowingDecoder
from leanbci.methods.model import Model
from leanbci.methods.untrained import Setup, as_recorded, untrained_model
from leanbci.recordings.events import cued_class
from leanbci.records import Floats

_REMEMBERED = 100  # trials that say what is usual; older ones are let go, which follows drift
_GAIN = 1.5  # log-odds for a standard deviation of the rule: right about three times in four
_USUAL_SPREAD, _ITS_TRIALS = 0.3, 3  # of the rule, until a person's own is known


@dataclass(frozen=True, kw_only=True)
class StarterDecoder(SpectraReader, FollowingDecoder):
    """Its classifier takes the rule's value, in standard deviations of the earlier trials'."""

    areas: HandAreas | None  # None: no class is a hand, and it can only guess

    def from_spectra(self, spectra: Floats) -> Floats:
        if self.areas is None:
            return np.zeros((len(spectra), 1))
        return self.areas.covariances(spectra).reshape(len(spectra), -1)

    def follower(self) -> Follower:
        return _RuleFollower(self)


class _RuleFollower(Follower):
    needs_history = True

    def __init__(self, decoder: StarterDecoder) -> None:
        self._classifier, self._areas = decoder.classifier, decoder.areas
        self._rule = decoder.areas and HandRule.plain(decoder.areas)
        self._earlier: deque[Floats] = deque(maxlen=_REMEMBERED)
        self._centre, self._spread = 0.0, 2 * _USUAL_SPREAD

    def scores(self, vector: Floats) -> Floats:
        value = self._rule(self._matrices([vector]))[0] if self._rule else 0.0
        return self._classifier.scores(np.array([[(value - self._centre) / self._spread]]))[0]

    def see(self, vector: Floats) -> None:
        if self._areas is None:
            return
        self._earlier.append(vector)
        covariances = self._matrices(list(self._earlier))
        self._rule = HandRule.fit(self._areas, covariances)
        values = self._rule(covariances)
        squares = len(values) * values.var() + _ITS_TRIALS * _USUAL_SPREAD**2
        self._centre = values.mean()
        self._spread = np.sqrt(squares / (len(values) - 1 + _ITS_TRIALS))

    def _matrices(self, vectors: list[Floats]) -> Floats:
        assert self._areas is not None
        count = len(self._areas.channels)
        return np.reshape(vectors, (len(vectors), -1, count, count))


@dataclass(frozen=True)
class Starter(SpectralMethod):
    """Fitting reads the names of the classes and channels, and no trial."""

    def fit(self, features: Features, seed: int = 0) -> Decoder:
        if (decoder := self.untrained(features)) is not None:
            return decoder
        raise needs_hands(features.info.class_names(), features.derivation.channels)

    def untrained(self, features: Features) -> Decoder | None:
        recipe = fitting_recipe(features.blocks[BLOCK])
        decoder = starter_decoder(features.info.class_names(), features.derivation, recipe)
        return decoder if decoder.areas else None


def starter_decoder(classes: tuple[str, ...], cap: Derivation, recipe: Spectra) -> StarterDecoder:
    signs = hand_signs(classes)
    areas = None if signs is None else HandAreas.of(channel_places(cap), recipe.frequencies)
    weights = np.zeros(len(classes)) if signs is None else _GAIN / 2 * signs
    return StarterDecoder(
        classes=classes,
        channels=tuple(range(len(cap.channels))),
        bands=(),
        window=(recipe.windows[0][0], recipe.windows[-1][1]),
        classifier=LinearClassifier(weights[None], np.zeros(len(classes))),
        choices={"recentre": True},
        recipe=recipe,
        areas=areas,
    )


def needs_hands(classes: tuple[str, ...], channels: tuple[str, ...]) -> InputError:
    """Why `starter` cannot decode these."""
    if hand_signs(classes) is None:
        listed = ", ".join(classes)
        cause = f"starter tells the left hand from the right, and the classes are {listed}"
        fix = "Name them with --classes left=EVENT,right=EVENT, or use --retrain."
        return InputError(cause, fix)
    cause = (
        "starter needs a channel over each hand area, such as C3 and C4 (any of the FC, C and CP "
        f"rows will do), and the channels are {', '.join(channels[:24])}"
    )
    return InputError(cause, "Give the channels their 10-05 names, or calibrate a model.")


def starter_model(setup: Setup) -> Model:
    """The built-in model. It reads the sensorimotor channels, if any: no other is to be trusted."""
    if not setup.channels:
        raise InputError("no EEG channel has a signal", "Check the cap.")
    on_strip = nearness(places_of(setup.channels), 0) > 0
    names = [name for name, is_on in zip(setup.channels, on_strip, strict=True) if is_on]
    cap = as_recorded(names or setup.channels)
    start, end = setup.window or (Starter.window[0], min(Starter.window[1], setup.latest))
    highest = min(Starter.band[1], setup.sfreq / 2 - RESOLUTION)
    recipe = spectra_recipe((Starter.band[0], highest), (start, end))
    decoder = starter_decoder(setup.classes, cap, recipe)
    has_hands = hand_signs(setup.classes) is not None
    if decoder.areas is None and (has_hands or not setup.learns):
        raise needs_hands(setup.classes, tuple(setup.channels))
    if not setup.learns and len(setup.classes) > 2:
        hands = tuple(name for name in setup.classes if cued_class(name) in ("left", "right"))
        decoder = replace(decoder, choices=decoder.choices | {"pair": hands})
    return untrained_model("starter", decoder, cap, setup.sfreq)
