"""Learning in use: after each labelled trial, `auto` is trained again on the trials so far.

What the decoder began as stays one of its opinions: the hand rule, or a calibrated model.
"""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from leanbci.errors import InputError
from leanbci.features.cap_zones import channel_places
from leanbci.methods.auto.framing import SpectraReader
from leanbci.methods.auto.method import SpectralDecoder, train_auto
from leanbci.methods.base import FEWEST_TRIALS
from leanbci.methods.live import Follower, FollowingDecoder, LearningDecoder, follower_of
from leanbci.methods.model import Model
from leanbci.records import Floats, Ints

_MOST_TRIALS, _MOST_VALUES = 240, 2**22  # that are kept; the latest of each class stay
_NEVER = -1e6  # the score of a class that has yet to be learnt


@dataclass(frozen=True, kw_only=True)
class RetrainedDecoder(SpectraReader, FollowingDecoder, LearningDecoder):
    """Its vector is a trial's spectra, since what is made of them changes with every trial."""

    first: SpectraReader  # decides until there are trials enough
    latest: SpectralDecoder | None = None
    places: Floats  # of its channels
    stored: Floats  # (trials, features) in single precision, oldest first
    stored_labels: Ints

    learns_slowly: ClassVar[bool] = True

    @property
    def has_learnt(self) -> bool:
        return self.latest is not None

    def from_spectra(self, spectra: Floats) -> Floats:
        return spectra.reshape(len(spectra), -1)

    def follower(self) -> Follower:
        return _Translator(self, self.latest or self.first)

    def after(self, vector: Floats, label: str) -> Self:
        x = np.vstack([self.stored, vector.astype(np.float32)])
        y = np.append(self.stored_labels, self.classes.index(label))
        most = max(min(_MOST_TRIALS, _MOST_VALUES // x.shape[1]) // len(self.classes), 10)
        kept = np.sort(np.concatenate([np.flatnonzero(y == each)[-most:] for each in set(y)]))
        grown = replace(self, stored=x[kept], stored_labels=y[kept])
        return replace(grown, latest=grown._trained() or self.latest)

    def as_spectra(self, vectors: Floats) -> Floats:
        return super().as_spectra(vectors).astype(float)

    def _trained(self) -> SpectralDecoder | None:
        """It waits for every class, but not for ever: one may never be cued."""
        counts = np.bincount(self.stored_labels, minlength=len(self.classes))
        ready = np.flatnonzero(counts >= FEWEST_TRIALS)
        has_waited = counts.sum() >= 3 * FEWEST_TRIALS * len(self.classes)
        if len(ready) < len(self.classes) and not (has_waited and len(ready) > 1):
            return None
        rows = np.isin(self.stored_labels, ready)
        y = np.searchsorted(ready, self.stored_labels[rows])
        classes = tuple(self.classes[index] for index in ready)
        earlier = self.first if isinstance(self.first, SpectralDecoder) else None
        if earlier and classes != self.classes:
            return None  # a calibrated model knows the missing class, and had better go on
        spectra = self.as_spectra(self.stored[rows])
        return train_auto(spectra, y, classes, self.recipe, self.places, earlier=earlier)


class _Translator(Follower):
    """Lets a decoder with other vectors, and perhaps fewer classes, decide."""

    def __init__(self, outer: RetrainedDecoder, inner: SpectraReader) -> None:
        self._outer, self._inner, self._follower = outer, inner, follower_of(inner)
        self._columns = [outer.classes.index(name) for name in inner.classes]
        self.needs_history = self._follower.needs_history

    def scores(self, vector: Floats) -> Floats:
        scores = np.full(len(self._outer.classes), _NEVER)
        scores[self._columns] = self._follower.scores(self._translated(vector))
        return scores

    def see(self, vector: Floats) -> None:
        self._follower.see(self._translated(vector))

    def _translated(self, vector: Floats) -> Floats:
        return self._inner.from_spectra(self._outer.as_spectra(vector))[0]


def retrainable(model: Model) -> Model:
    """`model` with a decoder that learns trial by trial, or an error if its method cannot."""
    if isinstance(model.decoder, LearningDecoder):
        return model
    decoder = getattr(model.decoder, "inner", model.decoder)  # under a budget of electrodes
    if not isinstance(decoder, SpectraReader):
        whose = "several people" if model.people else f"the method '{model.method}'"
        cause = f"a model of {whose} cannot be retrained trial by trial"
        raise InputError(cause, "Use starter, auto or helsinki, or leave out --retrain.")
    size = len(decoder.recipe.windows) * len(decoder.recipe.frequencies) * 2 * len(decoder.channels)
    learning = RetrainedDecoder(
        classes=decoder.classes,
        channels=model.decoder.channels,
        bands=(),
        window=decoder.window,
        classifier=decoder.classifier,
        choices={"recentre": True},
        recipe=decoder.recipe,
        first=decoder,
        places=channel_places(model.inputs),
        stored=np.empty((0, size), dtype=np.float32),
        stored_labels=np.empty(0, dtype=int),
    )
    return replace(model, decoder=learning)
