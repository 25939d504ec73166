"""Applying recipes to trials. What comes out is all that selection and cross-validation see."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from leanbci.errors import InputError
from leanbci.features.derivations import Derivation
from leanbci.features.filters import band_pass, time_major
from leanbci.features.recipes import Recipe, span_of
from leanbci.parallel import in_threads
from leanbci.recordings.channels import channel_indices
from leanbci.recordings.likeness import fingerprints
from leanbci.recordings.shared_samples import regrouped
from leanbci.recordings.trials import Identity, TrialInfo, Trials
from leanbci.records import Band, Bools, Floats, Ints, Record, Window

MOST_VALUES = 2**28  # in one block: 2 GB
_SHORTEST_WINDOW = 4  # samples; the variance of a second derivative needs as many
_SAMPLES_AT_ONCE = 2**20  # trials are filtered in batches, to bound the memory


@dataclass(frozen=True)
class Block(Record):
    """What one recipe gave."""

    recipe: Recipe
    windows: tuple[Window, ...]  # those of the recipe that fit the epochs
    values: Floats  # (trials, bands, windows, ..., channels)

    @property
    def bands(self) -> tuple[Band, ...]:
        return self.recipe.bands

    @property
    def regions_left_out(self) -> int:
        return self.values.shape[1] * (len(self.recipe.windows) - len(self.windows))

    def at(self, band: Band, window: Window) -> Floats:
        """(trials, ..., channels) of one region."""
        return self.values[:, self.bands.index(band), self.windows.index(window)]

    def pick_windows(self, windows: Sequence[Window]) -> Self:
        values = self.values.take([self.windows.index(each) for each in windows], axis=2)
        return replace(self, windows=tuple(windows), values=values)

    def pick_channels(self, channels: Sequence[int]) -> Self:
        values = self.values
        for axis in range(-self.recipe.channel_axes, 0):
            values = values.take(channels, axis)
        return replace(self, values=values)


@dataclass(frozen=True)
class Features(Record):
    """The content of `features.h5`."""

    blocks: dict[str, Block]
    info: TrialInfo
    derivation: Derivation
    sfreq: float
    identity: Identity
    notes: tuple[str, ...] = ()  # on how the channels were derived
    # (trials, 4) for each electrode. Only the whole has them, as no fold needs any.
    fingerprints: dict[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.info)

    @property
    def channels(self) -> tuple[str, ...]:
        return self.derivation.channels

    def take(self, rows: Ints | Bools) -> Self:
        blocks = {key: replace(old, values=old.values[rows]) for key, old in self.blocks.items()}
        return replace(self, blocks=blocks, info=self.info.take(rows), fingerprints={})

    def pick_channels(self, channels: Sequence[int]) -> Self:
        blocks = {key: block.pick_channels(channels) for key, block in self.blocks.items()}
        return replace(self, blocks=blocks, derivation=self.derivation.subset(channels))

    def unlabelled(self) -> Self:
        """What a decoder is shown of held-out trials."""
        return replace(self, info=replace(self.info, labels=np.full(len(self), "")))


def extract(trials: Trials, derivation: Derivation, recipes: Mapping[str, Recipe]) -> Features:
    """Apply each recipe to the derived channels. Windows outside the epochs are left out."""
    if len(trials) == 0:
        raise InputError("there are no trials", "Check the classes and the epoch.")
    blocks = {name: _block(trials, derivation, recipe) for name, recipe in recipes.items()}
    times = [time for block in blocks.values() for window in block.windows for time in window]
    info = regrouped(trials, (min(times, default=0), max(times, default=0))).info
    found = fingerprints(trials)[channel_indices(derivation.electrodes, trials.channels)]
    by_name = dict(zip(derivation.electrodes, found, strict=True))
    return Features(blocks, info, derivation, trials.sfreq, trials.identity, (), by_name)


def fits(window: Window, trials: Trials) -> bool:
    span = span_of(window, trials.tmin, trials.sfreq)
    return span.start >= 0 and span.start + _SHORTEST_WINDOW <= span.stop <= trials.data.shape[-1]


def outside_error(window: Window, trials: Trials) -> InputError:
    return InputError(
        f"the window {window[0]:g} to {window[1]:g} s does not fit in the epochs, "
        f"{trials.tmin:g} to {trials.tmax:g} s",
        "Give a rising window inside the epochs, or cut longer epochs.",
    )


def filter_bank(signals: Floats, bands: Sequence[Band], sfreq: float) -> Iterator[Floats]:
    """`signals` in each band in turn; with no bands, `signals` itself."""
    if not bands:
        yield signals.astype(np.float64)
        return
    signals = time_major(signals)
    for band in bands:
        yield band_pass(signals, band, sfreq)


def _block(trials: Trials, derivation: Derivation, recipe: Recipe) -> Block:
    windows = tuple(window for window in recipe.windows if fits(window, trials))
    if not windows:
        raise outside_error(recipe.windows[0], trials)
    spans = [span_of(window, trials.tmin, trials.sfreq) for window in windows]
    stop = max(span.stop for span in spans)
    step = max(1, _SAMPLES_AT_ONCE // (stop * len(derivation.channels)))

    def summaries(rows: slice) -> Iterator[Floats]:
        signals = derivation.apply(trials.data[rows, :, :stop], trials.channels)
        for filtered in filter_bank(signals, recipe.bands, trials.sfreq):
            yield recipe.summarise(filtered, spans, trials.sfreq)

    def fill(first: int) -> None:
        for band, summary in enumerate(summaries(slice(first, first + step))):
            values[first : first + step, band] = summary

    shape = next(summaries(slice(1))).shape[1:]
    values = _allocate((len(trials), len(recipe.bands) or 1, *shape))
    in_threads(fill, range(0, len(trials), step), trials.data.size)
    return Block(recipe, windows, values)


def _allocate(shape: tuple[int, ...]) -> Floats:
    if (count := np.prod(shape, dtype=float)) > MOST_VALUES:
        cause = f"the features would be {count:,.0f} numbers, above the limit of {MOST_VALUES:,}"
        raise InputError(cause, "Use fewer channels, bands or windows.")
    return np.empty(shape)
