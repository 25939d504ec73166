"""Per-trial statistics of band-passed signals in time windows."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Literal, TypeAlias

import numpy as np

from leanbci.records import Band, Floats, Record, Window

TDP_ORDERS = 3  # the signal and its first two derivatives, thesis 5.2.1
FLAT_VARIANCE = 1e-40  # stands in for zero under a logarithm; far below any signal in any unit
# How a statistic changes when the channels are mixed or scaled; None if in no simple way.
InChannels: TypeAlias = Literal["linear", "quadratic", "logarithmic"] | None


@dataclass(frozen=True)
class Recipe(Record, ABC):
    """One statistic for every band and window. With no bands, it is of the unfiltered signal."""

    bands: tuple[Band, ...]
    windows: tuple[Window, ...]

    channel_axes: ClassVar[int] = 1  # how many of the last axes run over channels
    in_channels: ClassVar[InChannels] = None

    @property
    def depends_on_rate(self) -> bool:
        """Whether the same signal at another sampling rate gives other values."""
        return True

    @abstractmethod
    def summarise(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> Floats:
        """(trials, channels, samples) -> (trials, spans, ..., channels)."""


@dataclass(frozen=True)
class Signals(Recipe):
    """The band-passed samples themselves, in one window."""

    in_channels: ClassVar[InChannels] = "linear"

    def summarise(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> Floats:
        """-> (trials, spans, samples, channels) in µV."""
        return np.stack([signals[..., span].swapaxes(1, 2) for span in spans], axis=1)


@dataclass(frozen=True)
class LogVariance(Recipe):
    """Band power (Eq. 2.13) and, with more orders, time domain parameters (Eq. 5.1)."""

    orders: int = 1

    in_channels: ClassVar[InChannels] = "logarithmic"

    @property
    def depends_on_rate(self) -> bool:
        return self.orders > 1

    def summarise(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> Floats:
        """-> (trials, spans, orders, channels)."""
        return log_variances(signals, spans, self.orders)


@dataclass(frozen=True)
class Covariance(Recipe):
    """Covariances between channels, of the signal and of its first `orders` - 1 derivatives."""

    orders: int = 1

    channel_axes: ClassVar[int] = 2
    in_channels: ClassVar[InChannels] = "quadratic"

    @property
    def depends_on_rate(self) -> bool:
        return self.orders > 1

    def summarise(self, signals: Floats, spans: Sequence[slice], sfreq: float) -> Floats:
        """-> (trials, spans, orders, channels, channels) in µV²."""
        return np.stack([covariances(signals[..., span], self.orders) for span in spans], axis=1)


def span_of(window: Window, tmin: float, sfreq: float) -> slice:
    """The samples of `window` in a signal that starts at `tmin`; all round from the cue."""
    first = round(tmin * sfreq)
    return slice(round(window[0] * sfreq) - first, round(window[1] * sfreq) - first)


def safe_log(variance: Floats) -> Floats:
    return np.log(np.maximum(variance, FLAT_VARIANCE))


def log_variances(signals: Floats, spans: Sequence[slice], orders: int = 1) -> Floats:
    """(trials, channels, samples), band-passed -> (trials, spans, orders, channels)."""
    variances = [
        _window_variances(np.diff(signals, p), tuple((span.start, span.stop - p) for span in spans))
        for p in range(orders)
    ]
    return safe_log(np.stack(variances)).transpose(2, 1, 0, 3)


def covariances(signals: Floats, orders: int = 1) -> Floats:
    """(..., channels, samples) -> (..., orders, channels, channels)."""
    matrices = []
    for order in range(orders):
        derivative = np.diff(signals, order)
        centred = derivative - derivative.mean(axis=-1, keepdims=True)
        matrices.append(centred @ centred.swapaxes(-1, -2) / (centred.shape[-1] - 1))
    return np.stack(matrices, axis=-3)


def _window_variances(signals: Floats, spans: tuple[tuple[int, int], ...]) -> Floats:
    """Eq. 2.12, (..., samples) -> (spans, ...), from sums over the pieces between their edges."""
    pieces, covers, counts = _pieces(spans)
    samples = signals.reshape(-1, signals.shape[-1]).T
    sums, squares = np.empty((2, len(pieces), samples.shape[1]))
    for index, piece in enumerate(samples[each] for each in pieces):
        np.matmul(np.ones(len(piece)), piece, out=sums[index])
        np.einsum("ij,ij->j", piece, piece, out=squares[index])
    variances = (covers @ squares - (covers @ sums) ** 2 / counts) / (counts - 1)
    return variances.reshape(len(spans), *signals.shape[:-1])


@lru_cache(maxsize=64)
def _pieces(spans: tuple[tuple[int, int], ...]) -> tuple[list[slice], Floats, Floats]:
    """The pieces, the (spans, pieces) mask of those in each span, and the spans' lengths."""
    edges = np.unique(spans)
    starts, stops = np.array(spans).T[..., None]
    covers = (edges[:-1] >= starts) & (edges[1:] <= stops)
    return list(map(slice, edges[:-1], edges[1:])), covers.astype(float), stops - starts
