"""What `auto` becomes once it is trained."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from leanbci.methods.auto.adaptation import Adaptation, Adapter
from leanbci.methods.auto.framing import SpectraReader
from leanbci.methods.auto.hand_rule import HandRule
from leanbci.methods.auto.recentring import Recentring
from leanbci.methods.auto.regions import Regions, tangents_of
from leanbci.methods.live import Follower, FollowingDecoder, follower_of
from leanbci.records import Floats, Names


@dataclass(frozen=True, kw_only=True)
class SpectralDecoder(SpectraReader):
    """Its vector is the log-powers and then the tangent vectors, each by band, then window.

    The value of `rule` and the scores of `earlier` follow, where it has them.
    """

    scales: Floats  # (frequencies, channels), for levelling
    regions: Regions
    rotations: Floats  # (bands, channels, sources)
    recentring: Recentring | None
    rule: HandRule | None = None
    earlier: "SpectralDecoder | None" = None  # the calibrated model that it went on from

    def from_spectra(self, spectra: Floats) -> Floats:
        powers, covariances = self.regions.measure(spectra, [self.rotations], self.scales)
        parts = [powers, tangents_of(covariances[0])]
        if self.rule:
            parts.append(self.rule(self.rule.areas.covariances(spectra))[:, None])
        if self.earlier:
            parts.append(self.earlier.scores(self.earlier.from_spectra(spectra)))
        return np.hstack(parts)

    def scores(self, vectors: Floats, sessions: Names | None = None) -> Floats:
        scores = self.classifier.scores(vectors)
        if sessions is None or self.recentring is None:
            return scores
        return self.recentring(scores, sessions)


@dataclass(frozen=True, kw_only=True)
class AdaptiveDecoder(SpectralDecoder, FollowingDecoder):
    """Its vector is a trial's spectra, since what is made of them depends on the earlier trials."""

    adaptation: Adaptation

    @cached_property
    def plain(self) -> SpectralDecoder:
        """The same without the adaptation of its features."""
        return SpectralDecoder(
            **{it.name: getattr(self, it.name) for it in fields(SpectralDecoder)}
        )

    def from_spectra(self, spectra: Floats) -> Floats:
        return spectra.reshape(len(spectra), -1)

    def scores(self, vectors: Floats, sessions: Names | None = None) -> Floats:
        """As its follower's, but all trials are measured at once."""
        spectra = self.as_spectra(vectors)
        if sessions is not None:
            adapters = {name: Adapter(self.adaptation) for name in set(sessions.tolist())}
            given, spectra = spectra, np.empty_like(spectra)
            for at, name in enumerate(sessions.tolist()):
                spectra[at] = adapters[name].adapted(given[at])
                adapters[name].see(given[at])
        return self.plain.scores(self.plain.from_spectra(spectra), sessions)

    def follower(self) -> Follower:
        return _Adapting(self)


class _Adapting(Follower):
    def __init__(self, decoder: AdaptiveDecoder) -> None:
        self._decoder, self._adapter = decoder, Adapter(decoder.adaptation)
        self._plain = follower_of(decoder.plain)

    def scores(self, vector: Floats) -> Floats:
        return self._plain.scores(self._measured(vector))

    def see(self, vector: Floats) -> None:
        self._plain.see(self._measured(vector))
        self._adapter.see(self._decoder.as_spectra(vector)[0])

    def _measured(self, vector: Floats) -> Floats:
        trial = self._adapter.adapted(self._decoder.as_spectra(vector)[0])
        return self._decoder.plain.from_spectra(trial[None])[0]
