"""A decoder that was trained on aligned people, and aligns a new person as the trials come in."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from leanbci.features.alignment import aligner, trial_statistics
from leanbci.features.derivations import Derivation
from leanbci.features.extraction import Block, Features
from leanbci.features.recipes import Recipe, span_of
from leanbci.methods.base import Decoder, Method
from leanbci.methods.live import Follower, FollowingDecoder, follower_of
from leanbci.recordings.trials import Identity, TrialInfo
from leanbci.records import Floats, Names

_REMEMBERED = 30  # trials that say what is usual; older ones are let go, which follows drift


def can_align(method: Method) -> bool:
    """Not one that selects electrodes, since whitening would need them all again."""
    first, *others = method.recipes().values()
    return first.in_channels is not None and not others


def aligned(features: Features) -> Features:
    """For training: each session is aligned by all of its trials."""
    ((name, block),) = features.blocks.items()
    values = np.empty_like(block.values)
    for session in np.unique(features.info.sessions):
        own = block.values[rows := features.info.sessions == session]
        values[rows] = aligner(block.recipe, trial_statistics(block.recipe, own))(own)
    return replace(features, blocks={name: replace(block, values=values)})


@dataclass(frozen=True, kw_only=True)
class AlignedDecoder(FollowingDecoder):
    """Its vector is a trial's features before they are aligned, where `trained` reads them."""

    trained: Decoder
    block: str  # the name under which `trained` finds its features
    recipe: Recipe  # with only those bands and windows
    shape: tuple[int, ...]  # of a trial's features
    cap: Derivation
    sfreq: float

    @classmethod
    def around(cls, trained: Decoder, features: Features) -> "AlignedDecoder":
        """`features` are those that `trained` was trained on."""
        ((name, block),) = features.blocks.items()
        start, end = trained.window
        windows = tuple(it for it in block.windows if start <= it[0] and it[1] <= end)
        is_mixed = block.recipe.in_channels != "logarithmic"
        channels = tuple(range(len(features.channels))) if is_mixed else trained.channels
        return cls(
            classes=trained.classes,
            channels=channels,
            bands=trained.bands,
            window=trained.window,
            classifier=trained.classifier,
            choices=trained.choices | {"recentre": True},
            trained=trained,
            block=name,
            recipe=replace(block.recipe, bands=trained.bands, windows=windows),
            shape=(len(trained.bands) or 1, len(windows), *block.values.shape[3:-1], len(channels)),
            cap=features.derivation,
            sfreq=features.sfreq,
        )

    def vectors(self, features: Features) -> Floats:
        block = features.blocks[self.block].pick_windows(self.recipe.windows)
        bands = [block.bands.index(band) for band in self.bands] or [0]
        return block.pick_channels(self.channels).values[:, bands].reshape(len(features), -1)

    def measure(self, filtered: Floats, sfreq: float) -> Floats:
        spans = [span_of(window, self.window[0], sfreq) for window in self.recipe.windows]
        by_band = [self.recipe.summarise(each, spans, sfreq) for each in filtered.swapaxes(0, 1)]
        return np.stack(by_band, axis=1).reshape(len(filtered), -1)

    def follower(self) -> Follower:
        return _Aligning(self)

    def scores(self, vectors: Floats, sessions: Names | None = None) -> Floats:
        """As its follower's, but `trained` gets all the trials at once."""
        names = np.arange(len(vectors)) if sessions is None else sessions
        histories, values = {name: _History(self.recipe) for name in set(names.tolist())}, []
        for trial, name in zip(vectors.reshape(-1, 1, *self.shape), names.tolist(), strict=True):
            values.append(histories[name].aligned(trial))
            histories[name].add(trial)
        return self.trained.scores(self.trained_vectors(np.concatenate(values)), sessions)

    def trained_vectors(self, values: Floats) -> Floats:
        """From aligned (trials, *shape)."""
        whole = np.zeros((*values.shape[:-1], len(self.cap.channels)))
        whole[..., list(self.channels)] = values
        blocks = {self.block: Block(self.recipe, self.recipe.windows, whole)}
        info = TrialInfo.of([""] * len(values))
        return self.trained.vectors(Features(blocks, info, self.cap, self.sfreq, Identity()))


class _History:
    """A session's earlier trials. The first has none, and is aligned by itself: it is a guess."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._earlier = recipe, deque[Floats](maxlen=_REMEMBERED)
        self._align: Callable[[Floats], Floats] | None = None

    def aligned(self, trial: Floats) -> Floats:
        return (self._align or aligner(self._recipe, trial_statistics(self._recipe, trial)))(trial)

    def add(self, trial: Floats) -> None:
        self._earlier.append(trial_statistics(self._recipe, trial))
        self._align = aligner(self._recipe, np.concatenate(self._earlier))


class _Aligning(Follower):
    needs_history = True

    def __init__(self, decoder: AlignedDecoder) -> None:
        self._decoder, self._history = decoder, _History(decoder.recipe)
        self._trained = follower_of(decoder.trained)

    def scores(self, vector: Floats) -> Floats:
        return self._trained.scores(self._translated(vector))

    def see(self, vector: Floats) -> None:
        self._trained.see(self._translated(vector))
        self._history.add(vector.reshape(1, *self._decoder.shape))

    def _translated(self, vector: Floats) -> Floats:
        trial = self._history.aligned(vector.reshape(1, *self._decoder.shape))
        return self._decoder.trained_vectors(trial)[0]
